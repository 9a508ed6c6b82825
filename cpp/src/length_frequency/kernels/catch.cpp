// The catch in each length class, with exact derivatives.
//
// Each group sums its catch while it stays in a class, and hands the sum over as it leaves. The
// order of those hand-overs is fixed by the caller, so it is the same for every instruction set.
#include "length_frequency/kernels/lanes.hpp"

namespace lengthwise::length_frequency {
using namespace LENGTHWISE_ISA;

namespace {

constexpr double kLogFewest = -345.0;

// Selectivity and its two derivatives (but for constant factors) at one age, and the sum of each
// over the ages that the census has seen die.
struct AgeRows {
  double now[3][kRow];
  double past[3][kRow];
};

struct YearRows {
  double alive[kRow];
  double sum[kTerms][kRow];
};

static_assert(sizeof(AgeRows) == kRowsPerAge * kRow * sizeof(double));
static_assert(sizeof(YearRows) == kRowsPerYear * kRow * sizeof(double));

void fill_age(const Life& life, const LogisticLanes& selectivity, double mean_length,
              const AgeRows& younger, AgeRows& rows) {
  const AgeRows& last_counted = life.census == Census::end ? rows : younger;
  for (std::size_t g = 0; g < kRow; g += kLanes) {
    const Pack bits = selectivity.bits(load(life.size + g) * mean_length);
    const Pack s = LogisticLanes::share(bits);
    const Pack slope = s * (1.0 - s);
    const auto put = [&](std::size_t term, const Pack& value) {
      store(value, rows.now[term] + g);
      store(load(younger.past[term] + g) + load(last_counted.now[term] + g), rows.past[term] + g);
    };
    put(0, s);
    put(1, slope);
    put(2, slope * bits);
  }
}

// One year's fishing of the cohort. `f` and `m` are per step.
struct Year {
  double f;
  double m;
  bool at_end;
  YearRows& rows;

  // With `recent`, only the ages since `unfished` were fished.
  template <bool recent>
  LENGTHWISE_INLINE void fish(std::size_t age, const AgeRows& at, const AgeRows& unfished) const {
    for (std::size_t g = 0; g < kRow; g += kLanes) {
      const auto past = [&](std::size_t term) {
        const Pack all = load(at.past[term] + g);
        return recent ? all - load(unfished.past[term] + g) : all;
      };
      const auto add = [&](std::size_t term, const Pack& value) {
        store(load(rows.sum[term] + g) + value, rows.sum[term] + g);
      };
      const Pack s = load(at.now[0] + g);
      const Fate step = fate(m + f * s, m + f);
      Pack alive;
      if constexpr (recent) {
        const double natural = m * static_cast<double>(at_end ? age + 1 : age);
        alive = exp_bounded(max(-natural - f * past(0), kLogFewest));
      } else {
        const Pack before = load(rows.alive + g);
        const Pack after = before * step.survives;
        store(after, rows.alive + g);
        alive = at_end ? after : before;
      }
      const Pack exposed = alive * step.mean_alive;
      const Pack caught = exposed * s;
      const Pack by_z = alive * s * step.slope;
      add(0, caught);
      add(1, by_z * s - caught * past(0));
      const Pack by_s = exposed + f * by_z;
      const Pack lost = f * caught;
      add(2, by_s * load(at.now[1] + g) - lost * past(1));
      add(3, by_s * load(at.now[2] + g) - lost * past(2));
    }
  }
};

LENGTHWISE_INLINE void hand_over(const CatchJob& job, std::size_t age, YearRows& rows,
                                 double* sums) {
  const Departure* const end = job.departures + job.departed[age + 1];
  for (const Departure* each = job.departures + job.departed[age]; each != end; ++each) {
    for (std::size_t term = 0; term < kTerms; ++term) {
      // Fish below the first edge leave a class past the last.
      if (each->length_class < job.classes) {
        sums[each->length_class * kTerms + term] += rows.sum[term][each->group];
      }
      rows.sum[term][each->group] = 0.0;
    }
  }
}

// A few ages, whose rows stay in the nearest cache while every year passes over them.
struct Block {
  const CatchJob& job;
  const AgeRows* ages;
  std::size_t begin, end;

  void fish(const Year year, std::size_t steps_fished, double* sums) const {
    const AgeRows* at = ages + begin % job.ages_kept;
    for (std::size_t age = begin; age < end; ++age, ++at) {
      if (age < steps_fished) {
        year.fish<false>(age, *at, *at);
      } else {
        year.fish<true>(age, *at, ages[age - steps_fished]);
      }
      hand_over(job, age, year.rows, sums);
    }
    for (std::size_t g = 0; g < kRow; g += kLanes) {
      store(max(load(year.rows.alive + g), kFewest), year.rows.alive + g);
    }
  }
};

}  // namespace

template <>
void growth_kernel<kIsa>(const Life& life, const double* edges, std::size_t classes,
                         double* mean_length, double* arrivals) {
  for (std::size_t age = 0; age < life.ages; age += kLanes) {
    store(mean_length_from(life, age), mean_length, age, life.ages);
  }
  const auto never = static_cast<double>(life.ages);
  for (std::size_t edge = 0; edge < classes; ++edge) {
    for (std::size_t g = 0; g < kRow; g += kLanes) {
      const Pack to_grow = 1.0 - edges[edge] / (life.linf * load(life.size + g));
      const Pack age = (life.t0 - log_positive(max(to_grow, 1e-300)) / life.k) / life.step;
      const Pack arrival = select(to_grow > 0.0, ceil(clamp(age, 0.0, never)), never);
      store(edges[edge] > 0.0 ? arrival : Pack(0.0), arrivals + edge * kRow + g);
    }
  }
}

template <>
void catch_kernel<kIsa>(const CatchJob& job, const double* f, Logistic selectivity, void* scratch,
                        double* sums) {
  auto* const unborn = static_cast<AgeRows*>(scratch);
  AgeRows* const ages = unborn + 1;
  auto* const years = reinterpret_cast<YearRows*>(ages + job.ages_kept);
  *unborn = {};
  const AgeRows* younger = unborn;
  for (std::size_t y = 0; y < job.years; ++y) {
    years[y] = {};
    for (double& alive : years[y].alive) alive = 1.0;
  }
  const Life& life = job.life;
  const LogisticLanes curve(selectivity, life);
  for (std::size_t begin = 0; begin < life.ages; begin += kAgesPerBlock) {
    const std::size_t end = begin + kAgesPerBlock < life.ages ? begin + kAgesPerBlock : life.ages;
    for (std::size_t age = begin; age < end; ++age) {
      AgeRows& rows = ages[age % job.ages_kept];
      fill_age(life, curve, job.mean_length[age], *younger, rows);
      younger = &rows;
    }
    const Block block{job, ages, begin, end};
    for (std::size_t y = 0; y < job.years; ++y) {
      const Year year{f[y] * life.step, life.m * life.step, life.census == Census::end, years[y]};
      block.fish(year, job.steps_fished[y], sums + y * job.classes * kTerms);
    }
  }
  // The constant factors that the rows leave out.
  for (std::size_t i = 0; i < job.years * job.classes * kTerms; i += kTerms) {
    sums[i + 1] *= life.step;
    sums[i + 2] /= -selectivity.scale;
    sums[i + 3] /= kLog2E;
  }
}

}  // namespace lengthwise::length_frequency
