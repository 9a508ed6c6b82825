// Many draws can share one approximation. It is made for the range in which nearly all of them lie,
// because a few extreme draws would make it much longer.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "common/range.hpp"

namespace lengthwise {

// The range of `value(draw)` over a few hundred evenly spaced draws, of which the share `trimmed`
// is left out at each end. The values must not be NaN.
template <class Value>
Range usual_range(std::size_t draws, const Value& value, double trimmed = 0.0) {
  std::vector<double> sample;
  for (std::size_t i = 0; i < draws; i += (draws / 512) | 1) sample.push_back(value(i));
  const auto left_out = static_cast<std::ptrdiff_t>(trimmed * static_cast<double>(sample.size()));
  if (left_out > 0) std::ranges::sort(sample);
  const auto [low, high] = std::minmax_element(sample.begin() + left_out, sample.end() - left_out);
  return {*low, *high};
}

}  // namespace lengthwise
