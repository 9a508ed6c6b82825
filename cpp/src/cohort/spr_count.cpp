#include "cohort/spr_count.hpp"

#include <algorithm>
#include <vector>

#include "cohort/exact.hpp"
#include "cohort/job.hpp"
#include "cohort/kernels/spr_bounds.hpp"
#include "common/dispatch.hpp"

namespace lengthwise {
namespace {

std::size_t count_below(const std::vector<double>& spr, double limit) {
  return static_cast<std::size_t>(
      std::ranges::count_if(spr, [limit](double each) { return !(each >= limit); }));
}

}  // namespace

std::size_t count_spr_below(const Cohort& cohort, std::span<const double> f, double limit,
                            const Execution& execution) {
  const std::size_t draws = f.size();
  if (shares_schedules(cohort) || !is_knife_edge(cohort, {}) || !(limit > 0.0 && limit < 1.0) ||
      cohort.weight.b > kHighestBoundedPower) {
    std::vector<double> spr(draws);
    per_recruit(cohort, f, {.spr = spr}, execution);
    return count_below(spr, limit);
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
  return static_cast<std::size_t>(std::ranges::count(sides, kBelow)) +
         count_below(exact_spr_of(unsettled, cohort, f, {}, execution), limit);
}

}  // namespace lengthwise
