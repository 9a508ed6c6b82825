// The arithmetic of a cell, which the length-frequency kernels share. They are bound by how many
// operations a cell takes, so these use fewer than the general functions of simd/maths.hpp.
#pragma once

#include "length_frequency/kernels/length_frequency.hpp"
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

// What becomes of one fish in a step of mortality z.
struct Fate {
  Pack survives;    // exp(-z)
  Pack mean_alive;  // (1 - exp(-z)) / z
  Pack slope;       // of mean_alive, by z
};

// All three follow from `curve`, which is (exp(-z) - 1 + z) / z^2.
LENGTHWISE_INLINE Fate fate_from(const Pack& z, const Pack& curve) {
  const Pack mean_alive = 1.0 - z * curve;
  return {1.0 - z * mean_alive, mean_alive, curve - mean_alive};
}

inline Fate fate_at_any(const Pack& z) {
  const Pack survives = exp_bounded(-z);
  const Mask small = abs(z) < 0.01;
  const Pack series =
      polynomial(z, 1.0 / 2, -1.0 / 6, 1.0 / 24, -1.0 / 120, 1.0 / 720, -1.0 / 5040);
  Fate found = fate_from(z, select(small, series, (survives - 1.0 + z) / (z * z)));
  found.survives = survives;
  return found;
}

// `most` bounds |z| in every lane of the draw, and so decides how long a series is needed.
LENGTHWISE_INLINE Fate fate(const Pack& z, double most) {
  if (most > 0.5) return fate_at_any(z);
  Pack curve = 1.0 / 40320;
  if (most > 0.08) {
    curve = polynomial(z, 1.0 / 40320, -1.0 / 362880, 1.0 / 3628800, -1.0 / 39916800,
                       1.0 / 479001600, -1.0 / 6227020800);
  }
  curve = 1.0 / 24 + z * (-1.0 / 120 + z * (1.0 / 720 + z * (-1.0 / 5040 + z * curve)));
  return fate_from(z, 1.0 / 2 + z * (-1.0 / 6 + z * curve));
}

}  // namespace lengthwise::LENGTHWISE_ISA
