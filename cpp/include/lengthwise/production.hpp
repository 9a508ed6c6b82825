// The surplus production model, conditioned on catch (Prager 1994; Polacheck et al. 1993).
//
//     dB/dt = r / (n - 1) B (1 - (B / K)^(n - 1)) - F B,   with F constant within a year
//     Fmsy = r / n,   Bmsy = K n^(1 / (1 - n)),   MSY = Fmsy Bmsy
//
// Each index is q times the year's mean biomass, with lognormal error.
#pragma once

#include <cstddef>
#include <limits>
#include <span>
#include <vector>

#include "lengthwise/execution.hpp"
#include "lengthwise/random.hpp"
#include "lengthwise/values.hpp"

namespace lengthwise {

inline constexpr double kMaxProductionF = 8.0;
inline constexpr double kMinShape = 0.2;
inline constexpr double kMaxShape = 10.0;
inline constexpr std::size_t kMaxProductionYears = 1000;

struct ProductionModel {
  // n: 2 is Schaefer's model and 1 is Fox's.
  double shape = 2.0;
  // Yearly steps, B' = B + growth - catch. Indices then follow the biomass at the start of the
  // year, and F is the share of that biomass which is caught.
  bool discrete = false;
};

struct ProductionParameters {
  double msy = 0.0;
  double f_msy = 0.0;
  // Biomass at the start of the first year, over K. At most 1.
  double depletion = 1.0;
};

// Rows of one value a year, a row for each index.
struct ProductionData {
  std::span<const double> catches{};
  // NaN in a year without a value.
  std::span<const double> indices{};
  // Of the squared log residuals.
  std::span<const double> weights{};
};

// A parameter with equal bounds is fixed.
struct ProductionSearch {
  ProductionParameters start{};
  ProductionParameters lower{};
  ProductionParameters upper{};
  // For profiles: unless it is NaN, the last year's F is held close to this.
  double last_f = std::numeric_limits<double>::quiet_NaN();
};

struct ProductionFit {
  ProductionParameters parameters{};
  // Weighted sum of squared log residuals, with any penalty for catch that was not supplied.
  double sum_of_squares = 0.0;
  double last_f = 0.0;
  // Biomass at the end of the last year, over Bmsy.
  double b_ratio = 0.0;
  bool converged = false;
  // False if in some year the stock could not give the catch.
  bool supplies_catch = false;
};

// One value a year. Biomass is in the unit of the catch.
struct ProductionPath {
  std::vector<double> f;
  // What the indices follow.
  std::vector<double> mean_biomass;
  std::vector<double> end_biomass;
  // The residual added for catch that was not supplied; usually 0.
  std::vector<double> penalty;
};

ProductionPath production_path(const ProductionModel& model, std::span<const double> catches,
                               const ProductionParameters& parameters,
                               const Execution& execution = {});

// One year at a given F, for each draw. Biomass is over Bmsy, going in and coming out.
void production_year(const ProductionModel& model, Values f_msy, Values b_ratio, Values f,
                     std::span<double> mean_b_ratio, std::span<double> end_b_ratio,
                     const Execution& execution = {});

// The least-squares fit from each search, by Levenberg's method on the log parameters.
std::vector<ProductionFit> fit_production(const ProductionModel& model, const ProductionData& data,
                                          std::span<const ProductionSearch> searches,
                                          const Execution& execution = {});

// Refits to the indices predicted at `fitted.start`, with the residuals resampled within each
// index and widened by sqrt(N / (N - parameters estimated, each q included)).
std::vector<ProductionFit> bootstrap_production(const ProductionModel& model,
                                                const ProductionData& data,
                                                const ProductionSearch& fitted, std::size_t draws,
                                                Stream stream, const Execution& execution = {});

}  // namespace lengthwise
