#include "lengthwise/gedamke_hoenig.hpp"

#include <algorithm>
#include <cmath>

#include "common/parallel.hpp"
#include "common/require.hpp"
#include "gedamke_hoenig/lane_fitter.hpp"

namespace lengthwise {
namespace {

// How hard a search tries. A refit needs only the accuracy that a quantile of the draws can show.
struct Effort {
  double grid_tolerance;
  int grid_evaluations;
  std::size_t finalists;  // the sets that are then freed, for each change point
  double tolerance;
  int evaluations;
};
constexpr Effort kSearchEffort{1e-5, 40, 16, 1e-13, 1000};
constexpr Effort kRefitEffort{1e-2, 6, 3, 1e-5, 200};

// A set whose sum of squares is d^2 sigma^2 above the best needs noise of about d / 2 standard
// deviations to overtake it; this allows for three.
constexpr double kShortlistExcess = 36.0;
constexpr std::size_t kShortlistSize = 64;

constexpr std::size_t kMaxPeriods = 2000;
constexpr std::size_t kGridGrain = 1024;
constexpr std::size_t kRefitGrain = 64;

void check(const ExploitedPhase& phase, std::size_t draws) {
  require_positive(phase.linf, draws, "linf");
  require_positive(phase.k, draws, "k");
  require_finite(phase.t0, draws, "t0");
  require_finite(phase.lc, draws, "lc");
  require_size(phase.max_age, draws, "max_age");
  for (std::size_t i = 0; i < phase.max_age.size(); ++i) {
    require(phase.max_age[i] > 0.0, "max_age must be above 0, or infinite");
  }
}

void check(const SeriesDesign& design) {
  const std::span<const double> year = design.year;
  require(!year.empty() && year.size() <= kMaxPeriods, "a series has from 1 to 2000 years");
  require(design.weight.size() == year.size(), "years and weights differ in number");
  require_positive(design.weight, year.size(), "weight");
  for (std::size_t y = 0; y < year.size(); ++y) {
    require(std::abs(year[y]) < 1e6 && (y == 0 || year[y] > year[y - 1]),
            "years must be below a million and must rise");
  }
  require(year.back() - year.front() <= kMaxSeriesSpan, "a series spans at most 150 years");
}

void check(const MortalitySteps& steps) {
  require(steps.breaks <= kMaxBreaks, "there are at most 5 breaks");
  for (std::size_t j = 0; j <= steps.breaks; ++j) {
    require(steps.z[j] >= kMinStepZ && steps.z[j] <= kMaxStepZ, "each Z must be from 0.01 to 5");
  }
  for (std::size_t j = 0; j < steps.breaks; ++j) {
    require(std::isfinite(steps.change[j]) && (j == 0 || steps.change[j] >= steps.change[j - 1]),
            "change points must be finite and in order");
  }
}

// The two stages of a search: Z alone on the grid, then everything on the finalists.
struct Stages {
  Stages(const SeriesDesign& design, std::size_t breaks, const Effort& effort)
      : free{breaks, break_range(design.year), true, effort.tolerance, effort.evaluations},
        fixed{breaks, free.range, false, effort.grid_tolerance, effort.grid_evaluations},
        finalists(std::max<std::size_t>(1, effort.finalists * breaks)) {}

