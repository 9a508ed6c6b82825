// Fishing mortality and logistic selectivity from the length frequencies of a catch, by least
// Kullback-Leibler divergence (Beckensteiner et al. 2016), and the per-recruit model that goes with
// it. docs/length-frequency.md gives the equations. Rates are per year.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "lengthwise/cohort.hpp"

namespace lengthwise::length_frequency {

inline constexpr std::size_t kGroups = 61;
inline constexpr std::size_t kMaxSteps = 20'000;
inline constexpr std::size_t kMaxClasses = 2'000;
inline constexpr std::size_t kMaxYears = 1'000;
// The bounds of the logistic's scale, (sel95 - sel50) / ln 19, as shares of Linf.
inline constexpr double kMinScale = 0.002;
inline constexpr double kMaxScale = 0.5;

// Each growth group's Linf over the stock's, slowest first. The groups recruit equally.
using Groups = std::array<double, kGroups>;

// Mid-point quantiles of a gamma distribution. `length_cv` is from 0 to 0.35.
Groups gamma_groups(double length_cv);

// Whether the fish of a step are counted after its deaths or before.
enum class Census { end, start };

struct Stock {
  Values linf{};
  Values k{};
  Values t0{};
  Values m{};
  double max_age = 0.0;
  Groups groups{};
  PowerLaw weight{};
  Ogive maturity{};
  int steps_per_year = kStepsPerYear;
  Census census = Census::end;
};

// The ages 0, 1 / steps_per_year, ... up to the maximum age, ends included.
std::size_t count_ages(const Stock& stock);

struct Sampling {
  // Of the length classes. The last class is open above; fish below the first are left out.
  std::span<const double> lower_edges{};
  // For each year, the whole steps since fishing began. Infinite at equilibrium.
  std::span<const double> steps_fished{};
};

struct Prediction {
  // years x classes. 0 only in a class that no fish of the model ever reaches.
  std::vector<double> shares;
  // years x classes x 3: by the year's F, by sel50, and by the log of the logistic's scale.
  std::vector<double> derivatives;
};

// For a stock of one draw. `parameters` holds an F for each year, then sel50 and sel95.
Prediction predict(const Stock& stock, const Sampling& sampling, std::span<const double> parameters,
                   const Execution& execution = {});

struct Search {
  double max_f = 5.0;
  // A fit ends with the first step that promises to lower twice the divergence by less than this.
  // That step is about sqrt(tolerance) standard errors long.
  double tolerance = 1e-9;
  // draws x (years + 2). Without it, or where it leads nowhere, the best of three starts is kept.
  std::span<const double> start{};
};

struct Fits {
  std::vector<double> parameters;  // draws x (years + 2); NaN where the model reaches no fish
  std::vector<double> divergence;
  std::vector<int> converged;
  std::vector<int> evaluations;
};

// One fit a draw, with one selectivity for all its years. `counts` is draws x years x classes.
// Fish longer than the model's longest count in the last class that it reaches. Other fish in
// classes that it never reaches are left out.
Fits fit(const Stock& stock, const Sampling& sampling, std::span<const double> counts,
         const Search& search = {}, const Execution& execution = {});

// At equilibrium. `selectivity` needs its l95; a limit multiplies it by retention.
void per_recruit(const Stock& stock, const Ogive& selectivity, Values f,
                 std::span<const SizeLimit> limits, const PerRecruit& out,
                 const Execution& execution = {});

// Where to write the cells: groups x ages values each, for one draw after another.
struct Schedules {
  std::span<double> length{};
  std::span<double> weight{};
  std::span<double> spawning{};
  std::span<double> selectivity{};
};

void schedules(const Stock& stock, const Ogive& selectivity, const Schedules& out,
               const Execution& execution = {});

}  // namespace lengthwise::length_frequency
