// Draws of an uncertain life history.
#pragma once

#include <span>

#include "lengthwise/execution.hpp"
#include "lengthwise/random.hpp"

namespace lengthwise {

// Lognormal with this median and log-sd sqrt(ln(1 + (se/median)^2)).
struct Lognormal {
  double median = 1.0;
  double se = 0.0;
};

void draw_lognormal(Stream stream, Lognormal value, std::span<double> out,
                    const Execution& execution = {});

// As above, with its logarithm correlated with that of any lognormal drawn from `partner`.
void draw_lognormal(Stream stream, Lognormal value, Stream partner, double correlation,
                    std::span<double> out, const Execution& execution = {});

// M = scale * lifespan^-power. The default lets 5% of a cohort reach the lifespan.
struct MortalityRule {
  double scale = 2.995732273553991;
  double power = 1.0;
};

// The oldest fish seen is a lower bound on the lifespan (Ault et al. 2019). Draws `max_age` plus
// an exponential whose 99.9th percentile is the age that 0.1% of fish reach if `survivorship` of
// them reach `max_age`, and turns each lifespan into M.
void draw_natural_mortality(Stream stream, double max_age, double survivorship, MortalityRule rule,
                            std::span<double> m, const Execution& execution = {});

}  // namespace lengthwise
