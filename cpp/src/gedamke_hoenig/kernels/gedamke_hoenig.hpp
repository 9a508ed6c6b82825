#pragma once

#include "common/scratch.hpp"
#include "lengthwise/gedamke_hoenig.hpp"

namespace lengthwise {

// The parameters are the log of each Z, oldest first, and then each change point.
inline constexpr std::size_t kMaxStepParameters = 2 * kMaxBreaks + 1;
// This number of years stands for an endless time. No fish lives so long, even at the lowest Z.
inline constexpr double kEndlessYears = 1e4;

// Trial fits to one set of years, with one fit in each lane. Lengths are scaled to (Linf - L) /
// (Linf - Lc).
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

  // These hold e'e, J'e and the lower triangle of J'J, where e is the weighted residuals and J is
  // their Jacobian.
  Row value;
  Row gradient[kMaxStepParameters];
  Row curvature[kMaxStepParameters][kMaxStepParameters];
};

// Evaluates at least the first `count` lanes.
template <Isa>
void mortality_steps_kernel(StepLanes& lanes, std::size_t count);

}  // namespace lengthwise
