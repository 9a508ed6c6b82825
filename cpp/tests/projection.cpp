#include "lengthwise/projection.hpp"

#include <array>

#include "testing.hpp"

using namespace lengthwise;

namespace {

constexpr std::array kNumbers{900.0, 500.0, 700.0};
constexpr std::array kWeight{0.5, 1.5, 3.0};
constexpr std::array kSelectivity{0.1, 0.6, 1.0};

DrawTable by_age(std::span<const double> values) { return {values}; }

StockAtAge small_stock(std::size_t draws) {
  return {.draws = draws,
          .ages = 3,
          .numbers = by_age(kNumbers),
          .m = {0.3},
          .weight = by_age(kWeight),
          .selectivity = by_age(kSelectivity),
          .discard_weight = {0.4},
          .discard_selectivity = {0.05},
          .spawning = by_age(kWeight),
          .r0 = 1000.0,
          .steepness = 0.8,
          .f_ref = 0.25};
}

}  // namespace

TEST(one_age_has_the_closed_form_limit_and_target) {
  const StockAtAge stock{.ages = 1,
                         .numbers = {1000.0},
                         .m = {0.2},
                         .weight = {1.0},
                         .selectivity = {1.0},
                         .r0 = 1.0,
                         .f_ref = 0.25};
  const CatchLimits limits = project(stock, {}, {.implementation_cv = 0.2}).years[0].limits;
  CHECK_NEAR(limits.acl, 201.318, 1e-3);
  CHECK_NEAR(limits.act, 160.245, 0.012 * 160.245);
}

TEST(a_projection_meets_p_star_with_the_same_bits_everywhere) {
  const std::array landings{800.0};
  const std::array samples{0.2, 0.3, HUGE_VAL};
  const CatchPolicy policy{.p_star = 0.1, .years = 3, .landings = landings};
  const ProjectionNoise noise{.numbers_sd = 0.3,
                              .f_ref_samples = samples,
                              .f_ref_sd = 0.1,
                              .recruitment_sd = 0.5,
                              .implementation_cv = 0.4};
  for (const std::size_t draws : {1U, 33U, 10'001U}) {
    const Projection first = project(small_stock(draws), policy, noise);
    if (draws > 1000) CHECK_NEAR(first.years[3].p_overfishing, 0.1, 1e-4);
    for (const Execution& execution : testing::executions()) {
      const Projection again = project(small_stock(draws), policy, noise, execution);
      CHECK(again.f == first.f && again.numbers == first.numbers && again.ssb == first.ssb);
    }
  }
}

TEST(a_caller_can_supply_every_draw) {
  const std::array m{0.2, 0.2, 0.2, 0.4, 0.4, 0.4};
  const std::array recruitment{0.0, 2.0};
  const std::array implementation{0.0, 1.5};
  const std::array target{100.0};
  StockAtAge stock = small_stock(2);
  stock.m = {std::span<const double>(m), 2};
  stock.steepness = 1.0;
  const ProjectionNoise noise{
      .recruitment_draws = DrawTable{std::span<const double>(recruitment), 2},
      .implementation_draws = DrawTable{std::span<const double>(implementation), 2}};
  const Projection found = project(stock, {.targets = target}, noise);
  CHECK(found.f[0] == 0.0 && found.numbers[0] == 0.0 && found.numbers[3] == 2000.0);
  CHECK_NEAR(found.numbers[2], 1200.0 * std::exp(-0.2), 1e-9);
  CHECK_NEAR(found.landings[1] + found.discards[1], 150.0, 1e-7);
}

TEST(a_stock_in_equilibrium_stays_there) {
  StockAtAge stock = small_stock(5);
  const Equilibrium steady = equilibrium(stock, stock.f_ref);
  stock.numbers = {steady.numbers, 5};
  stock.r0 = stock.steepness = 1.0;
  const Projection found = project(stock, {.years = 4});
  CHECK_NEAR(found.years[3].limits.act, steady.dead_catch[4], 1e-9);
  CHECK_NEAR(found.ssb.back(), steady.ssb[4], 1e-9);
}

TEST(a_projection_refuses_what_does_not_fit) {
  const auto with = [](auto change) {
    StockAtAge stock = small_stock(4);
    change(stock);
    return project(stock, {});
  };
  CHECK_REFUSED(with([](StockAtAge& stock) { stock.ages = 4; }));
  CHECK_REFUSED(with([](StockAtAge& stock) { stock.m.rows = 4; }));
  CHECK_REFUSED(with([](StockAtAge& stock) { stock.m.rows = 0; }));
  CHECK_REFUSED(with([](StockAtAge& stock) { stock.draws = 0; }));
  CHECK_REFUSED(with([](StockAtAge& stock) { stock.draws = ~std::size_t{0}; }));
  CHECK_REFUSED(with([](StockAtAge& stock) { stock.f_ref = std::nan(""); }));
  CHECK_REFUSED(project(small_stock(4), {.p_star = 0.6}));
  CHECK_REFUSED(project(small_stock(4), {.years = 2, .targets = kWeight}));
  CHECK_REFUSED(catch_limits({}, 1.0, 0.1));
}
