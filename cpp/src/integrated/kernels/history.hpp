// The stock from year to year: F, recruitment and the numbers at each stage.
#pragma once

#include "integrated/kernels/fish.hpp"

namespace lengthwise::LENGTHWISE_ISA::stock {

// Replaces `count` numbers by a function of them. Their memory must end on a whole Row.
template <class Function>
void transform(double* values, std::size_t count, Function function) {
  for (std::size_t i = count; i % kRow != 0; ++i) values[i] = 1.0;
  for (std::size_t i = 0; i < count; i += kRow) write(function(read(values + i)), values + i);
}

inline void exponentiate(double* values, std::size_t count) {
  transform(values, count, [](const Row& x) { return row::exp(x); });
}

// F for each year and fleet.
struct Effort {
  const Job& job;
  double *knots, *level, *reference, *weight, *d_log_weight;
  double *f, *d_f;

  Effort(const Job& given, Arena& arena)
      : job(given),
        knots(arena.take<double>(job.knot_count + 1)),
        level(arena.take<double>(job.years)),
        reference(arena.take<double>(job.fleet_count)),
        weight(arena.take<double>(job.fleet_count)),
        d_log_weight(arena.take<double>(job.fleet_count)),
        f(arena.take<double>(job.years * job.fleet_count)),
        d_f(arena.take<double>(job.years * job.fleet_count)) {}

  [[nodiscard]] std::size_t last_gear(std::size_t fleet) const {
    return job.gear_of[(job.years - 1) * job.fleet_count + fleet];
  }

  void forward(const Fish& fish, const double* u) {
    const std::size_t last = job.knot_count - 1;
    knots[last + 1] = knots[last] = job.f_over_m.log_sd * u[job.knot_slot + last];
    for (std::size_t i = last; i-- > 0;) {
      knots[i] = knots[i + 1] + job.step_sd[i] * u[job.knot_slot + i];
    }
    for (std::size_t y = 0; y < job.years; ++y) {
      const YearJob& year = job.year[y];
      level[y] = (1.0 - year.along) * knots[year.knot] + year.along * knots[year.knot + 1];
    }
    exponentiate(level, job.years);

    for (std::size_t i = 0; i < job.fleet_count; ++i) {
      weight[i] = job.fleets[i].share_log_sd * u[job.fleet_slot + 2 * i];
    }
    exponentiate(weight, job.fleet_count);
    double total = 0.0;
    for (std::size_t i = 0; i < job.fleet_count; ++i) {
      const Selectivity& gear = fish.gears[last_gear(i)];
      reference[i] = 1e-100;
      for (std::size_t s = 0; s < job.sexes; ++s) {
        reference[i] += sum(read(job.reference) * gear.landed_weight[s]);
      }
      weight[i] /= reference[i];
      total += job.fleets[i].anchor * weight[i];
    }
    for (std::size_t i = 0; i < job.fleet_count; ++i) weight[i] /= total;
    const double median = fish.life[2] * job.f_over_m.median;
    for (std::size_t y = 0, cell = 0; y < job.years; ++y) {
      for (std::size_t i = 0; i < job.fleet_count; ++i, ++cell) {
        f[cell] = median * level[y] * weight[i] * job.pattern[cell];
        d_f[cell] = 0.0;
      }
    }
  }

