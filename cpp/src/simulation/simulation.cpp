// The hot loop is elementwise, so the compiler vectorises it with no kernel of its own.
#include "lengthwise/simulation.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <string>
#include <utility>
#include <vector>

#include "common/elementary.hpp"
#include "common/require.hpp"
#include "simulation/catch_sampler.hpp"
#include "simulation/fleets.hpp"

namespace lengthwise {
namespace {

using Cells = std::vector<double>;

constexpr double kMaxRate = 1e6;
constexpr std::size_t kMaxFish = std::size_t{1} << 31;

// In eight interleaved sums, whose order is the same on every processor.
double dot(std::span<const double> a, std::span<const double> b) {
  std::array<double, 8> sums{};
  std::size_t i = 0;
  for (; i + sums.size() <= a.size(); i += sums.size()) {
    for (std::size_t lane = 0; lane < sums.size(); ++lane) sums[lane] += a[i + lane] * b[i + lane];
  }
  double total = 0.0;
  for (; i < a.size(); ++i) total += a[i] * b[i];
  for (const double sum : sums) total += sum;
  return total;
}

// What one step does to a fish that enters each cell.
struct Fate {
  Cells survival, fish_years, spawning;

  Fate(const Population& population, std::span<const double> fishing, const Execution& execution)
      : survival(fishing.size()), fish_years(fishing.size()), spawning(fishing.size()) {
    const double step = 1.0 / static_cast<double>(population.steps_per_year);
    Cells exponent(fishing.size());
    for (std::size_t c = 0; c < fishing.size(); ++c) {
      exponent[c] = -(population.m[c] + fishing[c]) * step;
    }
    evaluate(Elementary::expm1, exponent, survival, execution);
    for (std::size_t c = 0; c < fishing.size(); ++c) {
      fish_years[c] = exponent[c] == 0.0 ? step : step * survival[c] / exponent[c];
      spawning[c] = fish_years[c] * population.spawning[c];
      survival[c] += 1.0;
    }
  }
};

// The fish that enter each cell, when one recruit enters at every step.
Cells steady_numbers(const Population& population, const Fate& fate) {
  Cells numbers(fate.survival.size());
  const std::size_t steps = numbers.size() / population.shares.size();
  for (std::size_t g = 0; g < population.shares.size(); ++g) {
    double alive = population.shares[g];
    for (std::size_t c = g * steps; c < (g + 1) * steps; ++c) {
      numbers[c] = alive;
      alive *= fate.survival[c];
    }
  }
  return numbers;
}

// The F and the pattern of each fleet.
using Fishing = std::vector<std::pair<double, std::size_t>>;

class Simulator {
 public:
  Simulator(const Population& population, const MixedFishery& fishery, const Execution& execution)
      : population_(population),
        fishery_(fishery),
        execution_(execution),
        steps_(population.length.size() / population.shares.size()),
        fate_(population, Cells(population.length.size()), execution),
        unfished_(dot(steady_numbers(population, fate_), fate_.spawning)),
        next_(population.length.size()),
        entered_(population.length.size()),
        caught_(population.length.size()) {
    Fishing initial;
    for (const SimulatedFleet& fleet : fishery.fleets) {
      initial.emplace_back(fleet.initial_f, fleet.years.front().pattern);
    }
    fish_at(initial);
    numbers_ = steady_numbers(population, fate_);
    const double recruits = steady_recruits();
    const auto earlier = fishery.earlier_recruitment;
    const std::size_t per_year = population.steps_per_year;
    for (std::size_t age = 0; age < steps_; ++age) {
      // Age 0 is filled by the first step; age 1 was born in the last step of the year before.
      const std::size_t year = age == 0 ? 0 : (age - 1) / per_year;
      const double born = recruits * (year < earlier.size() ? earlier[year] : 1.0) *
                          season((per_year - age % per_year) % per_year);
      for (std::size_t c = age; c < numbers_.size(); c += steps_) numbers_[c] *= born;
    }
    spawners_ = dot(numbers_, fate_.spawning) / unfished_;
  }

  // Leaves the yield and the mean length to `land`.
  SimulatedYear run(std::size_t year) {
    Fishing fishing;
    for (const SimulatedFleet& fleet : fishery_.fleets) {
      fishing.emplace_back(fleet.years[year].f, fleet.years[year].pattern);
    }
    fish_at(fishing);
    SimulatedYear state{.spr = spr_};
    std::fill(entered_.begin(), entered_.end(), 0.0);
    for (std::size_t i = 0; i < population_.steps_per_year; ++i) {
      const double recruits = fishery_.recruitment[year] * recruits_of(spawners_) * season(i);
      state.recruits += recruits * step();
      advance(recruits, entered_);
    }
    state.spawners = dot(entered_, fate_.spawning) * step() / unfished_;
    return state;
  }

