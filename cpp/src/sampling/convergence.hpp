// Whether chains agree, and how many independent draws they are worth (Vehtari et al. 2021).
#pragma once

#include <cstddef>
#include <span>

namespace lengthwise::sampling {

struct Convergence {
  double r_hat = 0.0;  // rank-normalised and split; the larger of the bulk's and the tails'
  double bulk_draws = 0.0;
  double tail_draws = 0.0;  // the lesser of those of the 5% and the 95% quantile
};

// `values` is one quantity, as [chain][draw]. All results are NaN if a chain has fewer than 4
// draws, if a value is not finite, or if all values are equal.
Convergence convergence(std::span<const double> values, std::size_t chains);

}  // namespace lengthwise::sampling
