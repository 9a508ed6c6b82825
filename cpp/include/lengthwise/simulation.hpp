// A population followed through time, and the lengths that samplers would measure from its catch.
// It runs on any age schedules, such as those of `age_schedules`. docs/simulation.md gives the
// equations. Rates are per year.
#pragma once

#include <cstddef>
#include <span>

#include "lengthwise/cohort.hpp"
#include "lengthwise/execution.hpp"
#include "lengthwise/random.hpp"

namespace lengthwise {

// The spans but `shares` hold groups x steps cells. Fish leave after the last step.
struct Population {
  std::span<const double> shares{};  // of the recruits, for each growth group
  std::span<const double> length{};
  std::span<const double> weight{};
  std::span<const double> spawning{};
  std::span<const double> m{};
  std::size_t steps_per_year = kStepsPerYear;
  // Of Beverton and Holt's recruitment. At 1, recruitment does not depend on the spawners.
  double steepness = 1.0;
};

// A gear under a size limit. For each cell, the share of F that is landed, and that dies.
struct FishingPattern {
  std::span<const double> landed{};
  std::span<const double> killed{};
};

struct FishingYear {
  double f = 0.0;
  std::size_t pattern = 0;
  double recruitment = 1.0;  // multiplies what the spawners give
  std::size_t fish = 0;      // to measure
  // Fish i of the year comes from trip i * trips / fish. With 0 the fish are independent.
  std::size_t trips = 0;
};

struct FishingHistory {
  std::span<const FishingPattern> patterns{};
  std::span<const FishingYear> years{};
  // The stock starts in equilibrium with this F under the first year's pattern.
  double initial_f = 0.0;
  // Multiplies the year classes already alive, youngest first. Those past its end get 1.
  std::span<const double> earlier_recruitment{};
  // Between the normal scores of the lengths of two fish of one trip.
  double trip_correlation = 0.0;
};

// Recruits and spawners are shares of their unfished values; yield is for each unfished recruit.
struct SimulatedYear {
  double spr = 0.0;  // in the long run, were this year's fishing kept up
  double recruits = 0.0;
  double spawners = 0.0;
  double yield = 0.0;
  double mean_length = 0.0;  // of the fish that can be landed; NaN if there are none
};

// `years` gets one value for each of the history's, and `lengths` each year's `fish` in turn: NaN
// in a year when no fish can be landed. `stream` drives the sampling alone.
void simulate(const Population& population, const FishingHistory& history, Stream stream,
              std::span<SimulatedYear> years, std::span<double> lengths,
              const Execution& execution = {});

}  // namespace lengthwise
