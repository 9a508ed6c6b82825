#include "cohort/spr_surface.hpp"

#include <algorithm>
#include <array>
#include <memory>
#include <numbers>
#include <optional>
#include <vector>

#include "cohort/exact.hpp"
#include "cohort/kernels/spr_surface.hpp"
#include "common/dispatch.hpp"
#include "common/usual_range.hpp"

namespace lengthwise {
namespace {

constexpr std::size_t kM = SprSurface::kMNodes;
constexpr std::size_t kZ = SprSurface::kZNodes;
constexpr double kNegligible = 2e-11;  // a coefficient, over the smallest SPR

template <std::size_t kRows, std::size_t kColumns>
using Matrix = std::array<std::array<double, kColumns>, kRows>;

template <std::size_t kRows, std::size_t kInner, std::size_t kColumns>
Matrix<kRows, kColumns> multiply(const Matrix<kRows, kInner>& a,
                                 const Matrix<kInner, kColumns>& b) {
  Matrix<kRows, kColumns> product{};
  for (std::size_t i = 0; i < kRows; ++i) {
    for (std::size_t k = 0; k < kInner; ++k) {
      for (std::size_t j = 0; j < kColumns; ++j) product[i][j] += a[i][k] * b[k][j];
    }
  }
  return product;
}

template <std::size_t kSize>
struct Chebyshev {
  std::array<double, kSize> nodes{};
  Matrix<kSize, kSize> transform{};   // [degree][node]: from values to coefficients
  Matrix<kSize, kSize> transposed{};  // [node][degree]
  Matrix<kSize, kSize> powers{};      // [degree][power]: T_degree, written out

  Chebyshev() {
    for (std::size_t node = 0; node < kSize; ++node) {
      const double angle = std::numbers::pi * (static_cast<double>(node) + 0.5) / kSize;
      nodes[node] = std::cos(angle);
      for (std::size_t degree = 0; degree < kSize; ++degree) {
        transform[degree][node] = transposed[node][degree] =
            (degree == 0 ? 1.0 : 2.0) / kSize * std::cos(static_cast<double>(degree) * angle);
      }
    }
    powers[0][0] = powers[1][1] = 1.0;
    for (std::size_t degree = 2; degree < kSize; ++degree) {
      for (std::size_t p = 0; p <= degree; ++p) {
        powers[degree][p] = (p > 0 ? 2.0 * powers[degree - 1][p - 1] : 0.0) - powers[degree - 2][p];
      }
    }
  }
};

// SPR falls off like a power of mortality, so it is nearly a polynomial in its reciprocal. The
// shift keeps the pole well below the range.
Axis make_axis(Range range, double max_age) {
  const double shift = 8.0 / max_age - 2.0 * std::min(range.low, 0.0);
  const double near = 1.0 / (range.low + shift);
  const double far = 1.0 / (range.high + 0.01 / max_age + shift);  // a range may be one point
  return {.range = range,
          .offset = -(near + far) / (near - far),
          .scale = 2.0 / (near - far),
          .shift = shift};
}

double mortality_at(const Axis& axis, double place) {
  return axis.scale / (place - axis.offset) - axis.shift;
}

std::optional<SprSurface> fit(Cohort cohort, const SizeLimit& limit, Range of_m, Range of_z,
                              const Execution& execution) {
  static const Chebyshev<kM> in_m;
  static const Chebyshev<kZ> in_z;
  SprSurface surface{.m = make_axis(of_m, cohort.max_age), .z = make_axis(of_z, cohort.max_age)};
  std::vector<double> m(kZ * kM);
  std::vector<double> f(kZ * kM);
  for (std::size_t node = 0; node < m.size(); ++node) {
    m[node] = mortality_at(surface.m, in_m.nodes[node % kM]);
    f[node] = mortality_at(surface.z, in_z.nodes[node / kM]) - m[node];
    if (!(m[node] > 0.0 && std::isfinite(f[node]))) return std::nullopt;
  }
  std::vector<double> spr(kZ * kM);
  cohort.m = m;
  exact_spr(cohort, f, limit, spr, execution);

  Matrix<kZ, kM> values{};
  for (std::size_t node = 0; node < spr.size(); ++node) values[node / kM][node % kM] = spr[node];
  Matrix<kZ, kM> series = multiply(multiply(in_z.transform, values), in_m.transposed);
  const double negligible = kNegligible * *std::min_element(spr.begin(), spr.end());
  for (std::size_t j = 0; j < kZ; ++j) {
    std::size_t terms = kM;
    while (terms > 0 && std::abs(series[j][terms - 1]) < negligible) series[j][--terms] = 0.0;
    if (terms > 0) surface.rows = j + 1;
    // It has converged when the last two degrees of each variable are negligible. NaN never is.
    if (terms > kM - 2 || surface.rows > kZ - 2) return std::nullopt;
    surface.terms[j] = std::max<std::size_t>(terms, 1);
  }
  const Matrix<kZ, kM> polynomials = multiply(series, in_m.powers);
  for (std::size_t j = 0; j < kZ; ++j) std::ranges::copy(polynomials[j], surface.coefficients[j]);
  return surface;
}

}  // namespace

bool interpolate_spr(const Cohort& cohort, const Values& f, const SizeLimit& limit,
                     std::span<double> out, const Execution& execution) {
  const auto fit_without = [&](double trimmed) {
    const auto m = [&](std::size_t i) { return cohort.m[i]; };
    const auto z = [&](std::size_t i) { return cohort.m[i] + f[i]; };
    return fit(cohort, limit, usual_range(out.size(), m), usual_range(out.size(), z, trimmed),
               execution);
  };
  std::optional<SprSurface> surface = fit_without(0.0);
  if (!surface) surface = fit_without(0.03);
  if (!surface) return false;

  constexpr std::size_t kGrain = 8192;
  const auto kernel = LENGTHWISE_KERNEL(spr_surface_kernel, execution);
  std::vector<std::vector<std::size_t>> by_piece((out.size() + kGrain - 1) / kGrain);
  const std::unique_ptr<std::size_t[]> room(
      new std::size_t[worker_count(out.size(), kGrain, execution) * kGrain]);
  parallel_for(out.size(), kGrain, execution, [&](Piece piece) {
    std::size_t* const beyond = &room[piece.worker * kGrain];
    const std::size_t found = kernel(*surface, cohort.m, f, out.data(), beyond, piece);
    by_piece[piece.begin / kGrain].assign(beyond, beyond + found);
  });
  std::vector<std::size_t> beyond;
  for (const auto& each : by_piece) beyond.insert(beyond.end(), each.begin(), each.end());
  const std::vector<double> spr = exact_spr_of(beyond, cohort, f, limit, execution);
  for (std::size_t i = 0; i < beyond.size(); ++i) out[beyond[i]] = spr[i];
  return true;
}

}  // namespace lengthwise
