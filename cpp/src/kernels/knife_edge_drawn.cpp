// The running sums of knife_edge.cpp where each draw has its own growth. Entry and maturity then
// fall on different steps in each lane, so the sums are kept at every step and gathered.
#include "kernels/cohort_lanes.hpp"

namespace lengthwise {
using namespace LENGTHWISE_ISA;

namespace {

// The first step at which a group whose asymptote is `linf` is `length` long; `steps` if never.
Pack first_step(const Growth& growth, const Pack& linf, const Pack& length, double steps) {
  const Pack left = (linf - length) / linf;
  const Pack age = growth.t0 - log_positive(left) / growth.k;
  const Pack step = ceil(clamp(age * double{kStepsPerYear} - 0.5, 0.0, steps));
  // The test is false for NaN too, so the result is always a valid index.
  const Pack valid = select((left > 0.0) & (step >= 0.0), step, steps);
  return select(length > 0.0, valid, 0.0);
}

// Fills unfished[0..steps] and fished[0..steps], for fish whose Linf is 1.
void run_tails(const CohortJob& job, const Growth& growth, const Pack& x, const Pack& y,
               Pack* unfished, Pack* fished) {
  // exp(-k (age - t0)) for each step, forward so that it can only underflow; then a forward pass
  // for the weights, whose steps do not wait on each other.
  const Pack slowing = exp(-(growth.k * kStep));
  Pack left = 0.0;
  for (std::size_t j = 0; j < job.steps; ++j) {
    const Pack age = (static_cast<double>(j) + 0.5) * kStep;
    left = j % 16 == 0 ? exp_bounded(growth.k * (growth.t0 - age)) : left * slowing;
    fished[j] = pow_positive(1.0 - left, job.cohort.weight.b);
  }
  Pack under_m = 0.0;
  Pack under_z = 0.0;
  unfished[job.steps] = fished[job.steps] = 0.0;
  for (std::size_t j = job.steps; j-- > 0;) {
    unfished[j] = under_m = fished[j] + x * under_m;
    fished[j] = under_z = fished[j] + y * under_z;
  }
}

struct Maturity {
  Pack step;
  Pack unfished;  // the tail under M, times survival to this step
  Pack fished;    // the tail under Z
};

}  // namespace

template <>
void knife_edge_drawn_kernel<kIsa>(const CohortJob& job, std::span<const SizeLimit> limits,
                                   const Outputs& out, void* scratch, Piece piece) {
  Pack* const unfished = static_cast<Pack*>(scratch);
  Pack* const fished = unfished + job.steps + 1;
  const auto steps = static_cast<double>(job.steps);
  const GrowthGroups& groups = job.groups;

  for (std::size_t i = piece.begin; i < piece.end; i += kLanes) {
    const Growth growth(job.cohort, i, piece.end);
    const Pack f = load(out.f, i, piece.end);
    const Pack m = load(job.cohort.m, i, piece.end);
    const Survival natural = survival(m, kStep);
    const Survival total = survival(m + f, kStep);
    run_tails(job, growth, natural.share, total.share, unfished, fished);
    const Pack scale = pow_positive(growth.linf, job.cohort.weight.b);

    Maturity maturity[kGrowthGroups];
    const Pack lm = load(job.cohort.maturity.l50, i, piece.end);
    Pack all_unfished = 0.0;
    for (std::size_t g = 0; g < kGrowthGroups; ++g) {
      const Pack step = first_step(growth, groups.size[g] * growth.linf, lm, steps);
      maturity[g] = {step, exp_bounded(m * step * -kStep) * gather(unfished, step),
                     gather(fished, step)};
      all_unfished += groups.share[g] * groups.weight[g] * maturity[g].unfished;
    }

    for (std::size_t row = 0; row < limits.size(); ++row) {
      const Pack lc =
          limits[row].lc > 0.0 ? limits[row].lc : load(job.cohort.selectivity.l50, i, piece.end);
      Pack before_entry = 0.0;
      Pack after_entry = 0.0;
      Pack biomass = 0.0;
      for (std::size_t g = 0; g < kGrowthGroups; ++g) {
        const Maturity& mature = maturity[g];
        const double weight = groups.share[g] * groups.weight[g];
        const Pack entry = first_step(growth, groups.size[g] * growth.linf, lc, steps);
        const Pack reached = exp_bounded(m * entry * -kStep);
        const Pack exploitable = reached * gather(fished, entry);
        biomass += weight * exploitable;
        const Mask early = mature.step <= entry;
        Pack spawning = exploitable;
        if (any(early)) {
          const Pack spared = mature.unfished - reached * gather(unfished, entry);
          before_entry += select(early, weight * spared, 0.0);
        }
        if (any(!early)) {
          const Pack waiting = exp_bounded((m + f) * (entry - mature.step) * kStep);
          spawning = select(early, exploitable, reached * waiting * mature.fished);
        }
        after_entry += weight * spawning;
      }
      const Totals totals{
          .unfished_ssb = scale * natural.fish_years * all_unfished,
          .ssb = scale * (natural.fish_years * before_entry + total.fish_years * after_entry),
          .biomass = scale * total.fish_years * biomass};
      write(totals, f, out, row, i, piece.end);
    }
  }
}

}  // namespace lengthwise
