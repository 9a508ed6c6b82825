// The cohort model cell by cell, for any selectivity, maturity, mortality and spawning output.
#include "cohort/kernels/lanes.hpp"

namespace lengthwise {
using namespace LENGTHWISE_ISA;

namespace {

template <class Number>
struct Cell {
  Number length, weight, spawning, landed, killed, relative_m;
};

// The age factors of a cell.
struct AgeTerms {
  Pack length, weight, eggs, relative_m;
};

class OgiveLanes {
 public:
  OgiveLanes(const Ogive& ogive, std::size_t begin, std::size_t end)
      : knife_edge_(!ogive.l95), l50_(load(ogive.l50, begin, end)), steepness_(0.0) {
    constexpr double kLn19 = 2.9444389791664403;
    if (ogive.l95) steepness_ = kLn19 / (load(*ogive.l95, begin, end) - l50_);
  }
  void lower_knife_edge(double length) {
    if (knife_edge_) l50_ = min(l50_, length);
  }
  LENGTHWISE_INLINE Pack operator()(const Pack& length) const {
    return knife_edge_ ? select(length >= l50_, 1.0, 0.0) : logistic(steepness_ * (length - l50_));
  }

 private:
  bool knife_edge_;
  Pack l50_, steepness_;
};

// Makes the cells of the draws [begin, end). Given one draw, its lanes can be ages instead.
class CellMaker {
 public:
  CellMaker(const CohortJob& job, const SizeLimit& limit, std::size_t begin, std::size_t end)
      : cohort_(job.cohort),
        groups_(job.groups),
        limit_(limit),
        growth_(cohort_, begin, end),
        maturity_(cohort_.maturity, begin, end),
        rise_(cohort_.selectivity, begin, end),
        fall_(cohort_.dome ? *cohort_.dome : cohort_.selectivity, begin, end) {
    // M is a matter of biology, so it is scaled on today's selectivity, before the limit applies.
    if (cohort_.lorenzen) m_scale_ = 1.0 / mean_exploited_m(job.steps);
    if (limit.lc > 0.0) rise_.lower_knife_edge(limit.lc);
  }

  [[nodiscard]] AgeTerms age_terms(const Pack& step) const {
    const Pack length = growth_.mean_length(step);
    AgeTerms terms{length, pow_positive(length, cohort_.weight.b), 0.0, 1.0};
    if (cohort_.spawning == Spawning::eggs) terms.eggs = pow_positive(length, cohort_.fecundity.b);
    if (cohort_.lorenzen) terms.relative_m = m_scale_ * lorenzen(length);
    return terms;
  }

  LENGTHWISE_INLINE Cell<Pack> operator()(std::size_t g, const AgeTerms& age) const {
    const Pack length = groups_.size[g] * age.length;
    const Pack weight = groups_.weight[g] * age.weight;
    const Pack output = cohort_.spawning == Spawning::eggs ? groups_.eggs[g] * age.eggs : weight;
    Pack spawning = maturity_(length) * output;
    if (cohort_.sex_change && cohort_.spawning != Spawning::biomass) {
      const Pack female_odds = cohort_.sex_change->b0 + cohort_.sex_change->b1 * length;
      spawning *= logistic(cohort_.spawning == Spawning::male_biomass ? -female_odds : female_odds);
    }
    const Pack caught = selectivity(length);
    const Mask legal = (length >= limit_.lc) & (length <= limit_.lc_max);
    return {length,
            weight,
            spawning,
            select(legal, caught, 0.0),
            select(legal, caught, caught * limit_.release_mortality),
            groups_.relative_m[g] * age.relative_m};
  }

 private:
  [[nodiscard]] LENGTHWISE_INLINE Pack selectivity(const Pack& length) const {
    return cohort_.dome ? rise_(length) * fall_(length) : rise_(length);
  }

  // Lengths under 1% of Linf count as that, since M would be infinite at length 0.
  [[nodiscard]] Pack lorenzen(const Pack& length) const {
    const Pack relative = max(length / growth_.linf, 0.01);
    return exp_bounded(kLorenzenPower * cohort_.weight.b * log_positive(relative));
  }

  // Over the ages of the fish of mean growth, weighted by selectivity; its last age if it is
  // never caught.
  [[nodiscard]] Pack mean_exploited_m(std::size_t steps) const {
    Pack sum = 0.0;
    Pack weights = 0.0;
    Pack last = 1.0;
    for (std::size_t step = 0; step < steps; ++step) {
      const Pack length = growth_.mean_length(static_cast<double>(step));
      const Pack caught = selectivity(length);
      last = lorenzen(length);
      sum += caught * last;
      weights += caught;
    }
    return select(weights > 0.0, sum / weights, last);
  }

