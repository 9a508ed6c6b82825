// The integrated model: one Bayesian model of a stock through time, fitted to the lengths, catches,
// effort and indices of all its fleets. docs/integrated.md gives the equations and limits.
//
// Every parameter is a standard normal before the data are seen, and a draw is `dimension(model)`
// of them. Years are counted from 0. Rates are per year. Tables are flat, and their last index
// runs fastest. Input that is not valid, or is past a limit, throws std::invalid_argument.
#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "lengthwise/execution.hpp"
#include "lengthwise/random.hpp"
#include "lengthwise/values.hpp"

namespace lengthwise::integrated {

inline constexpr std::size_t kStages = 32;

// median * exp(log_sd * u), for a standard normal u.
struct Uncertain {
  double median = 1.0;
  double log_sd = 0.0;
};

struct Life {
  // Of Linf, k, M and the length at maturity, for females.
  std::array<double, 4> median{};
  // The lower Cholesky factor of the covariance of their logarithms, row by row.
  std::array<double, 16> factor{};
  double t0 = 0.0;
  Uncertain length_cv{0.1, 0.2};
  // The scale of the logistic curve of maturity, as a length.
  double maturity_scale = 0.0;
  // M is in proportion to (length / (m_length * Linf))^-m_power.
  double m_power = 0.0;
  double m_length = 0.75;
  // With 2, males are a population of their own. Their Linf, k and M are given over the females'.
  std::size_t sexes = 1;
  Uncertain male_linf{};
  double male_k = 1.0;
  Uncertain male_m{};
  double male_t0 = 0.0;
  // A value for each length class.
  std::vector<double> weight{};
  // The spawning output of a mature fish: sexes x classes.
  std::vector<double> fecundity{};
};

// A selectivity at length: a rising logistic curve, times a dome.
struct Gear {
  Uncertain l50{};
  Uncertain scale{0.07, 0.6};  // over l50
  bool domed = true;
  // Of the normal variable that sets the strength of the dome.
  double dome_mean = -0.7;
  double dome_sd = 1.5;
  // Smaller fish are put back, and `release_mortality` of them die.
  double minimum_size = 0.0;
  double release_mortality = 0.0;
};

struct Fleet {
  // The index of its gear in each year.
  std::vector<std::size_t> gear{};
  // What is known of its fishing in each year, in the manner of a relative catch. F is this times
  // a random walk that all fleets share. A survey has 0 in every year.
  std::vector<double> pattern{};
  double share_log_sd = 0.0;
  // Of the Dirichlet-multinomial distribution of its compositions.
  Uncertain concentration{500.0, 1.5};
};

enum class Sex { both, female, male };

// Whose fish were measured, and in which years, ends included.
struct Source {
  std::size_t fleet = 0;
  std::size_t first_year = 0;
  std::size_t last_year = 0;
  Sex sex = Sex::both;
};

struct Composition {
  Source source{};
  // A count for each length class.
  std::vector<double> counts{};
  // These two classes hold all the fish beyond them, so the counts beyond them must be 0.
  std::size_t first_class = 0;
  std::size_t last_class = 0;
  // The sample is tilted by exp(t * length), where t is normal with this SD.
  double tilt_sd = 0.0;
  // The power of its likelihood.
  double weight = 1.0;
};

// The mean length of the fish of at least `lc`.
struct MeanLength {
  Source source{};
  double lc = 0.0;
  double mean = 0.0;
  double se = 0.0;
};

enum class Measure { landings, index, effort };

// Lognormal about the sum over `fleets` of the weight landed, the biomass that can be landed, or F,
// times a scale that is integrated out.
struct Series {
  Measure measure = Measure::landings;
  std::vector<std::size_t> fleets{};
  // For each year. NaN is a gap.
  std::vector<double> values{};
  std::vector<double> log_sd{};
};

// The random walk of log F, which runs back from its last knot and is straight between knots.
struct Fishing {
  Uncertain f_over_m{1.0, 1.0};
  // Years, rising from 0 to the last.
  std::vector<std::size_t> knots{};
  // The SD of the change between each knot and the next.
  std::vector<double> step_sd{};
};

struct Recruitment {
  // The first year of each run of years that share a deviation, rising from 0.
  std::vector<std::size_t> blocks{};
  double log_sd = 0.7;
  double autocorrelation = 0.5;
  // Steepness is 0.2 + 0.8 / (1 + exp(-x)), where x is normal with this mean and SD.
  double steepness_mean = 0.7;
  double steepness_sd = 0.8;
};

struct Model {
  std::size_t years = 0;
  std::size_t steps_per_year = 1;
  // The steps from each stage of age to the next: kStages - 1 values of 1 or more. The first is 1.
  std::vector<double> stage_steps{};
  // Of the length classes, rising. The end classes also hold all the fish beyond them.
  std::vector<double> edges{};
  // The share of a composition that is spread evenly over its classes.
  double floor = 2e-4;
  Life life{};
  Fishing fishing{};
  Recruitment recruitment{};
  std::vector<Gear> gears{};
  std::vector<Fleet> fleets{};
  std::vector<Composition> compositions{};
  std::vector<MeanLength> means{};
  std::vector<Series> series{};
};

std::size_t dimension(const Model& model);

// The log posterior density of each draw, up to a constant, and its gradient (draws x dimension).
// The density is minus infinity where the arithmetic overflows.
struct Densities {
  std::vector<double> value{};
  std::vector<double> gradient{};
};
Densities log_density(const Model& model, std::span<const double> draws,
                      const Execution& execution = {});

struct Posterior {
  std::vector<double> draws{};  // chains x draws x dimension
  std::size_t divergences = 0;
  // These two are of the last year's SPR.
  double r_hat = 0.0;
  double effective_draws = 0.0;
};

// The transitions of each chain, with the warm-up: those done, and all. It is called on the
// caller's thread, and may throw to end the run.
using Progress = std::function<void(std::size_t done, std::size_t total)>;

// Runs the No-U-Turn sampler, with `draws` in each chain after its warm-up. It throws
// std::domain_error if the density is nowhere finite, or if the sampler reaches its limit of work.
Posterior sample(const Model& model, std::size_t chains, std::size_t draws, Stream stream,
                 const Execution& execution = {}, const Progress& progress = {});

// What follows from draws. Each table starts with an index for the draw. Numbers of fish and
// biomass are for one recruit a year in the unfished stock.
struct Quantities {
  std::vector<double> life{};            // Linf, k, M, Lm, cv, male Linf, male M, steepness
  std::vector<double> gears{};           // gears x (l50, scale, dome)
  std::vector<double> selectivity{};     // gears x classes, before any fish are put back
  std::vector<double> concentration{};   // fleets
  std::vector<double> f{};               // years x fleets
  std::vector<double> biomass{};         // years x fleets: what the fleet can land
  std::vector<double> spr{};             // years
  std::vector<double> recruits{};        // years
  std::vector<double> spawning{};        // years, over that of the unfished stock
  std::vector<double> numbers{};         // sexes x stages, after the last year
  std::vector<double> compositions{};    // compositions x classes: expected shares
  std::vector<double> means{};           // means
  std::vector<double> series{};          // series x years: expected, in the series' unit
  std::vector<double> scales{};          // series: its unit over the model's
  std::vector<double> log_likelihood{};  // compositions, then means, then series
};

// SPR is that of each fleet's mean F over a year and those before it, `average_years` in all,
// times `f_factor`. No other quantity has that factor.
Quantities derive(const Model& model, std::span<const double> draws, std::size_t average_years = 1,
                  Values f_factor = 1.0, const Execution& execution = {});

}  // namespace lengthwise::integrated
