#include "lengthwise/risk.hpp"

#include <array>
#include <atomic>
#include <vector>

#include "common/dispatch.hpp"
#include "lengthwise/life_draws.hpp"
#include "lengthwise/mean_length.hpp"
#include "lengthwise/quantiles.hpp"
#include "lengthwise/reference.hpp"
#include "risk/kernels/count.hpp"

namespace lengthwise {
namespace {

double share_less(const Values& a, const Values& b, std::size_t draws, const Execution& execution) {
  const auto kernel = LENGTHWISE_KERNEL(count_less_kernel, execution);
  std::atomic<std::size_t> count{0};
  parallel_for(draws, 8 * kLightGrain, execution,
               [&](Piece piece) { count += kernel(a, b, piece); });
  return static_cast<double>(count) / static_cast<double>(draws);
}

}  // namespace

Risk summarise_risk(std::span<const double> f, std::span<const double> spr, Values f_ref,
                    Values spr_ref, const Execution& execution) {
  const std::size_t draws = f.size();
  require(draws > 0 && spr.size() == draws, "f and spr must hold the same draws, at least one");
  require_size(f_ref, draws, "f_ref");
  require_size(spr_ref, draws, "spr_ref");
  const std::vector<double> spread = quantiles(spr, std::array{0.05, 0.5, 0.95}, execution);
  return {.p_overfishing = share_less(f_ref, f, draws, execution),
          .p_overfished = share_less(spr, spr_ref, draws, execution),
          .p_negative_f = share_less(f, 0.0, draws, execution),
          .f_median = quantiles(f, std::array{0.5}, execution)[0],
          .spr_p05 = spread[0],
          .spr_median = spread[1],
          .spr_p95 = spread[2]};
}

Risk lbar_risk(Cohort cohort, double mean_length, double mean_length_se, Stream stream,
               const LbarSettings& settings, const Execution& execution) {
  const MortalityRule rule{.scale = -std::log(settings.survivorship)};
  std::vector<double> m(settings.draws);
  std::vector<double> f(settings.draws);
  std::vector<double> spr(settings.draws);
  draw_natural_mortality(stream.child("lifespan"), cohort.max_age, settings.survivorship, rule, m,
                         execution);

  cohort.m = rule.scale / cohort.max_age;
  double f_ref = 0.0;
  f_at_spr(spr_curve(cohort, execution), settings.spr_target, cohort.m, {&f_ref, 1});

  const ExploitedPhase phase{.linf = cohort.linf,
                             .k = cohort.k,
                             .t0 = cohort.t0,
                             .lc = cohort.selectivity.l50,
                             .max_age = cohort.max_age};
  std::vector<double> means(settings.draws);
  draw_normal(stream.child("mean_length").child("all"), mean_length, mean_length_se, means,
              execution);
  total_mortality(phase, means, f, execution);
  for (std::size_t i = 0; i < f.size(); ++i) f[i] -= m[i];

  cohort.m = m;
  per_recruit(cohort, f, {.spr = spr}, execution);
  return summarise_risk(f, spr, f_ref, settings.spr_target, execution);
}

}  // namespace lengthwise
