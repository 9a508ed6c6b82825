#include "lengthwise/gedamke_hoenig.hpp"

#include <numeric>

#include "lengthwise/random.hpp"
#include "testing.hpp"

using namespace lengthwise;

namespace {

const ExploitedPhase kPhase{.linf = 100.0, .k = 0.2, .t0 = 0.0, .lc = 35.0};
const MortalitySteps kTruth{2, {0.25, 0.9, 0.4}, {2005.3, 2012.8}};

struct Series {
  explicit Series(std::size_t years) : year(years), weight(years, 50.0) {
    std::iota(year.begin(), year.end(), 2000.0);
    mean = mean_lengths_under(kPhase, kTruth, year);
  }
  [[nodiscard]] SeriesDesign design() const { return {year, weight}; }

  std::vector<double> year, weight, mean;
};

}  // namespace

TEST(exact_mean_lengths_give_back_their_mortality_steps) {
  const Series series(22);
  for (const Execution& execution : testing::executions()) {
    const StepFit best = search_steps(kPhase, series.design(), series.mean, 2, execution).best;
    CHECK(best.converged);
    for (std::size_t j = 0; j < 3; ++j) CHECK_NEAR(best.steps.z[j], kTruth.z[j], 1e-7);
    for (std::size_t j = 0; j < 2; ++j) CHECK_NEAR(best.steps.change[j], kTruth.change[j], 1e-6);
  }
}

TEST(refits_of_mortality_steps_have_the_same_bits_everywhere) {
  constexpr std::size_t kDraws = 67;
  const Series series(18);
  std::vector<double> means(kDraws * 18);
  draw_normal(Stream{1}, 0.0, 0.8, means);
  for (std::size_t i = 0; i < means.size(); ++i) means[i] += series.mean[i % 18];
  std::vector<double> linf(kDraws);
  draw_normal(Stream{2}, 100.0, 5.0, linf);
  linf[3] = 30.0;
  const ExploitedPhase drawn{linf, 0.2, 0.0, 35.0, 20.0};

  for (const std::size_t breaks : {std::size_t{0}, std::size_t{2}, kMaxBreaks}) {
    const StepSearch search = search_steps(kPhase, series.design(), {means.data(), 18}, breaks);
    const std::vector<StepFit> first = refit_steps(drawn, series.design(), means, search, 6.0);
    CHECK(first[3].steps.z[0] == kMinStepZ);
    for (const Execution& execution : testing::executions()) {
      const auto again = refit_steps(drawn, series.design(), means, search, 6.0, execution);
      for (std::size_t i = 0; i < kDraws; ++i) {
        CHECK(again[i].steps.z == first[i].steps.z &&
              again[i].steps.change == first[i].steps.change);
      }
    }
  }
}

TEST(mortality_steps_refuse_what_does_not_fit_together) {
  const Series series(8);
  const StepSearch search = search_steps(kPhase, series.design(), series.mean, 1);
  CHECK(refit_steps(kPhase, series.design(), {}, search, 1.0).empty());
  CHECK_REFUSED(search_steps(kPhase, series.design(), series.mean, 3));
  CHECK_REFUSED(search_steps(kPhase, series.design(), series.mean, kMaxBreaks + 1));
  CHECK_REFUSED(search_steps(kPhase, {}, {}, 0));
  CHECK_REFUSED(refit_steps(kPhase, series.design(), {series.mean.data(), 7}, search, 1.0));
  CHECK_REFUSED(refit_steps(kPhase, series.design(), series.mean, StepSearch{}, 1.0));
  CHECK_REFUSED(mean_lengths_under(kPhase, {kMaxBreaks + 1}, series.year));
}
