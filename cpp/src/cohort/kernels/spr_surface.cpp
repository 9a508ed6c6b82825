#include "cohort/kernels/spr_surface.hpp"

#include "simd/pack.hpp"

namespace lengthwise {
using namespace LENGTHWISE_ISA;

namespace {

Range across_lanes(const Pack& low, const Pack& high) {
  double lows[kLanes];
  double highs[kLanes];
  store(low, lows);
  store(high, highs);
  Range range{lows[0], highs[0]};
  for (std::size_t i = 1; i < kLanes; ++i) {
    if (lows[i] < range.low) range.low = lows[i];
    if (highs[i] > range.high) range.high = highs[i];
  }
  return range;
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
MortalityRanges mortality_ranges_kernel<kIsa>(const Values& m, const Values& f, Piece piece) {
  Pack m_low = HUGE_VAL;
  Pack m_high = -HUGE_VAL;
  Pack z_low = m_low;
  Pack z_high = m_high;
  for (std::size_t i = piece.begin; i < piece.end; i += kLanes) {
    const Pack natural = load(m, i, piece.end);
    const Pack total = natural + load(f, i, piece.end);
    m_low = min(m_low, natural);
    m_high = max(m_high, natural);
    z_low = min(z_low, total);
    z_high = max(z_high, total);
  }
  return {across_lanes(m_low, m_high), across_lanes(z_low, z_high)};
}

template <>
void spr_surface_kernel<kIsa>(const SprSurface& surface, const Values& m, const Values& f,
                              double* out, Piece piece) {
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
  }
}

}  // namespace lengthwise
