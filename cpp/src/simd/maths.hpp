// Elementary functions on Packs, within a few units in the last place. They are Taylor series
// after range reduction, so they use the same operations on every instruction set.
#pragma once

#include "simd/pack.hpp"

namespace lengthwise::LENGTHWISE_ISA {

// ln 2, split so that a whole number up to 2^20 times the first part is exact.
inline constexpr double kLn2High = 0x1.62e42feep-1;
inline constexpr double kLn2Low = 0x1.a39ef35793c76p-33;
inline constexpr double kLog2E = 1.4426950408889634;

LENGTHWISE_INLINE Pack pairs(const Pack& /*x*/, const Pack& /*square*/, double a) { return a; }
template <class... Rest>
LENGTHWISE_INLINE Pack pairs(const Pack& x, const Pack& square, double a, double b, Rest... rest) {
  if constexpr (sizeof...(rest) == 0) {
    return a + x * b;
  } else {
    const Pack higher = square * pairs(x, square, rest...);
    return (a + x * b) + higher;
  }
}

// c0 + c1 x + c2 x^2 + ..., two terms at a time, which halves the chain of dependent operations.
template <class... Coefficients>
LENGTHWISE_INLINE Pack polynomial(const Pack& x, Coefficients... coefficients) {
  return pairs(x, x * x, coefficients...);
}

// (exp(x) - 1) / x for |x| <= ln(2) / 2.
LENGTHWISE_INLINE Pack exprel_near_zero(const Pack& x) {
  return polynomial(x, 1.0, 1.0 / 2, 1.0 / 6, 1.0 / 24, 1.0 / 120, 1.0 / 720, 1.0 / 5040,
                    1.0 / 40320, 1.0 / 362880, 1.0 / 3628800, 1.0 / 39916800, 1.0 / 479001600,
                    1.0 / 6227020800);
}

// 2^n for whole n from -1022 to 1023.
LENGTHWISE_INLINE Pack power_of_two(const Pack& n) {
  return from_bits(to_bits(n + (0x1.8p52 + 1023)) << 52);
}

// exp(x - n ln 2) - 1, where n is the nearest whole number to x / ln 2.
LENGTHWISE_INLINE Pack reduced_expm1(const Pack& x, const Pack& n) {
  const Pack rest = (x - n * kLn2High) - n * kLn2Low;
  return rest * exprel_near_zero(rest);
}

// A quicker exp for inner loops. It holds x within [-708, 709], so it never gives 0 or infinity.
LENGTHWISE_INLINE Pack exp_bounded(const Pack& x) {
  const Pack held = clamp(x, -708.0, 709.0);
  const Pack n = round(held * kLog2E);
  return (reduced_expm1(held, n) + 1.0) * power_of_two(n);
}

inline Pack exp(const Pack& x) {
  const Pack held = clamp(x, -746.0, 710.0);
  const Pack n = round(held * kLog2E);
  const Pack half = round(n * 0.5);  // two factors, so that the result can underflow gradually
  return (reduced_expm1(held, n) + 1.0) * power_of_two(half) * power_of_two(n - half);
}

inline Pack expm1(const Pack& x) {
  const Pack held = clamp(x, -50.0, 710.0);
  const Pack n = round(held * kLog2E);
  const Pack half_scale = power_of_two(n - 1.0);
  return (half_scale * reduced_expm1(held, n) + (half_scale - 0.5)) * 2.0;
}

// A quicker log for inner loops. It is right only for finite x of at least 2^-1022.
LENGTHWISE_INLINE Pack log_positive(const Pack& x, const Pack& exponent_shift = 0.0) {
  // x = 2^n * m with m in [sqrt(1/2), sqrt(2)); then ln m = 2 atanh((m - 1) / (m + 1)).
  constexpr std::uint64_t kRootHalf = 0x3fe6a09e667f3bcd;
  const Bits shifted = to_bits(x) + Bits(0x3ff0000000000000 - kRootHalf);
  const Pack n = from_bits((shifted >> 52) | to_bits(0x1p52)) - (0x1p52 + 1023 + exponent_shift);
  const Pack m = from_bits((shifted & Bits(0x000fffffffffffff)) + Bits(kRootHalf));
  const Pack s = (m - 1.0) / (m + 1.0);
  const Pack ln_m = s * polynomial(s * s, 2.0, 2.0 / 3, 2.0 / 5, 2.0 / 7, 2.0 / 9, 2.0 / 11,
                                   2.0 / 13, 2.0 / 15, 2.0 / 17, 2.0 / 19);
  return n * kLn2High + (ln_m + n * kLn2Low);
}

inline Pack log(const Pack& x) {
  const Mask tiny = x < 0x1p-1022;
  const Pack finite = log_positive(select(tiny, x * 0x1p54, x), select(tiny, 54.0, 0.0));
  const Pack special = select(x == 0.0, -HUGE_VAL, select(x > 0.0, x, double{NAN}));
  return select((x > 0.0) & (x < HUGE_VAL), finite, special);
}

// x^power for power > 0; 0 where x is 0 or below.
LENGTHWISE_INLINE Pack pow_positive(const Pack& x, const Pack& power) {
  return select(x >= 0x1p-1022, exp_bounded(power * log_positive(x)), 0.0);
}

LENGTHWISE_INLINE Pack logistic(const Pack& x) { return 1.0 / (1.0 + exp_bounded(-x)); }

// The survival of one fish over a time `dt` at mortality `z`, which may be 0 or negative.
struct Survival {
  Pack share;       // exp(-z dt)
  Pack fish_years;  // (1 - exp(-z dt)) / z
};

inline Survival survival(const Pack& z, const Pack& dt) {
  const Pack x = -(z * dt);
  const Pack exprel = exprel_near_zero(x);
  Survival result{1.0 + x * exprel, exprel * dt};
  const Mask far = abs(x) > 0.34;
  if (any(far)) {
    const Pack share = exp_bounded(x);
    result = {select(far, share, result.share), select(far, (1.0 - share) / z, result.fish_years)};
  }
  return result;
}

}  // namespace lengthwise::LENGTHWISE_ISA
