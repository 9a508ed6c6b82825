#include <algorithm>

#include "common/dispatch.hpp"
#include "common/parallel.hpp"
#include "length_frequency/model.hpp"

namespace lengthwise::length_frequency {
namespace {

constexpr std::size_t kGrain = 16;

void check(const Ogive& ogive, std::size_t draws, const char* name) {
  require_finite(ogive.l50, draws, name);
  if (!ogive.l95) return;
  const Values& l95 = *ogive.l95;
  require_finite(l95, draws, name);
  for (std::size_t i = 0; i < draws; ++i) {
    require(l95[i] > ogive.l50[i], "an ogive must reach 95% at a greater length than 50%");
  }
}

Logistic logistic_of(const Ogive& ogive, std::size_t draw) {
  const double l50 = ogive.l50[draw];
  return {l50, ogive.l95 ? ((*ogive.l95)[draw] - l50) / kLn19 : 0.0};
}

// Checks what the cells need, and gives each draw's.
class Biologies {
 public:
  Biologies(const Stock& stock, const Ogive& selectivity, std::size_t draws)
      : maturity_(stock.maturity), selectivity_(selectivity) {
    length_frequency::check(stock, draws);
    check(maturity_, draws, "maturity");
    check(selectivity_, draws, "selectivity");
    require(selectivity_.l95.has_value(), "the selectivity needs its 95% length");
    const PowerLaw& law = stock.weight;
    require(law.a > 0.0 && std::isfinite(law.a) && law.b > 0.0 && law.b <= 12.0,
            "weight_a must be above 0, and weight_b above 0 and at most 12");
    shared_.weight_power = law.b;
    for (std::size_t g = 0; g < kRow; ++g) {
      shared_.weight[g] = law.a * std::pow(stock.groups[std::min(g, kGroups - 1)], law.b);
    }
  }

  Biology operator[](std::size_t draw) const {
    Biology biology = shared_;
    biology.maturity = logistic_of(maturity_, draw);
    biology.selectivity = logistic_of(selectivity_, draw);
    return biology;
  }

 private:
  Ogive maturity_, selectivity_;
  Biology shared_{};
};

// The size that all the spans asked for share.
std::size_t common_size(std::initializer_list<std::span<double>> spans, bool optional) {
  std::size_t size = 0;
  for (const std::span<double> each : spans) size = std::max(size, each.size());
  for (const std::span<double> each : spans) {
    require(each.size() == size || (optional && each.empty()), "the outputs differ in size");
  }
  return size;
}

void write(const Totals& totals, double f, const PerRecruit& out, std::size_t at) {
  const auto put = [at](std::span<double> to, double value) {
    if (!to.empty()) to[at] = value;
  };
  put(out.spr, totals.ssb / totals.unfished_ssb);
  put(out.ypr, f * totals.biomass);
  put(out.ssb, totals.ssb);
  put(out.biomass, totals.biomass);
  put(out.mean_length, totals.length / totals.number);
  put(out.mean_weight, totals.weight / totals.number);
}

}  // namespace

void per_recruit(const Stock& stock, const Ogive& selectivity, Values f,
                 std::span<const SizeLimit> limits, const PerRecruit& out,
                 const Execution& execution) {
  const std::size_t size =
      common_size({out.spr, out.ypr, out.ssb, out.biomass, out.mean_length, out.mean_weight}, true);
  if (size == 0) return;
  require(!limits.empty() && size % limits.size() == 0, "the outputs need a row for each limit");
  const std::size_t draws = size / limits.size();
  const Biologies biologies(stock, selectivity, draws);
  require_finite(f, draws, "f");
  for (const SizeLimit& limit : limits) {
    require(limit.lc >= 0.0 && limit.lc_max > limit.lc, "a size limit needs 0 <= lc < lc_max");
    require(limit.release_mortality >= 0.0 && limit.release_mortality <= 1.0,
            "release mortality must lie between 0 and 1");
  }
  const bool wants_catch = !(out.ypr.empty() && out.biomass.empty() && out.mean_length.empty() &&
                             out.mean_weight.empty());
  const auto kernel = LENGTHWISE_KERNEL(totals_kernel, execution);
  const Scratch scratch(worker_count(draws, kGrain, execution),
                        cell_scratch(count_ages(stock), limits.size()));
  parallel_for(draws, kGrain, execution, [&](Piece piece) {
    std::vector<Totals> totals(limits.size());
    for (std::size_t draw = piece.begin; draw < piece.end; ++draw) {
      kernel(life_of(stock, draw), biologies[draw], f[draw], limits, wants_catch,
             scratch.of(piece.worker), totals.data());
      for (std::size_t i = 0; i < limits.size(); ++i) {
        write(totals[i], f[draw], out, i * draws + draw);
      }
    }
  });
}

void schedules(const Stock& stock, const Ogive& selectivity, const Schedules& out,
               const Execution& execution) {
  const std::size_t size =
      common_size({out.length, out.weight, out.spawning, out.selectivity}, false);
  const std::size_t ages = count_ages(stock);
  require(size % (kGroups * ages) == 0, "the outputs need groups x ages values a draw");
  const std::size_t draws = size / (kGroups * ages);
  const Biologies biologies(stock, selectivity, draws);
  const auto kernel = LENGTHWISE_KERNEL(cells_kernel, execution);
  const Scratch scratch(worker_count(draws, kGrain, execution), cell_scratch(ages, 0));
  parallel_for(draws, kGrain, execution, [&](Piece piece) {
    for (std::size_t draw = piece.begin; draw < piece.end; ++draw) {
      kernel(life_of(stock, draw), biologies[draw], scratch.of(piece.worker), out,
             draw * kGroups * ages);
    }
  });
}

}  // namespace lengthwise::length_frequency
