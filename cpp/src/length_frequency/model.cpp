#include "length_frequency/model.hpp"

#include <algorithm>
#include <numeric>

#include "common/dispatch.hpp"

namespace lengthwise::length_frequency {
namespace {

constexpr double kLeastShare = 1e-300;

std::vector<std::size_t> whole_steps(std::span<const double> steps_fished, std::size_t ages) {
  std::vector<std::size_t> steps;
  steps.reserve(steps_fished.size());
  for (const double each : steps_fished) {
    steps.push_back(static_cast<std::size_t>(std::min(each, static_cast<double>(ages))));
  }
  return steps;
}

}  // namespace

std::size_t count_ages(const Stock& stock) {
  require(stock.steps_per_year >= 1, "steps_per_year must be at least 1");
  const double steps = std::nearbyint(stock.max_age * stock.steps_per_year);
  require(steps >= 1.0 && steps <= kMaxSteps,
          "max_age times steps_per_year must be from 1 to 20,000");
  return static_cast<std::size_t>(steps) + 1;
}

void check(const Stock& stock, std::size_t draws) {
  require_positive(stock.linf, draws, "linf");
  require_positive(stock.k, draws, "k");
  require_finite(stock.t0, draws, "t0");
  require_positive(stock.m, draws, "m");
  require_positive(std::span<const double>(stock.groups), kGroups, "the size of a growth group");
  count_ages(stock);
}

void check(const Sampling& sampling) {
  const auto edges = sampling.lower_edges;
  require(!edges.empty() && edges.size() <= kMaxClasses, "give from 1 to 2,000 length classes");
  require_finite(edges, edges.size(), "the edge of a length class");
  require(std::ranges::adjacent_find(edges, std::greater_equal{}) == edges.end(),
          "the edges of the length classes must rise");
  const auto steps = sampling.steps_fished;
  require(!steps.empty() && steps.size() <= kMaxYears, "give from 1 to 1,000 years");
  require(std::ranges::all_of(steps, [](double n) { return n >= 0.0 && n == std::floor(n); }),
          "the steps since fishing began must be whole, and 0 or more");
}

Life life_of(const Stock& stock, std::size_t draw) {
  Life life{stock.linf[draw],           stock.k[draw],     stock.t0[draw], stock.m[draw],
            1.0 / stock.steps_per_year, count_ages(stock), stock.census,   {}};
  for (std::size_t g = 0; g < kRow; ++g) life.size[g] = stock.groups[std::min(g, kGroups - 1)];
  return life;
}

CatchModel::CatchModel(const Stock& stock, const Sampling& sampling, const Execution& execution)
    : stock_(stock),
      edges_(sampling.lower_edges),
      life_(life_of(stock, 0)),
      steps_fished_(whole_steps(sampling.steps_fished, life_.ages)),
      ages_kept_(std::ranges::min(steps_fished_) < life_.ages ? life_.ages : kAgesPerBlock),
      scratch_(1, kRow / kMaxLanes * (kRowsPerAge * (ages_kept_ + 1) + kRowsPerYear * years())),
      mean_length_(life_.ages),
      arrivals_(classes() * kRow),
      terms_(years() * classes() * kTerms),
      departures_((classes() + 1) * kGroups),
      departed_(life_.ages + 2),
      grow_(LENGTHWISE_KERNEL(growth_kernel, execution)),
      fish_(LENGTHWISE_KERNEL(catch_kernel, execution)),
      elementary_(LENGTHWISE_KERNEL(elementary_kernel, execution)) {}

void CatchModel::choose(std::size_t draw) {
  const Life next = life_of(stock_, draw);
  const bool same_growth = next.linf == life_.linf && next.k == life_.k && next.t0 == life_.t0;
  if (!same_growth || next.m != life_.m) remembered_at_.clear();
  life_ = next;
  if (same_growth && !reached_.empty()) return;
  grow_(life_, edges_.data(), classes(), mean_length_.data(), arrivals_.data());
  list_departures();
}

// A counting sort, by age, of every stay of a group in a class.
void CatchModel::list_departures() {
  const auto for_each_stay = [&](auto visit) {
    for (std::uint32_t g = 0; g < kGroups; ++g) {
      std::size_t arrived = 0;
      for (std::size_t next = 0; next <= classes() && arrived < life_.ages; ++next) {
        const std::size_t leaves =
            next < classes() ? static_cast<std::uint32_t>(arrivals_[next * kRow + g]) : life_.ages;
        if (leaves <= arrived) continue;
        visit(leaves - 1,
              Departure{g, static_cast<std::uint32_t>(next > 0 ? next - 1 : classes())});
        arrived = leaves;
      }
    }
  };
  reached_.assign(classes() + 1, 0);
  std::ranges::fill(departed_, 0);
  for_each_stay([&](std::size_t age, Departure) { ++departed_[age + 2]; });
  std::partial_sum(departed_.begin(), departed_.end(), departed_.begin());
  for_each_stay([&](std::size_t age, Departure departure) {
    departures_[departed_[age + 1]++] = departure;
    reached_[departure.length_class] = 1;
  });
}

std::span<const double> CatchModel::evaluate(const double* f, Logistic selectivity) {
  std::ranges::fill(terms_, 0.0);
  const CatchJob job{
      life_,   mean_length_.data(), departures_.data(), departed_.data(), steps_fished_.data(),
      years(), classes(),           ages_kept_};
  fish_(job, f, selectivity, scratch_.of(0), terms_.data());
  for (std::size_t y = 0; y < years(); ++y) {
    double* const year = terms_.data() + y * classes() * kTerms;
    std::array<double, kTerms> total{};
    for (std::size_t i = 0; i < classes() * kTerms; ++i) total[i % kTerms] += year[i];
    const double scale = 1.0 / std::max(total[0], kLeastShare);
    for (std::size_t c = 0; c < classes(); ++c) {
      if (!reaches(c)) continue;
      double* const terms = year + c * kTerms;
      const double share = terms[0] * scale;
      terms[0] = std::max(share, kLeastShare);
      for (std::size_t t = 1; t < kTerms; ++t) terms[t] = (terms[t] - share * total[t]) * scale;
    }
  }
  return terms_;
}

std::span<const double> CatchModel::evaluate_start(const double* f, Logistic selectivity) {
  std::vector<double> at(f, f + years());
  at.insert(at.end(), {selectivity.l50, selectivity.scale});
  if (at != remembered_at_) {
    evaluate(f, selectivity);
    remembered_ = terms_;
    remembered_at_ = std::move(at);
  }
  return remembered_;
}

void CatchModel::log(std::span<const double> x, std::span<double> out) const {
  elementary_(Elementary::log, x, out);
}

double CatchModel::log(double x) const {
  double result = 0.0;
  log({&x, 1}, {&result, 1});
  return result;
}

double CatchModel::exp(double x) const {
  double result = 0.0;
  elementary_(Elementary::exp, {&x, 1}, {&result, 1});
  return result;
}

Prediction predict(const Stock& stock, const Sampling& sampling, std::span<const double> parameters,
                   const Execution& execution) {
  check(stock, 1);
  check(sampling);
  const std::size_t years = sampling.steps_fished.size();
  require(parameters.size() == years + 2, "give an F for each year, then sel50 and sel95");
  require_finite(parameters, parameters.size(), "a parameter");
  require(std::ranges::min(parameters.first(years)) >= 0.0, "F must be 0 or more");
  const Logistic selectivity{parameters[years],
                             (parameters[years + 1] - parameters[years]) / kLn19};
  require(selectivity.scale > 0.0, "sel95 must be above sel50");

  CatchModel model(stock, sampling, execution);
  model.choose(0);
  const std::span<const double> terms = model.evaluate(parameters.data(), selectivity);
  Prediction prediction;
  for (std::size_t i = 0; i < terms.size(); ++i) {
    (i % kTerms == 0 ? prediction.shares : prediction.derivatives).push_back(terms[i]);
  }
  return prediction;
}

}  // namespace lengthwise::length_frequency
