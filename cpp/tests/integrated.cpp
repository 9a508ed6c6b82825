#include "lengthwise/integrated.hpp"

#include <algorithm>
#include <numeric>

#include "integrated/internal.hpp"
#include "testing.hpp"

using namespace lengthwise;
using namespace lengthwise::integrated;

namespace {

constexpr std::size_t kYears = 6;
constexpr std::size_t kClasses = 14;

// Two fisheries and a survey, with every kind of observation.
Model example(std::size_t sexes = 2) {
  Model model{.years = kYears, .steps_per_year = 2};
  for (std::size_t a = 1; a < kStages; ++a) model.stage_steps.push_back(a < 20 ? 1.0 : 2.5);
  for (std::size_t c = 0; c <= kClasses; ++c) model.edges.push_back(5.0 * static_cast<double>(c));
  model.life = {.median = {50, 0.25, 0.3, 27},
                .factor = {0.05, 0, 0, 0, -0.1, 0.1, 0, 0, 0, 0.05, 0.2, 0, 0.03, 0, 0, 0.05},
                .t0 = -0.3,
                .maturity_scale = 2,
                .m_power = 0.8,
                .sexes = sexes,
                .male_linf = {0.9, 0.05},
                .male_k = 1.2,
                .male_m = {1.1, 0.1}};
  for (std::size_t i = 0; i < sexes * kClasses; ++i) {
    const double length = model.edges[i % kClasses] + 2.5;
    if (i < kClasses) model.life.weight.push_back(length * length * length);
    model.life.fecundity.push_back(length * length * (i < kClasses ? length : 1.0));
  }
  model.fishing = {.knots = {0, 3, 5}, .step_sd = {0.3, 0.2}};
  model.recruitment.blocks = {0, 2, 4, 5};
  model.gears = {{.l50 = {20, 0.3}},
                 {.l50 = {22, 0.3}, .minimum_size = 23, .release_mortality = 0.3},
                 {.l50 = {30, 0.3}, .domed = false}};
  model.fleets = {{{0, 0, 0, 0, 1, 1}, {0.5, 0.6, 0.7, 0.5, 0.6, 0.7}},
                  {{2, 2, 2, 2, 2, 2}, {0, 0.2, 0.3, 0.4, 0.3, 0.2}, 0.5},
                  {{0, 0, 0, 0, 0, 0}, {0, 0, 0, 0, 0, 0}}};
  const std::vector<double> counts{0, 0, 0, 2, 9, 30, 41, 22, 11.5, 4, 1, 0, 0, 0};
  model.compositions = {{{0, 3, 5}, counts, 3, 10, 0.01, 0.5},
                        {{1, 5, 5, sexes == 2 ? Sex::male : Sex::both}, counts, 0, 13},
                        {{2, 2, 2, sexes == 2 ? Sex::female : Sex::both}, counts, 2, 11, 0.02}};
  model.means = {{{1, 1, 2}, 27, 37, 1.5}};
  const std::vector<double> values{NAN, 3, 4, NAN, 5, 4};
  const std::vector<double> sd(kYears, 0.3);
  model.series = {{Measure::landings, {0, 1}, values, sd},
                  {Measure::index, {2}, values, sd},
                  {Measure::effort, {1}, values, sd}};
  return model;
}

}  // namespace

TEST(integrated_gradient_is_the_slope_of_the_density) {
  for (const std::size_t sexes : {1, 2}) {
    const Model model = example(sexes);
    const std::vector<double> x = sample_prior(model, 1, Stream{sexes});
    const std::vector<double> gradient = log_density(model, x).gradient;
    for (std::size_t i = 0; i < x.size(); ++i) {
      std::vector<double> up = x;
      std::vector<double> down = x;
      up[i] += 1e-5;
      down[i] -= 1e-5;
      const double rise = log_density(model, up).value[0] - log_density(model, down).value[0];
      CHECK_NEAR(gradient[i], rise / 2e-5, 1e-5);
    }
  }
}

TEST(integrated_gives_the_same_bits_however_it_runs) {
  const Model model = example();
  const std::vector<double> x = sample_prior(model, 70, Stream{1});
  const Densities density = log_density(model, x);
  const Quantities quantities = derive(model, x, 3);
  const Simulated simulated = simulate(model, x, Stream{2});
  for (const Execution& execution : testing::executions()) {
    CHECK(log_density(model, x, execution).value == density.value);
    CHECK(log_density(model, x, execution).gradient == density.gradient);
    CHECK(derive(model, x, 3, 1.0, execution).spr == quantities.spr);
    CHECK(simulate(model, x, Stream{2}, execution).compositions == simulated.compositions);
  }
}

