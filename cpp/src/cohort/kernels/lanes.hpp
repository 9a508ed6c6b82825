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

  // At the middle of the step.
  [[nodiscard]] Pack mean_length(const Pack& step) const {
    return linf * max(-expm1(k * (t0 - (step + 0.5) * kStep)), 0.0);
  }
};

// Sums over all cells of fish-years, each weighted by what its name says.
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
