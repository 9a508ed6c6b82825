// The parts of the integrated model that are not public: its limits, its simulations, and the
// per-recruit model behind the advice. The conventions of lengthwise/integrated.hpp apply.
#pragma once

#include "lengthwise/cohort.hpp"
#include "lengthwise/integrated.hpp"

namespace lengthwise::integrated {

inline constexpr std::size_t kMaxClasses = 32;
inline constexpr std::size_t kMaxYears = 300;
inline constexpr std::size_t kMaxStepsPerYear = 52;
inline constexpr std::size_t kMaxFleets = 50;
inline constexpr std::size_t kMaxGears = 200;
inline constexpr std::size_t kMaxObservations = 5000;  // of compositions, and of means
inline constexpr std::size_t kMaxSeries = 200;
inline constexpr std::size_t kMaxParameters = 2000;

// Draws of the parameters before any data are seen: draws x dimension.
std::vector<double> sample_prior(const Model& model, std::size_t draws, Stream stream,
                                 const Execution& execution = {});

// New observations like the model's own, a set for each draw. Each composition keeps its number of
// fish, rounded, and each series its gaps.
struct Simulated {
  std::vector<double> compositions{};  // compositions x classes
  std::vector<double> means{};         // means
  std::vector<double> series{};        // series x years
};
Simulated simulate(const Model& model, std::span<const double> draws, Stream stream,
                   const Execution& execution = {});

// The long-run state for each recruit. Each table starts with an index for the row of `f`.
struct Equilibrium {
  std::vector<double> spr{};
  std::vector<double> spawning{};
  std::vector<double> yield{};  // fleets: weight landed
  // These three are for each unit of a fleet's F, so they have a value when F is 0.
  std::vector<double> biomass{};  // fleets: weight
  std::vector<double> numbers{};  // fleets
  std::vector<double> lengths{};  // fleets: the sum of the lengths
};

// With the gears of `year`. `f` is rows x fleets, with a row for each draw, or any number of rows
// for one draw. `limits` is empty, or has one for each fleet, which adds to its minimum size.
Equilibrium equilibrium(const Model& model, std::span<const double> draws, std::size_t year,
                        std::span<const double> f, std::span<const SizeLimit> limits = {},
                        const Execution& execution = {});

// The mean fish of each stage. Each table starts with an index for the draw.
struct Schedules {
  std::vector<double> m{};              // sexes x stages
  std::vector<double> length{};         // sexes x stages
  std::vector<double> weight{};         // sexes x stages
  std::vector<double> spawning{};       // sexes x stages, maturity included
  std::vector<double> killed{};         // fleets x sexes x stages: the share of F that kills
  std::vector<double> landed{};         // fleets x sexes x stages: the share of F that is landed
  std::vector<double> landed_weight{};  // fleets x sexes x stages: that, times the weight
};
Schedules schedules(const Model& model, std::span<const double> draws, std::size_t year,
                    std::span<const SizeLimit> limits = {}, const Execution& execution = {});

}  // namespace lengthwise::integrated
