// Quantiles of a gamma distribution with mean 1, whose shape (1 / cv^2) is always above 8.
#include <numbers>

#include "common/require.hpp"
#include "lengthwise/length_frequency.hpp"

namespace lengthwise::length_frequency {
namespace {

// Below this, Wilson and Hilferty's approximation is right to 1e-11, and the series grows long.
constexpr double kNearlyNormal = 0.002;

double normal_quantile(double p) {
  double z = 0.0;
  for (int turn = 0; turn < 12; ++turn) {
    const double density = std::exp(-z * z / 2) / std::sqrt(2 * std::numbers::pi);
    z -= (std::erfc(-z / std::numbers::sqrt2) / 2 - p) / density;
  }
  return z;
}

// By Stirling's series, since std::lgamma is not safe on several threads.
double gamma_density(double shape, double x) {
  const double r = 1.0 / (shape * shape);
  const double stirling = (1.0 / 12 - r * (1.0 / 360 - r * (1.0 / 1260 - r / 1680))) / shape;
  return std::sqrt(shape / (2 * std::numbers::pi)) / x *
         std::exp(shape * (std::log(x) - (x - 1.0)) - stirling);
}

// The distribution function over the density (Abramowitz and Stegun 6.5.29).
double gamma_ratio(double shape, double x) {
  double sum = 0.0;
  double term = x / shape;
  for (int n = 1; term > 1e-17 * sum; ++n) {
    sum += term;
    term *= shape * x / (shape + n);
  }
  return sum;
}

}  // namespace

Groups gamma_groups(double length_cv) {
  require(length_cv >= 0.0 && length_cv <= 0.35, "length_cv must be from 0 to 0.35");
  const double variance = length_cv * length_cv;
  Groups groups{};
  for (std::size_t g = 0; g < kGroups; ++g) {
    const double p = (static_cast<double>(g) + 0.5) / kGroups;
    const double root = 1.0 - variance / 9 + normal_quantile(p) * length_cv / 3;
    double x = root * root * root;
    for (int turn = 0; turn < 4 && length_cv > kNearlyNormal; ++turn) {
      x -= gamma_ratio(1.0 / variance, x) - p / gamma_density(1.0 / variance, x);
    }
    groups[g] = x;
  }
  return groups;
}

}  // namespace lengthwise::length_frequency
