#include <algorithm>
#include <functional>

#include "common/require.hpp"
#include "integrated/prepared.hpp"

namespace lengthwise::integrated {
namespace {

bool finite(double x) { return std::isfinite(x); }
bool positive(double x) { return finite(x) && x > 0.0; }
bool not_negative(double x) { return finite(x) && x >= 0.0; }
bool is_share(double x) { return x >= 0.0 && x <= 1.0; }
bool valid(const Uncertain& x) { return positive(x.median) && not_negative(x.log_sd); }

template <class Range, class Test>
bool sized(const Range& values, std::size_t size, Test test) {
  return values.size() == size && std::ranges::all_of(values, test);
}

template <class Range>
bool rising(const Range& values) {
  return std::ranges::adjacent_find(values, std::greater_equal<>()) == values.end();
}

void check_sizes(const Model& model) {
  require(model.years >= 1 && model.years <= kMaxYears, "the model needs from 1 to 300 years");
  require(model.steps_per_year >= 1 && model.steps_per_year <= kMaxStepsPerYear,
          "the model needs from 1 to 52 steps a year");
  require(!model.fleets.empty() && model.fleets.size() <= kMaxFleets,
          "the model needs from 1 to 50 fleets");
  require(!model.gears.empty() && model.gears.size() <= kMaxGears,
          "the model needs from 1 to 200 gears");
  require(std::max(model.compositions.size(), model.means.size()) <= kMaxObservations,
          "the model takes at most 5000 compositions and 5000 mean lengths");
  require(model.series.size() <= kMaxSeries, "the model takes at most 200 series");
  require(model.edges.size() >= 3 && model.edges.size() <= kMaxClasses + 1,
          "the model needs from 2 to 32 length classes");
  require(std::ranges::all_of(model.edges, not_negative) && rising(model.edges),
          "the edges of the classes must be finite, 0 or more, and rising");
  require(sized(model.stage_steps, kStages - 1, [](double x) { return finite(x) && x >= 1.0; }) &&
              model.stage_steps[0] == 1.0,
          "stage_steps needs 31 values of 1 or more, and the first must be 1");
  require(model.floor > 0.0 && model.floor < 1.0, "the floor must be above 0 and below 1");
}

void check_life(const Life& life, std::size_t classes) {
  require(std::ranges::all_of(life.median, positive) && std::ranges::all_of(life.factor, finite),
          "Linf, k, M and Lm need medians above 0 and a finite covariance");
  require(life.sexes == 1 || life.sexes == 2, "the model needs 1 or 2 sexes");
  require(
      valid(life.length_cv) && valid(life.male_linf) && valid(life.male_m) && positive(life.male_k),
      "the CV of length and the males' ratios must be above 0, with log-SDs of 0 or more");
  require(finite(life.t0) && finite(life.male_t0), "t0 must be finite");
  require(not_negative(life.maturity_scale), "the scale of maturity must be 0 or more");
  require(not_negative(life.m_power) && positive(life.m_length),
          "m_power must be 0 or more, and m_length must be above 0");
  require(sized(life.weight, classes, positive), "each class needs a weight above 0");
  require(sized(life.fecundity, life.sexes * classes, not_negative) &&
              std::ranges::any_of(life.fecundity, positive),
          "each sex and class needs a fecundity of 0 or more, and some must be above 0");
}

void check_time(const Model& model) {
  const auto& [f_over_m, knots, step_sd] = model.fishing;
  require(valid(f_over_m), "F/M needs a median above 0 and a log-SD of 0 or more");
  require(!knots.empty() && knots.front() == 0 && knots.back() == model.years - 1 && rising(knots),
          "the knots of F must rise from the first year to the last");
  require(sized(step_sd, knots.size() - 1, not_negative),
          "each step between knots needs an SD of 0 or more");
  const Recruitment& recruitment = model.recruitment;
  const auto& blocks = recruitment.blocks;
  require(!blocks.empty() && blocks.front() == 0 && blocks.back() < model.years && rising(blocks),
          "the blocks of recruitment must rise from the first year, within the model's years");
  require(not_negative(recruitment.log_sd) && recruitment.autocorrelation >= 0.0 &&
              recruitment.autocorrelation < 1.0,
          "recruitment needs a log-SD of 0 or more, and an autocorrelation from 0 to below 1");
  require(finite(recruitment.steepness_mean) && not_negative(recruitment.steepness_sd),
          "steepness needs a finite mean and an SD of 0 or more");
}

void check_fleets(const Model& model) {
  for (const Gear& gear : model.gears) {
    require(valid(gear.l50) && valid(gear.scale) && finite(gear.dome_mean) &&
                not_negative(gear.dome_sd),
            "a gear needs an l50 and a scale above 0, a finite dome, and SDs of 0 or more");
    require(gear.minimum_size >= 0.0 && gear.minimum_size < model.edges.back(),
            "a minimum size must be 0 or more, and below the last edge of the classes");
    require(is_share(gear.release_mortality), "release mortality must be from 0 to 1");
  }
  bool fished = false;
  for (const Fleet& fleet : model.fleets) {
    require(sized(fleet.gear, model.years, [&](std::size_t g) { return g < model.gears.size(); }),
            "a fleet needs one of the model's gears in each year");
    require(sized(fleet.pattern, model.years, not_negative),
            "a fleet needs a pattern of 0 or more in each year");
    require(not_negative(fleet.share_log_sd) && valid(fleet.concentration),
            "a fleet needs a concentration above 0, and log-SDs of 0 or more");
    fished = fished || std::ranges::any_of(fleet.pattern, positive);
  }
  require(fished, "some fleet must fish in some year");
}

void check_source(const Model& model, const Source& source) {
  require(source.fleet < model.fleets.size() && source.first_year <= source.last_year &&
              source.last_year < model.years,
          "lengths must be of one of the model's fleets, and within its years");
  require(source.sex == Sex::both ||
              (model.life.sexes == 2 && (source.sex == Sex::female || source.sex == Sex::male)),
          "lengths of one sex need a model with 2 sexes");
}

void check_lengths(const Model& model, std::size_t classes) {
  for (const Composition& seen : model.compositions) {
    check_source(model, seen.source);
    require(sized(seen.counts, classes, [](double n) { return n >= 0.0 && n <= 1e12; }),
            "a composition needs a count from 0 to 1e12 for each class");
    require(seen.first_class <= seen.last_class && seen.last_class < classes,
            "a composition's first and last classes must be in order, among the model's classes");
    for (std::size_t c = 0; c < classes; ++c) {
      require(seen.counts[c] == 0.0 || (c >= seen.first_class && c <= seen.last_class),
              "a composition has fish beyond its first or last class");
    }
    require(not_negative(seen.tilt_sd) && not_negative(seen.weight),
            "a composition's tilt_sd and weight must be 0 or more");
  }
  for (const MeanLength& seen : model.means) {
    check_source(model, seen.source);
    require(positive(seen.mean) && positive(seen.se), "a mean length and its SE must be above 0");
    require(seen.lc >= 0.0 && seen.lc < model.edges.back(),
            "a mean length's lc must be 0 or more, and below the last edge of the classes");
  }
}

void check_series(const Model& model, const Series& series) {
  require(series.measure >= Measure::landings && series.measure <= Measure::effort,
          "a series must be of landings, an index or effort");
  require(
      !series.fleets.empty() && rising(series.fleets) && series.fleets.back() < model.fleets.size(),
      "a series needs some of the model's fleets, in rising order");
  require(series.values.size() == model.years && series.log_sd.size() == model.years,
          "a series needs a value and a log-SD for each year");
  require(std::ranges::any_of(series.values, positive), "a series needs at least one value");
  for (std::size_t y = 0; y < model.years; ++y) {
    if (std::isnan(series.values[y])) continue;
    require(positive(series.values[y]) && positive(series.log_sd[y]),
            "a series' values and log-SDs must be above 0; a gap is NaN");
    const auto fishes = [&](std::size_t i) { return model.fleets[i].pattern[y] > 0.0; };
    require(series.measure == Measure::index || std::ranges::any_of(series.fleets, fishes),
            "a series has landings or effort in a year when its fleets do not fish");
  }
}

}  // namespace

void check(const Model& model) {
  check_sizes(model);
  check_life(model.life, model.edges.size() - 1);
  check_time(model);
  check_fleets(model);
  check_lengths(model, model.edges.size() - 1);
  for (const Series& series : model.series) check_series(model, series);
}

}  // namespace lengthwise::integrated
