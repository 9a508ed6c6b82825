#pragma once

#include "common/parallel.hpp"
#include "lengthwise/values.hpp"

namespace lengthwise {

struct Range {
  double low, high;
};

struct MortalityRanges {
  Range m, z;
};

// Maps a range of mortality onto [-1, 1], as offset + scale / (mortality + shift).
struct Axis {
  double offset = 0.0;
  double scale = 0.0;
  double shift = 0.0;
};

// SPR = sum over j of T_j(z on its axis) * (a polynomial in m on its axis), with T Chebyshev's.
struct SprSurface {
  static constexpr std::size_t kMNodes = 20;
  static constexpr std::size_t kZNodes = 36;
  Axis m, z;
  std::size_t rows = 0;
  std::size_t terms[kZNodes] = {};
  double coefficients[kZNodes][kMNodes] = {};
};

template <Isa>
MortalityRanges mortality_ranges_kernel(const Values& m, const Values& f, Piece piece);

template <Isa>
void spr_surface_kernel(const SprSurface& surface, const Values& m, const Values& f, double* out,
                        Piece piece);

}  // namespace lengthwise
