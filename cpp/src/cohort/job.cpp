#include "cohort/job.hpp"

#include <algorithm>
#include <array>

#include "common/require.hpp"

namespace lengthwise {
namespace {

// In standard deviations of length at age: -3, -2.8, ..., 3.
double deviation(std::size_t group) { return 0.2 * (static_cast<double>(group) - 15.0); }

bool is_shared(const Ogive& ogive) {
  return ogive.l50.is_shared() && (!ogive.l95 || ogive.l95->is_shared());
}

void check(const Ogive& ogive, bool rising, std::size_t draws, const char* name) {
  require_finite(ogive.l50, draws, name);
  if (!ogive.l95) return;
  const Values& l95 = *ogive.l95;
  require_finite(l95, draws, name);
  for (std::size_t i = 0; i < (is_shared(ogive) ? 1 : draws); ++i) {
    if (rising ? l95[i] > ogive.l50[i] : l95[i] < ogive.l50[i]) continue;
    throw std::invalid_argument(std::string(name) + " must reach 95% at a " +
                                (rising ? "greater" : "smaller") + " length than 50%");
  }
}

void check(const PowerLaw& law, const char* message) {
  require(law.a > 0.0 && std::isfinite(law.a) && law.b > 0.0 && law.b <= 10.0, message);
}

void check(const Cohort& cohort, std::size_t draws) {
  require_positive(cohort.linf, draws, "linf");
  require_positive(cohort.k, draws, "k");
  require_finite(cohort.t0, draws, "t0");
  require_positive(cohort.m, draws, "m");
  require(cohort.length_cv >= 0.0 && cohort.length_cv < 1.0 / 3.0,
          "length_cv must be at least 0 and below 1/3");
  if (cohort.length_cv_draws) {
    const Values& spread = *cohort.length_cv_draws;
    require_finite(spread, draws, "length_cv");
    for (std::size_t i = 0; i < (spread.is_shared() ? 1 : draws); ++i) {
      require(spread[i] >= 0.0 && spread[i] < 1.0 / 3.0,
              "length_cv must be at least 0 and below 1/3");
    }
  }
  check(cohort.weight, "weight_a must be above 0, and weight_b above 0 and at most 10");
  check(cohort.fecundity, "fecundity_a must be above 0, and fecundity_b above 0 and at most 10");
  check(cohort.maturity, true, draws, "maturity");
  check(cohort.selectivity, true, draws, "selectivity");
  if (cohort.dome) {
    require(cohort.dome->l95.has_value(), "a dome needs its 95% length; for an edge, use lc_max");
    check(*cohort.dome, false, draws, "the dome");
  }
  if (cohort.sex_change) {
    require_finite(cohort.sex_change->b0, 1, "female_b0");
    require_finite(cohort.sex_change->b1, 1, "female_b1");
  } else {
    require(cohort.spawning == Spawning::biomass || cohort.spawning == Spawning::eggs,
            "female or male biomass needs female_b0 and female_b1");
  }
}

}  // namespace

std::size_t age_steps(double max_age) {
  require(max_age >= kStep && max_age <= kMaxAge, "max_age must be from a month to 500 years");
  return static_cast<std::size_t>(std::nearbyint(kStepsPerYear * max_age));
}

std::span<const double, kGrowthGroups> growth_group_shares() {
  static const std::array<double, kGrowthGroups> shares = [] {
    const auto within = [](double z) { return std::erf(z / std::sqrt(2.0)); };
    std::array<double, kGrowthGroups> result{};
    for (std::size_t g = 0; g < kGrowthGroups; ++g) {
      result[g] = (within(deviation(g) + 0.1) - within(deviation(g) - 0.1)) / (2.0 * within(3.1));
    }
    return result;
  }();
  return shares;
}

bool shares_schedules(const Cohort& cohort) {
  return cohort.linf.is_shared() && cohort.k.is_shared() && cohort.t0.is_shared() &&
         is_shared(cohort.maturity) && is_shared(cohort.selectivity) &&
         (!cohort.dome || is_shared(*cohort.dome)) && !cohort.length_cv_draws;
}

bool is_knife_edge(const Cohort& cohort, std::span<const SizeLimit> limits) {
  return !cohort.maturity.l95 && !cohort.selectivity.l95 && !cohort.dome && !cohort.lorenzen &&
         cohort.spawning == Spawning::biomass && !cohort.length_cv_draws &&
         std::all_of(limits.begin(), limits.end(), [](const SizeLimit& limit) {
           return std::isinf(limit.lc_max) && limit.release_mortality == 0.0;
         });
}

CohortJob make_job(const Cohort& cohort, std::size_t draws, std::span<const SizeLimit> limits) {
  check(cohort, draws);
  for (const SizeLimit& limit : limits) {
    require(limit.lc >= 0.0 && limit.lc_max > limit.lc, "a size limit needs 0 <= lc < lc_max");
    require(limit.release_mortality >= 0.0 && limit.release_mortality <= 1.0,
            "release mortality must lie between 0 and 1");
  }
  CohortJob job{cohort, age_steps(cohort.max_age), {}};
  GrowthGroups& groups = job.groups;
  for (std::size_t g = 0; g < kGrowthGroups; ++g) {
    const double size = 1.0 + cohort.length_cv * deviation(g);
    groups.share[g] = growth_group_shares()[g];
    groups.deviation[g] = deviation(g);
    groups.size[g] = size;
    groups.weight[g] = cohort.weight.a * std::pow(size, cohort.weight.b);
    if (cohort.spawning == Spawning::eggs) {
      groups.eggs[g] = cohort.fecundity.a * std::pow(size, cohort.fecundity.b);
    }
    groups.relative_m[g] = cohort.lorenzen ? std::pow(size, kLorenzenPower * cohort.weight.b) : 1.0;
  }
  return job;
}

}  // namespace lengthwise
