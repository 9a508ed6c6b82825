#include "lengthwise/simulation.hpp"

#include <algorithm>
#include <array>

#include "simulation/fleets.hpp"
#include "testing.hpp"

using namespace lengthwise;

namespace {

const Cohort kSnapper{.linf = 500.0,
                      .k = 0.3,
                      .t0 = -0.5,
                      .m = 0.3,
                      .max_age = 10.0,
                      .maturity = {260.0},
                      .selectivity = {240.0}};

struct Stock {
  using Cells = std::vector<double>;
  std::size_t cells = kGrowthGroups * age_steps(kSnapper.max_age);
  Cells length = Cells(cells), weight = length, spawning = length, landed = length, killed = length,
        m = length;
  std::array<FishingPattern, 1> patterns{{{landed, killed}}};

  Stock() {
    age_schedules(kSnapper, {}, {length, weight, spawning, landed, killed, m});
    std::fill(m.begin(), m.end(), kSnapper.m[0]);
  }
  [[nodiscard]] Population population(double steepness = 1.0) const {
    return {growth_group_shares(), length, weight, spawning, m, kStepsPerYear, steepness};
  }
};

}  // namespace

TEST(a_stock_fished_steadily_settles_at_the_per_recruit_values) {
  const Stock stock;
  const std::vector<FishingYear> years(11, {.f = 0.4});
  std::vector<SimulatedYear> states(years.size());
  simulate(stock.population(), {stock.patterns, years}, {1}, states, {});
  double spr = 0.0;
  double ypr = 0.0;
  double mean = 0.0;
  per_recruit(kSnapper, 0.4, {.spr = {&spr, 1}, .ypr = {&ypr, 1}, .mean_length = {&mean, 1}});
  CHECK_NEAR(states.front().spr, spr, 1e-12);
  CHECK(states.front().spawners > 2.0 * spr);
  CHECK_NEAR(states.back().spawners, spr, 1e-12);
  CHECK_NEAR(states.back().yield / ypr, 1.0, 1e-12);
  CHECK_NEAR(states.back().mean_length, mean, 1e-9);
}

TEST(simulated_samples_are_legal_and_have_the_same_bits_everywhere) {
  const Stock stock;
  const std::vector<FishingYear> years{{.f = 0.2, .fish = 7, .trips = 7},
                                       {.f = 0.9, .recruitment = 2.0},
                                       {.f = 0.0, .fish = 100, .trips = 3}};
  const std::array earlier{0.5, 1.5};
  const FishingHistory history{stock.patterns, years, 0.1, earlier, 0.3};
  std::vector<SimulatedYear> states(years.size());
  std::vector<double> first(107);
  simulate(stock.population(0.7), history, {1}, states, first);
  CHECK(*std::min_element(first.begin(), first.end()) >= 240.0);
  const double spawners = states.back().spawners;
  for (const Execution& execution : testing::executions()) {
    std::vector<double> again(first.size());
    simulate(stock.population(0.7), history, {1}, states, again, execution);
    CHECK(again == first && states.back().spawners == spawners);
  }
}

TEST(two_fleets_with_one_gear_share_the_yield_of_one_and_a_survey_takes_none) {
  const Stock stock;
  const std::array whole{FishingYear{.f = 0.4}};
  std::array<SimulatedYear, 1> alone{};
  simulate(stock.population(0.7), {stock.patterns, whole, 0.2}, {1}, alone, {});

  const std::array large{FleetEffort{.f = 0.3}};
  const std::array small{FleetEffort{.f = 0.1}};
  const std::array survey{FleetEffort{.fish = 5}};
  const std::array fleets{SimulatedFleet{large, 0.2}, SimulatedFleet{small},
                          SimulatedFleet{survey}};
  const std::array recruitment{1.0};
  std::array<SimulatedCatch, 3> catches{};
  std::array<double, 5> lengths{};
  simulate_fleets(stock.population(0.7), {stock.patterns, fleets, recruitment}, catches, lengths);
  CHECK_NEAR(catches[0].state.spr, alone[0].spr, 1e-12);
  CHECK_NEAR(catches[0].state.yield / alone[0].yield, 0.75, 1e-12);
  CHECK_NEAR(catches[1].state.yield / alone[0].yield, 0.25, 1e-12);
  CHECK(catches[2].state.yield == 0.0 && catches[2].biomass > 0.0 && lengths[4] >= 240.0);

  CHECK_REFUSED(simulate_fleets(stock.population(), {stock.patterns, {}, recruitment}, {}, {}));
  CHECK_REFUSED(simulate_fleets(stock.population(), {stock.patterns, fleets}, {}, lengths));
  CHECK_REFUSED(simulate_fleets(stock.population(),
                                {stock.patterns, fleets, recruitment, {}, recruitment}, catches,
                                lengths));
}

TEST(a_collapsed_stock_has_no_lengths) {
  const Stock stock;
  const std::array years{FishingYear{.f = 5.0, .fish = 1}};
  std::array<SimulatedYear, 1> states{};
  double length = 0.0;
  simulate(stock.population(0.3), {stock.patterns, years, 5.0}, {1}, states, {&length, 1});
  CHECK(states[0].spawners == 0.0 && std::isnan(length));
}

TEST(the_simulator_refuses_what_does_not_fit_and_can_be_stopped) {
  const Stock stock;
  std::array<SimulatedYear, 1> states{};
  const auto run = [&](const Population& population, FishingYear year, const Execution& how = {}) {
    simulate(population, {stock.patterns, {&year, 1}}, {1}, states, {}, how);
  };
  CHECK_REFUSED(run({}, {}));
  CHECK_REFUSED(run(stock.population(0.2), {}));
  CHECK_REFUSED(run(stock.population(), {.f = -1.0}));
  CHECK_REFUSED(run(stock.population(), {.pattern = 1}));
  CHECK_REFUSED(run(stock.population(), {.fish = 1}));
  CHECK_REFUSED(run(stock.population(), {.trips = 1}));
  CHECK(testing::throws<Interrupted>(
      [&] { run(stock.population(), {}, {.should_stop = [] { return true; }}); }));
}
