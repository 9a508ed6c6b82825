#pragma once

#include "common/scratch.hpp"
#include "lengthwise/gedamke_hoenig.hpp"

namespace lengthwise {

// Each ln Z, oldest first, and then each change point.
inline constexpr std::size_t kMaxStepParameters = 2 * kMaxBreaks + 1;
// Stands for "always": no fish outlives it even at the lowest Z.
inline constexpr double kEndlessYears = 1e4;

// Trial fits to one set of years, a lane each. Lengths are scaled to (Linf - L) / (Linf - Lc).
struct StepLanes {
  using Row = double[kMaxLanes];

  std::size_t breaks;
  bool changes_free;  // whether the slopes include the change points
  std::size_t years;
  const double* year;
  const double* weight;
  const double* observed;  // kMaxLanes for each year
  double* expected;        // likewise, or null
  alignas(64) Row k;
  Row exploited_years;
  Row parameters[kMaxStepParameters];

  // With weighted residuals e and their Jacobian J: e'e, J'e and the lower triangle of J'J.
  Row value;
  Row gradient[kMaxStepParameters];
  Row curvature[kMaxStepParameters][kMaxStepParameters];
};

// Evaluates at least the first `count` lanes.
template <Isa>
void mortality_steps_kernel(StepLanes& lanes, std::size_t count);

}  // namespace lengthwise
