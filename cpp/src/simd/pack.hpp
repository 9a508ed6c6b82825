// Pack: a number for each of kLanes draws, used like a double.
//
// A Pack is four hardware vectors, so that a chain of dependent operations still fills the
// processor's pipelines. kLanes differs between instruction sets. Results stay the same only if
// no lane depends on its neighbours: freeze a converged lane with `select`, use `any` only to skip
// work that would change nothing, and sum across lanes in memory, in index order.
#pragma once

#include "lengthwise/values.hpp"
#include "simd/native.hpp"

namespace lengthwise::LENGTHWISE_ISA {

inline constexpr std::size_t kLanes = 4 * native::kWidth;

struct Pack {
  native::Real p0, p1, p2, p3;

  Pack() = default;
  LENGTHWISE_INLINE Pack(double x) : p0(x - native::Real{}), p1(p0), p2(p0), p3(p0) {}
  LENGTHWISE_INLINE Pack(native::Real a, native::Real b, native::Real c, native::Real d)
      : p0(a), p1(b), p2(c), p3(d) {}
};

// An unsigned 64-bit integer for each lane.
struct Bits {
  native::Word p0, p1, p2, p3;

  Bits() = default;
  LENGTHWISE_INLINE Bits(std::uint64_t x) : p0(x + native::Word{}), p1(p0), p2(p0), p3(p0) {}
  LENGTHWISE_INLINE Bits(native::Word a, native::Word b, native::Word c, native::Word d)
      : p0(a), p1(b), p2(c), p3(d) {}
};

struct Mask {
  native::Flags p0, p1, p2, p3;
};

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types and operators
#define LENGTHWISE_OPERATOR(Type, Part, op)                                                  \
  LENGTHWISE_INLINE Type operator op(const Type& a, const Type& b) {                         \
    return {Part(a.p0 op b.p0), Part(a.p1 op b.p1), Part(a.p2 op b.p2), Part(a.p3 op b.p3)}; \
  }                                                                                          \
  LENGTHWISE_INLINE Type& operator op## = (Type & a, const Type& b) { return a = a op b; }
#define LENGTHWISE_BINARY(Result, name, Type, function)                       \
  LENGTHWISE_INLINE Result name(const Type& a, const Type& b) {               \
    return {function(a.p0, b.p0), function(a.p1, b.p1), function(a.p2, b.p2), \
            function(a.p3, b.p3)};                                            \
  }
#define LENGTHWISE_UNARY(Result, name, Type, function)                       \
  LENGTHWISE_INLINE Result name(const Type& a) {                             \
    return {function(a.p0), function(a.p1), function(a.p2), function(a.p3)}; \
  }
// NOLINTEND(bugprone-macro-parentheses)

LENGTHWISE_OPERATOR(Pack, native::Real, +)
LENGTHWISE_OPERATOR(Pack, native::Real, -)
LENGTHWISE_OPERATOR(Pack, native::Real, *)
LENGTHWISE_OPERATOR(Pack, native::Real, /)
LENGTHWISE_OPERATOR(Bits, native::Word, +)
LENGTHWISE_OPERATOR(Bits, native::Word, &)
LENGTHWISE_OPERATOR(Bits, native::Word, |)
LENGTHWISE_OPERATOR(Bits, native::Word, ^)
LENGTHWISE_OPERATOR(Mask, native::Flags, &)
LENGTHWISE_OPERATOR(Mask, native::Flags, |)
LENGTHWISE_BINARY(Mask, operator<, Pack, native::less)
LENGTHWISE_BINARY(Mask, operator<=, Pack, native::at_most)
LENGTHWISE_BINARY(Mask, operator==, Pack, native::equal)
// These functions return NaN if their first argument is NaN.
LENGTHWISE_BINARY(Pack, min, Pack, native::min)
LENGTHWISE_BINARY(Pack, max, Pack, native::max)
// Returns the full product of the low 32 bits of each argument.
LENGTHWISE_BINARY(Bits, multiply_low, Bits, native::multiply_low)
LENGTHWISE_UNARY(Pack, operator-, Pack, -)
LENGTHWISE_UNARY(Pack, sqrt, Pack, native::sqrt)
LENGTHWISE_UNARY(Bits, to_bits, Pack, native::cast<native::Word>)
LENGTHWISE_UNARY(Pack, from_bits, Bits, native::cast<native::Real>)

#undef LENGTHWISE_OPERATOR
#undef LENGTHWISE_BINARY
#undef LENGTHWISE_UNARY

LENGTHWISE_INLINE Bits operator<<(const Bits& a, int n) {
  return {a.p0 << n, a.p1 << n, a.p2 << n, a.p3 << n};
}
LENGTHWISE_INLINE Bits operator>>(const Bits& a, int n) {
  return {a.p0 >> n, a.p1 >> n, a.p2 >> n, a.p3 >> n};
}
LENGTHWISE_INLINE Mask operator!(const Mask& a) {
  using native::Flags;
  return {Flags(~a.p0), Flags(~a.p1), Flags(~a.p2), Flags(~a.p3)};
}
LENGTHWISE_INLINE Mask operator>(const Pack& a, const Pack& b) { return b < a; }
LENGTHWISE_INLINE Mask operator>=(const Pack& a, const Pack& b) { return b <= a; }
LENGTHWISE_INLINE Mask operator!=(const Pack& a, const Pack& b) { return !(a == b); }

LENGTHWISE_INLINE bool any(const Mask& a) { return native::any(a.p0 | a.p1 | a.p2 | a.p3); }
LENGTHWISE_INLINE bool any(bool a) { return a; }

LENGTHWISE_INLINE Pack select(const Mask& mask, const Pack& yes, const Pack& no) {
  return {native::select(mask.p0, yes.p0, no.p0), native::select(mask.p1, yes.p1, no.p1),
          native::select(mask.p2, yes.p2, no.p2), native::select(mask.p3, yes.p3, no.p3)};
}

LENGTHWISE_INLINE Pack clamp(const Pack& a, const Pack& low, const Pack& high) {
  return min(max(a, low), high);
}

LENGTHWISE_INLINE Pack abs(const Pack& a) {
  return from_bits(to_bits(a) & Bits(0x7fffffffffffffff));
}

// Rounds to the nearest whole number, for |a| < 2^51. Adding 1.5 * 2^52 removes the fraction.
LENGTHWISE_INLINE Pack round(const Pack& a) { return (a + 0x1.8p52) - 0x1.8p52; }
LENGTHWISE_INLINE Pack ceil(const Pack& a) {
  const Pack nearest = round(a);
  return select(nearest < a, nearest + 1.0, nearest);
}

LENGTHWISE_INLINE Pack load(const double* from) {
  const auto part = [from](std::size_t index) {
    native::Real value;
    std::memcpy(&value, from + index * native::kWidth, sizeof value);
    return value;
  };
  return {part(0), part(1), part(2), part(3)};
}

LENGTHWISE_INLINE void store(const Pack& a, double* to) {
  const auto part = [to](std::size_t index, native::Real value) {
    std::memcpy(to + index * native::kWidth, &value, sizeof value);
  };
  part(0, a.p0);
  part(1, a.p1);
  part(2, a.p2);
  part(3, a.p3);
}

// Loads the draws from `begin` onward. Lanes at or past `end` repeat the last draw, so that they
// hold valid values.
LENGTHWISE_INLINE Pack load(const Values& values, std::size_t begin, std::size_t end) {
  if (values.is_shared()) return values[0];
  if (begin + kLanes <= end) return load(values.data() + begin);
  double lanes[kLanes];
  for (std::size_t i = 0; i < kLanes; ++i) lanes[i] = values[begin + i < end ? begin + i : end - 1];
  return load(lanes);
}

// Writes to[begin] onward, and nothing at or past to[end].
LENGTHWISE_INLINE void store(const Pack& a, double* to, std::size_t begin, std::size_t end) {
  if (begin + kLanes <= end) return store(a, to + begin);
  double lanes[kLanes];
  store(a, lanes);
  for (std::size_t i = 0; i < kLanes && begin + i < end; ++i) to[begin + i] = lanes[i];
}

// Returns first, first + 1, ... in successive lanes.
LENGTHWISE_INLINE Pack count_from(std::size_t first) {
  static constexpr double kCount[32] = {0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10,
                                        11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21,
                                        22, 23, 24, 25, 26, 27, 28, 29, 30, 31};
  return load(kCount) + static_cast<double>(first);
}

// Converts whole numbers in [0, 2^52) to integers.
LENGTHWISE_INLINE Bits to_integer(const Pack& a) {
  return to_bits(a + 0x1p52) & Bits(0x000fffffffffffff);
}

// Each lane's own entry of table[index]. The caller keeps `index` whole and within the table.
LENGTHWISE_INLINE Pack gather(const Pack* table, const Pack& index) {
  const Bits offset = to_integer(index * double{kLanes} + count_from(0));
  return {native::gather(table, offset.p0), native::gather(table, offset.p1),
          native::gather(table, offset.p2), native::gather(table, offset.p3)};
}

}  // namespace lengthwise::LENGTHWISE_ISA
