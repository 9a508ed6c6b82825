#include "simulation/catch_sampler.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>
#include <utility>

namespace lengthwise {

CatchSampler::CatchSampler(std::span<const double> length, double trip_correlation)
    : length_(length), correlation_(trip_correlation), order_(length.size()) {
  std::iota(order_.begin(), order_.end(), std::size_t{0});
  if (correlation_ == 0.0) return;
  std::sort(order_.begin(), order_.end(), [&](std::size_t a, std::size_t b) {
    return std::pair(length[a], a) < std::pair(length[b], b);
  });
}

void CatchSampler::draw(std::span<const double> caught, std::size_t trips, Stream stream,
                        std::span<double> out, const Execution& execution) const {
  if (out.empty()) return;
  std::vector<double> running(order_.size());
  double total = 0.0;
  for (std::size_t i = 0; i < order_.size(); ++i) running[i] = total += caught[order_[i]];
  if (!(total > 0.0 && std::isfinite(total))) {
    std::fill(out.begin(), out.end(), std::numeric_limits<double>::quiet_NaN());
    return;
  }
  // A quantile that rounds to 1 must still land on a cell with fish in it.
  const auto last = std::lower_bound(running.begin(), running.end(), total);
  draw_quantiles(trips, stream, out, execution);
  for (double& fish : out) {
    const auto cell = std::upper_bound(running.begin(), last, fish * total);
    fish = length_[order_[static_cast<std::size_t>(cell - running.begin())]];
  }
}

void CatchSampler::draw_quantiles(std::size_t trips, Stream stream, std::span<double> out,
                                  const Execution& execution) const {
  if (trips == 0 || correlation_ == 0.0) return draw_uniform(stream.child("fish"), out, execution);
  std::vector<double> of_trip(trips);
  draw_normal(stream.child("trips"), 0.0, std::sqrt(correlation_), of_trip, execution);
  draw_normal(stream.child("fish"), 0.0, std::sqrt(1.0 - correlation_), out, execution);
  for (std::size_t i = 0; i < out.size(); ++i) {
    const double score = out[i] + of_trip[i * trips / out.size()];
    out[i] = 0.5 * std::erfc(-score / std::numbers::sqrt2);
  }
}

}  // namespace lengthwise
