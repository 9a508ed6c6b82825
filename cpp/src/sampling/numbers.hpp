// Small sums and functions for the sampler, with the same bits on every machine.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <string>
#include <vector>

#include "common/elementary.hpp"
#include "common/require.hpp"
#include "lengthwise/random.hpp"
#include "sampling/density.hpp"

namespace lengthwise::sampling {

using Vector = std::vector<double>;

inline double apply(Elementary function, double x) {
  double result = 0.0;
  elementary_kernel<Isa::baseline>(function, {&x, 1}, {&result, 1});
  return result;
}

inline double exp_of(double x) { return apply(Elementary::exp, x); }
inline double log_of(double x) { return apply(Elementary::log, x); }

inline double dot(std::span<const double> a, std::span<const double> b) {
  double sum = 0.0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += a[i] * b[i];
  return sum;
}

// to += scale * from
inline void add_scaled(std::span<double> to, double scale, std::span<const double> from) {
  for (std::size_t i = 0; i < to.size(); ++i) to[i] += scale * from[i];
}

inline bool all_finite(std::span<const double> values) {
  return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
}

inline Stream numbered(Stream stream, std::size_t number) {
  return stream.child(std::to_string(number));
}

// A place, with the log density and its gradient there.
struct Point {
  explicit Point(std::size_t dimension) : x(dimension), gradient(dimension) {}

  Vector x;
  Vector gradient;
  double log_density = 0.0;
};

// A density that counts its calls, and gives a log density of minus infinity wherever it fails.
class CountedDensity {
 public:
  explicit CountedDensity(const Target& target) : density_(target.make_density()) {}

  bool evaluate(Point& point) {
    ++calls_;
    point.log_density = density_(point.x, point.gradient);
    const bool finite = std::isfinite(point.log_density) && all_finite(point.gradient);
    if (!finite) point.log_density = -HUGE_VAL;
    return finite;
  }

  [[nodiscard]] std::size_t calls() const { return calls_; }

 private:
  Density density_;
  std::size_t calls_ = 0;
};

inline void require_target(const Target& target) {
  require(target.dimension >= 1 && target.dimension <= kMaxDimension,
          "a density needs from 1 to 2000 parameters");
  require(static_cast<bool>(target.make_density), "the target has no density");
}

}  // namespace lengthwise::sampling
