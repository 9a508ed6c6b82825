#include "lengthwise/production.hpp"

#include <algorithm>
#include <array>

#include "age_structure/age_structure.hpp"
#include "testing.hpp"

using namespace lengthwise;

namespace {

constexpr std::array kCatches{60.0, 90.0, 120.0, 150.0, 160.0, 150.0, 120.0,
                              80.0, 50.0, 40.0,  40.0,  50.0,  60.0,  70.0};
constexpr ProductionParameters kTruth{100.0, 0.25, 0.8};
constexpr ProductionSearch kSearch{{130.0, 0.2, 0.5}, {5.0, 0.005, 0.02}, {3000.0, 1.5, 1.0}};
constexpr std::array<ProductionModel, 4> kModels{{{2.0}, {1.0}, {3.0}, {2.0, true}}};

bool same(const ProductionFit& a, const ProductionFit& b) {
  return a.parameters.msy == b.parameters.msy && a.parameters.f_msy == b.parameters.f_msy &&
         a.sum_of_squares == b.sum_of_squares && a.b_ratio == b.b_ratio;
}

}  // namespace

TEST(a_production_fit_recovers_the_stock_behind_an_exact_index) {
  const std::vector<double> weights(kCatches.size(), 1.0);
  for (const ProductionModel& model : kModels) {
    std::vector<double> index = production_path(model, kCatches, kTruth).mean_biomass;
    index[3] = NAN;
    const auto fit = fit_production(model, {kCatches, index, weights}, {&kSearch, 1}).front();
    CHECK(fit.converged && fit.supplies_catch);
    CHECK_NEAR(fit.parameters.msy, kTruth.msy, 1e-5);
    CHECK_NEAR(fit.parameters.f_msy, kTruth.f_msy, 1e-7);
    CHECK_NEAR(fit.parameters.depletion, kTruth.depletion, 1e-7);
  }
}

TEST(a_production_bootstrap_has_the_same_bits_everywhere) {
  const std::vector<double> weights(kCatches.size(), 1.0);
  for (const ProductionModel& model : kModels) {
    std::vector<double> index = production_path(model, kCatches, kTruth).mean_biomass;
    for (std::size_t year = 0; year < index.size(); year += 2) index[year] *= 1.05;
    const ProductionData data{kCatches, index, weights};
    ProductionSearch fitted = kSearch;
    fitted.start = fit_production(model, data, {&kSearch, 1}).front().parameters;
    const auto first = bootstrap_production(model, data, fitted, 70, {1});
    CHECK(!same(first[0], first[1]));
    for (const Execution& execution : testing::executions()) {
      const auto again = bootstrap_production(model, data, fitted, 70, {1}, execution);
      CHECK(std::ranges::equal(first, again, same));
    }
  }
}

TEST(a_schaefer_stock_at_bmsy_stays_there_at_fmsy) {
  std::vector<double> mean(37);
  std::vector<double> end(37);
  production_year({}, 0.2, 1.0, 0.2, mean, end);
  CHECK_NEAR(mean.back(), 1.0, 1e-14);
  CHECK_NEAR(end.back(), 1.0, 1e-14);
}

TEST(production_refuses_data_of_the_wrong_size) {
  const std::vector<double> ones(kCatches.size() + 1, 1.0);
  CHECK_REFUSED(fit_production({}, {kCatches, ones, ones}, {&kSearch, 1}));
  CHECK_REFUSED(fit_production({}, {}, {&kSearch, 1}));
  CHECK_REFUSED(production_path({0.0}, kCatches, kTruth));
}

TEST(each_fleet_takes_its_catch_or_reaches_the_cap) {
  const std::array output{0.0, 0.5, 1.0};
  const std::array share{1.0, 1.0, 0.2, 0.0, 0.5, 1.0};
  const std::array catches{30.0, 30.0, 20.0, 1e6};
  const std::array numbers{100.0, 80.0, 150.0};
  const std::array luck{1.0, 1.0};
  std::array<double, 6> end{};
  std::array<double, 6> mean{};
  std::array<double, 4> f{};
  const AgeStructure model{0.2, 0.8, output, share, share, catches};
  run_ages(model, {100.0, numbers, luck}, {end, mean, f});
  CHECK_NEAR(f[0] * (mean[0] + mean[1] + 0.2 * mean[2]), 30.0, 1e-10);
  CHECK_NEAR(f[1] * (0.5 * mean[1] + mean[2]), 20.0, 1e-10);
  CHECK(f[3] == kMaxFleetF);
  CHECK_REFUSED(run_ages(model, {100.0, numbers, luck}, {end, mean, end}));

  const NearbyAges nearby(model, {100.0, numbers, luck}, {end, mean, f});
  auto nudged = numbers;
  nudged[1] += 1e-5;
  auto nearby_end = end;
  nearby.run({100.0, nudged, luck}, {nearby_end, mean, f});
  run_ages(model, {100.0, nudged, luck}, {end, mean, f});
  for (std::size_t i = 0; i < end.size(); ++i) CHECK_NEAR(nearby_end[i], end[i], 1e-9);
}
