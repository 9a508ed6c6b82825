// Catch limits at a chosen probability of overfishing, P* (Shertzer et al. 2008), from a
// stochastic projection by age. docs/catch.md gives the equations. Rates are per year.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "lengthwise/execution.hpp"
#include "lengthwise/random.hpp"
#include "lengthwise/values.hpp"

namespace lengthwise {

// No draw is fished harder. One that cannot supply its catch at this F counts as overfishing.
inline constexpr double kMaxProjectedF = 5.0;
// The most draws x (ages + years) of one projection.
inline constexpr std::size_t kMaxProjectionCells = 50'000'000;

// Numbers by draw and by age or year, one draw's row after another. A single row serves all
// draws, and a row of one number serves all ages or years.
struct DrawTable {
  Values values{};
  std::size_t rows = 1;
};

// The last age is a plus group. Total mortality is m + F * (selectivity + discard_selectivity).
struct StockAtAge {
  std::size_t draws = 10'000;
  std::size_t ages = 0;
  DrawTable numbers{};  // at the start of the first year
  DrawTable m{};
  DrawTable weight{};  // of a landed fish
  DrawTable selectivity{};
  DrawTable discard_weight{};
  DrawTable discard_selectivity{};  // of the fish that die after release
  DrawTable spawning{};             // output of one fish, maturity included
  Values r0{};                      // Beverton-Holt recruits of the unfished stock
  Values steepness = 1.0;
  // The F above which there is overfishing. Draw i's belongs to draw i. It may be infinite.
  Values f_ref{};
};

// With these defaults nothing is random: a caller may then bring every draw, in the stock's
// tables and in the two tables of multipliers.
struct ProjectionNoise {
  Stream stream{1};
  // Log-sd of a factor on the starting numbers, drawn for each age or once for all ages.
  double numbers_sd = 0.0;
  bool numbers_shared = false;
  // If not empty, each draw picks one of these in place of the stock's f_ref.
  std::span<const double> f_ref_samples{};
  double f_ref_sd = 0.0;  // log-sd of a factor on f_ref
  Values recruitment_sd{};
  bool bias_correction = true;  // gives the factor on recruits a mean of 1, not a median of 1
  // Catch taken over its target: bias * max(0, 1 + cv * normal), or bias * a mean-one lognormal.
  double implementation_cv = 0.0;
  double implementation_bias = 1.0;
  bool implementation_lognormal = false;
  // Multipliers to use as they are, in place of those above: on the recruits that enter after
  // each year, and on the target of each managed year.
  std::optional<DrawTable> recruitment_draws{};
  std::optional<DrawTable> implementation_draws{};
};

struct CatchPolicy {
  double p_star = 0.1;
  std::size_t years = 1;  // managed ones
  // Landings of the years before management starts. Discards come on top.
  std::span<const double> landings{};
  // If given, the target is set for this chance that the catch exceeds the limit.
  std::optional<double> p_exceed{};
  // If not empty, a target for each managed year to try in place of the advised one.
  std::span<const double> targets{};
};

// Both count landings and dead discards. The target is never above the limit.
struct CatchLimits {
  double acl = 0.0;  // the P* quantile of the overfishing limit
  double act = 0.0;  // allows for implementation error too
};

struct ProjectedYear {
  CatchLimits limits{};  // NaN before management
  double p_overfishing = 0.0;
  double p_at_least_once = 0.0;  // over the managed years so far; NaN before management
  double p_capped = 0.0;         // the share of draws held at kMaxProjectedF
};

struct Projection {
  std::vector<ProjectedYear> years;  // those before management, then the managed ones
  // A row of draws for each year.
  std::vector<double> ofl;             // the catch at f_ref
  std::vector<double> implementation;  // 1 before management
  std::vector<double> f;
  std::vector<double> ssb;  // at the start of the year
  std::vector<double> landings;
  std::vector<double> discards;
  std::vector<double> f_ref;    // a value a draw, as used
  std::vector<double> numbers;  // a row of ages for each draw, after the last year
};

Projection project(const StockAtAge& stock, const CatchPolicy& policy,
                   const ProjectionNoise& noise = {}, const Execution& execution = {});

// One year's step of `project`, for any model that can give draws of its catch at the limit F.
CatchLimits catch_limits(std::span<const double> ofl, Values implementation, double p_star,
                         std::optional<double> p_exceed = {}, const Execution& execution = {});

// The multipliers that `project` would draw for this managed year, the first being 0.
void draw_implementation(const ProjectionNoise& noise, std::size_t year, std::span<double> out,
                         const Execution& execution = {});

// The long-run state for each recruit.
struct Equilibrium {
  std::vector<double> numbers;  // a row of ages for each draw
  std::vector<double> dead_catch;
  std::vector<double> ssb;
};

// It uses neither the stock's numbers, nor its recruitment, nor f_ref.
Equilibrium equilibrium(const StockAtAge& stock, Values f, const Execution& execution = {});

}  // namespace lengthwise
