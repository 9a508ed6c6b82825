// Pieces that all the cohort kernels share.
#pragma once

#include "cohort/kernels/cohort.hpp"
#include "simd/maths.hpp"

namespace lengthwise::LENGTHWISE_ISA {

struct Growth {
  Pack linf, k, t0;

  Growth(const Cohort& cohort, std::size_t begin, std::size_t end)
      : linf(load(cohort.linf, begin, end)),
        k(load(cohort.k, begin, end)),
        t0(load(cohort.t0, begin, end)) {}

  // Returns the mean length at the middle of the step.
  [[nodiscard]] Pack mean_length(const Pack& step) const {
    return linf * max(-expm1(k * (t0 - (step + 0.5) * kStep)), 0.0);
  }
};

// The first step at which a group has reached a length.
class FirstStep {
 public:
  FirstStep(const Growth& growth, const Pack& length, std::size_t steps)
      : share_(length / growth.linf),
        origin_(select(length > 0.0, growth.t0 * double{kStepsPerYear} - 0.5, -HUGE_VAL)),
        pace_(double{kStepsPerYear} / growth.k),
        never_(static_cast<double>(steps)) {}

  LENGTHWISE_INLINE Pack operator()(double group_size) const {
    const Pack left = 1.0 - share_ * (1.0 / group_size);
    const Pack step = ceil(clamp(origin_ - log_positive(left) * pace_, 0.0, never_));
    // The test is false for NaN too, so the result is always a valid index.
    return select((left > 0.0) & (step >= 0.0), step, never_);
  }

 private:
  Pack share_, origin_, pace_;
  double never_;
};

// Each total sums the years that fish live in all cells, weighted by the quantity in its name.
struct Totals {
  Pack unfished_ssb = 0.0;
  Pack ssb = 0.0;
  Pack biomass = 0.0;
  Pack length = 0.0;
  Pack number = 0.0;
};

inline void write(const Totals& totals, const Pack& f, const Outputs& out, std::size_t row,
                  std::size_t begin, std::size_t end) {
  const auto put = [&](std::span<double> to, const auto& value) {
    if (!to.empty()) store(value(), to.data() + row * out.draws, begin, end);
  };
  // The two sums run in different orders, so at F = 0 their ratio is 1 only to rounding.
  const Pack ssb = select(f == 0.0, totals.unfished_ssb, max(totals.ssb, 0.0));
  put(out.spans.spr, [&] { return ssb / totals.unfished_ssb; });
  put(out.spans.ypr, [&] { return f * totals.biomass; });
  put(out.spans.ssb, [&] { return Pack(ssb); });
  put(out.spans.biomass, [&] { return totals.biomass; });
  put(out.spans.mean_length, [&] { return totals.length / totals.number; });
  put(out.spans.mean_weight, [&] { return totals.biomass / totals.number; });
}

}  // namespace lengthwise::LENGTHWISE_ISA
