// The per-recruit sums of the length-frequency model, a Pack of growth groups at a time.
#include "kernels/length_frequency.hpp"
#include "simd/maths.hpp"

namespace lengthwise::length_frequency {
using namespace LENGTHWISE_ISA;

namespace {

struct Cell {
  Pack length, weight, spawning, selectivity;
};

LENGTHWISE_INLINE Pack share_at(const Logistic& ogive, const Pack& length) {
  if (ogive.scale == 0.0) return select(length >= ogive.l50, 1.0, 0.0);
  return 1.0 / (1.0 + exp_bounded((ogive.l50 - length) * (1.0 / ogive.scale)));
}

// Lays out the scratch memory as `cell_scratch` counts it.
class Cells {
 public:
  Cells(const Life& life, const Biology& biology, void* scratch)
      : life_(life),
        biology_(biology),
        cells_(static_cast<Cell*>(scratch)),
        length_(reinterpret_cast<double*>(cells_ + life.ages)),
        weight_(length_ + life.ages) {
    for (std::size_t age = 0; age < life.ages; age += kLanes) {
      const Pack grown = -expm1(-life.k * (count_from(age) * life.step - life.t0));
      const Pack length = life.linf * max(grown, 0.0);
      store(length, length_, age, life.ages);
      store(pow_positive(length, biology.weight_power), weight_, age, life.ages);
    }
  }

  [[nodiscard]] LENGTHWISE_INLINE Cell at(std::size_t first_group, std::size_t age) const {
    const Pack length = load(life_.size + first_group) * length_[age];
    const Pack weight = load(biology_.weight + first_group) * weight_[age];
    return {length, weight, weight * share_at(biology_.maturity, length),
            share_at(biology_.selectivity, length)};
  }

  [[nodiscard]] const Cell* tabulate(std::size_t first_group) const {
    for (std::size_t age = 0; age < life_.ages; ++age) cells_[age] = at(first_group, age);
    return cells_;
  }

  [[nodiscard]] double* spare() const { return weight_ + life_.ages; }

 private:
  const Life& life_;
  const Biology& biology_;
  Cell* cells_;
  double* length_;
  double* weight_;
};

constexpr std::size_t kTotals = 6;

// Writes one Pack of each of the kTotals rows at `to`, in the order of Totals.
template <bool wants_catch>
void follow(const Life& life, const Cell* cells, double f, const SizeLimit& limit, double* to) {
  const bool at_end = life.census == Census::end;
  const bool limited = limit.lc > 0.0 || limit.lc_max < HUGE_VAL;
  double natural[kLanes];
  store(survival(life.m, life.step).share, natural);
  double unfished = at_end ? natural[0] : 1.0;
  Pack alive = 1.0;
  Pack sum[kTotals] = {0.0, 0.0, 0.0, 0.0, 0.0, 0.0};
  for (std::size_t age = 0; age < life.ages; ++age) {
    const Cell& cell = cells[age];
    Pack landed = cell.selectivity;
    Pack killed = landed;
    if (limited) {
      const Mask legal = (cell.length >= limit.lc) & (cell.length <= limit.lc_max);
      killed = select(legal, landed, landed * limit.release_mortality);
      landed = select(legal, landed, 0.0);
    }
    const Survival step = survival(life.m + f * killed, life.step);
    const Pack survivors = alive * step.share;
    const Pack counted = at_end ? survivors : alive;
    sum[0] += unfished * cell.spawning;
    sum[1] += counted * cell.spawning;
    if constexpr (wants_catch) {
      const Pack exposure = landed * step.fish_years;
      const Pack caught = counted * exposure;
      sum[2] += alive * exposure * cell.weight;
      sum[3] += caught;
      sum[4] += caught * cell.length;
      sum[5] += caught * cell.weight;
    }
    unfished *= natural[0];
    alive = max(survivors, 1e-150);  // arithmetic near underflow is very slow
  }
  for (std::size_t total = 0; total < kTotals; ++total) store(sum[total], to + total * kRow);
}

}  // namespace

template <>
void totals_kernel<kIsa>(const Life& life, const Biology& biology, double f,
                         std::span<const SizeLimit> limits, bool wants_catch, void* scratch,
                         Totals* out) {
  const Cells cells(life, biology, scratch);
  for (std::size_t g = 0; g < kRow; g += kLanes) {
    const Cell* const table = cells.tabulate(g);
    for (std::size_t i = 0; i < limits.size(); ++i) {
      double* const to = cells.spare() + i * kTotals * kRow + g;
      (wants_catch ? follow<true> : follow<false>)(life, table, f, limits[i], to);
    }
  }
  for (std::size_t i = 0; i < limits.size(); ++i) {
    const auto mean = [&](std::size_t total) {
      double sum = 0.0;
      for (std::size_t g = 0; g < kGroups; ++g) {
        sum += cells.spare()[(i * kTotals + total) * kRow + g];
      }
      return sum / kGroups;
    };
    out[i] = {mean(0) * life.step, mean(1) * life.step, mean(2), mean(3), mean(4), mean(5)};
  }
}

template <>
void cells_kernel<kIsa>(const Life& life, const Biology& biology, void* scratch,
                        const Schedules& out, std::size_t offset) {
  const Cells cells(life, biology, scratch);
  for (std::size_t g = 0; g < kGroups; g += kLanes) {
    for (std::size_t age = 0; age < life.ages; ++age) {
      const auto put = [&](const Pack& value, std::span<double> to) {
        double lanes[kLanes];
        store(value, lanes);
        for (std::size_t i = 0; i < kLanes && g + i < kGroups; ++i) {
          to.data()[offset + (g + i) * life.ages + age] = lanes[i];
        }
      };
      const Cell cell = cells.at(g, age);
      put(cell.length, out.length);
      put(cell.weight, out.weight);
      put(cell.spawning, out.spawning);
      put(cell.selectivity, out.selectivity);
    }
  }
}

}  // namespace lengthwise::length_frequency
