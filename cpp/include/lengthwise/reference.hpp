// Reference points, solved for every draw at once on any per-recruit model.
#pragma once

#include <functional>
#include <span>

#include "lengthwise/cohort.hpp"
#include "lengthwise/execution.hpp"
#include "lengthwise/values.hpp"

namespace lengthwise {

// The search ends here: 98% of the fish would be caught within a month.
inline constexpr double kMaxReferenceF = 50.0;

// Writes a model's value for each draw at that draw's F, which is never negative.
using Curve = std::function<void(std::span<const double> f, std::span<double> out)>;

// The cohort model's curves. They keep copies of the arguments, but not of the numbers viewed.
Curve spr_curve(const Cohort& cohort, const Execution& execution = {});
Curve yield_curve(const Cohort& cohort, const Execution& execution = {});

// The F at which SPR is `target`; infinite where no F brings it that low. `m` scales the search.
void f_at_spr(const Curve& spr, double target, Values m, std::span<double> out);

// The F at which the slope of yield is `share` of its slope at F = 0: 0.1 for F0.1, 0 for Fmax.
// Infinite where it never falls that far.
void f_at_yield_slope(const Curve& yield, double share, Values m, std::span<double> out);

}  // namespace lengthwise
