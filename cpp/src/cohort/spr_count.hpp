// A risk needs to know only on which side of its limit each draw's SPR lies. Cheap bounds on SPR
// settle that for most draws, and the model itself is run for the rest.
#pragma once

#include <span>

#include "lengthwise/cohort.hpp"

namespace lengthwise {

// The number of draws for which `per_recruit` gives an SPR below `limit`, or gives NaN.
std::size_t count_spr_below(const Cohort& cohort, std::span<const double> f, double limit,
                            const Execution& execution = {});

}  // namespace lengthwise
