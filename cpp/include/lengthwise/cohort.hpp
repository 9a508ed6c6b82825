// The per-recruit model of Ault et al. 2019: one cohort in 31 growth groups, followed month by
// month to its maximum age. docs/methods.md gives the equations. Rates are per year.
#pragma once

#include <cstddef>
#include <limits>
#include <optional>
#include <span>

#include "lengthwise/execution.hpp"
#include "lengthwise/values.hpp"

namespace lengthwise {

inline constexpr std::size_t kGrowthGroups = 31;
inline constexpr int kStepsPerYear = 12;
inline constexpr double kMaxAge = 500.0;

// A share that passes 50% at `l50` and 95% at `l95`. It rises with length when l95 > l50 and
// falls when l95 < l50. Without `l95` it is a knife edge: 1 from `l50` upward.
struct Ogive {
  Values l50{};
  std::optional<Values> l95{};
};

// a * length^b
struct PowerLaw {
  double a = 1.0;
  double b = 3.0;
};

// Share of females 1 / (1 + exp(-(b0 + b1 * length))).
struct SexChange {
  double b0 = 0.0;
  double b1 = 0.0;
};

enum class Spawning { biomass, female_biomass, male_biomass, eggs };

struct Cohort {
  Values linf{};
  Values k{};
  Values t0{};
  Values m{};
  double max_age = 0.0;
  double length_cv = 0.07;
  PowerLaw weight{};
  Ogive maturity{};
  Ogive selectivity{};
  // A falling ogive that multiplies the selectivity, which is not rescaled to peak at 1.
  std::optional<Ogive> dome{};
  // M in proportion to weight^-0.288 (Lorenzen 1996), averaging `m` over the exploited ages.
  bool lorenzen = false;
  Spawning spawning = Spawning::biomass;
  // Needed for female or male biomass. Without it every mature fish lays eggs.
  std::optional<SexChange> sex_change{};
  PowerLaw fecundity{};
  // The spread of length at age in each draw. Where it is given, it replaces `length_cv`.
  std::optional<Values> length_cv_draws{};
};

// Fish from `lc` to `lc_max`, ends included, are landed. Other fish that the gear takes are put
// back, and `release_mortality` of them die. A knife-edge selectivity stands for today's limit,
// so a lower `lc` takes its place. The default, with `lc` 0, changes nothing.
struct SizeLimit {
  double lc = 0.0;
  double lc_max = std::numeric_limits<double>::infinity();
  double release_mortality = 0.0;
};

// Where to write. An empty span is not computed; the others hold limits x draws values, a row
// for each limit. A ratio of two zeros (no fish ever matures, none is ever landed) is NaN.
struct PerRecruit {
  std::span<double> spr{};
  std::span<double> ypr{};
  std::span<double> ssb{};
  std::span<double> biomass{};  // of the fish that can be landed
  std::span<double> mean_length{};
  std::span<double> mean_weight{};
};

// F may be negative, as the draws of F = Z - M can be. SPR alone, for thousands of draws that
// differ only in M and F, is interpolated between exact values to a relative error of about 1e-10.
void per_recruit(const Cohort& cohort, Values f, const PerRecruit& out,
                 const Execution& execution = {});
void per_recruit(const Cohort& cohort, Values f, std::span<const SizeLimit> limits,
                 const PerRecruit& out, const Execution& execution = {});

std::size_t age_steps(double max_age);

// The share of recruits in each growth group, slowest first.
std::span<const double, kGrowthGroups> growth_group_shares();

// Where to write the model's cells: groups x steps values each, for one draw after another.
struct AgeSchedules {
  std::span<double> length{};
  std::span<double> weight{};
  std::span<double> spawning{};    // output of one fish, maturity included
  std::span<double> landed{};      // the share of F that is landed
  std::span<double> killed{};      // the share of F that is landed or dies after release
  std::span<double> relative_m{};  // the cell's M over the cohort's
};

void age_schedules(const Cohort& cohort, const SizeLimit& limit, const AgeSchedules& out,
                   const Execution& execution = {});

}  // namespace lengthwise
