#include "lengthwise/risk.hpp"

#include <algorithm>
#include <array>

#include "common/parallel.hpp"
#include "lengthwise/life_draws.hpp"
#include "lengthwise/mean_length.hpp"
#include "lengthwise/quantiles.hpp"
#include "testing.hpp"

using namespace lengthwise;

TEST(coney_has_its_reference_risk_and_the_same_bits_everywhere) {
  const Cohort coney{.linf = 377.0,
                     .k = 0.2,
                     .t0 = -3.53,
                     .max_age = 19.0,
                     .weight = {1.4487e-5, 3.03},
                     .maturity = {220.0},
                     .selectivity = {200.0}};
  const Stream stream = Stream{1}.child("coney");
  const Risk first = lbar_risk(coney, 281.9, 17.163, stream);
  CHECK_NEAR(first.p_overfished, 0.337, 0.006);
  CHECK_NEAR(first.p_overfishing, 0.303, 0.006);
  for (const Execution& execution : testing::executions()) {
    const Risk risk = lbar_risk(coney, 281.9, 17.163, stream, {}, execution);
    CHECK(risk.spr_median == first.spr_median && risk.f_median == first.f_median &&
          risk.p_overfished == first.p_overfished);
  }
}

TEST(solving_inverts_the_expected_mean_length) {
  const ExploitedPhase phase{.linf = 90.0, .k = 0.16, .lc = 30.0, .max_age = 14.0};
  const std::vector<double> z{-0.9, -0.16, -1e-9, 0.0, 1e-9, 0.3, 49.0};
  std::vector<double> mean(z.size());
  std::vector<double> solved(z.size());
  expected_mean_length(phase, z, mean);
  total_mortality(phase, mean, solved);
  for (std::size_t i = 0; i < z.size(); ++i) CHECK_NEAR(solved[i], z[i], 1e-9);
}

TEST(quantiles_agree_with_sorting) {
  std::vector<double> values(300'001);
  draw_lognormal({7}, {1.0, 2.0}, {8}, 0.5, values, {.threads = 3});
  const std::vector<double> found = quantiles(values, std::array{0.0, 0.5, 1.0}, {.threads = 3});
  std::sort(values.begin(), values.end());
  CHECK(found == std::vector{values.front(), values[150'000], values.back()});
}

TEST(work_stops_when_asked_and_errors_cross_threads) {
  const Execution stopping{.threads = 1, .should_stop = [] { return true; }};
  CHECK(testing::throws<Interrupted>([&] { parallel_for(100, 1, stopping, [](Piece) {}); }));
  CHECK_REFUSED(parallel_for(100, 1, {.threads = 3}, [](Piece piece) {
    if (piece.begin > 50) throw std::invalid_argument("any error");
  }));
}
