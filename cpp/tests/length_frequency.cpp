#include "lengthwise/length_frequency.hpp"

#include <algorithm>

#include "testing.hpp"

using namespace lengthwise;
namespace lf = length_frequency;

namespace {

constexpr double kLn19 = 2.9444389791664403;
constexpr double kSel50 = 792.0;
constexpr double kSel95 = kSel50 + 111.0 * kLn19;
constexpr std::array<double, 3> kStepsFished{4.0, 12.0, HUGE_VAL};
constexpr std::array<double, 5> kTruth{1.0, 0.2, 0.6, kSel50, kSel95};

// Dusky kob, as in Beckensteiner et al. 2016.
lf::Stock kob() {
  return {1856.1, 0.11, -1.75, 0.12, 11.0, lf::gamma_groups(0.1), {4e-9, 3.14}, {928.86, 1287.5221},
          2};
}

std::vector<double> edges(double first = 0.0) {
  std::vector<double> lower(32);
  for (std::size_t i = 0; i < lower.size(); ++i) lower[i] = first + 50.0 * static_cast<double>(i);
  return lower;
}

std::vector<double> expected_counts(const lf::Stock& stock, const lf::Sampling& sampling) {
  std::vector<double> counts = lf::predict(stock, sampling, kTruth).shares;
  for (double& each : counts) each *= 1000.0;
  return counts;
}

}  // namespace

TEST(the_length_frequency_model_gives_the_published_spr) {
  double spr = 0.0;
  const SizeLimit none;
  lf::per_recruit(kob(), {807.9, 807.9 + 114.5 * kLn19}, 0.7, {&none, 1}, {.spr = {&spr, 1}});
  CHECK_NEAR(spr, 0.083, 0.001);
}

TEST(a_length_frequency_fit_recovers_the_fishing_behind_exact_counts) {
  for (const int steps_per_year : {1, 2, 12}) {
    for (const lf::Census census : {lf::Census::end, lf::Census::start}) {
      lf::Stock stock = kob();
      stock.steps_per_year = steps_per_year;
      stock.census = census;
      const std::vector<double> lower = edges(400.0);  // some fish are below the first class
      const lf::Sampling sampling{lower, kStepsFished};
      const lf::Fits fits = lf::fit(stock, sampling, expected_counts(stock, sampling));
      CHECK(fits.converged[0] == 1 && fits.divergence[0] < 1e-8);
      for (std::size_t i = 0; i < kTruth.size(); ++i) {
        CHECK_NEAR(fits.parameters[i] / kTruth[i], 1.0, 1e-4);
      }
    }
  }
}

TEST(length_frequency_draws_have_the_same_bits_however_they_are_run) {
  constexpr std::size_t kDraws = 19;
  const std::vector<double> lower = edges();
  const lf::Sampling sampling{lower, kStepsFished};
  const std::vector<double> one = expected_counts(kob(), sampling);
  std::vector<double> counts;
  std::vector<double> start;
  std::vector<double> linf(kDraws);
  std::vector<double> f(kDraws);
  for (std::size_t draw = 0; draw < kDraws; ++draw) {
    counts.insert(counts.end(), one.begin(), one.end());
    start.insert(start.end(), kTruth.begin(), kTruth.end());
    linf[draw] = 1700.0 + 15.0 * static_cast<double>(draw);
    f[draw] = -0.2 + 0.2 * static_cast<double>(draw);
  }
  lf::Stock stock = kob();
  stock.linf = linf;
  const std::array<SizeLimit, 2> limits{{{}, {700.0, 1200.0, 0.2}}};
  const std::size_t cells = kDraws * lf::kGroups * lf::count_ages(stock);

  std::vector<double> first;
  for (const Execution& execution : testing::executions()) {
    std::vector<double> all(4 * (cells + kDraws));
    const auto part = [&](std::size_t at, std::size_t size) {
      return std::span(all).subspan(at, size);
    };
    lf::schedules(
        stock, {kSel50, kSel95},
        {part(0, cells), part(cells, cells), part(2 * cells, cells), part(3 * cells, cells)},
        execution);
    lf::per_recruit(stock, {kSel50, kSel95}, f, limits,
                    {part(4 * cells, 2 * kDraws), part(4 * cells + 2 * kDraws, 2 * kDraws)},
                    execution);
    const lf::Fits fits = lf::fit(stock, sampling, counts, {.start = start}, execution);
    CHECK(std::ranges::min(fits.converged) == 1);
    all.insert(all.end(), fits.parameters.begin(), fits.parameters.end());
    if (first.empty()) first = all;
    CHECK(all == first);
  }
}

TEST(a_length_frequency_fit_survives_senseless_fish) {
  const std::vector<double> lower = edges();
  const lf::Sampling sampling{lower, std::span(kStepsFished).last(1)};
  for (const double length_cv : {0.0, 0.35}) {
    for (const double t0 : {-50.0, 0.0, 20.0}) {
      lf::Stock stock = kob();
      stock.groups = lf::gamma_groups(length_cv);
      stock.t0 = t0;
      for (std::size_t only = 0; only < lower.size(); only += 5) {
        std::vector<double> counts(lower.size());
        counts[only] = 1e9;
        const lf::Fits fits = lf::fit(stock, sampling, counts, {.max_f = 100.0});
        const double f = fits.parameters[0];
        CHECK(std::isnan(f) ? fits.converged[0] == 0 : f >= 0.0 && f <= 100.0);
      }
    }
  }
}

TEST(a_length_frequency_fit_refuses_sizes_that_disagree_and_can_be_stopped) {
  const std::vector<double> lower = edges();
  const lf::Sampling sampling{lower, kStepsFished};
  const std::vector<double> counts = expected_counts(kob(), sampling);
  std::vector<double> out(3);
  const std::array<SizeLimit, 2> limits{};
  CHECK_REFUSED(lf::fit(kob(), sampling, std::span(counts).first(5)));
  CHECK_REFUSED(lf::fit(kob(), sampling, counts, {.start = out}));
  CHECK_REFUSED(lf::fit(kob(), {lower, {}}, counts));
  CHECK_REFUSED(lf::predict(kob(), sampling, out));
  CHECK_REFUSED(lf::per_recruit(kob(), {kSel50, kSel95}, 0.1, limits, {out}));
  CHECK_REFUSED(lf::per_recruit(kob(), {kSel50}, 0.1, std::span(limits).first(1), {out}));
  CHECK_REFUSED(lf::schedules(kob(), {kSel50, kSel95}, {out, out, out, out}));
  CHECK_REFUSED(lf::gamma_groups(NAN));
  const Execution stopping{.should_stop = [asked = 0]() mutable { return ++asked > 3; }};
  CHECK(testing::throws<Interrupted>([&] { lf::fit(kob(), sampling, counts, {}, stopping); }));
}
