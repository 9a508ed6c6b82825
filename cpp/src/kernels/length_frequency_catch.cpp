// The catch in each length class, with exact derivatives.
//
// Each group sums its catch while it stays in a class, and hands the sum over as it leaves. The
// order of those hand-overs is fixed by the caller, so it is the same for every instruction set.
#include "kernels/length_frequency.hpp"
#include "simd/maths.hpp"

namespace lengthwise::length_frequency {
using namespace LENGTHWISE_ISA;

namespace {

// Numbers are held above this, since arithmetic near underflow is very slow.
constexpr double kFewest = 1e-150;
constexpr double kLogFewest = -345.0;

// Selectivity and its two derivatives at one age, and the sum of each over the ages that the
// census has seen die.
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

void fill_age(const CatchJob& job, Logistic selectivity, std::size_t age, AgeRows& running,
              AgeRows& rows) {
  const double steepness = 1.0 / selectivity.scale;
  const double mean_length = job.mean_length[age];
  const bool at_end = job.life.census == Census::end;
  for (std::size_t g = 0; g < kRow; g += kLanes) {
    const Pack shortfall = (selectivity.l50 - load(job.life.size + g) * mean_length) * steepness;
    const Pack s = 1.0 / (1.0 + exp_bounded(shortfall));
    const Pack slope = s * (1.0 - s);
    const auto put = [&](std::size_t term, const Pack& value) {
      const Pack before = load(running.past[term] + g);
      const Pack after = before + value;
      store(value, rows.now[term] + g);
      store(after, running.past[term] + g);
      store(at_end ? after : before, rows.past[term] + g);
    };
    put(0, s);
    put(1, slope * -steepness);
    put(2, slope * shortfall);
  }
}

// The most mortality that a step can have decides how long a series is needed.
enum class Mortality { light, moderate, heavy };

// (exp(-z) - 1 + z) / z^2. Survival, the mean number alive and its slope all follow from it.
template <Mortality mortality>
LENGTHWISE_INLINE Pack curvature(const Pack& z) {
  if constexpr (mortality == Mortality::light) {
    return polynomial(z, 1.0 / 2, -1.0 / 6, 1.0 / 24, -1.0 / 120, 1.0 / 720, -1.0 / 5040,
                      1.0 / 40320);
  } else if constexpr (mortality == Mortality::moderate) {
    return polynomial(z, 1.0 / 2, -1.0 / 6, 1.0 / 24, -1.0 / 120, 1.0 / 720, -1.0 / 5040,
                      1.0 / 40320, -1.0 / 362880, 1.0 / 3628800, -1.0 / 39916800, 1.0 / 479001600,
                      -1.0 / 6227020800);
  } else {
    return select(z <= 0.5, curvature<Mortality::moderate>(z),
                  (exp_bounded(-z) - 1.0 + z) / (z * z));
  }
}

// One year's fishing of the cohort. `f` and `m` are per step.
struct Year {
  double f;
  double m;
  bool at_end;
  YearRows& rows;

  // With `recent`, only the ages since `unfished` were fished.
  template <Mortality mortality, bool recent>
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
      const Pack z = m + f * s;
      const Pack curve = curvature<mortality>(z);
      const Pack mean_alive = 1.0 - z * curve;
      Pack alive;
      if constexpr (recent) {
        const double natural = m * static_cast<double>(at_end ? age + 1 : age);
        alive = exp_bounded(max(-natural - f * past(0), kLogFewest));
      } else {
        const Pack before = load(rows.alive + g);
        const Pack after =
            before * (mortality == Mortality::heavy ? exp_bounded(-z) : 1.0 - z * mean_alive);
        store(after, rows.alive + g);
        alive = at_end ? after : before;
      }
      const Pack exposed = alive * mean_alive;
      const Pack caught = exposed * s;
      const Pack by_z = alive * s * (curve - mean_alive);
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

  template <Mortality mortality>
  void fish(const Year year, std::size_t steps_fished, double* sums) const {
    const AgeRows* at = ages + begin % job.ages_kept;
    for (std::size_t age = begin; age < end; ++age, ++at) {
      if (age < steps_fished) {
        year.fish<mortality, false>(age, *at, *at);
      } else {
        year.fish<mortality, true>(age, *at, ages[age - steps_fished]);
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
    const Pack grown = -expm1(-life.k * (count_from(age) * life.step - life.t0));
    store(life.linf * max(grown, 0.0), mean_length, age, life.ages);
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
  auto* const running = static_cast<AgeRows*>(scratch);
  AgeRows* const ages = running + 1;
  auto* const years = reinterpret_cast<YearRows*>(ages + job.ages_kept);
  *running = {};
  for (std::size_t y = 0; y < job.years; ++y) {
    years[y] = {};
    for (double& alive : years[y].alive) alive = 1.0;
  }
  const Life& life = job.life;
  for (std::size_t begin = 0; begin < life.ages; begin += kAgesPerBlock) {
    const std::size_t end = begin + kAgesPerBlock < life.ages ? begin + kAgesPerBlock : life.ages;
    for (std::size_t age = begin; age < end; ++age) {
      fill_age(job, selectivity, age, *running, ages[age % job.ages_kept]);
    }
    const Block block{job, ages, begin, end};
    for (std::size_t y = 0; y < job.years; ++y) {
      const Year year{f[y] * life.step, life.m * life.step, life.census == Census::end, years[y]};
      double* const to = sums + y * job.classes * kTerms;
      if (year.f + year.m <= 0.08) {
        block.fish<Mortality::light>(year, job.steps_fished[y], to);
      } else if (year.f + year.m <= 0.5) {
        block.fish<Mortality::moderate>(year, job.steps_fished[y], to);
      } else {
        block.fish<Mortality::heavy>(year, job.steps_fished[y], to);
      }
    }
  }
}

}  // namespace lengthwise::length_frequency
