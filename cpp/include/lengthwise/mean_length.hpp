// Total mortality Z from the mean length of fish at or above Lc (Ehrhardt and Ault 1992).
//
// With T = max_age - age at Lc and A(r) = (1 - exp(-r T)) / r,
//
//     mean length(Z) = Linf - (Linf - Lc) A(Z + k) / A(Z).
//
// An infinite `max_age` gives Beverton and Holt's Z = k (Linf - mean) / (mean - Lc).
#pragma once

#include <limits>
#include <span>

#include "lengthwise/execution.hpp"
#include "lengthwise/values.hpp"

namespace lengthwise {

inline constexpr double kMinZ = -1.0;
inline constexpr double kMaxZ = 50.0;

struct ExploitedPhase {
  Values linf{};
  Values k{};
  Values t0{};
  Values lc{};
  Values max_age = std::numeric_limits<double>::infinity();
};

// NaN for a draw whose fish never reach Lc, or with Z <= 0 and no maximum age.
void expected_mean_length(const ExploitedPhase& phase, Values z, std::span<double> out,
                          const Execution& execution = {});

// Z is held within [kMinZ, kMaxZ]. A draw whose fish never reach Lc takes kMinZ.
void total_mortality(const ExploitedPhase& phase, Values mean_length, std::span<double> out,
                     const Execution& execution = {});

}  // namespace lengthwise
