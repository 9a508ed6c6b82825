#include "integrated/prepared.hpp"

#include <algorithm>
#include <numeric>

#include "common/require.hpp"
#include "sampling/numbers.hpp"

namespace lengthwise::integrated {
namespace {

using sampling::exp_of;
using sampling::log_of;

// Shares of the catch become shares of F at the ages of a stock whose Z is this many times M.
constexpr double kReferenceZ = 1.5;
// In the F that the prior describes, a year counts this much of the year after it.
constexpr double kAnchorDecay = 0.8;
// A logistic curve is widened by this share of a class's width, so that it has no steps.
constexpr double kBlur = 0.25;

// The variance of the mean of n successive values of an AR(1) series whose variance is 1.
double variance_of_mean(std::size_t n, double correlation) {
  double total = static_cast<double>(n);
  double power = 1.0;
  for (std::size_t lag = 1; lag < n; ++lag) {
    power *= correlation;
    total += 2.0 * static_cast<double>(n - lag) * power;
  }
  return total / static_cast<double>(n * n);
}

// The mean of 1, correlation, correlation^2, ..., n terms in all.
double mean_power(std::size_t n, double correlation) {
  double total = 0.0;
  for (std::size_t i = 0; i < n; ++i) total = 1.0 + correlation * total;
  return total / static_cast<double>(n);
}

}  // namespace

Prepared::Prepared(const Model& model) {
  check(model);
  job_.years = model.years;
  job_.steps = model.steps_per_year;
  job_.step = 1.0 / static_cast<double>(job_.steps);
  job_.sexes = model.life.sexes;
  job_.classes = model.edges.size() - 1;
  job_.gear_count = model.gears.size();
  job_.fleet_count = model.fleets.size();
  job_.knot_count = model.fishing.knots.size();
  job_.block_count = model.recruitment.blocks.size();
  job_.gear_slot = kLifeSlots;
  job_.fleet_slot = job_.gear_slot + 3 * job_.gear_count;
  job_.knot_slot = job_.fleet_slot + 2 * job_.fleet_count;
  job_.block_slot = job_.knot_slot + job_.knot_count;
  job_.dimension = job_.block_slot + job_.block_count;  // the tilts add to it
  set_life(model);
  set_classes(model);
  set_years(model);
  set_fleets(model);
  set_lengths(model);
  set_series(model);
  require(job_.dimension <= kMaxParameters,
          "the model takes at most 2000 parameters: pool some years or fleets");
}

void Prepared::set_life(const Model& model) {
  const Life& life = model.life;
  std::ranges::copy(life.median, job_.median);
  std::ranges::copy(life.factor, job_.factor);
  job_.length_cv = life.length_cv;
  job_.male_linf = life.male_linf;
  job_.male_k = life.male_k;
  job_.male_m = life.male_m;
  job_.m_power = life.m_power;
  job_.m_length = life.m_length;

  const double birth = std::max(life.t0, 0.0);
  double age = 0.5 * job_.step;
  for (std::size_t a = 0; a < kStages; ++a) {
    job_.growth_time[0][a] = age + (birth - life.t0);
    job_.growth_time[1][a] = age + std::max(birth - life.male_t0, 0.0);
    job_.move[a] = a + 1 < kStages ? 1.0 / model.stage_steps[a] : 0.0;
    if (a + 1 < kStages) age += model.stage_steps[a] * job_.step;
  }
  job_.entry[0] = 1.0;
  const double survival = exp_of(-kReferenceZ * life.median[2] * job_.step);
  double arriving = 1.0;
  for (std::size_t a = 0; a < kStages; ++a) {
    job_.reference[a] = arriving / (1.0 - survival * (1.0 - job_.move[a]));
    arriving = job_.reference[a] * survival * job_.move[a];
  }
}

void Prepared::set_classes(const Model& model) {
  const Life& life = model.life;
  job_.floor = model.floor;
  std::ranges::copy(model.edges, job_.edges);
  for (std::size_t lane = 0; lane < kRow; ++lane) {
    const std::size_t c = std::min(lane, job_.classes - 1);
    const double blur = kBlur * (model.edges[c + 1] - model.edges[c]);
    job_.middle[lane] = 0.5 * (model.edges[c] + model.edges[c + 1]);
    job_.blur[lane] = blur * blur;
    job_.maturity_slope[lane] =
        1.0 / std::sqrt(life.maturity_scale * life.maturity_scale + blur * blur);
    job_.weight[lane] = life.weight[c];
    for (std::size_t s = 0; s < job_.sexes; ++s) {
      job_.fecundity[s][lane] = life.fecundity[s * job_.classes + c];
    }
  }
}

void Prepared::set_years(const Model& model) {
  const auto& knots = model.fishing.knots;
  const Recruitment& recruitment = model.recruitment;
  years_.resize(job_.years);
  for (std::size_t i = 0; i + 1 < knots.size(); ++i) {
    for (std::size_t y = knots[i]; y < knots[i + 1]; ++y) {
      years_[y].knot = i;
      years_[y].along =
          static_cast<double>(y - knots[i]) / static_cast<double>(knots[i + 1] - knots[i]);
    }
  }
  years_.back().knot = knots.size() - 1;

  const double rho = recruitment.autocorrelation;
  double reach_before = 0.0;
  for (std::size_t b = 0; b < job_.block_count; ++b) {
    const std::size_t begin = recruitment.blocks[b];
    const std::size_t end = b + 1 < job_.block_count ? recruitment.blocks[b + 1] : job_.years;
    for (std::size_t y = begin; y < end; ++y) years_[y].block = b;
    const double spread = std::sqrt(variance_of_mean(end - begin, rho));
    const double reach = mean_power(end - begin, rho) / spread;
    const double carried = rho * reach * reach_before;
    blocks_.push_back({recruitment.log_sd * spread, carried, std::sqrt(1.0 - carried * carried)});
    reach_before = reach;
  }
  step_sd_ = model.fishing.step_sd;
  job_.f_over_m = model.fishing.f_over_m;
  job_.steepness_mean = recruitment.steepness_mean;
  job_.steepness_sd = recruitment.steepness_sd;
  job_.year = years_.data();
  job_.blocks = blocks_.data();
  job_.step_sd = step_sd_.data();
}

double Prepared::share_within(std::size_t c, double low, double high) const {
  const double inside = std::min(high, job_.edges[c + 1]) - std::max(low, job_.edges[c]);
  return std::max(inside, 0.0) / (job_.edges[c + 1] - job_.edges[c]);
}

Retention Prepared::retention(const Gear& gear, const SizeLimit& limit) const {
  Retention result{};
  for (std::size_t c = 0; c < job_.classes; ++c) {
    const double legal = share_within(c, gear.minimum_size, HUGE_VAL);
    const double landed = share_within(c, std::max(gear.minimum_size, limit.lc), limit.lc_max);
    result.landed[c] = landed;
    result.killed[c] = landed + limit.release_mortality * (legal - landed) +
                       gear.release_mortality * (1.0 - legal);
  }
  return result;
}

void Prepared::set_fleets(const Model& model) {
  for (const Gear& gear : model.gears) gears_.push_back({gear, retention(gear)});
  double total = 0.0;
  for (const Fleet& fleet : model.fleets) {
    double anchor = 0.0;
    for (const double each : fleet.pattern) anchor = kAnchorDecay * anchor + each;
    fleets_.push_back({fleet.share_log_sd, fleet.concentration, anchor});
    total += anchor;
  }
  for (FleetJob& fleet : fleets_) fleet.anchor /= total;
  for (std::size_t y = 0; y < job_.years; ++y) {
    for (const Fleet& fleet : model.fleets) {
      gear_of_.push_back(fleet.gear[y]);
      pattern_.push_back(fleet.pattern[y]);
    }
  }
  job_.gears = gears_.data();
  job_.fleets = fleets_.data();
  job_.gear_of = gear_of_.data();
  job_.pattern = pattern_.data();
}

void Prepared::set_lengths(const Model& model) {
  const auto mark = [this](const Source& source) {
    for (std::size_t y = source.first_year; y <= source.last_year; ++y) years_[y].measured = true;
    return source;
  };
  for (const Composition& seen : model.compositions) {
    CompositionJob& to = compositions_.emplace_back();
    to.source = mark(seen.source);
    std::ranges::copy(seen.counts, to.counts);
    for (std::size_t c = 0; c < job_.classes; ++c) {
      (c < seen.first_class ? to.below : c > seen.last_class ? to.above : to.inside)[c] = 1.0;
    }
    to.first[seen.first_class] = to.last[seen.last_class] = 1.0;
    to.total = std::accumulate(seen.counts.begin(), seen.counts.end(), 0.0);
    to.floor = model.floor / static_cast<double>(seen.last_class - seen.first_class + 1);
    to.tilt_sd = seen.tilt_sd;
    if (seen.tilt_sd > 0.0) to.tilt_slot = job_.dimension++;
    to.weight = seen.weight;
  }
  for (const MeanLength& seen : model.means) {
    MeanJob& to = means_.emplace_back();
    to.source = mark(seen.source);
    for (std::size_t c = 0; c < job_.classes; ++c) {
      to.share[c] = share_within(c, seen.lc, HUGE_VAL);
      to.length[c] = 0.5 * (std::max(seen.lc, job_.edges[c]) + job_.edges[c + 1]);
    }
    to.mean = seen.mean;
    to.se = seen.se;
  }
  job_.compositions = compositions_.data();
  job_.composition_count = compositions_.size();
  job_.means = means_.data();
  job_.mean_count = means_.size();
}

void Prepared::set_series(const Model& model) {
  weighed_.resize(job_.years * job_.fleet_count);
  series_values_ = model.series;
  for (Series& series : series_values_) {
    double total = 0.0;
    for (std::size_t y = 0; y < job_.years; ++y) {
      const bool gap = std::isnan(series.values[y]);
      series.values[y] = gap ? 0.0 : log_of(series.values[y]);
      series.log_sd[y] = gap ? 0.0 : 1.0 / (series.log_sd[y] * series.log_sd[y]);
      total += series.log_sd[y];
      for (const std::size_t i : series.fleets) {
        const std::size_t cell = y * job_.fleet_count + i;
        if (series.measure == Measure::index ||
            (series.measure == Measure::landings && pattern_[cell] > 0.0)) {
          weighed_[cell] = 1;
        }
      }
    }
    series_.push_back({series.measure, series.fleets.data(), series.fleets.size(),
                       series.values.data(), series.log_sd.data(), total});
  }
  job_.weighed = weighed_.data();
  job_.series = series_.data();
  job_.series_count = series_.size();
}

}  // namespace lengthwise::integrated
