#include "cohort/kernels/spr_surface.hpp"

#include "simd/pack.hpp"

namespace lengthwise {
using namespace LENGTHWISE_ISA;

namespace {

LENGTHWISE_INLINE Mask is_beyond(const Axis& axis, const Pack& mortality) {
  return (mortality < axis.range.low) | (mortality > axis.range.high);
}

LENGTHWISE_INLINE Pack place(const Axis& axis, const Pack& mortality) {
  return axis.offset + axis.scale / (mortality + axis.shift);
}

// Horner's rule on the even and the odd powers apart, so that two chains run side by side.
LENGTHWISE_INLINE Pack row(const double* coefficients, std::size_t terms, const Pack& x,
                           const Pack& x_squared) {
  std::size_t i = (terms - 1) / 2 * 2;
  Pack even = coefficients[i];
  Pack odd = coefficients[i + 1];
  while (i > 0) {
    i -= 2;
    even = coefficients[i] + x_squared * even;
    odd = coefficients[i + 1] + x_squared * odd;
  }
  return even + x * odd;
}

}  // namespace

template <>
std::size_t spr_surface_kernel<kIsa>(const SprSurface& surface, const Values& m, const Values& f,
                                     double* out, std::size_t* beyond, Piece piece) {
  std::size_t found = 0;
  static_assert(SprSurface::kMNodes % 2 == 0, "`row` reads its coefficients in pairs");
  for (std::size_t i = piece.begin; i < piece.end; i += kLanes) {
    const Pack natural = load(m, i, piece.end);
    const Pack fishing = load(f, i, piece.end);
    const Pack x = place(surface.m, natural);
    const Pack y = place(surface.z, natural + fishing);
    const Pack x_squared = x * x;
    const Pack twice_y = y + y;
    Pack sum = 0.0;  // Clenshaw's recurrence
    Pack before = 0.0;
    for (std::size_t j = surface.rows; j-- > 0;) {
      const Pack next =
          (twice_y * sum - before) + row(surface.coefficients[j], surface.terms[j], x, x_squared);
      before = sum;
      sum = next;
    }
    store(select(fishing == 0.0, 1.0, sum - y * before), out, i, piece.end);
    const Mask missed = is_beyond(surface.m, natural) | is_beyond(surface.z, natural + fishing);
    if (!any(missed)) continue;
    double lanes[kLanes];
    store(select(missed, 1.0, 0.0), lanes);
    for (std::size_t lane = 0; lane < kLanes && i + lane < piece.end; ++lane) {
      if (lanes[lane] != 0.0) beyond[found++] = i + lane;
    }
  }
  return found;
}

}  // namespace lengthwise
