#pragma once

#include "cohort/kernels/cohort.hpp"

namespace lengthwise {

// The bounds hold for a power of length in the weight (b) up to this.
inline constexpr double kHighestBoundedPower = 5.0;

// The side of the limit on which a draw's SPR lies.
inline constexpr double kBelow = -1.0;
inline constexpr double kUnsettled = 0.0;
inline constexpr double kAbove = 1.0;

// Writes each draw's side. The cohort has knife edges, and the limit lies between 0 and 1.
template <Isa>
void spr_side_kernel(const CohortJob& job, const Values& f, double limit, double* sides,
                     Piece piece);

}  // namespace lengthwise
