#include "length_frequency/scoring.hpp"

#include <algorithm>
#include <cmath>

namespace lengthwise::length_frequency {
namespace {

// Eliminates each F, solves for the selectivity, and substitutes back.
std::vector<double> solve(const Point& point, const Box& box, double damping,
                          const std::vector<char>& held) {
  const std::size_t years = point.x.size() - 2;
  // Where the divergence is flat in a parameter, the second term alone keeps its step short, so
  // the others can still move. It fades with the gradient.
  const auto diagonal = [&](std::size_t i) {
    return point.diagonal[i] * (1.0 + damping) +
           std::abs(point.gradient[i]) / box.longest_step[i] * (1.0 + damping) + 1e-100;
  };
  double a = diagonal(years);
  double b = point.sel50_by_scale;
  double c = diagonal(years + 1);
  double u = -point.gradient[years];
  double v = -point.gradient[years + 1];
  for (std::size_t y = 0; y < years; ++y) {
    if (held[y] != 0) continue;
    const auto [by_sel50, by_scale] = point.f_by_selectivity[y];
    const double weight = 1.0 / diagonal(y);
    a -= by_sel50 * by_sel50 * weight;
    b -= by_sel50 * by_scale * weight;
    c -= by_scale * by_scale * weight;
    u += by_sel50 * point.gradient[y] * weight;
    v += by_scale * point.gradient[y] * weight;
  }
  if (held[years] != 0) u = b = 0.0;
  if (held[years + 1] != 0) v = b = 0.0;
  std::vector<double> step(years + 2);
  step[years] = (c * u - b * v) / (a * c - b * b);
  step[years + 1] = (a * v - b * u) / (a * c - b * b);
  for (std::size_t y = 0; y < years; ++y) {
    if (held[y] != 0) continue;
    const auto [by_sel50, by_scale] = point.f_by_selectivity[y];
    step[y] =
        -(point.gradient[y] + by_sel50 * step[years] + by_scale * step[years + 1]) / diagonal(y);
  }
  return step;
}

}  // namespace

std::vector<double> scoring_step(const Point& point, const Box& box, double damping) {
  const std::size_t size = point.x.size();
  std::vector<char> held(size);
  const auto hold_if_leaving = [&](std::size_t i, double direction) {
    const bool leaving = (point.x[i] <= box.low[i] && direction < 0.0) ||
                         (point.x[i] >= box.high[i] && direction > 0.0);
    if (leaving) held[i] = 1;
    return leaving;
  };
  for (std::size_t i = 0; i < size; ++i) hold_if_leaving(i, -point.gradient[i]);
  std::vector<double> step;
  for (bool again = true; again;) {
    step = solve(point, box, damping, held);
    again = false;
    for (std::size_t i = 0; i < size; ++i) {
      if (held[i] == 0 && hold_if_leaving(i, step[i])) again = true;
    }
  }
  double excess = 1.0;
  for (std::size_t i = 0; i < size; ++i) {
    excess = std::max(excess, std::abs(step[i]) / box.longest_step[i]);
  }
  for (double& each : step) each /= excess;
  return step;
}

}  // namespace lengthwise::length_frequency
