#include "lengthwise/cohort.hpp"

#include <algorithm>
#include <array>

#include "cohort/spr_count.hpp"
#include "lengthwise/random.hpp"
#include "lengthwise/reference.hpp"
#include "testing.hpp"

using namespace lengthwise;

namespace {

Cohort short_lived() {
  return {.linf = 400.0,
          .k = 0.5,
          .t0 = 0.2,
          .m = 0.6,
          .max_age = 5.0,
          .maturity = {220.0},
          .selectivity = {180.0}};
}

std::vector<double> normals(const char* name, double mean, double sd, std::size_t size) {
  std::vector<double> out(size);
  draw_normal(Stream{1}.child(name), mean, sd, out);
  return out;
}

void check_same_bits(const Cohort& cohort, Values f, std::size_t draws) {
  const std::array<SizeLimit, 2> limits{{{}, {.lc = 250.0}}};
  std::vector<double> first;
  for (const Execution& execution : testing::executions()) {
    std::vector<double> both(4 * draws);
    const std::span<double> all(both);
    per_recruit(cohort, f, limits, {.spr = all.first(2 * draws), .ypr = all.last(2 * draws)},
                execution);
    if (first.empty()) first = both;
    CHECK(both == first);
  }
}

}  // namespace

TEST(every_cohort_kernel_gives_the_same_bits_everywhere) {
  const std::vector<double> many = normals("f", 0.5, 0.3, 4999);
  check_same_bits(short_lived(), many, many.size());

  constexpr std::size_t kDraws = 301;
  const std::vector<double> f = normals("f", 0.5, 0.3, kDraws);
  const std::vector<double> linf = normals("linf", 400.0, 40.0, kDraws);
  for (const bool drawn : {false, true}) {
    for (const bool general : {false, true}) {
      Cohort cohort = short_lived();
      if (drawn) cohort.linf = linf;
      if (general) {
        cohort.selectivity.l95 = 210.0;
        cohort.dome = Ogive{380.0, 330.0};
        cohort.lorenzen = true;
        cohort.spawning = Spawning::eggs;
        cohort.sex_change = SexChange{4.0, -0.01};
      }
      check_same_bits(cohort, f, kDraws);
    }
  }
}

TEST(absurd_growth_stays_within_the_tables) {
  const std::vector<double> linf{1e-300, 1e300, 400.0, 1.0};
  const std::vector<double> k{1e300, 1e-300, 1e-320, 50.0};
  Cohort cohort = short_lived();
  cohort.linf = linf;
  cohort.k = k;
  std::vector<double> spr(4);
  per_recruit(cohort, 0.3, {.spr = spr});
  CHECK(std::isnan(spr[3]));  // a fish of length 1 never matures
}

TEST(reference_points_lie_on_their_curves) {
  Cohort cohort = short_lived();
  cohort.selectivity.l50 = 100.0;  // low enough for yield to have a peak
  double f = 0.0;
  double spr = 0.0;
  f_at_spr(spr_curve(cohort), 0.4, cohort.m, {&f, 1});
  per_recruit(cohort, f, {.spr = {&spr, 1}});
  CHECK_NEAR(spr, 0.4, 1e-9);

  f_at_yield_slope(yield_curve(cohort), 0.0, cohort.m, {&f, 1});
  const std::vector<double> around{0.99 * f, f, 1.01 * f};
  std::vector<double> yield(3);
  per_recruit(cohort, around, {.ypr = yield});
  CHECK(yield[1] > yield[0] && yield[1] > yield[2]);
}

TEST(schedules_fill_every_cell) {
  const std::size_t cells = kGrowthGroups * age_steps(5.0);
  std::vector<std::vector<double>> parts(6, std::vector<double>(cells, -1.0));
  age_schedules(short_lived(), {}, {parts[0], parts[1], parts[2], parts[3], parts[4], parts[5]});
  for (const auto& part : parts) {
    for (const double value : part) CHECK(value >= 0.0);
  }
}

TEST(a_cohort_with_ragged_or_impossible_values_is_refused) {
  const std::vector<double> two{0.1, 0.2};
  std::vector<double> three(3);
  CHECK_REFUSED(per_recruit(short_lived(), two, {.spr = three}));
  Cohort cohort = short_lived();
  cohort.max_age = 1e9;
  CHECK_REFUSED(per_recruit(cohort, 0.1, {.spr = three}));
  cohort = short_lived();
  cohort.k = NAN;
  CHECK_REFUSED(per_recruit(cohort, 0.1, {.spr = three}));
}

TEST(the_count_below_a_limit_is_that_of_the_exact_spr) {
  constexpr std::size_t kDraws = 1003;
  const std::vector<double> f = normals("f", 0.5, 0.3, kDraws);
  const std::vector<double> linf = normals("linf", 400.0, 40.0, kDraws);
  Cohort cohort = short_lived();
  cohort.linf = linf;
  std::vector<double> spr(kDraws);
  per_recruit(cohort, f, {.spr = spr});
  const auto below = std::ranges::count_if(spr, [](double each) { return !(each >= 0.4); });
  CHECK(below > 100 && below < 900);
  for (const Execution& execution : testing::executions()) {
    CHECK(count_spr_below(cohort, f, 0.4, execution) == static_cast<std::size_t>(below));
  }
}
