// Strict bounds on the SPR of knife_edge_drawn.cpp, from a few growth groups and no monthly steps.
//
// SPR is 1 - (spawners lost to fishing) / (unfished spawners). Apart from its factor of weight, a
// group of larger fish has more of both, since it matures and enters the fishery sooner. So two
// groups bound all the groups between them.
//
// Weight is (1 - u)^b, where u falls by a fixed factor at each step. Each term of the binomial
// series in u therefore has a geometric sum over the steps. The terms after the fifth all have one
// sign, so they add up to at most u^5 times their sum at u = 1, where the whole series is 0.
#include "cohort/kernels/spr_bounds.hpp"

#include "cohort/kernels/lanes.hpp"

namespace lengthwise {
using namespace LENGTHWISE_ISA;

namespace {

constexpr std::size_t kTerms = 5;
constexpr std::size_t kProbes = 7;
// The groups that are worked out. Most of the weight lies near the middle.
constexpr std::size_t kProbe[kProbes] = {0, 8, 12, 15, 18, 22, kGrowthGroups - 1};
// With a lower M, the geometric sums would lose too many digits.
constexpr double kLowestM = 1e-3;
constexpr double kRounding = 1e-8;

// The series of weight in u, summed over all later steps under one mortality.
class Tail {
 public:
  Tail(const double* binomial, const Survival& survival, const Pack& slowing) {
    Pack ratio = survival.share;
    for (std::size_t n = 0; n < kTerms; ++n, ratio *= slowing) {
      terms_[n] = binomial[n] * survival.fish_years / (1.0 - ratio);
    }
    next_ = survival.fish_years / (1.0 - ratio);
  }

  // The weight-years of one fish from a step with this u onward, if there were no maximum age.
  LENGTHWISE_INLINE Pack operator()(const Pack& u) const {
    return terms_[0] + u * (terms_[1] + u * (terms_[2] + u * (terms_[3] + u * terms_[4])));
  }

  // The most by which that is wrong. `rest` is the size of the terms left out, at u = 1.
  [[nodiscard]] LENGTHWISE_INLINE Pack error(const Pack& u, double rest) const {
    const Pack square = u * u;
    return rest * next_ * (square * square * u) + kRounding * terms_[0];
  }

 private:
  Pack terms_[kTerms];
  Pack next_;
};

struct Spawners {
  Pack unfished, lost, error;
};

// The draws of one Pack.
class Stocks {
 public:
  Stocks(const CohortJob& job, const double* binomial, const Pack& f, std::size_t begin,
         std::size_t end)
      : growth_(job.cohort, begin, end),
        m_(load(job.cohort.m, begin, end)),
        f_(f),
        lm_(load(job.cohort.maturity.l50, begin, end)),
        steps_(static_cast<double>(job.steps)),
        matures_(growth_, lm_, job.steps),
        enters_(growth_, load(job.cohort.selectivity.l50, begin, end), job.steps),
        slowing_(exp_bounded(growth_.k * -kStep)),
        under_m_(binomial, survival(m_, kStep), slowing_),
        under_z_(binomial, survival(m_ + f_, kStep), slowing_) {
    const Pack last = growth_left(steps_);
    const Pack alive = exp_bounded(m_ * (steps_ * -kStep));
    past_under_m_ = alive * under_m_(last);
    past_under_z_ = alive * under_z_(last);
  }

  // With lm at 0, fish would spawn before they have a length, and u would pass 1.
  [[nodiscard]] Mask are_bounded() const { return (m_ >= kLowestM) & (lm_ > 0.0); }

  [[nodiscard]] Spawners spawners(double size, double rest) const {
    const Pack mature = matures_(size);
    const Pack entry = enters_(size);
    const Pack u = growth_left(mature);
    const Pack alive = exp_bounded(m_ * mature * -kStep);
    const Pack start = max(mature, entry);  // of the steps at which spawners are lost
    const Pack u_then = growth_left(start);
    const Pack alive_then = exp_bounded(m_ * start * -kStep);
    const auto escape = [&](const Pack& step) { return exp_bounded(f_ * (step - entry) * -kStep); };
    return {.unfished = alive * under_m_(u) - past_under_m_,
            .lost = alive_then * (under_m_(u_then) - escape(start) * under_z_(u_then)) -
                    (past_under_m_ - escape(steps_) * past_under_z_),
            // The constant keeps a sum that has underflowed from settling anything.
            .error = alive * under_m_.error(u, rest) + 1e-200};
  }

