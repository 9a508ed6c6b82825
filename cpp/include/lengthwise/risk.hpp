// The Monte Carlo of Ault et al. 2019: from a mean length to the chance of being overfished.
#pragma once

#include <cstddef>
#include <span>

#include "lengthwise/cohort.hpp"
#include "lengthwise/execution.hpp"
#include "lengthwise/random.hpp"
#include "lengthwise/values.hpp"

namespace lengthwise {

struct Risk {
  double p_overfishing = 0.0;  // share of draws with F above the reference
  double p_overfished = 0.0;   // share with SPR below the reference
  double p_negative_f = 0.0;
  double f_median = 0.0;
  double spr_p05 = 0.0;
  double spr_median = 0.0;
  double spr_p95 = 0.0;
};

// Sums up the draws of any estimator.
Risk summarise_risk(std::span<const double> f, std::span<const double> spr, Values f_ref,
                    Values spr_ref, const Execution& execution = {});

struct LbarSettings {
  double spr_target = 0.4;
  double survivorship = 0.05;
  std::size_t draws = 90'000;
};

// The published method, whole: draws the mean length and the lifespan, solves for Z, and compares
// F and SPR with the references at the point life history. M comes from `max_age`, so `cohort.m`
// is not read, and Lc is `cohort.selectivity.l50`. With the stream Stream{seed}.child(the stock's
// name in lower case), the result is the one Python gives for the period "all".
Risk lbar_risk(Cohort cohort, double mean_length, double mean_length_se, Stream stream,
               const LbarSettings& settings = {}, const Execution& execution = {});

}  // namespace lengthwise
