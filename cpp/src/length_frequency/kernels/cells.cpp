// The per-recruit sums of the length-frequency model, a Pack of growth groups at a time.
#include "length_frequency/kernels/lanes.hpp"

namespace lengthwise::length_frequency {
using namespace LENGTHWISE_ISA;

namespace {

struct Cell {
  Pack length, weight, spawning, selectivity;
};

// Lays out the scratch memory as `cell_scratch` counts it.
class Cells {
 public:
  Cells(const Life& life, const Biology& biology, void* scratch)
      : life_(life),
        biology_(biology),
        maturity_(biology.maturity, life),
        selectivity_(biology.selectivity, life),
        cells_(static_cast<Cell*>(scratch)),
        length_(reinterpret_cast<double*>(cells_ + life.ages)),
        weight_(length_ + life.ages) {
    for (std::size_t age = 0; age < life.ages; age += kLanes) {
      const Pack length = mean_length_from(life, age);
      store(length, length_, age, life.ages);
      store(pow_positive(length, biology.weight_power), weight_, age, life.ages);
    }
  }

  [[nodiscard]] LENGTHWISE_INLINE Cell at(std::size_t first_group, std::size_t age) const {
    const Pack length = load(life_.size + first_group) * length_[age];
    const Pack weight = load(biology_.weight + first_group) * weight_[age];
    return {length, weight, weight * maturity_.at(length), selectivity_.at(length)};
  }

  [[nodiscard]] const Cell* tabulate(std::size_t first_group) const {
    for (std::size_t age = 0; age < life_.ages; ++age) cells_[age] = at(first_group, age);
    return cells_;
  }

  [[nodiscard]] double* spare() const { return weight_ + life_.ages; }

 private:
  const Life& life_;
  const Biology& biology_;
  LogisticLanes maturity_, selectivity_;
  Cell* cells_;
  double* length_;
  double* weight_;
};

constexpr std::size_t kTotals = 6;

// Writes one Pack of each of the kTotals rows at `to`, in the order of Totals.
template <bool wants_catch, class CellAt>
void follow(const Life& life, CellAt cell_at, double f, const SizeLimit& limit, double* to) {
  const double m_a_step = life.m * life.step;
  const double f_a_step = f * life.step;
  const double most = m_a_step + (f < 0.0 ? -f_a_step : f_a_step);
  const bool at_end = life.census == Census::end;
  const bool limited = limit.lc > 0.0 || limit.lc_max < HUGE_VAL;
  double natural[kLanes];
  store(exp_bounded(-m_a_step), natural);
  double unfished = at_end ? natural[0] : 1.0;
  Pack alive = 1.0;
  Pack sum[kTotals] = {0.0, 0.0, 0.0, 0.0, 0.0, 0.0};
  for (std::size_t age = 0; age < life.ages; ++age) {
    const Cell& cell = cell_at(age);
    Pack landed = cell.selectivity;
    Pack killed = landed;
    if (limited) {
      const Mask legal = (cell.length >= limit.lc) & (cell.length <= limit.lc_max);
      killed = select(legal, landed, landed * limit.release_mortality);
      landed = select(legal, landed, 0.0);
    }
    const Fate step = fate(m_a_step + f_a_step * killed, most);
    const Pack survivors = alive * step.survives;
    const Pack counted = at_end ? survivors : alive;
    sum[0] += unfished * cell.spawning;
    sum[1] += counted * cell.spawning;
    if constexpr (wants_catch) {
      const Pack exposure = landed * step.mean_alive;
      const Pack caught = counted * exposure;
      sum[2] += alive * exposure * cell.weight;
      sum[3] += caught;
      sum[4] += caught * cell.length;
      sum[5] += caught * cell.weight;
    }
    unfished *= natural[0];
    alive = age % 8 == 0 ? max(survivors, kFewest) : survivors;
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
    if (!wants_catch && limits.size() == 1) {  // the usual case, in which no cell is used twice
      const auto made = [&](std::size_t age) { return cells.at(g, age); };
      follow<false>(life, made, f, limits[0], cells.spare() + g);
      continue;
    }
    const auto stored = [table = cells.tabulate(g)](std::size_t age) -> const Cell& {
      return table[age];
    };
    for (std::size_t i = 0; i < limits.size(); ++i) {
      follow<true>(life, stored, f, limits[i], cells.spare() + i * kTotals * kRow + g);
    }
  }
  for (std::size_t i = 0; i < limits.size(); ++i) {
    const auto mean = [&](std::size_t total) {
      double sum = 0.0;
      for (std::size_t g = 0; g < kGroups; ++g) {
        sum += cells.spare()[(i * kTotals + total) * kRow + g];
      }
      return sum * life.step / kGroups;
    };
    out[i] = {mean(0), mean(1), mean(2), mean(3), mean(4), mean(5)};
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
