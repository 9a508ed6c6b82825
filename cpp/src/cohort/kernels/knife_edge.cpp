// The fast path. With knife edges, survival is geometric on each side of a group's entry step, and
// weight is a group factor times an age factor w[j]. So one backward running sum for each
// mortality,
//
//     tail[j] = w[j] + (survival per step) * tail[j + 1],
//
// serves all groups, and all size limits too.
#include "cohort/kernels/lanes.hpp"

namespace lengthwise {
using namespace LENGTHWISE_ISA;

namespace {

// base^n by one multiplication, from tables of base^(n mod 16) and base^(16 (n div 16)).
class Powers {
 public:
  Powers(const Pack& base, unsigned highest, Pack* memory) : low_(memory), high_(memory + 16) {
    low_[0] = high_[0] = 1.0;
    low_[1] = base;
    for (unsigned n = 2; n < 16 && n <= highest; ++n) low_[n] = low_[n / 2] * low_[n - n / 2];
    if (highest >= 16) high_[1] = low_[8] * low_[8];
    for (unsigned n = 2; n <= highest / 16; ++n) high_[n] = high_[n / 2] * high_[n - n / 2];
  }
  LENGTHWISE_INLINE Pack operator()(unsigned n) const { return low_[n % 16] * high_[n / 16]; }

 private:
  Pack* low_;
  Pack* high_;
};

// Two running sums at once, so that neither waits on its own last result. `keep` gets them at
// each mark.
template <class First, class Second, class Keep>
LENGTHWISE_INLINE void run_tails(std::size_t steps, std::span<const unsigned> marks, First first,
                                 Second second, Keep keep) {
  Pack a = 0.0;
  Pack b = 0.0;
  std::size_t step = steps;
  for (std::size_t mark = marks.size(); mark-- > 0;) {
    for (const std::size_t stop = marks[mark]; step > stop;) {
      --step;
      a = first(step, a);
      b = second(step, b);
    }
    keep(mark, a, b);
  }
}

// For each mark, per recruit that reaches it unfished.
struct Tails {
  Pack* unfished;  // weight-years from the mark on under M, times survival to the mark
  Pack* fished;    // weight-years from the mark on under Z
  Pack* reached;   // survival to the mark
  Pack* length;
  Pack* number;
};

}  // namespace

template <>
void growth_curve_kernel<kIsa>(const CohortJob& job, double* length, double* weight) {
  const Growth growth(job.cohort, 0, 1);
  for (std::size_t step = 0; step < job.steps; step += kLanes) {
    const Pack mean = growth.mean_length(count_from(step));
    store(mean, length, step, job.steps);
    store(pow_positive(mean, job.cohort.weight.b), weight, step, job.steps);
  }
}

template <>
void knife_edge_kernel<kIsa>(const CohortJob& job, const KnifeEdgePlan& plan, const Outputs& out,
                             void* scratch, Piece piece) {
  const std::size_t marks = plan.marks.size();
  Pack* const memory = static_cast<Pack*>(scratch);
  const Tails tails{memory, memory + marks, memory + 2 * marks, memory + 3 * marks,
                    memory + 4 * marks};
  const bool wants_means = !out.spans.mean_length.empty() || !out.spans.mean_weight.empty();
  const GrowthGroups& groups = job.groups;

  for (std::size_t i = piece.begin; i < piece.end; i += kLanes) {
    const Pack f = load(out.f, i, piece.end);
    const Pack m = load(job.cohort.m, i, piece.end);
    const Survival natural = survival(m, kStep);
    const Survival total = survival(m + f, kStep);
    const Pack x = natural.share;
    const Pack y = total.share;

    const Powers x_to(x, plan.marks.back(), memory + 5 * marks);
    run_tails(
        job.steps, plan.marks,
        [&](std::size_t j, const Pack& tail) { return plan.weight[j] + x * tail; },
        [&](std::size_t j, const Pack& tail) { return plan.weight[j] + y * tail; },
        [&](std::size_t mark, const Pack& unfished, const Pack& fished) {
          const Pack reached = x_to(plan.marks[mark]);
          tails.reached[mark] = reached;
          tails.unfished[mark] = reached * unfished;
          tails.fished[mark] = fished;
        });
    if (wants_means) {
      run_tails(
          job.steps, plan.marks,
          [&](std::size_t j, const Pack& tail) { return plan.length[j] + y * tail; },
          [&](std::size_t /*j*/, const Pack& tail) { return 1.0 + y * tail; },
          [&](std::size_t mark, const Pack& length, const Pack& number) {
            tails.length[mark] = length;
            tails.number[mark] = number;
          });
    }
    const Powers y_to(y, plan.longest_wait, memory + 5 * marks);

    Pack unfished = 0.0;
    for (std::size_t g = 0; g < kGrowthGroups; ++g) {
      unfished += groups.share[g] * groups.weight[g] * tails.unfished[plan.maturity[g].mark];
    }
    for (std::size_t row = 0; row * kGrowthGroups < plan.entry.size(); ++row) {
      const Event* entries = plan.entry.data() + row * kGrowthGroups;
      Pack before_entry = 0.0;
      Pack after_entry = 0.0;
      Pack biomass = 0.0;
      for (std::size_t g = 0; g < kGrowthGroups; ++g) {
        const Event entry = entries[g];
        const Event mature = plan.maturity[g];
        const double weight = groups.share[g] * groups.weight[g];
        const Pack entering = weight * tails.reached[entry.mark];
        const Pack exploitable = entering * tails.fished[entry.mark];
        biomass += exploitable;
        if (mature.step <= entry.step) {
          before_entry += weight * (tails.unfished[mature.mark] - tails.unfished[entry.mark]);
          after_entry += exploitable;
        } else {
          after_entry += entering * y_to(mature.step - entry.step) * tails.fished[mature.mark];
        }
      }
      Totals totals{.unfished_ssb = natural.fish_years * unfished,
                    .ssb = natural.fish_years * before_entry + total.fish_years * after_entry,
                    .biomass = total.fish_years * biomass};
      for (std::size_t g = 0; wants_means && g < kGrowthGroups; ++g) {
        const Pack entering = groups.share[g] * tails.reached[entries[g].mark] * total.fish_years;
        totals.length += entering * groups.size[g] * tails.length[entries[g].mark];
        totals.number += entering * tails.number[entries[g].mark];
      }
      write(totals, f, out, row, i, piece.end);
    }
  }
}

}  // namespace lengthwise