  // What one fleet lands in the year that was run last.
  SimulatedCatch land(const FleetEffort& effort, const SimulatedYear& state) {
    const std::span<const double> landed = fishery_.patterns[effort.pattern].landed;
    const double years = step();
    double number = 0.0;
    for (std::size_t c = 0; c < caught_.size(); ++c) {
      number += caught_[c] = entered_[c] * years * fate_.fish_years[c] * landed[c];
    }
    SimulatedCatch found{state, number, dot(caught_, population_.weight)};
    found.state.yield = effort.f * found.biomass;
    found.state.mean_length = dot(caught_, population_.length) / number;
    return found;
  }

  // The last landings in each cell, over F, so that an unfished stock can be sampled too.
  [[nodiscard]] std::span<const double> caught() const { return caught_; }

 private:
  [[nodiscard]] double step() const {
    return 1.0 / static_cast<double>(population_.steps_per_year);
  }

  [[nodiscard]] double season(std::size_t step) const {
    return fishery_.season.empty() ? 1.0 : fishery_.season[step];
  }

  void fish_at(const Fishing& fishing) {
    if (fishing == fishing_) return;
    fishing_ = fishing;
    Cells rates(population_.length.size());
    for (const auto& [f, pattern] : fishing) {
      const std::span<const double> killed = fishery_.patterns[pattern].killed;
      for (std::size_t c = 0; c < rates.size(); ++c) rates[c] += f * killed[c];
    }
    fate_ = Fate(population_, rates, execution_);
    spr_ = dot(steady_numbers(population_, fate_), fate_.spawning) / unfished_;
  }

  void advance(double recruits, Cells& entered) {
    for (std::size_t g = 0; g < population_.shares.size(); ++g) {
      numbers_[g * steps_] = recruits * population_.shares[g];
    }
    if (population_.steepness < 1.0) spawners_ = dot(numbers_, fate_.spawning) / unfished_;
    // A group's oldest fish pass into the next group's age 0, where recruits then replace them.
    const std::size_t last = numbers_.size() - 1;
    for (std::size_t c = 0; c < last; ++c) {
      entered[c] += numbers_[c];
      next_[c + 1] = numbers_[c] * fate_.survival[c];
    }
    entered[last] += numbers_[last];
    numbers_.swap(next_);
  }

  [[nodiscard]] double recruits_of(double spawners) const {
    const double h = population_.steepness;
    return h == 1.0 ? 1.0 : 4.0 * h * spawners / (1.0 - h + (5.0 * h - 1.0) * spawners);
  }

  [[nodiscard]] double steady_recruits() const {
    const double h = population_.steepness;
    if (h == 1.0) return 1.0;
    const double surplus = 4.0 * h * spr_ - (1.0 - h);
    return surplus > 0.0 ? surplus / ((5.0 * h - 1.0) * spr_) : 0.0;
  }

