// The arithmetic of a cell, which the length-frequency kernels share. They are bound by how many
// operations a cell takes, so these use fewer than the general functions of simd/maths.hpp.
#pragma once

#include "kernels/length_frequency.hpp"
#include "simd/maths.hpp"

namespace lengthwise::LENGTHWISE_ISA {

// Numbers of fish are held above this, since arithmetic near underflow is very slow.
inline constexpr double kFewest = 1e-150;

inline Pack mean_length_from(const length_frequency::Life& life, std::size_t first_age) {
  return life.linf * max(-expm1(-life.k * (count_from(first_age) * life.step - life.t0)), 0.0);
}

// A logistic curve in length.
class LogisticLanes {
 public:
  LogisticLanes(length_frequency::Logistic curve, const length_frequency::Life& life)
      : l50_(curve.l50), steepness_(curve.scale > 0.0 ? kLog2E / curve.scale : 0.0) {
    double longest = 0.0;
    for (const double size : life.size) longest = size > longest ? size : longest;
    may_overflow_ = ((l50_ < 0.0 ? -l50_ : l50_) + longest * life.linf) * steepness_ > kMostBits;
  }

  // The base-2 log of the odds against.
  [[nodiscard]] LENGTHWISE_INLINE Pack bits(const Pack& length) const {
    const Pack x = (l50_ - length) * steepness_;
    return may_overflow_ ? clamp(x, -kMostBits, kMostBits) : x;
  }

  // 1 / (1 + 2^x). The fraction of x goes through the [5/5] Pade approximant of exp, which is right
  // to 1e-15 and whose division is the one that the logistic needs anyway.
  LENGTHWISE_INLINE static Pack share(const Pack& x) {
    constexpr double kL = 1.0 / kLog2E;
    constexpr double kL2 = kL * kL;
    constexpr double kMagic = 0x1.8p52 + 1023;
    const Pack shifted = x + kMagic;
    const Pack r = x - (shifted - kMagic);
    const Pack r2 = r * r;
    const Pack even = polynomial(r2, 1.0, kL2 / 9, kL2 * kL2 / 1008);
    const Pack odd = r * polynomial(r2, kL / 2, kL * kL2 / 72, kL * kL2 * kL2 / 30240);
    const Pack below = even - odd;
    return below / (below + (even + odd) * from_bits(to_bits(shifted) << 52));
  }

  [[nodiscard]] LENGTHWISE_INLINE Pack at(const Pack& length) const {
    return steepness_ > 0.0 ? share(bits(length)) : select(length >= l50_, 1.0, 0.0);
  }

 private:
  static constexpr double kMostBits = 900.0;
  double l50_, steepness_;
  bool may_overflow_;
};

// The most mortality that a step can have decides how long a series is needed.
enum class Mortality { light, moderate, heavy };

LENGTHWISE_INLINE Mortality mortality_up_to(double z) {
  return z <= 0.08 ? Mortality::light : z <= 0.5 ? Mortality::moderate : Mortality::heavy;
}

// (exp(-z) - 1 + z) / z^2
template <Mortality mortality>
LENGTHWISE_INLINE Pack curvature(const Pack& z) {
  if constexpr (mortality == Mortality::light) {
    return polynomial(z, 1.0 / 2, -1.0 / 6, 1.0 / 24, -1.0 / 120, 1.0 / 720, -1.0 / 5040,
                      1.0 / 40320);
  } else if constexpr (mortality == Mortality::moderate) {
    return polynomial(z, 1.0 / 2, -1.0 / 6, 1.0 / 24, -1.0 / 120, 1.0 / 720, -1.0 / 5040,
                      1.0 / 40320, -1.0 / 362880, 1.0 / 3628800, -1.0 / 39916800, 1.0 / 479001600,
                      -1.0 / 6227020800);
  } else {
    return select(abs(z) <= 0.5, curvature<Mortality::moderate>(z),
                  (exp_bounded(-z) - 1.0 + z) / (z * z));
  }
}

// What becomes of one fish in a step of mortality z.
struct Fate {
  Pack survives;    // exp(-z)
  Pack mean_alive;  // (1 - exp(-z)) / z
  Pack slope;       // of mean_alive, by z
};

template <Mortality mortality>
LENGTHWISE_INLINE Fate fate(const Pack& z) {
  const Pack curve = curvature<mortality>(z);
  const Pack mean_alive = 1.0 - z * curve;
  return {mortality == Mortality::heavy ? exp_bounded(-z) : 1.0 - z * mean_alive, mean_alive,
          curve - mean_alive};
}

}  // namespace lengthwise::LENGTHWISE_ISA
