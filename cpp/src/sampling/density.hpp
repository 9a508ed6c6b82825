// What a model gives to the mode finder and to the sampler.
#pragma once

#include <cstddef>
#include <functional>
#include <span>

namespace lengthwise::sampling {

// Returns the log density at `x`, up to a constant, and writes all of its gradient. The result may
// be infinite or NaN where the model fails. It must depend on `x` alone.
using Density = std::function<double(std::span<const double> x, std::span<double> gradient)>;

// Each parameter should have a standard normal prior, which the density includes. Starting points
// and the widest metric rest on that scale.
struct Target {
  std::size_t dimension = 0;
  // Makes a density with a workspace of its own. It is called on the caller's thread, and one
  // thread at a time uses the result.
  std::function<Density()> make_density{};
};

inline constexpr std::size_t kMaxDimension = 2000;
inline constexpr std::size_t kMaxStoredValues = 250'000'000;  // draws times parameters

}  // namespace lengthwise::sampling
