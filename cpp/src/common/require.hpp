// Argument checks. They throw std::invalid_argument, so that no caller can reach a kernel with
// sizes that do not agree.
#pragma once

#include <cmath>
#include <cstddef>
#include <stdexcept>
#include <string>

#include "lengthwise/values.hpp"

namespace lengthwise {

inline void require(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

inline void require_size(const Values& values, std::size_t draws, const char* name) {
  if (!values.is_shared() && values.size() != draws) {
    throw std::invalid_argument(std::string(name) + " has " + std::to_string(values.size()) +
                                " values: give one, or one for each of the " +
                                std::to_string(draws) + " draws");
  }
}

// Every value is finite and strictly above `floor`, and there is one, or one a draw.
void require_above(const Values& values, double floor, std::size_t draws, const char* name);

inline void require_positive(const Values& values, std::size_t draws, const char* name) {
  require_above(values, 0.0, draws, name);
}

inline void require_finite(const Values& values, std::size_t draws, const char* name) {
  require_above(values, -HUGE_VAL, draws, name);
}

}  // namespace lengthwise
