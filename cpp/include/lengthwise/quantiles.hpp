#pragma once

#include <span>
#include <vector>

#include "lengthwise/execution.hpp"

namespace lengthwise {

// Exact quantiles, interpolated linearly between order statistics (NumPy's default, R's type 7).
// All are NaN if `values` is empty or holds a NaN.
std::vector<double> quantiles(std::span<const double> values, std::span<const double> probabilities,
                              const Execution& execution = {});

}  // namespace lengthwise