  const Cohort& cohort_;
  const GrowthGroups& groups_;
  SizeLimit limit_;
  Growth growth_;
  OgiveLanes maturity_, rise_, fall_;
  Pack m_scale_ = 1.0;
};

// Follows each group through its cells. Survival is worked out again only where mortality changes,
// which with knife edges is once or twice in a life.
template <class Number, class CellAt>
Totals follow_cohort(const CohortJob& job, const Pack& m, const Pack& f, bool wants_catch,
                     CellAt cell_at) {
  Totals totals;
  Survival natural = survival(m, kStep);
  Survival total = natural;
  Number killed = 0.0;
  for (std::size_t g = 0; g < kGrowthGroups; ++g) {
    Pack unfished = job.groups.share[g];
    Pack fished = unfished;
    for (std::size_t step = 0; step < job.steps; ++step) {
      const Cell<Number> cell = cell_at(g, step);
      if (job.cohort.lorenzen) {
        natural = survival(m * cell.relative_m, kStep);
        total = survival(m * cell.relative_m + f * cell.killed, kStep);
      } else if (any(cell.killed != killed)) {
        killed = cell.killed;
        total = survival(m + f * killed, kStep);
      }
      const Pack fish_years = fished * total.fish_years;
      totals.unfished_ssb += unfished * natural.fish_years * cell.spawning;
      totals.ssb += fish_years * cell.spawning;
      if (wants_catch) {
        const Pack landed = fish_years * cell.landed;
        totals.number += landed;
        totals.length += landed * cell.length;
        totals.biomass += landed * cell.weight;
      }
      unfished *= natural.share;
      fished *= total.share;
    }
  }
  return totals;
}

bool wants_catch(const PerRecruit& out) {
  return !(out.ypr.empty() && out.biomass.empty() && out.mean_length.empty() &&
           out.mean_weight.empty());
}

}  // namespace

template <>
void schedules_kernel<kIsa>(const CohortJob& job, const SizeLimit& limit, std::size_t draw,
                            const AgeSchedules& out, std::size_t offset) {
  const CellMaker make_cell(job, limit, draw, draw + 1);
  for (std::size_t step = 0; step < job.steps; step += kLanes) {
    const AgeTerms age = make_cell.age_terms(count_from(step));
    for (std::size_t g = 0; g < kGrowthGroups; ++g) {
      const auto put = [&](const Pack& value, std::span<double> to) {
        store(value, to.data() + offset + g * job.steps, step, job.steps);
      };
      const Cell<Pack> cell = make_cell(g, age);
      put(cell.length, out.length);
      put(cell.weight, out.weight);
      put(cell.spawning, out.spawning);
      put(cell.landed, out.landed);
      put(cell.killed, out.killed);
      put(cell.relative_m, out.relative_m);
    }
  }
}

template <>
void general_kernel<kIsa>(const CohortJob& job, const AgeSchedules& cells, const Outputs& out,
                          std::size_t row, Piece piece) {
  const auto cell_at = [&](std::size_t g, std::size_t step) {
    const std::size_t c = g * job.steps + step;
    return Cell<double>{cells.length[c], cells.weight[c], cells.spawning[c],
                        cells.landed[c], cells.killed[c], cells.relative_m[c]};
  };
  for (std::size_t i = piece.begin; i < piece.end; i += kLanes) {
    const Pack f = load(out.f, i, piece.end);
    const Pack m = load(job.cohort.m, i, piece.end);
    write(follow_cohort<double>(job, m, f, wants_catch(out.spans), cell_at), f, out, row, i,
          piece.end);
  }
}

template <>
void general_drawn_kernel<kIsa>(const CohortJob& job, const SizeLimit& limit, const Outputs& out,
                                std::size_t row, void* scratch, Piece piece) {
  auto* const ages = static_cast<AgeTerms*>(scratch);
  for (std::size_t i = piece.begin; i < piece.end; i += kLanes) {
    const CellMaker make_cell(job, limit, i, piece.end);
    for (std::size_t step = 0; step < job.steps; ++step) {
      ages[step] = make_cell.age_terms(static_cast<double>(step));
    }
    const auto cell_at = [&](std::size_t g, std::size_t step) { return make_cell(g, ages[step]); };
    const Pack f = load(out.f, i, piece.end);
    const Pack m = load(job.cohort.m, i, piece.end);
    write(follow_cohort<Pack>(job, m, f, wants_catch(out.spans), cell_at), f, out, row, i,
          piece.end);
  }
}

}  // namespace lengthwise
