// Row: a number for each of 32 ages, length classes or years, on every instruction set.
//
// Unlike those of a Pack, the lanes of a Row may be added up or shifted. Every instruction set
// folds a Row in halves in the same order, so the bits stay the same.
#pragma once

#include <type_traits>
#include <utility>

#include "integrated/kernels/integrated.hpp"
#include "simd/maths.hpp"

namespace lengthwise::LENGTHWISE_ISA {

template <class Half>
struct Twice {
  Half low, high;

  Twice() = default;
  LENGTHWISE_INLINE Twice(double x) : low(x), high(x) {}
  LENGTHWISE_INLINE Twice(const Half& a, const Half& b) : low(a), high(b) {}

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is an operator
#define LENGTHWISE_OPERATOR(op)                                                \
  LENGTHWISE_INLINE friend Twice operator op(const Twice& a, const Twice& b) { \
    return {a.low op b.low, a.high op b.high};                                 \
  }                                                                            \
  LENGTHWISE_INLINE friend Twice& operator op## = (Twice & a, const Twice& b) { return a = a op b; }
  // NOLINTEND(bugprone-macro-parentheses)
  LENGTHWISE_OPERATOR(+)
  LENGTHWISE_OPERATOR(-)
  LENGTHWISE_OPERATOR(*)
  LENGTHWISE_OPERATOR(/)
#undef LENGTHWISE_OPERATOR
  LENGTHWISE_INLINE friend Twice min(const Twice& a, const Twice& b) {
    return {min(a.low, b.low), min(a.high, b.high)};
  }
  LENGTHWISE_INLINE friend Twice max(const Twice& a, const Twice& b) {
    return {max(a.low, b.low), max(a.high, b.high)};
  }
  LENGTHWISE_INLINE friend Twice sqrt(const Twice& a) { return {sqrt(a.low), sqrt(a.high)}; }
};

using Row =
    std::conditional_t<kLanes == 32, Pack,
                       std::conditional_t<kLanes == 16, Twice<Pack>,
                                          std::conditional_t<kLanes == 8, Twice<Twice<Pack>>,
                                                             Twice<Twice<Twice<Pack>>>>>>;
using integrated::kRow;
static_assert(sizeof(Row) == kRow * sizeof(double));

namespace row {

using native::kWidth;
using native::Real;

LENGTHWISE_INLINE void read(Pack& to, const double* from) { to = load(from); }
template <class Half>
LENGTHWISE_INLINE void read(Twice<Half>& to, const double* from) {
  read(to.low, from);
  read(to.high, from + sizeof(Half) / sizeof(double));
}
LENGTHWISE_INLINE Row read(const double* from) {
  Row to;
  read(to, from);
  return to;
}
LENGTHWISE_INLINE void write(const Row& from, double* to, std::size_t count = kRow) {
  std::memcpy(to, &from, count * sizeof(double));
}
LENGTHWISE_INLINE double at(const Row& from, std::size_t lane) {
  double value = 0.0;
  std::memcpy(&value, reinterpret_cast<const char*>(&from) + lane * sizeof value, sizeof value);
  return value;
}

LENGTHWISE_INLINE double sum(const Pack& a) {
  const Real folded = (a.p0 + a.p2) + (a.p1 + a.p3);
  double x[8] = {};
  std::memcpy(x, &folded, sizeof folded);
  if constexpr (kWidth == 8)
    return ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]));
  if constexpr (kWidth == 4) return (x[0] + x[2]) + (x[1] + x[3]);
  if constexpr (kWidth == 2) return x[0] + x[1];
  return x[0];
}
template <class Half>
LENGTHWISE_INLINE double sum(const Twice<Half>& a) {
  return sum(a.low + a.high);
}

