// The simulator with several fleets.
#pragma once

#include "lengthwise/simulation.hpp"

namespace lengthwise {

// What one fleet does in one year. A survey is a fleet whose f is 0.
struct FleetEffort {
  double f = 0.0;
  std::size_t pattern = 0;
  std::size_t fish = 0;  // as in FishingYear
  std::size_t trips = 0;
};

struct SimulatedFleet {
  std::span<const FleetEffort> years{};
  double initial_f = 0.0;  // under its first year's pattern
  Stream stream{};         // drives the sampling of this fleet
};

// Several fleets fish one stock. For two sexes, give each sex its own growth groups.
struct MixedFishery {
  std::span<const FishingPattern> patterns{};
  std::span<const SimulatedFleet> fleets{};
  std::span<const double> recruitment{};  // as in FishingYear, with a value for each year
  std::span<const double> earlier_recruitment{};
  // Multiplies the recruits of each step of a year, and should average 1. Empty means no season.
  std::span<const double> season{};
  double trip_correlation = 0.0;
};

// One year as one fleet saw it. In `state`, the yield and the mean length are the fleet's own.
struct SimulatedCatch {
  SimulatedYear state{};
  double numbers = 0.0;  // that the fleet lands for each unit of its F
  double biomass = 0.0;  // likewise, in weight
};

// `catches` and `lengths` get all the years of one fleet, and then those of the next fleet.
void simulate_fleets(const Population& population, const MixedFishery& fishery,
                     std::span<SimulatedCatch> catches, std::span<double> lengths,
                     const Execution& execution = {});

}  // namespace lengthwise