  void reverse(Fish& fish, double* d_u) {
    double* const d_knots = knots;
    for (std::size_t i = 0; i <= job.knot_count; ++i) d_knots[i] = 0.0;
    for (std::size_t i = 0; i < job.fleet_count; ++i) d_log_weight[i] = 0.0;
    for (std::size_t y = 0, cell = 0; y < job.years; ++y) {
      double d_level = 0.0;
      for (std::size_t i = 0; i < job.fleet_count; ++i, ++cell) {
        d_level += d_f[cell] * f[cell];
        d_log_weight[i] += d_f[cell] * f[cell];
      }
      const YearJob& year = job.year[y];
      d_knots[year.knot] += (1.0 - year.along) * d_level;
      d_knots[year.knot + 1] += year.along * d_level;
    }
    double so_far = 0.0;
    for (std::size_t i = 0; i < job.knot_count; ++i) {
      so_far += d_knots[i];
      d_u[job.knot_slot + i] +=
          so_far * (i + 1 < job.knot_count ? job.step_sd[i] : job.f_over_m.log_sd);
    }
    fish.d_log_m += so_far;
    for (std::size_t i = 0; i < job.fleet_count; ++i) {
      const double d_log = d_log_weight[i] - so_far * job.fleets[i].anchor * weight[i];
      d_u[job.fleet_slot + 2 * i] += job.fleets[i].share_log_sd * d_log;
      for (std::size_t s = 0; s < job.sexes; ++s) {
        fish.gears[last_gear(i)].d_landed_weight[s] -= (d_log / reference[i]) * read(job.reference);
      }
    }
  }
};

// One sex in one year.
struct Year {
  Row inverse_z, survival;
  Row starts;  // the sum of the numbers at the starts of its steps
  Row mean;    // numbers over the year
  Row by_class, d_by_class;
};

struct History {
  // How softly the first recruitment is kept above 0 when F would wipe the stock out.
  static constexpr double kSoftness = 0.01;

  const Job& job;
  Year* years;  // years x sexes
  Row* starts;  // years x sexes x steps
  double *deviation, *d_deviation, *recruits;
  double* spawning;  // before the first year, and then in each
  double *biomass, *d_biomass;
  Steady before[2];
  double first_spr, first_balance, first_recruits;
  Row numbers[2];

  History(const Job& given, Arena& arena)
      : job(given),
        years(arena.take<Year>(job.years * job.sexes)),
        starts(arena.take<Row>(job.years * job.sexes * job.steps)),
        deviation(arena.take<double>(job.block_count)),
        d_deviation(arena.take<double>(job.block_count)),
        recruits(arena.take<double>(job.years)),
        spawning(arena.take<double>(job.years + 1)),
        biomass(arena.take<double>(job.years * job.fleet_count)),
        d_biomass(arena.take<double>(job.years * job.fleet_count)) {}

  // Z in year y, when each fleet has the F in `f`.
  [[nodiscard]] LENGTHWISE_INLINE Row mortality(const Fish& fish, std::size_t y, std::size_t sex,
                                                const double* f) const {
    Row z = fish.growth[sex].m;
    for (std::size_t i = 0; i < job.fleet_count; ++i) {
      if (f[i] != 0.0) z += f[i] * fish.gears[job.gear_of[y * job.fleet_count + i]].killed[sex];
    }
    return z;
  }

  [[nodiscard]] LENGTHWISE_INLINE double landable(const Fish& fish, std::size_t y,
                                                  std::size_t fleet) const {
    const Selectivity& gear = fish.gears[job.gear_of[y * job.fleet_count + fleet]];
    const Year* const year = years + y * job.sexes;
    const Row first = year[0].mean * gear.landed_weight[0];
    return sum(job.sexes == 2 ? first + year[1].mean * gear.landed_weight[1] : first);
  }

  void forward(const Fish& fish, const Effort& effort, const double* u) {
    double state = 0.0;
    for (std::size_t b = 0; b < job.block_count; ++b) {
      const BlockJob& block = job.blocks[b];
      state = block.carried * state + block.fresh * u[job.block_slot + b];
      deviation[b] = block.sd * (state - 0.5 * block.sd);
    }
    exponentiate(deviation, job.block_count);
    for (std::size_t y = 0; y < job.years; ++y) {
      for (std::size_t s = 0; s < job.sexes; ++s) {
        const Row z = mortality(fish, y, s, effort.f + y * job.fleet_count);
        years[y * job.sexes + s].inverse_z = 1.0 / z;
        years[y * job.sexes + s].survival = row::exp(-job.step * z);
      }
    }
    forward_start(fish, effort);
    for (std::size_t y = 0; y < job.years; ++y) forward_year(fish, y);
    for (std::size_t y = 0, cell = 0; y < job.years; ++y) {
      for (std::size_t i = 0; i < job.fleet_count; ++i, ++cell) {
        biomass[cell] = job.weighed[cell] != 0 ? landable(fish, y, i) : 0.0;
        d_biomass[cell] = 0.0;
      }
      for (std::size_t s = 0; job.year[y].measured && s < job.sexes; ++s) {
        Year& year = years[y * job.sexes + s];
        year.by_class = fish.growth[s].at_class(year.mean);
        year.d_by_class = 0.0;
      }
    }
  }

