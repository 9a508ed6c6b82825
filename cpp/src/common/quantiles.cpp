// A histogram tells which classes hold the wanted order statistics; only those are then searched.
#include "lengthwise/quantiles.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <memory>
#include <numeric>

#include "common/dispatch.hpp"
#include "risk/kernels/count.hpp"

namespace lengthwise {
namespace {

using Counts = std::array<std::size_t, Histogram::kClasses + 1>;

// Spans a small sample of the values. A poor span costs time, never accuracy.
Histogram choose_classes(std::span<const double> values) {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  for (std::size_t i = 0; i < values.size(); i += values.size() / 64 + 1) {
    if (!std::isfinite(values[i])) continue;
    low = std::min(low, values[i]);
    high = std::max(high, values[i]);
  }
  const double scale = Histogram::kClasses / (high - low);
  if (!(scale > 0.0 && std::isfinite(scale))) return {};
  return {.low = low, .classes_per_unit = scale};
}

// Consecutive classes that hold two neighbouring order statistics.
struct Bracket {
  std::uint16_t first = 0;
  std::uint16_t span = 0;
  std::size_t rank = 0;  // of the lower statistic, among the members
  double fraction = 0.0;
  std::vector<double> members;
};

Bracket find_bracket(const Counts& cumulative, std::size_t size, double probability) {
  const double position = probability * static_cast<double>(size - 1);
  const auto rank = static_cast<std::size_t>(position);
  const auto class_of = [&](std::size_t r) {
    return std::upper_bound(cumulative.begin(), cumulative.end(), r) - cumulative.begin();
  };
  const auto first = class_of(rank);
  return {.first = static_cast<std::uint16_t>(first),
          .span = static_cast<std::uint16_t>(class_of(std::min(rank + 1, size - 1)) - first),
          .rank = rank - (first == 0 ? 0 : cumulative[first - 1]),
          .fraction = position - static_cast<double>(rank),
          .members = {}};
}

void collect(std::span<const double> values, const std::uint16_t* classes, Bracket& bracket) {
  const auto inside = [first = bracket.first, span = bracket.span](std::uint16_t c) {
    return static_cast<std::uint16_t>(c - first) <= span;
  };
  constexpr std::size_t kRun = 32;  // most runs hold no member, and the test of a run vectorises
  std::size_t i = 0;
  for (; i + kRun <= values.size(); i += kRun) {
    std::uint16_t hits = 0;
    for (std::size_t j = 0; j < kRun; ++j) hits += inside(classes[i + j]) ? 1 : 0;
    for (std::size_t j = i; hits > 0; ++j) {
      if (!inside(classes[j])) continue;
      bracket.members.push_back(values[j]);
      --hits;
    }
  }
  for (; i < values.size(); ++i) {
    if (inside(classes[i])) bracket.members.push_back(values[i]);
  }
}

double interpolate(Bracket& bracket) {
  std::vector<double>& members = bracket.members;
  const auto lower = members.begin() + static_cast<std::ptrdiff_t>(bracket.rank);
  std::nth_element(members.begin(), lower, members.end());
  if (bracket.fraction == 0.0) return *lower;
  const double upper = *std::min_element(lower + 1, members.end());
  if (upper == *lower || std::isinf(*lower)) return *lower;
  return *lower + bracket.fraction * (upper - *lower);
}

}  // namespace

std::vector<double> quantiles(std::span<const double> values, std::span<const double> probabilities,
                              const Execution& execution) {
  for (const double p : probabilities) {
    require(p >= 0.0 && p <= 1.0, "a quantile's probability must lie between 0 and 1");
  }
  std::vector<double> result(probabilities.size(), std::numeric_limits<double>::quiet_NaN());
  if (values.empty()) return result;

  constexpr std::size_t kGrain = 4 * kLightGrain;
  const auto classify = LENGTHWISE_KERNEL(classify_kernel, execution);
  const Histogram histogram = choose_classes(values);
  const std::unique_ptr<std::uint16_t[]> classes(new std::uint16_t[values.size()]);
  std::vector<Counts> counts(worker_count(values.size(), kGrain, execution));
  parallel_for(values.size(), kGrain, execution, [&](Piece piece) {
    classify(histogram, values, classes.get(), counts[piece.worker].data(), piece);
  });
  Counts& total = counts.front();
  for (std::size_t worker = 1; worker < counts.size(); ++worker) {
    for (std::size_t c = 0; c < total.size(); ++c) total[c] += counts[worker][c];
  }
  if (total[Histogram::kNan] > 0) return result;
  std::partial_sum(total.begin(), total.end(), total.begin());

  const std::size_t searches_per_piece = 1 + 4 * kGrain / values.size();
  parallel_for(result.size(), searches_per_piece, execution, [&](Piece piece) {
    for (std::size_t q = piece.begin; q < piece.end; ++q) {
      Bracket bracket = find_bracket(total, values.size(), probabilities[q]);
      collect(values, classes.get(), bracket);
      result[q] = interpolate(bracket);
    }
  });
  return result;
}

}  // namespace lengthwise
