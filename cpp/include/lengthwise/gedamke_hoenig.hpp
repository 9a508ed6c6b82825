// Total mortality that changes in steps, from a series of mean lengths (Gedamke and Hoenig 2006).
//
// Fish recruit at Lc at a constant rate. With S(a) the share of those that recruited a years before
// t that are still alive at t, and both integrals from 0 to the maximum age less the age at Lc,
//
//     mean length(t) = Linf - (Linf - Lc) * integral(S(a) exp(-k a)) / integral(S(a)).
//
// Each function takes an ExploitedPhase, whose `max_age` is infinite for the published model.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "lengthwise/execution.hpp"
#include "lengthwise/mean_length.hpp"

namespace lengthwise {

inline constexpr std::size_t kMaxBreaks = 5;
inline constexpr double kMinStepZ = 0.01;
inline constexpr double kMaxStepZ = 5.0;
// Years between change points, at least.
inline constexpr double kBreakSpacing = 3.0;
// Years from the first observation to the last, at most.
inline constexpr double kMaxSeriesSpan = 150.0;
// Sets of whole-year change points in one search, at most. Three breaks always fit.
inline constexpr double kMaxStepGrid = 500'000;

// z[0] holds up to change[0], z[1] from then up to change[1], and so on to z[breaks].
struct MortalitySteps {
  std::size_t breaks = 0;
  std::array<double, kMaxBreaks + 1> z{};
  std::array<double, kMaxBreaks> change{};
};

struct StepFit {
  MortalitySteps steps{};
  // Of weight * (observed - expected)^2.
  double sum_of_squares = 0.0;
  bool converged = false;
};

// Years rise and may have gaps. A weight is inversely proportional to its mean's variance.
struct SeriesDesign {
  std::span<const double> year{};
  std::span<const double> weight{};
};

// Where change points may lie: two observations must see the first Z, and two the last.
struct BreakRange {
  double first = 0.0;
  double last = 0.0;
};
BreakRange break_range(std::span<const double> year);

// How many sets of whole-year change points a search would try; 0 if the series has no room.
double step_grid_size(std::span<const double> year, std::size_t breaks);

struct StepSearch {
  StepFit best{};
  // The variance of each ln Z of `best` over sigma^2, with the change points free.
  std::array<double, kMaxBreaks + 1> log_z_variance{};
  // The fit of Z at each set of whole-year change points.
  std::vector<StepFit> grid{};
  // Beverton and Holt's Z for the whole series.
  double overall_z = 0.0;
};

// For one life history.
std::vector<double> mean_lengths_under(const ExploitedPhase& phase, const MortalitySteps& steps,
                                       std::span<const double> year,
                                       const Execution& execution = {});

// Fits Z at every set of whole-year change points, then frees the change points of the best sets.
StepSearch search_steps(const ExploitedPhase& phase, const SeriesDesign& design,
                        std::span<const double> mean_length, std::size_t breaks,
                        const Execution& execution = {});

// Searches again for each row of `mean_lengths`, a resample of the series behind `search` with
// noise of about sigma^2 / weight, under that draw's life history. Only sets of change points that
// such noise could make the best are tried. A draw whose fish never reach Lc takes kMinStepZ.
std::vector<StepFit> refit_steps(const ExploitedPhase& phase, const SeriesDesign& design,
                                 std::span<const double> mean_lengths, const StepSearch& search,
                                 double sigma, const Execution& execution = {});

}  // namespace lengthwise
