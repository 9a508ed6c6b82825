// The running sums of knife_edge.cpp where each draw has its own growth. Entry and maturity then
// fall on different steps in each lane, so the sums are kept at every step and gathered.
#include "cohort/kernels/lanes.hpp"

namespace lengthwise {
using namespace LENGTHWISE_ISA;

namespace {

// length^b from one step to the next. Once a step adds little length, a few terms of the binomial
// series of (new / old)^b do for a logarithm and an exponential.
class WeightSteps {
 public:
  explicit WeightSteps(double b) : b_(b) {
    for (std::size_t n = 0; n < kTerms; ++n) {
      const auto order = static_cast<double>(n);
      binomial_[n] = n == 0 ? 1.0 : binomial_[n - 1] * (b - order + 1.0) / order;
    }
  }

  LENGTHWISE_INLINE Pack next(const Pack& length) {
    const Pack gain = (length - length_) / length_;
    const double* c = binomial_;
    const Mask slow = (gain >= 0.0) & (gain < 1.0 / 64) & (length_ > 0.0);
    weight_ *= polynomial(gain, 1.0, c[1], c[2], c[3], c[4], c[5], c[6], c[7], c[8]);
    if (any(!slow)) weight_ = select(slow, weight_, pow_positive(length, b_));
    length_ = length;
    return weight_;
  }

 private:
  static constexpr std::size_t kTerms = 9;  // the next is under 1e-15 for any b up to 10
  double b_;
  double binomial_[kTerms];
  Pack length_ = 0.0;
  Pack weight_ = 0.0;
};

// For each step from 0 to `steps`, and a fish whose Linf is 1: the weight-years from there on under
// M for each recruit (`unfished`), and under Z for each fish that gets there (`fished`).
void run_tails(const CohortJob& job, const Growth& growth, const Pack& x, const Pack& y,
               Pack* unfished, Pack* fished) {
  const Pack slowing = exp(-(growth.k * kStep));
  WeightSteps weights(job.cohort.weight.b);
  Pack left = 0.0;  // exp(-k (age - t0))
  Pack alive = 1.0;
  for (std::size_t j = 0; j < job.steps; ++j) {
    const Pack age = (static_cast<double>(j) + 0.5) * kStep;
    left = j % 32 == 0 ? exp_bounded(growth.k * (growth.t0 - age)) : left * slowing;
    const Pack weight = weights.next(1.0 - left);
    fished[j] = weight;
    unfished[j] = weight * alive;
    alive *= x;
  }
  Pack under_m = 0.0;
  Pack under_z = 0.0;
  unfished[job.steps] = fished[job.steps] = 0.0;
  for (std::size_t j = job.steps; j-- > 0;) {
    unfished[j] = under_m += unfished[j];
    fished[j] = under_z = fished[j] + y * under_z;
  }
}

}  // namespace

template <>
void knife_edge_drawn_kernel<kIsa>(const CohortJob& job, std::span<const SizeLimit> limits,
                                   const Outputs& out, void* scratch, Piece piece) {
  Pack* const unfished = static_cast<Pack*>(scratch);
  Pack* const fished = unfished + job.steps + 1;
  const GrowthGroups& groups = job.groups;
  const bool wants_catch = !out.spans.ypr.empty() || !out.spans.biomass.empty();

  for (std::size_t i = piece.begin; i < piece.end; i += kLanes) {
    const Growth growth(job.cohort, i, piece.end);
    const Pack f = load(out.f, i, piece.end);
    const Pack m = load(job.cohort.m, i, piece.end);
    const Survival natural = survival(m, kStep);
    const Survival total = survival(m + f, kStep);
    run_tails(job, growth, natural.share, total.share, unfished, fished);
    const Pack scale = pow_positive(growth.linf, job.cohort.weight.b);

    const FirstStep matures(growth, load(job.cohort.maturity.l50, i, piece.end), job.steps);
    Pack maturity[kGrowthGroups];
    Pack unfished_ssb[kGrowthGroups];
    Pack all_unfished = 0.0;
    for (std::size_t g = 0; g < kGrowthGroups; ++g) {
      maturity[g] = matures(groups.size[g]);
      unfished_ssb[g] = gather(unfished, maturity[g]);
      all_unfished += groups.share[g] * groups.weight[g] * unfished_ssb[g];
    }

    for (std::size_t row = 0; row < limits.size(); ++row) {
      const Pack lc =
          limits[row].lc > 0.0 ? limits[row].lc : load(job.cohort.selectivity.l50, i, piece.end);
      const FirstStep enters(growth, lc, job.steps);
      Pack before_entry = 0.0;
      Pack after_entry = 0.0;
      Pack biomass = 0.0;
      for (std::size_t g = 0; g < kGrowthGroups; ++g) {
        const double weight = groups.share[g] * groups.weight[g];
        const Pack entry = enters(groups.size[g]);
        const auto fished_from = [&](const Pack& step) {
          return weight * exp_bounded((m * step + f * (step - entry)) * -kStep) *
                 gather(fished, step);
        };
        const Mask early = maturity[g] <= entry;
        const Pack spawning = fished_from(max(entry, maturity[g]));
        after_entry += spawning;
        if (any(early)) {
          before_entry += select(early, weight * (unfished_ssb[g] - gather(unfished, entry)), 0.0);
        }
        if (wants_catch) biomass += any(!early) ? fished_from(entry) : spawning;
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
