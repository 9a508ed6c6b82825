// Densities whose moments are known. They exist so that tests can check the sampler.
#pragma once

#include <vector>

#include "density.hpp"

namespace lengthwise::sampling {

// A normal about `mean`. `precision` is symmetric, as [row][column]. The density is NaN wherever
// the first parameter is above `wall`.
Target normal_target(const std::vector<double>& mean, const std::vector<double>& precision,
                     double wall);

// x[1] is normal about bend * (x[0]^2 - 1) with SD `width`. The others are standard normal.
Target banana_target(std::size_t dimension, double bend, double width);

// x[0] is normal about `centre` with SD `width`, with probability `share`. Else it is normal about
// -centre with SD `other_width`. The others are standard normal.
Target mixture_target(std::size_t dimension, double centre, double width, double other_width,
                      double share);

}  // namespace lengthwise::sampling