 private:
  [[nodiscard]] LENGTHWISE_INLINE Pack growth_left(const Pack& step) const {
    return exp_bounded(growth_.k * (growth_.t0 - (step + 0.5) * kStep));
  }

  Growth growth_;
  Pack m_, f_, lm_;
  double steps_;
  FirstStep matures_, enters_;
  Pack slowing_;
  Tail under_m_, under_z_;
  Pack past_under_m_, past_under_z_;  // the parts of the sums that lie past the maximum age
};

// The side of the limit, by every `stride`th probe. `lighter[g]` is the weight of groups below g.
Pack side(const Spawners* probes, std::size_t stride, const double* lighter, double limit) {
  Pack least_unfished = 0.0;
  Pack most_unfished = 0.0;
  Pack least_lost = 0.0;
  Pack most_lost = 0.0;
  for (std::size_t p = 0; p < kProbes; p += stride) {
    const std::size_t group = kProbe[p];
    const std::size_t before = p == 0 ? 0 : kProbe[p - stride] + 1;
    const std::size_t after = p + 1 == kProbes ? kGrowthGroups : kProbe[p + stride];
    const double from_here = lighter[after] - lighter[group];
    const double up_to_here = lighter[group + 1] - lighter[before];
    const auto& [unfished, lost, error] = probes[p];
    least_unfished += from_here * (unfished - error);
    least_lost += from_here * (lost - error);
    most_unfished += up_to_here * (unfished + error);
    most_lost += up_to_here * (lost + error);
  }
  const double allowed = 1.0 - limit;
  const Mask below = (least_lost > allowed * most_unfished) & (most_unfished > 0.0);
  const Mask above = (most_lost < allowed * least_unfished) & (least_unfished > 0.0);
  return select(below, kBelow, select(above, kAbove, kUnsettled));
}

}  // namespace

template <>
void spr_side_kernel<kIsa>(const CohortJob& job, const Values& f, double limit, double* sides,
                           Piece piece) {
  double binomial[kTerms] = {1.0};
  double rest = 1.0;
  for (std::size_t n = 1; n < kTerms; ++n) {
    const auto order = static_cast<double>(n);
    binomial[n] = binomial[n - 1] * (order - 1.0 - job.cohort.weight.b) / order;
    rest += binomial[n];
  }
  rest = rest < 0.0 ? -rest : rest;
  double lighter[kGrowthGroups + 1] = {};
  for (std::size_t g = 0; g < kGrowthGroups; ++g) {
    lighter[g + 1] = lighter[g] + job.groups.share[g] * job.groups.weight[g] / job.cohort.weight.a;
  }

  for (std::size_t i = piece.begin; i < piece.end; i += kLanes) {
    // A negative F gives an SPR above 1, so it is on the same side as an F of 0.
    const Stocks stocks(job, binomial, max(load(f, i, piece.end), 0.0), i, piece.end);
    Spawners probes[kProbes];
    const auto probe = [&](std::size_t p) {
      probes[p] = stocks.spawners(job.groups.size[kProbe[p]], rest);
    };
    for (std::size_t p = 0; p < kProbes; p += 3) probe(p);
    Pack found = side(probes, 3, lighter, limit);
    if (any(found == kUnsettled)) {
      for (std::size_t p = 0; p < kProbes; ++p) {
        if (p % 3 != 0) probe(p);
      }
      found = select(found == kUnsettled, side(probes, 1, lighter, limit), found);
    }
    store(select(stocks.are_bounded(), found, kUnsettled), sides, i, piece.end);
  }
}

}  // namespace lengthwise