  void reverse(Fish& fish, Effort& effort, double* d_u) {
    for (std::size_t b = 0; b < job.block_count; ++b) d_deviation[b] = 0.0;
    Row d_numbers[2] = {0.0, 0.0};
    double d_spawning = 0.0;
    for (std::size_t y = job.years; y-- > 0;) {
      d_spawning = reverse_year(fish, effort, y, d_numbers, d_spawning);
    }
    reverse_start(fish, effort, d_numbers, d_spawning);
    double d_state = 0.0;
    for (std::size_t b = job.block_count; b-- > 0;) {
      d_state += job.blocks[b].sd * d_deviation[b];
      d_u[job.block_slot + b] += job.blocks[b].fresh * d_state;
      d_state *= job.blocks[b].carried;
    }
  }

 private:
  // Beverton and Holt's curve is s / (c + (1 - c) s), for a relative spawning output s.
  static double curve(const Fish& fish) {
    return (1.0 - fish.life[kSteepness]) / (4.0 * fish.life[kSteepness]);
  }
  static void reverse_curve(Fish& fish, double d_curve) {
    fish.d_steepness -= d_curve / (4.0 * fish.life[kSteepness] * fish.life[kSteepness]);
  }

  void forward_start(const Fish& fish, const Effort& effort) {
    double output = 0.0;
    for (std::size_t s = 0; s < job.sexes; ++s) {
      before[s].forward(job, mortality(fish, 0, s, effort.f));
      output += sum(before[s].mean * fish.spawning[s]);
    }
    const double c = curve(fish);
    first_spr = output / fish.unfished_spawning;
    first_balance = (1.0 - c / first_spr) / (1.0 - c);
    const double root = std::sqrt(first_balance * first_balance + kSoftness);
    first_recruits = first_balance > 0.0 ? 0.5 * (root + first_balance)
                                         : 0.5 * kSoftness / (root - first_balance);
    spawning[0] = first_recruits * first_spr;
    for (std::size_t s = 0; s < job.sexes; ++s) {
      numbers[s] = first_recruits * before[s].start * (1.0 - read(job.entry));
    }
  }

  void reverse_start(Fish& fish, Effort& effort, const Row* d_numbers, double d_spawning) {
    const Row older = 1.0 - read(job.entry);
    double d_recruits = d_spawning * first_spr;
    for (std::size_t s = 0; s < job.sexes; ++s) {
      d_recruits += sum(d_numbers[s] * before[s].start * older);
    }
    const double c = curve(fish);
    const double d_balance =
        d_recruits * first_recruits / std::sqrt(first_balance * first_balance + kSoftness);
    reverse_curve(fish, d_balance * (first_balance - 1.0 / first_spr) / (1.0 - c));
    const double d_spr =
        d_spawning * first_recruits + d_balance * c / ((1.0 - c) * first_spr * first_spr);
    const double d_output = d_spr / fish.unfished_spawning;
    fish.d_unfished_spawning -= d_output * first_spr;
    Row d_z[2];
    for (std::size_t s = 0; s < job.sexes; ++s) {
      fish.d_spawning[s] += d_output * before[s].mean;
      d_z[s] = before[s].reverse(job, first_recruits * d_numbers[s] * older,
                                 d_output * fish.spawning[s]);
    }
    reverse_mortality(fish, effort, 0, d_z);
  }

