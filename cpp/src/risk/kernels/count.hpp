// Single passes over the draws that count or classify them.
#pragma once

#include <cstdint>

#include "common/parallel.hpp"
#include "lengthwise/values.hpp"

namespace lengthwise {

// How many draws have low < value < high.
template <Isa>
std::size_t count_between_kernel(double low, const Values& values, double high, Piece piece);

// How many draws have a < b.
template <Isa>
std::size_t count_less_kernel(const Values& a, const Values& b, Piece piece);

// Equal classes from `low` upward, open at both ends, and one more class for NaN.
struct Histogram {
  static constexpr std::size_t kClasses = 2048;
  static constexpr std::size_t kNan = kClasses;
  double low = 0.0;
  double classes_per_unit = 1.0;
};

// Writes each value's class and adds it to `counts`.
template <Isa>
void classify_kernel(const Histogram& histogram, const Values& values, std::uint16_t* classes,
                     std::size_t* counts, Piece piece);

}  // namespace lengthwise
