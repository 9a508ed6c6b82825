// Where the draws share their growth and selectivity, SPR is a smooth function of M and Z alone.
// A few hundred exact values then fix a Chebyshev series that is far cheaper than the model.
// The series covers the usual range of M and Z, and the model is run for the draws beyond it.
#pragma once

#include <span>

#include "lengthwise/cohort.hpp"

namespace lengthwise {

// With fewer draws than this, making the series would cost more than it saves.
inline constexpr std::size_t kSurfaceDraws = 4096;

// Writes SPR to a relative error of about 1e-10. Returns false, having written nothing, where the
// series does not converge that far. The arguments have been checked.
bool interpolate_spr(const Cohort& cohort, const Values& f, const SizeLimit& limit,
                     std::span<double> out, const Execution& execution);

}  // namespace lengthwise