  LENGTHWISE_INLINE void forward_year(const Fish& fish, std::size_t y) {
    const double c = curve(fish);
    recruits[y] = deviation[job.year[y].block] * spawning[y] / (c + (1.0 - c) * spawning[y]);
    const Row entering =
        read(job.entry) * (recruits[y] * job.step / static_cast<double>(job.sexes));
    Row output = 0.0;
    for (std::size_t s = 0; s < job.sexes; ++s) {
      Year& year = years[y * job.sexes + s];
      Row* const start = starts + (y * job.sexes + s) * job.steps;
      Row alive = numbers[s];
      Row total = 0.0;
      for (std::size_t step = 0; step < job.steps; ++step) {
        alive += entering;
        start[step] = alive;
        total += alive;
        alive *= year.survival;
        const Row moving = alive * read(job.move);
        alive = (alive - moving) + row::previous(moving);
      }
      numbers[s] = alive;
      year.starts = total;
      year.mean = total * ((1.0 - year.survival) * year.inverse_z);
      output += year.mean * fish.spawning[s];
    }
    spawning[y + 1] = sum(output) / fish.unfished_spawning;
  }

  // Takes the derivative by this year's spawning, and returns that by the last year's.
  LENGTHWISE_INLINE double reverse_year(Fish& fish, Effort& effort, std::size_t y, Row* d_numbers,
                                        double d_spawning) {
    const double d_output = d_spawning / fish.unfished_spawning;
    fish.d_unfished_spawning -= d_output * spawning[y + 1];
    Row d_z[2];
    Row d_entering = 0.0;
    for (std::size_t s = 0; s < job.sexes; ++s) {
      const Year& year = years[y * job.sexes + s];
      Row d_mean = d_output * fish.spawning[s];
      fish.d_spawning[s] += d_output * year.mean;
      if (job.year[y].measured) {
        d_mean += fish.growth[s].at_stage(year.d_by_class);
        fish.growth[s].note(year.d_by_class, year.mean);
      }
      for (std::size_t cell = y * job.fleet_count; cell < (y + 1) * job.fleet_count; ++cell) {
        if (job.weighed[cell] == 0) continue;
        Selectivity& gear = fish.gears[job.gear_of[cell]];
        d_mean += d_biomass[cell] * gear.landed_weight[s];
        gear.d_landed_weight[s] += d_biomass[cell] * year.mean;
      }
      d_mean *= year.inverse_z;
      const Row d_total = d_mean * (1.0 - year.survival);
      const Row* const start = starts + (y * job.sexes + s) * job.steps;
      Row d_survival = 0.0 - d_mean * year.starts;
      Row d_alive = d_numbers[s];
      for (std::size_t step = job.steps; step-- > 0;) {
        d_alive += read(job.move) * (row::next(d_alive) - d_alive);
        d_survival += d_alive * start[step];
        d_alive = d_alive * year.survival + d_total;
        d_entering += d_alive;
      }
      d_numbers[s] = d_alive;
      d_z[s] = -job.step * d_survival * year.survival - d_mean * year.mean;
    }
    reverse_mortality(fish, effort, y, d_z);
    const double d_log =
        at(d_entering, 0) * recruits[y] * job.step / static_cast<double>(job.sexes);
    d_deviation[job.year[y].block] += d_log;
    const double c = curve(fish);
    const double d_below = d_log / (c + (1.0 - c) * spawning[y]);
    reverse_curve(fish, -d_below * (1.0 - spawning[y]));
    return d_below * c / spawning[y];
  }

  LENGTHWISE_INLINE void reverse_mortality(Fish& fish, Effort& effort, std::size_t y,
                                           const Row* d_z) const {
    for (std::size_t s = 0; s < job.sexes; ++s) fish.growth[s].d_m += d_z[s];
    for (std::size_t cell = y * job.fleet_count; cell < (y + 1) * job.fleet_count; ++cell) {
      if (job.pattern[cell] == 0.0) continue;
      Selectivity& gear = fish.gears[job.gear_of[cell]];
      Row d_f = 0.0;
      for (std::size_t s = 0; s < job.sexes; ++s) {
        d_f += d_z[s] * gear.killed[s];
        gear.d_killed[s] += effort.f[cell] * d_z[s];
      }
      effort.d_f[cell] += sum(d_f);
    }
  }
};

}  // namespace lengthwise::LENGTHWISE_ISA::stock
