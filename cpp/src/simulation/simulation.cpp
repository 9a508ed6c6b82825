// The hot loop is elementwise, so the compiler vectorises it with no kernel of its own.
#include "lengthwise/simulation.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <string>
#include <vector>

#include "common/elementary.hpp"
#include "common/require.hpp"
#include "simulation/catch_sampler.hpp"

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

  Fate(const Population& population, std::span<const double> killed, double f,
       const Execution& execution)
      : survival(killed.size()), fish_years(killed.size()), spawning(killed.size()) {
    const double step = 1.0 / static_cast<double>(population.steps_per_year);
    Cells exponent(killed.size());
    for (std::size_t c = 0; c < killed.size(); ++c) {
      exponent[c] = -(population.m[c] + f * killed[c]) * step;
    }
    evaluate(Elementary::expm1, exponent, survival, execution);
    for (std::size_t c = 0; c < killed.size(); ++c) {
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

class Simulator {
 public:
  Simulator(const Population& population, const FishingHistory& history, const Execution& execution)
      : population_(population),
        patterns_(history.patterns),
        execution_(execution),
        steps_(population.length.size() / population.shares.size()),
        pattern_(history.years.front().pattern),
        fate_(population, patterns_[pattern_].killed, 0.0, execution),
        unfished_(dot(steady_numbers(population, fate_), fate_.spawning)),
        spr_(unfished_ > 0.0 ? 1.0 : std::numeric_limits<double>::quiet_NaN()),
        next_(population.length.size()),
        caught_(population.length.size()) {
    fish_at(history.initial_f, pattern_);
    numbers_ = steady_numbers(population, fate_);
    const double recruits = steady_recruits();
    const auto earlier = history.earlier_recruitment;
    for (std::size_t age = 0; age < steps_; ++age) {
      // Age 0 is filled by the first step; age 1 was born in the last step of the year before.
      const std::size_t year = age == 0 ? 0 : (age - 1) / population.steps_per_year;
      const double born = recruits * (year < earlier.size() ? earlier[year] : 1.0);
      for (std::size_t c = age; c < numbers_.size(); c += steps_) numbers_[c] *= born;
    }
    spawners_ = dot(numbers_, fate_.spawning) / unfished_;
  }

  SimulatedYear run(const FishingYear& year) {
    fish_at(year.f, year.pattern);
    const double step = 1.0 / static_cast<double>(population_.steps_per_year);
    SimulatedYear state{.spr = spr_};
    Cells& entered = caught_;
    std::fill(entered.begin(), entered.end(), 0.0);
    for (std::size_t i = 0; i < population_.steps_per_year; ++i) {
      const double recruits = year.recruitment * recruits_of(spawners_);
      state.recruits += recruits * step;
      advance(recruits, entered);
    }
    state.spawners = dot(entered, fate_.spawning) * step / unfished_;
    const std::span<const double> landed = patterns_[pattern_].landed;
    double number = 0.0;
    for (std::size_t c = 0; c < caught_.size(); ++c) {
      number += caught_[c] = entered[c] * step * fate_.fish_years[c] * landed[c];
    }
    state.yield = year.f * dot(caught_, population_.weight);
    state.mean_length = dot(caught_, population_.length) / number;
    return state;
  }

  // The last year's landings in each cell, over F, so that an unfished stock can be sampled too.
  [[nodiscard]] std::span<const double> caught() const { return caught_; }

 private:
  void fish_at(double f, std::size_t pattern) {
    if (f == f_ && pattern == pattern_) return;
    f_ = f;
    pattern_ = pattern;
    fate_ = Fate(population_, patterns_[pattern].killed, f, execution_);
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
  std::span<const FishingPattern> patterns_;
  const Execution& execution_;
  std::size_t steps_;
  double f_ = 0.0;
  std::size_t pattern_;
  Fate fate_;
  double unfished_;
  double spr_;
  double spawners_ = 0.0;  // in the last step; kept up only where recruitment depends on it
  Cells numbers_, next_, caught_;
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

void check(const FishingHistory& history, std::size_t cells, std::size_t lengths) {
  for (const FishingPattern& pattern : history.patterns) {
    require(pattern.landed.size() == cells && pattern.killed.size() == cells &&
                within(pattern.landed, kMaxRate) && within(pattern.killed, kMaxRate),
            "a fishing pattern needs a finite share of 0 or more for each cell");
  }
  std::size_t fish = 0;
  for (const FishingYear& year : history.years) {
    require(within(std::array{year.f, year.recruitment}, kMaxRate),
            "f and recruitment must be finite and 0 or more");
    require(year.pattern < history.patterns.size(), "a year names a pattern that is not given");
    require(year.trips <= year.fish && year.fish < kMaxFish,
            "a year needs at least as many fish as trips, and under 2^31");
    fish += year.fish;
  }
  require(fish == lengths, "the output needs a length for each fish of each year");
  require(
      within({&history.initial_f, 1}, kMaxRate) && within(history.earlier_recruitment, kMaxRate),
      "the initial f and the earlier recruitment must be finite and 0 or more");
  require(within({&history.trip_correlation, 1}, 1.0),
          "the correlation within trips must lie between 0 and 1");
}

}  // namespace

void simulate(const Population& population, const FishingHistory& history, Stream stream,
              std::span<SimulatedYear> years, std::span<double> lengths,
              const Execution& execution) {
  check(population);
  check(history, population.length.size(), lengths.size());
  require(years.size() == history.years.size(), "the output needs a value for each year");
  if (years.empty()) return;

  Simulator simulator(population, history, execution);
  const CatchSampler sampler(population.length, history.trip_correlation);
  for (std::size_t y = 0; y < years.size(); ++y) {
    if (execution.should_stop && execution.should_stop()) throw Interrupted();
    const FishingYear& year = history.years[y];
    years[y] = simulator.run(year);
    sampler.draw(simulator.caught(), year.trips, stream.child(std::to_string(y)),
                 lengths.first(year.fish), execution);
    lengths = lengths.subspan(year.fish);
  }
}

}  // namespace lengthwise