TEST(integrated_equilibrium_agrees_with_the_last_year) {
  const Model model = example();
  const std::vector<double> x = sample_prior(model, 1, Stream{3});
  const Quantities quantities = derive(model, x);
  std::vector<double> f(quantities.f.end() - 3, quantities.f.end());
  f.resize(6);  // and a row without fishing
  const Equilibrium state = equilibrium(model, x, kYears - 1, f);
  CHECK_NEAR(state.spr[0], quantities.spr.back(), 1e-12);
  CHECK_NEAR(state.spr[1], 1.0, 1e-12);
  const std::vector<SizeLimit> limits(3, {.lc = 38});
  CHECK(equilibrium(model, x, kYears - 1, f, limits).spr[0] > state.spr[0]);
  CHECK(schedules(model, x, kYears - 1, limits).landed[0] < 1e-6);
}

TEST(integrated_simulates_as_many_fish_as_were_measured) {
  Model model = example();
  model.compositions[0].counts[6] = 1e9;
  const Simulated made = simulate(model, sample_prior(model, 1, Stream{4}), Stream{5});
  CHECK(std::accumulate(made.compositions.begin(), made.compositions.begin() + kClasses, 0.0) ==
        1e9 + 80);
  CHECK(std::isnan(made.series[0]) && made.series[1] > 0.0);
}

TEST(integrated_samples_its_posterior) {
  const Model model = example(1);
  const Posterior posterior = sample(model, 1, 40, Stream{6});
  CHECK(posterior.draws.size() == 40 * dimension(model));
  CHECK(posterior.effective_draws > 4.0);
}

TEST(integrated_sampling_reports_its_progress) {
  std::vector<std::size_t> seen;
  std::size_t all = 0;
  sample(example(1), 1, 10, Stream{6}, {}, [&](std::size_t done, std::size_t total) {
    seen.push_back(done);
    all = total;
  });
  CHECK(seen.size() > 1 && std::ranges::is_sorted(seen));
  CHECK(all > 10 && seen.back() == all);
}

TEST(integrated_sampling_can_be_stopped) {
  int asked = 0;
  const Execution impatient{.threads = 2, .should_stop = [&] { return ++asked > 3; }};
  CHECK(testing::throws<Interrupted>([&] { sample(example(1), 2, 1000, Stream{6}, impatient); }));
}

// At these limits, the sanitizers see whether the workspace is large enough.
TEST(integrated_takes_the_most_classes_and_fleets) {
  Model model = example();
  for (std::size_t c = kClasses; c < kMaxClasses; ++c) model.edges.push_back(model.edges[c] + 1);
  model.life.weight.resize(kMaxClasses, 1.0);
  model.life.fecundity.resize(2 * kMaxClasses, 1.0);
  for (Composition& seen : model.compositions) seen.counts.resize(kMaxClasses);
  model.compositions.resize(kMaxClasses + 1, model.compositions[0]);
  model.fleets.resize(kMaxFleets, model.fleets[1]);
  const std::vector<double> x(dimension(model));
  CHECK(std::isfinite(log_density(model, x).value[0]));
  CHECK(simulate(model, x, Stream{7}).means[0] > 0.0);
  CHECK(equilibrium(model, x, 0, std::vector<double>(kMaxFleets, 0.01)).spr[0] < 1.0);
  CHECK(schedules(model, x, 0).killed.size() == kMaxFleets * 2 * kStages);
}

TEST(integrated_has_no_density_where_it_overflows) {
  const Model model = example();
  for (const double value : {-1e300, 1e300}) {
    const std::vector<double> x(dimension(model), value);
    CHECK(log_density(model, x).value[0] == -HUGE_VAL);
    CHECK(derive(model, x).spr.size() == kYears);
  }
}

TEST(integrated_refuses_what_does_not_fit_together) {
  const auto changed = [](auto change) {
    Model model = example();
    change(model);
    return dimension(model);
  };
  CHECK_REFUSED(dimension({}));
  CHECK_REFUSED(changed([](Model& m) { m.years = kMaxYears + 1; }));
  CHECK_REFUSED(changed([](Model& m) { m.fleets[0].gear[2] = 3; }));
  CHECK_REFUSED(changed([](Model& m) { m.fishing.knots.back() = 9; }));
  CHECK_REFUSED(changed([](Model& m) { m.recruitment.blocks.back() = 6; }));
  CHECK_REFUSED(changed([](Model& m) { m.compositions[0].source.last_year = 6; }));
  CHECK_REFUSED(changed([](Model& m) { m.compositions[0].first_class = 4; }));
  CHECK_REFUSED(changed([](Model& m) { m.series[2].values[0] = 1; }));
  CHECK_REFUSED(changed([](Model& m) { m.series[0].fleets = {0, 3}; }));
  CHECK_REFUSED(changed([](Model& m) { m.compositions.resize(2000, m.compositions[0]); }));
  const std::vector<double> x(dimension(example()) + 1);
  CHECK_REFUSED(log_density(example(), x));
}
