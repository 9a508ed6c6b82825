#include "cohort/spr_count.hpp"

#include <algorithm>
#include <deque>
#include <vector>

#include "cohort/job.hpp"
#include "cohort/kernels/spr_bounds.hpp"
#include "common/dispatch.hpp"

namespace lengthwise {
namespace {

std::size_t count_exactly(const Cohort& cohort, const Values& f, std::size_t draws, double limit,
                          const Execution& execution) {
  std::vector<double> spr(draws);
  per_recruit(cohort, f, {.spr = spr}, execution);
  return static_cast<std::size_t>(
      std::ranges::count_if(spr, [limit](double each) { return !(each >= limit); }));
}

}  // namespace

std::size_t count_spr_below(const Cohort& cohort, std::span<const double> f, double limit,
                            const Execution& execution) {
  const std::size_t draws = f.size();
  if (shares_schedules(cohort) || !is_knife_edge(cohort, {}) || !(limit > 0.0 && limit < 1.0) ||
      cohort.weight.b > kHighestBoundedPower) {
    return count_exactly(cohort, f, draws, limit, execution);
  }
  const CohortJob job = make_job(cohort, draws, {});
  require_finite(f, draws, "f");
  std::vector<double> sides(draws);
  const auto kernel = LENGTHWISE_KERNEL(spr_side_kernel, execution);
  parallel_for(draws, 8192, execution,
               [&](Piece piece) { kernel(job, f, limit, sides.data(), piece); });

  std::vector<std::size_t> unsettled;
  for (std::size_t i = 0; i < draws; ++i) {
    if (sides[i] == kUnsettled) unsettled.push_back(i);
  }
  const auto below = static_cast<std::size_t>(std::ranges::count(sides, kBelow));
  if (unsettled.empty()) return below;

  // The model keeps each draw apart, so a draw has the same SPR among fewer, apart from rounding.
  std::deque<std::vector<double>> kept;
  const auto take = [&](const Values& values) -> Values {
    if (values.is_shared()) return values;
    std::vector<double>& chosen = kept.emplace_back(unsettled.size());
    for (std::size_t i = 0; i < unsettled.size(); ++i) chosen[i] = values[unsettled[i]];
    return chosen;
  };
  Cohort rest = cohort;
  for (Values* each :
       {&rest.linf, &rest.k, &rest.t0, &rest.m, &rest.maturity.l50, &rest.selectivity.l50}) {
    *each = take(*each);
  }
  return below + count_exactly(rest, take(f), unsettled.size(), limit, execution);
}

}  // namespace lengthwise
