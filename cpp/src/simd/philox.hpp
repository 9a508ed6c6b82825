// Packs of random numbers. Each number depends only on the stream's key, the draw and a `slot`. One
// draw may need several numbers from a stream, such as one for each year, and each of those has its
// own slot.
#pragma once

#include "lengthwise/random.hpp"
#include "simd/maths.hpp"

namespace lengthwise::LENGTHWISE_ISA {

struct Uniforms {
  Pack first;
  Pack second;
};

// Two independent uniforms on (0, 1) for each of the draws from `first_draw` on.
inline Uniforms uniforms(Stream stream, std::size_t first_draw, std::uint32_t slot = 0) {
  // Each word is in the low half of a 64-bit lane. The high halves are not valid until the end.
  const Bits draw = to_integer(count_from(first_draw));
  Bits w0 = draw;
  Bits w1 = draw >> 32;
  Bits w2 = Bits(slot);
  Bits w3 = Bits(0);
  std::uint64_t key0 = stream.key;
  std::uint64_t key1 = stream.key >> 32;
  for (int turn = 0; turn < 10; ++turn) {
    const Bits product0 = multiply_low(w0, Bits(0xD2511F53));
    const Bits product1 = multiply_low(w2, Bits(0xCD9E8D57));
    w0 = (product1 >> 32) ^ w1 ^ Bits(key0);
    w2 = (product0 >> 32) ^ w3 ^ Bits(key1);
    w1 = product1;
    w3 = product0;
    key0 += 0x9E3779B9;
    key1 += 0xBB67AE85;
  }
  const auto uniform = [](const Bits& high, const Bits& low) {
    const Bits fraction = ((high << 32) | (low & Bits(0xffffffff))) >> 12;
    return from_bits(fraction | to_bits(1.0)) - (1.0 - 0x1p-53);
  };
  return {uniform(w0, w1), uniform(w2, w3)};
}

// Draws standard normal numbers by the Box-Muller transform, with an angle from half a circle.
inline Pack normal(Stream stream, std::size_t first_draw, std::uint32_t slot = 0) {
  const Uniforms u = uniforms(stream, first_draw, slot);
  const Pack angle = (u.second - 0.5) * 3.141592653589793;
  const Pack sine =
      angle * polynomial(angle * angle, 1.0, -1.0 / 6, 1.0 / 120, -1.0 / 5040, 1.0 / 362880,
                         -1.0 / 39916800, 1.0 / 6227020800, -1.0 / 1307674368000,
                         1.0 / 355687428096000, -1.0 / 121645100408832000.0);
  return sqrt(-2.0 * log_positive(u.first)) * sine;
}

// Draws exponential numbers with mean 1.
inline Pack exponential(Stream stream, std::size_t first_draw, std::uint32_t slot = 0) {
  return -log_positive(uniforms(stream, first_draw, slot).first);
}

}  // namespace lengthwise::LENGTHWISE_ISA
