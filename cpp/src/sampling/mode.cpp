#include "sampling/mode.hpp"

#include "common/parallel.hpp"
#include "sampling/matrix.hpp"

namespace lengthwise::sampling {
namespace {

constexpr double kLongestMove = 1.0;  // of any parameter in one step, in SDs of its prior
constexpr std::size_t kMostBasins = 4;
constexpr double kDifference = 1e-5;
// The approximation is at most twice as wide as the prior in any direction.
constexpr double kLeastCurvature = 0.25;

double largest(std::span<const double> values) {
  double result = 0.0;
  for (const double value : values) result = std::max(result, std::abs(value));
  return result;
}

// Finds `to` along `direction`, high enough for Armijo's rule.
bool search_line(CountedDensity& density, const Point& from, const Vector& direction, Point& to) {
  const double slope = dot(from.gradient, direction);
  if (!(slope > 0.0) || !std::isfinite(slope)) return false;
  double step = std::min(1.0, kLongestMove / largest(direction));
  for (int trial = 0; trial < 25; ++trial) {
    to.x = from.x;
    add_scaled(to.x, step, direction);
    density.evaluate(to);
    const double rise = to.log_density - from.log_density;
    if (rise >= 1e-4 * step * slope) return true;
    // This is the top of the parabola through the two points.
    step *= std::clamp(0.5 * step * slope / (step * slope - rise), 0.1, 0.5);
  }
  return false;
}

// BFGS. Its first inverse Hessian is the prior's, which is right wherever the data say little.
Peak climb(CountedDensity& density, Vector start, const ModeSettings& settings, Isa isa) {
  const std::size_t n = start.size();
  Point here(n), next(n);
  here.x = std::move(start);
  for (int trial = 0; !density.evaluate(here); ++trial) {
    if (trial == 4) return {here.x, here.log_density, false};
    for (double& value : here.x) value *= 0.5;
  }
  Matrix inverse = Matrix::identity(n);
  bool fresh = true;
  Vector direction(n), move(n), change(n), image(n);
  for (std::size_t iteration = 0; iteration < settings.iterations; ++iteration) {
    if (largest(here.gradient) <= settings.tolerance) break;
    inverse.combine(here.gradient, direction, isa);
    if (!search_line(density, here, direction, next)) {
      if (fresh) break;
      inverse = Matrix::identity(n);
      fresh = true;
      continue;
    }
    for (std::size_t i = 0; i < n; ++i) {
      move[i] = next.x[i] - here.x[i];
      change[i] = here.gradient[i] - next.gradient[i];
    }
    std::swap(here, next);
    const double curvature = dot(move, change);
    if (!(curvature > 1e-8 * dot(move, move))) continue;
    fresh = false;
    inverse.combine(change, image, isa);
    add_scaled(image, -0.5 * (1.0 + dot(change, image) / curvature), move);
    for (std::size_t i = 0; i < n; ++i) {
      const auto row = inverse[i];
      const double by_move = image[i] / curvature;
      const double by_image = move[i] / curvature;
      for (std::size_t j = 0; j < n; ++j) row[j] -= by_move * move[j] + by_image * image[j];
    }
  }
  return {here.x, here.log_density, largest(here.gradient) <= settings.tolerance};
}

// Minus the Hessian, by central differences. A row that cannot be had is the prior's.
Matrix curvature_at(const Vector& x, std::vector<CountedDensity>& densities,
                    const Execution& execution) {
  const std::size_t n = x.size();
  Matrix half(n, n);
  parallel_for(n, 1, execution, [&](Piece piece) {
    const std::size_t i = piece.begin;
    Point below(n), above(n);
    below.x = above.x = x;
    below.x[i] -= kDifference;
    above.x[i] += kDifference;
    if (densities[piece.worker].evaluate(below) && densities[piece.worker].evaluate(above)) {
      add_scaled(below.gradient, -1.0, above.gradient);
      add_scaled(half[i], 0.25 / kDifference, below.gradient);
    } else {
      half[i][i] = 0.5;
    }
  });
  half.add(1.0, half.transposed());
  return half;
}

Basin basin_at(const Vector& x, std::vector<CountedDensity>& densities,
               const Execution& execution) {
  const Eigen axes = eigen(curvature_at(x, densities, execution), execution.isa);
  Basin basin{x, {}, {}};
  for (std::size_t i = 0; i < x.size(); ++i) {
    basin.sd.push_back(1.0 / std::sqrt(std::max(axes.values[i], kLeastCurvature)));
    basin.axes.insert(basin.axes.end(), axes.vectors[i].begin(), axes.vectors[i].end());
  }
  return basin;
}

// Whether `x` is within one SD of the centre.
bool holds(const Basin& basin, Vector x) {
  const std::size_t n = x.size();
  add_scaled(x, -1.0, basin.centre);
  double square = 0.0;
  for (std::size_t i = 0; i < n; ++i) {
    const double z = dot(x, std::span(basin.axes).subspan(i * n, n)) / basin.sd[i];
    square += z * z;
  }
  return square < 1.0;
}

}  // namespace

Laplace fit_laplace(const Target& target, const ModeSettings& settings, Stream stream,
                    const Execution& execution) {
  require_target(target);
  require(settings.starts >= 1 && settings.starts <= 1000,
          "the search for the mode needs from 1 to 1000 starts");
  const std::size_t n = target.dimension;
  std::vector<CountedDensity> densities;
  const std::size_t workers = worker_count(std::max(n, settings.starts), 1, execution);
  densities.reserve(workers);
  for (std::size_t worker = 0; worker < workers; ++worker) densities.emplace_back(target);

  Laplace result;
  result.peaks.resize(settings.starts);
  parallel_for(settings.starts, 1, execution, [&](Piece piece) {
    Vector start(n);
    if (piece.begin > 0) draw_normal(numbered(stream, piece.begin), 0.0, settings.spread, start);
    result.peaks[piece.begin] =
        climb(densities[piece.worker], std::move(start), settings, execution.isa);
  });
  std::erase_if(result.peaks, [](const Peak& peak) { return !std::isfinite(peak.log_density); });
  if (result.peaks.empty()) throw std::domain_error("the density is not finite at any start");
  // Ties are broken by place, so that the order is the same with every standard library.
  std::ranges::sort(result.peaks, [](const Peak& a, const Peak& b) {
    return a.log_density != b.log_density ? a.log_density > b.log_density : a.x < b.x;
  });

  for (const Peak& peak : result.peaks) {
    if (peak.log_density < result.peaks[0].log_density - kLowestPeak) break;
    const auto holds_peak = [&peak](const Basin& basin) { return holds(basin, peak.x); };
    if (result.basins.size() < kMostBasins && std::ranges::none_of(result.basins, holds_peak)) {
      result.basins.push_back(basin_at(peak.x, densities, execution));
    }
  }
  const Basin& highest = result.basins[0];
  result.root = highest.axes;
  for (std::size_t i = 0; i < n * n; ++i) result.root[i] *= highest.sd[i / n];
  if (!all_finite(result.root)) throw std::domain_error("the curvature at the mode is not finite");
  for (const CountedDensity& density : densities) result.gradients += density.calls();
  return result;
}

std::vector<double> laplace_draws(const Laplace& laplace, std::size_t draws, Stream stream,
                                  const Execution& execution) {
  require(!laplace.peaks.empty() && !laplace.peaks[0].x.empty(), "the approximation has no peak");
  const Vector& centre = laplace.peaks[0].x;
  const std::size_t n = centre.size();
  require(draws <= kMaxStoredValues / n, "so many draws would need more than 2 GB");
  const Matrix root = Matrix::square(n, laplace.root);
  Vector result(draws * n);
  draw_normal(stream, 0.0, 1.0, result, execution);
  parallel_for(draws, 256, execution, [&](Piece piece) {
    Vector offset(n);
    for (std::size_t draw = piece.begin; draw < piece.end; ++draw) {
      const auto row = std::span(result).subspan(draw * n, n);
      root.combine(row, offset, execution.isa);
      for (std::size_t i = 0; i < n; ++i) row[i] = centre[i] + offset[i];
    }
  });
  return result;
}

}  // namespace lengthwise::sampling