  const Population& population_;
  const MixedFishery& fishery_;
  const Execution& execution_;
  std::size_t steps_;
  Fishing fishing_;
  Fate fate_;
  double unfished_;
  double spr_ = 0.0;
  double spawners_ = 0.0;  // in the last step; kept up only where recruitment depends on it
  Cells numbers_, next_, entered_, caught_;
};

bool within(std::span<const double> values, double most) {
  return std::all_of(values.begin(), values.end(),
                     [most](double value) { return value >= 0.0 && value <= most; });
}

void check(const Population& population) {
  const std::size_t cells = population.length.size();
  require(cells > 0 && !population.shares.empty() && cells % population.shares.size() == 0,
          "the schedules need the same number of steps for each growth group");
  require(within(population.shares, 1.0), "the groups' shares must lie between 0 and 1");
  for (const auto values : {population.length, population.weight, population.spawning}) {
    require(values.size() == cells && within(values, std::numeric_limits<double>::max()),
            "length, weight and spawning need a finite value of 0 or more for each cell");
  }
  require(population.m.size() == cells && within(population.m, kMaxRate),
          "m needs a finite value of 0 or more for each cell");
  require(population.steps_per_year >= 1 && population.steps_per_year <= 366,
          "a year needs from 1 to 366 steps");
  require(population.steepness > 0.2 && population.steepness <= 1.0,
          "steepness must be above 0.2 and at most 1");
}

void check(const MixedFishery& fishery, const Population& population, std::size_t lengths) {
  const std::size_t cells = population.length.size();
  for (const FishingPattern& pattern : fishery.patterns) {
    require(pattern.landed.size() == cells && pattern.killed.size() == cells &&
                within(pattern.landed, kMaxRate) && within(pattern.killed, kMaxRate),
            "a fishing pattern needs a finite share of 0 or more for each cell");
  }
  require(!fishery.fleets.empty(), "a fishery needs at least one fleet");
  std::size_t fish = 0;
  for (const SimulatedFleet& fleet : fishery.fleets) {
    require(fleet.years.size() == fishery.recruitment.size(),
            "each fleet needs as many years as the recruitment has");
    require(within({&fleet.initial_f, 1}, kMaxRate), "the initial f must be finite and 0 or more");
    for (const FleetEffort& year : fleet.years) {
      require(within({&year.f, 1}, kMaxRate), "f must be finite and 0 or more");
      require(year.pattern < fishery.patterns.size(), "a year names a pattern that is not given");
      require(year.trips <= year.fish && year.fish < kMaxFish,
              "a year needs at least as many fish as trips, and under 2^31");
      fish += year.fish;
    }
  }
  require(fish == lengths, "the output needs a length for each fish of each year");
  require(within(fishery.recruitment, kMaxRate) && within(fishery.earlier_recruitment, kMaxRate),
          "recruitment must be finite and 0 or more");
  require(within(fishery.season, kMaxRate) &&
              (fishery.season.empty() || fishery.season.size() == population.steps_per_year),
          "a season needs a finite value of 0 or more for each step of the year");
  require(within({&fishery.trip_correlation, 1}, 1.0),
          "the correlation within trips must lie between 0 and 1");
}

}  // namespace

void simulate_fleets(const Population& population, const MixedFishery& fishery,
                     std::span<SimulatedCatch> catches, std::span<double> lengths,
                     const Execution& execution) {
  check(population);
  check(fishery, population, lengths.size());
  const std::size_t years = fishery.recruitment.size();
  require(catches.size() == years * fishery.fleets.size(),
          "the output needs a value for each fleet and year");
  if (years == 0) return;

  std::vector<std::span<double>> unfilled;  // where each fleet's next lengths go
  for (const SimulatedFleet& fleet : fishery.fleets) {
    unfilled.push_back(lengths);
    for (const FleetEffort& year : fleet.years) lengths = lengths.subspan(year.fish);
  }
  Simulator simulator(population, fishery, execution);
  const CatchSampler sampler(population.length, fishery.trip_correlation);
  for (std::size_t y = 0; y < years; ++y) {
    if (execution.should_stop && execution.should_stop()) throw Interrupted();
    const SimulatedYear state = simulator.run(y);
    for (std::size_t i = 0; i < fishery.fleets.size(); ++i) {
      const SimulatedFleet& fleet = fishery.fleets[i];
      const FleetEffort& effort = fleet.years[y];
      catches[i * years + y] = simulator.land(effort, state);
      sampler.draw(simulator.caught(), effort.trips, fleet.stream.child(std::to_string(y)),
                   unfilled[i].first(effort.fish), execution);
      unfilled[i] = unfilled[i].subspan(effort.fish);
    }
  }
}

void simulate(const Population& population, const FishingHistory& history, Stream stream,
              std::span<SimulatedYear> years, std::span<double> lengths,
              const Execution& execution) {
  require(years.size() == history.years.size(), "the output needs a value for each year");
  std::vector<FleetEffort> efforts;
  std::vector<double> recruitment;
  for (const FishingYear& year : history.years) {
    efforts.push_back({year.f, year.pattern, year.fish, year.trips});
    recruitment.push_back(year.recruitment);
  }
  const std::array fleets{SimulatedFleet{efforts, history.initial_f, stream}};
  const MixedFishery fishery{.patterns = history.patterns,
                             .fleets = fleets,
                             .recruitment = recruitment,
                             .earlier_recruitment = history.earlier_recruitment,
                             .trip_correlation = history.trip_correlation};
  std::vector<SimulatedCatch> catches(years.size());
  simulate_fleets(population, fishery, catches, lengths, execution);
  for (std::size_t y = 0; y < years.size(); ++y) years[y] = catches[y].state;
}

}  // namespace lengthwise
