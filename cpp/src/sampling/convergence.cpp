#include "sampling/convergence.hpp"

#include <array>
#include <numbers>
#include <numeric>

#include "lengthwise/quantiles.hpp"
#include "sampling/numbers.hpp"

namespace lengthwise::sampling {
namespace {

// The normal quantile of p <= 1/2, by Newton's method on the logarithm of the distribution
// function. That is concave, so the steps rise steadily from a start below the answer.
double lower_normal_quantile(double p) {
  const double log_p = log_of(p);
  double z = -std::sqrt(-2.0 * log_of(2.0 * p));
  for (int turn = 0; turn < 8; ++turn) {
    double series = 0.0;  // z + z^3 / 3 + z^5 / (3 * 5) + ...
    double term = z;
    for (int odd = 3; series + term != series; odd += 2) {
      series += term;
      term *= z * z / odd;
    }
    const double height = exp_of(-0.5 * z * z) * std::numbers::inv_sqrtpi / std::numbers::sqrt2;
    const double below = 0.5 + height * series;
    const double step = (log_p - log_of(below)) * below / height;
    z += step;
    if (std::abs(step) < 1e-7) break;
  }
  return z;
}

// The normal score of each value's rank. Equal values share their mean rank.
Vector normal_scores(const Vector& values) {
  const std::size_t n = values.size();
  std::vector<std::size_t> order(n);
  std::iota(order.begin(), order.end(), std::size_t{0});
  std::ranges::sort(order, {}, [&](std::size_t i) { return values[i]; });
  Vector scores(n);
  for (std::size_t begin = 0, end = 0; begin < n; begin = end) {
    while (end < n && values[order[end]] == values[order[begin]]) ++end;
    const double rank = 0.5 * static_cast<double>(begin + end + 1);
    const double p = (rank - 0.375) / (static_cast<double>(n) + 0.25);
    const double score = p <= 0.5 ? lower_normal_quantile(p) : -lower_normal_quantile(1.0 - p);
    for (std::size_t i = begin; i < end; ++i) scores[order[i]] = score;
  }
  return scores;
}

double centre(std::span<double> values) {
  const double sum = std::accumulate(values.begin(), values.end(), 0.0);
  const double mean = sum / static_cast<double>(values.size());
  for (double& value : values) value -= mean;
  return mean;
}

// The variances within and among chains of one length.
class Variances {
 public:
  Variances(Vector values, std::size_t chains)
      : centred_(std::move(values)), chains_(chains), length_(centred_.size() / chains) {
    Vector means(chains);
    for (std::size_t i = 0; i < chains; ++i) {
      means[i] = centre(std::span(centred_).subspan(i * length_, length_));
    }
    centre(means);
    const double variance = autocovariance(0);
    within_ = variance * static_cast<double>(length_) / static_cast<double>(length_ - 1);
    total_ = variance + dot(means, means) / static_cast<double>(chains - 1);
  }

  [[nodiscard]] double r_hat() const { return std::sqrt(total_ / within_); }

  // Geyer's rule: sums of two autocorrelations count while they are positive, and may not rise.
  [[nodiscard]] double effective_draws() const {
    const auto draws = static_cast<double>(centred_.size());
    if (total_ == 0.0) return draws;
    double time = -1.0;
    double even = 1.0;
    double pair = even + autocorrelation(1);
    double least = pair;
    for (std::size_t lag = 2; lag + 2 < length_ && pair > 0.0; lag += 2) {
      least = std::min(least, pair);
      time += 2.0 * least;
      even = autocorrelation(lag);
      pair = even + autocorrelation(lag + 1);
    }
    if (even > 0.0 || pair >= 0.0) time += even;
    return draws / std::max(time, std::numbers::ln10 / log_of(draws));
  }

 private:
  [[nodiscard]] double autocovariance(std::size_t lag) const {
    double sum = 0.0;
    for (std::size_t i = 0; i < chains_; ++i) {
      const auto chain = std::span(centred_).subspan(i * length_, length_);
      sum += dot(chain.subspan(lag), chain);
    }
    return sum / static_cast<double>(centred_.size());
  }

  [[nodiscard]] double autocorrelation(std::size_t lag) const {
    return 1.0 - (within_ - autocovariance(lag)) / total_;
  }

  Vector centred_;
  std::size_t chains_;
  std::size_t length_;
  double within_ = 0.0;
  double total_ = 0.0;
};

}  // namespace

Convergence convergence(std::span<const double> values, std::size_t chains) {
  require(chains >= 1 && values.size() % chains == 0, "the chains must have the same length");
  const std::size_t length = values.size() / chains;
  if (length < 4 || !all_finite(values) || std::ranges::min(values) == std::ranges::max(values)) {
    return {NAN, NAN, NAN};
  }
  Vector split;  // A chain of odd length loses its middle draw.
  for (std::size_t i = 0; i < chains; ++i) {
    const auto chain = values.subspan(i * length, length);
    for (const auto half : {chain.first(length / 2), chain.last(length / 2)}) {
      split.insert(split.end(), half.begin(), half.end());
    }
  }
  const std::size_t halves = 2 * chains;
  const Variances bulk(normal_scores(split), halves);

  Vector changed = split;
  const double median = quantiles(split, std::array{0.5})[0];
  for (double& value : changed) value = std::abs(value - median);
  const Variances folded(normal_scores(changed), halves);

  double tail_draws = HUGE_VAL;
  for (const double limit : quantiles(values, std::array{0.05, 0.95})) {
    for (std::size_t i = 0; i < split.size(); ++i) changed[i] = split[i] <= limit ? 1.0 : 0.0;
    tail_draws = std::min(tail_draws, Variances(changed, halves).effective_draws());
  }
  return {std::fmax(bulk.r_hat(), folded.r_hat()), bulk.effective_draws(), tail_draws};
}

}  // namespace lengthwise::sampling