  DescentRules free, fixed;
  std::size_t finalists;
};

// Adds every way of placing the change points from the `placed`-th on, none before `earliest`.
void fill_grid(const DescentRules& rules, StepJob job, std::size_t placed, double earliest,
               std::vector<StepJob>& grid) {
  if (placed == rules.breaks) return grid.push_back(job);
  const double latest =
      rules.range.last - kBreakSpacing * static_cast<double>(rules.breaks - 1 - placed);
  for (int offset = 0; earliest + offset <= latest; ++offset) {
    job.at[rules.breaks + 1 + placed] = earliest + offset;
    fill_grid(rules, job, placed + 1, earliest + offset + kBreakSpacing, grid);
  }
}

// Appends the `count` jobs of least value. Ties go to the earlier, so that the order is total.
void append_best(std::span<const StepJob> jobs, std::size_t count, std::vector<StepJob>& to) {
  std::vector<std::pair<double, std::size_t>> ranks(jobs.size());
  for (std::size_t i = 0; i < jobs.size(); ++i) {
    ranks[i] = {std::isnan(jobs[i].value) ? HUGE_VAL : jobs[i].value, i};
  }
  const auto end = ranks.begin() + static_cast<std::ptrdiff_t>(std::min(count, jobs.size()));
  std::partial_sort(ranks.begin(), end, ranks.end());
  for (auto rank = ranks.begin(); rank != end; ++rank) to.push_back(jobs[rank->second]);
}

const StepJob& best_of(std::span<const StepJob> jobs) {
  return *std::ranges::min_element(jobs, {}, &StepJob::value);
}

// The best fit, and an even spread of the sets that noise could make the best.
std::vector<StepParameters> shortlist(const StepSearch& search, double sigma) {
  const double ceiling = search.best.sum_of_squares + kShortlistExcess * sigma * sigma;
  std::vector<const StepFit*> near;
  for (const StepFit& fit : search.grid) {
    if (fit.steps.breaks > 0 && fit.sum_of_squares <= ceiling) near.push_back(&fit);
  }
  std::vector<StepParameters> starts{to_parameters(search.best.steps)};
  const std::size_t count = std::min(near.size(), kShortlistSize);
  for (std::size_t i = 0; i < count; ++i) {
    const MortalitySteps& steps = near[i * near.size() / count]->steps;
    check(steps);
    starts.push_back(to_parameters(steps));
  }
  return starts;
}

// A job for each start of each series. Z moves with the draw's life history, so the starts do too.
std::vector<StepJob> refit_jobs(std::span<const ScaledSeries> series, const StepSearch& search,
                                std::span<const StepParameters> starts) {
  std::vector<StepJob> jobs;
  jobs.reserve(series.size() * starts.size());
  for (const ScaledSeries& one : series) {
    const double shift = portable_log(one.overall_z / search.overall_z);
    for (StepParameters at : starts) {
      for (std::size_t j = 0; j <= search.best.steps.breaks; ++j) at[j] += shift;
      jobs.push_back({&one, at});
    }
  }
  return jobs;
}

// The finalists of each series, converged: the same number for each, one series after another.
std::vector<StepJob> refit(StepFitter& fitter, const Stages& stages, std::vector<StepJob> jobs,
                           std::size_t starts) {
  if (starts > stages.finalists) {
    fitter.descend(stages.fixed, jobs);
    std::vector<StepJob> finalists;
    for (std::size_t first = 0; first < jobs.size(); first += starts) {
      append_best({jobs.data() + first, starts}, stages.finalists, finalists);
    }
    jobs = std::move(finalists);
  }
  fitter.descend(stages.free, jobs);
  return jobs;
}

}  // namespace

BreakRange break_range(std::span<const double> year) {
  if (year.size() < 2) return {1.0, 0.0};
  // Mean length is the same just after a change as just before, so an observation sees a change
  // only from a year later.
  return {year[1], year[year.size() - 2] - 1.0};
}

double step_grid_size(std::span<const double> year, std::size_t breaks) {
  require(breaks <= kMaxBreaks, "there are at most 5 breaks");
  const BreakRange range = break_range(year);
  const double places = std::floor(range.last) - std::ceil(range.first) + 1.0 -
                        (kBreakSpacing - 1.0) * (static_cast<double>(breaks) - 1.0);
  double ways = 1.0;
  for (std::size_t j = 0; j < breaks; ++j) {
    const auto taken = static_cast<double>(j);
    ways = ways * std::max(places - taken, 0.0) / (taken + 1.0);
  }
  return ways;
}

std::vector<double> mean_lengths_under(const ExploitedPhase& phase, const MortalitySteps& steps,
                                       std::span<const double> year, const Execution& execution) {
  const std::vector<double> ones(year.size(), 1.0);
  const SeriesDesign design{year, ones};
  check(phase, 1);
  check(design);
  check(steps);
  const ScaledSeries series(phase, 0, design, ones);
  require(series.reaches_lc(), "by this life history no fish reaches lc");
  std::vector<double> means =
      StepFitter(design, execution).expected(steps.breaks, {&series, to_parameters(steps)});
  for (double& mean : means) mean = phase.linf[0] - series.room * mean;
  return means;
}

StepSearch search_steps(const ExploitedPhase& phase, const SeriesDesign& design,
                        std::span<const double> mean_length, std::size_t breaks,
                        const Execution& execution) {
  check(phase, 1);
  check(design);
  require(mean_length.size() == design.year.size(), "years and mean lengths differ in number");
  require_finite(mean_length, mean_length.size(), "mean_length");
  const double sets = step_grid_size(design.year, breaks);
  require(sets >= 1.0, "the series is too short for this many breaks");
  require(sets <= kMaxStepGrid, "there are over 500,000 sets of change points: use fewer breaks");
  const ScaledSeries series(phase, 0, design, mean_length);
  require(series.reaches_lc(), "by this life history no fish reaches lc");

  const Stages stages(design, breaks, kSearchEffort);
  StepJob level{&series};
  std::fill_n(level.at.begin(), breaks + 1, portable_log(series.overall_z));
  std::vector<StepJob> grid;
  grid.reserve(static_cast<std::size_t>(sets));
  fill_grid(stages.fixed, level, 0, std::ceil(stages.fixed.range.first), grid);
  parallel_for(grid.size(), kGridGrain, execution, [&](Piece piece) {
    StepFitter(design, execution)
        .descend(stages.fixed, {grid.data() + piece.begin, piece.end - piece.begin});
  });

  std::vector<StepJob> finalists;
  append_best(grid, stages.finalists, finalists);
  StepFitter fitter(design, execution);
  fitter.descend(stages.free, finalists);
  const StepJob& best = best_of(finalists);

  StepSearch search{
      best.fit(breaks), fitter.log_z_variance(stages.free, best), {}, series.overall_z};
  for (double& variance : search.log_z_variance) variance /= series.room * series.room;
  search.grid.reserve(grid.size());
  for (const StepJob& job : grid) search.grid.push_back(job.fit(breaks));
  return search;
}

std::vector<StepFit> refit_steps(const ExploitedPhase& phase, const SeriesDesign& design,
                                 std::span<const double> mean_lengths, const StepSearch& search,
                                 double sigma, const Execution& execution) {
  check(design);
  check(search.best.steps);
  const std::size_t years = design.year.size();
  const std::size_t draws = mean_lengths.size() / years;
  const std::size_t breaks = search.best.steps.breaks;
  require(mean_lengths.size() % years == 0, "each draw needs a mean length for every year");
  require(step_grid_size(design.year, breaks) >= 1.0, "the search is of another series");
  check(phase, draws);
  require_finite(mean_lengths, mean_lengths.size(), "mean_length");
  require(sigma >= 0.0 && search.overall_z > 0.0, "sigma must be 0 or more, and Z above 0");

  const Stages stages(design, breaks, kRefitEffort);
  const std::vector<StepParameters> starts = shortlist(search, sigma);
  StepFit never_caught{search.best.steps, NAN, true};
  never_caught.steps.z.fill(kMinStepZ);
  std::vector<StepFit> fits(draws, never_caught);
  parallel_for(draws, kRefitGrain, execution, [&](Piece piece) {
    std::vector<ScaledSeries> series;
    std::vector<std::size_t> owners;
    for (std::size_t draw = piece.begin; draw < piece.end; ++draw) {
      ScaledSeries one(phase, draw, design, mean_lengths.subspan(draw * years, years));
      if (!one.reaches_lc()) continue;
      series.push_back(std::move(one));
      owners.push_back(draw);
    }
    StepFitter fitter(design, execution);
    const std::vector<StepJob> finalists =
        refit(fitter, stages, refit_jobs(series, search, starts), starts.size());
    for (std::size_t i = 0; i < owners.size(); ++i) {
      const std::size_t each = finalists.size() / owners.size();
      fits[owners[i]] = best_of({finalists.data() + i * each, each}).fit(breaks);
    }
  });
  return fits;
}

}  // namespace lengthwise