// The kWidth numbers from lane `kFrom` of `a` onward, running on into `b`.
template <std::size_t kFrom, class Vector, std::size_t... kLane>
LENGTHWISE_INLINE Vector window(Vector a, Vector b, std::index_sequence<kLane...> /*lanes*/) {
  if constexpr (kWidth == 1) {
    return kFrom == 0 ? a : b;
  } else {
    return Vector{(kFrom + kLane < kWidth ? a : b)[(kFrom + kLane) % kWidth]...};
  }
}
template <std::size_t kFrom>
LENGTHWISE_INLINE Real window(Real a, Real b) {
  return window<kFrom>(a, b, std::make_index_sequence<kWidth>{});
}
LENGTHWISE_INLINE Real head(const Pack& a) { return a.p0; }
LENGTHWISE_INLINE Real tail(const Pack& a) { return a.p3; }
template <class Half>
LENGTHWISE_INLINE Real head(const Twice<Half>& a) {
  return head(a.low);
}
template <class Half>
LENGTHWISE_INLINE Real tail(const Twice<Half>& a) {
  return tail(a.high);
}

// Each lane takes the number of the lane before it, and the first takes 0.
LENGTHWISE_INLINE Pack previous(const Pack& a, Real before = Real{}) {
  constexpr std::size_t kLast = kWidth - 1;
  return {window<kLast>(before, a.p0), window<kLast>(a.p0, a.p1), window<kLast>(a.p1, a.p2),
          window<kLast>(a.p2, a.p3)};
}
template <class Half>
LENGTHWISE_INLINE Twice<Half> previous(const Twice<Half>& a, Real before = Real{}) {
  return {previous(a.low, before), previous(a.high, tail(a.low))};
}

// Each lane takes the number of the lane after it, and the last takes 0.
LENGTHWISE_INLINE Pack next(const Pack& a, Real after = Real{}) {
  return {window<1>(a.p0, a.p1), window<1>(a.p1, a.p2), window<1>(a.p2, a.p3),
          window<1>(a.p3, after)};
}
template <class Half>
LENGTHWISE_INLINE Twice<Half> next(const Twice<Half>& a, Real after = Real{}) {
  return {next(a.low, head(a.high)), next(a.high, after)};
}

// The exponent is held above -200, so that products of results stay clear of subnormal numbers.
inline Pack exp(const Pack& x) { return exp_bounded(max(x, -200.0)); }
inline Pack log(const Pack& x) { return log_positive(x); }
template <class Half>
LENGTHWISE_INLINE Twice<Half> exp(const Twice<Half>& x) {
  return {row::exp(x.low), row::exp(x.high)};
}
template <class Half>
LENGTHWISE_INLINE Twice<Half> log(const Twice<Half>& x) {
  return {row::log(x.low), row::log(x.high)};
}
LENGTHWISE_INLINE Row logistic(const Row& x) { return 1.0 / (1.0 + row::exp(min(0.0 - x, 200.0))); }

inline double first(const Pack& a) {
  double value = 0.0;
  std::memcpy(&value, &a, sizeof value);
  return value;
}
inline double exp_of(double x) { return first(row::exp(Pack(x))); }
inline double log_of(double x) { return first(row::log(Pack(x))); }

// The sum of rows[i] times lane i of `weights`.
inline Row combine(const Row* rows, const Row& weights) {
  Row even = 0.0;
  Row odd = 0.0;
  for (std::size_t i = 0; i < kRow; i += 2) {
    even += rows[i] * at(weights, i);
    odd += rows[i + 1] * at(weights, i + 1);
  }
  return even + odd;
}

}  // namespace row

// Hands out the caller's scratch memory. With no memory it only counts what would be needed.
class Arena {
 public:
  explicit Arena(void* memory) : memory_(static_cast<char*>(memory)) {}

  // Room for `count` items, rounded up to whole Rows.
  template <class T>
  T* take(std::size_t count) {
    char* const start = memory_ == nullptr ? nullptr : memory_ + rows_ * sizeof(Row);
    rows_ += (count * sizeof(T) + sizeof(Row) - 1) / sizeof(Row);
    return reinterpret_cast<T*>(start);
  }
  [[nodiscard]] std::size_t rows() const { return rows_; }

 private:
  char* memory_;
  std::size_t rows_ = 0;
};

}  // namespace lengthwise::LENGTHWISE_ISA
