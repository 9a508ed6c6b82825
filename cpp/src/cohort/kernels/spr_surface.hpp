#pragma once

#include "common/parallel.hpp"
#include "common/range.hpp"
#include "lengthwise/values.hpp"

namespace lengthwise {

// Maps a range of mortality onto [-1, 1], as offset + scale / (mortality + shift).
struct Axis {
  Range range;
  double offset = 0.0;
  double scale = 0.0;
  double shift = 0.0;
};

// SPR is the sum over j of T_j(z on its axis) * (a polynomial in m on its axis), where T_j is the
// Chebyshev polynomial of degree j.
struct SprSurface {
  static constexpr std::size_t kMNodes = 20;
  static constexpr std::size_t kZNodes = 36;
  Axis m, z;
  std::size_t rows = 0;
  std::size_t terms[kZNodes] = {};
  double coefficients[kZNodes][kMNodes] = {};
};

// Lists the draws beyond the surface in `beyond`, which has room for the piece, and returns their
// number. Their values in `out` mean nothing.
template <Isa>
std::size_t spr_surface_kernel(const SprSurface& surface, const Values& m, const Values& f,
                               double* out, std::size_t* beyond, Piece piece);

}  // namespace lengthwise
