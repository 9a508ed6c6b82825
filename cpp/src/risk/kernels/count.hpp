// Single passes over the draws that count or classify them.
#pragma once

#include <cstdint>

#include "common/parallel.hpp"
#include "lengthwise/values.hpp"

namespace lengthwise {

// Counts the draws with low < value < high.
template <Isa>
std::size_t count_between_kernel(double low, const Values& values, double high, Piece piece);

// Counts the draws with a < b.
template <Isa>
std::size_t count_less_kernel(const Values& a, const Values& b, Piece piece);

// A histogram has classes of equal width from `low` upward. The first and last are open-ended, and
// one more class counts NaN.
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
