// The part of a draw that does not change with time: growth, M, spawning and selectivity.
//
// Here and in the files beside this one, `d_x` is the derivative of the log likelihood by `x`, and
// a method `reverse` carries such derivatives back through what `forward` computed.
#pragma once

#include "integrated/kernels/row.hpp"

namespace lengthwise::LENGTHWISE_ISA::stock {

using namespace integrated;
using row::at;
using row::combine;
using row::exp_of;
using row::log_of;
using row::read;
using row::sum;
using row::write;

inline double drawn(const Uncertain& value, double u) {
  return value.median * exp_of(value.log_sd * u);
}

// One sex's length at each stage, and its spread over the classes.
struct Growth {
  // The normal distribution function is taken as logistic(z (kLinear + kCubic z^2)).
  static constexpr double kLinear = 1.5976;
  static constexpr double kCubic = 0.070566;

  double linf;
  Row k_time, left, length, by_cv, by_step, inverse_sd, m;
  Row by_class[kRow];  // the key: a Row over stages for each class
  Row by_stage[kRow];  // and a Row over classes for each stage
  Row slope[kRow];     // of the distribution function, at each class's lower edge
  Row d_by_class[kRow];
  Row d_m;

  void forward(const Job& job, std::size_t sex, double own_linf, double k, double own_m,
               double cv) {
    linf = own_linf;
    k_time = k * read(job.growth_time[sex]);
    left = row::exp(0.0 - k_time);
    length = linf * (1.0 - left);
    const Row grown = (k * job.step * linf) * left;
    by_cv = (cv * cv) * length * length;
    by_step = grown * grown * (1.0 / 12);
    inverse_sd = 1.0 / sqrt(by_cv + by_step);
    m = own_m;
    if (job.m_power != 0.0) m *= row::exp(-job.m_power * row::log((1.0 - left) / job.m_length));

    Row below = 0.0;
    for (std::size_t c = 1; c < job.classes; ++c) {
      const Row z = score(job.edges[c]);
      const Row square = z * z;
      const Row share = 1.0 / (1.0 + row::exp(z * (-kLinear - kCubic * square)));
      slope[c] = share * (1.0 - share) * (kLinear + (3 * kCubic) * square);
      by_class[c - 1] = share - below;
      below = share;
    }
    by_class[job.classes - 1] = 1.0 - below;
    for (std::size_t c = job.classes; c < kRow; ++c) by_class[c] = 0.0;
  }

  // Fills `by_stage`, which the long-run state does not need.
  void transpose() {
    for (std::size_t a = 0; a < kRow; ++a) {
      for (std::size_t c = 0; c < kRow; ++c) {
        const double share = at(by_class[c], a);
        std::memcpy(reinterpret_cast<char*>(&by_stage[a]) + c * sizeof share, &share, sizeof share);
      }
    }
  }

  [[nodiscard]] LENGTHWISE_INLINE Row score(double edge) const {
    return min(max((edge - length) * inverse_sd, -8.0), 8.0);
  }
  // The mean at each stage of something that depends on the class.
  [[nodiscard]] Row at_stage(const Row& of_class) const { return combine(by_class, of_class); }
  // The sum in each class of something that is counted by stage.
  [[nodiscard]] Row at_class(const Row& of_stage) const { return combine(by_stage, of_stage); }

  void clear() {
    d_m = 0.0;
    for (Row& each : d_by_class) each = 0.0;
  }
  // Notes that the log likelihood changes as of_class' * key * of_stage does.
  void note(const Row& of_class, const Row& of_stage) {
    const Row held = of_stage;
    for (std::size_t c = 0; c < kRow; ++c) d_by_class[c] += held * at(of_class, c);
  }
  Row reverse_at_stage(const Row& of_class, const Row& d_result) {
    note(of_class, d_result);
    return at_class(d_result);
  }

  struct Derivatives {
    double log_linf, log_k, log_m, log_cv;
  };
  [[nodiscard]] Derivatives reverse(const Job& job) const {
    Row d_z = 0.0;
    Row d_log_sd = 0.0;
    for (std::size_t c = 1; c < job.classes; ++c) {
      const Row d_edge = (d_by_class[c - 1] - d_by_class[c]) * slope[c];
      d_z += d_edge;
      d_log_sd -= d_edge * score(job.edges[c]);
    }
    const Row d_variance = d_log_sd * inverse_sd * inverse_sd;  // twice that
    const Row d_log_length = d_variance * by_cv - d_z * inverse_sd * length;
    const Row d_log_grown = d_variance * by_step;
    const Row d_log_m = d_m * m;
    const Row length_by_k = k_time * left / (1.0 - left);
    return {
        sum(d_log_length + d_log_grown),
        sum((d_log_length - job.m_power * d_log_m) * length_by_k + d_log_grown * (1.0 - k_time)),
        sum(d_log_m), sum(d_variance * by_cv)};
  }
};

struct Selectivity {
  double l50, scale, dome, dome_slope;
  Row inverse_scale, rising, past, taken;
  Row landed;  // by class
  Row d_landed;
  Row killed[2], landed_weight[2];  // by sex and stage
  Row d_killed[2], d_landed_weight[2];

  void forward(const Job& job, const Gear& prior, const double* u) {
    l50 = drawn(prior.l50, u[0]);
    scale = l50 * drawn(prior.scale, u[1]);
    const Row beyond = read(job.middle) - l50;
    inverse_scale = 1.0 / sqrt(scale * scale + read(job.blur));
    rising = row::logistic(beyond * inverse_scale);
    past = max(beyond, 0.0) * (2.0 / job.median[0]);
    dome = dome_slope = 0.0;
    taken = rising;
    if (!prior.domed) return;
    const double raised = exp_of(3.0 * (prior.dome_mean + prior.dome_sd * u[2]));
    dome = log_of(1.0 + raised) / 3.0;
    dome_slope = prior.dome_sd * raised / (1.0 + raised);
    taken *= row::exp(-dome * past * past);
  }

  void reverse(const Job& job, const Gear& prior, const Row& d_taken, double* d_u) const {
    const Row d_log = d_taken * taken;
    const Row d_beyond = d_log * (1.0 - rising) * inverse_scale;
    const double d_log_scale =
        -scale * scale * sum(d_beyond * (read(job.middle) - l50) * inverse_scale * inverse_scale);
    const double d_l50 = sum(d_log * past * (4.0 * dome / job.median[0]) - d_beyond);
    d_u[0] += prior.l50.log_sd * (d_l50 * l50 + d_log_scale);
    d_u[1] += prior.scale.log_sd * d_log_scale;
    d_u[2] -= dome_slope * sum(d_log * past * past);
  }
};

// One sex under a mortality that does not change, with one recruit a year of all sexes.
struct Steady {
  Row inverse_z, survival, inverse_loss;
  Row start;  // numbers at the start of a step, recruits included
  Row mean;   // numbers over the year

  void forward(const Job& job, const Row& z) {
    const Row move = read(job.move);
    inverse_z = 1.0 / z;
    survival = row::exp(-job.step * z);
    inverse_loss = 1.0 / (1.0 - survival * (1.0 - move));
    Lanes numbers;
    write((row::previous(survival * move) + read(job.entry)) * inverse_loss, numbers);
    double product = job.step / static_cast<double>(job.sexes);
    for (double& each : numbers) each = product *= each;
    start = read(numbers);
    mean = start * (1.0 - survival) * inverse_z * static_cast<double>(job.steps);
  }

  // Returns the derivative by z.
  [[nodiscard]] Row reverse(const Job& job, const Row& d_start, const Row& d_mean) const {
    Lanes onward;
    write(d_start * start + d_mean * mean, onward);
    for (std::size_t a = kRow - 1; a-- > 0;) onward[a] += onward[a + 1];
    const Row from_here = read(onward);
    const Row d_log_survival =
        row::next(from_here) + from_here * survival * (1.0 - read(job.move)) * inverse_loss;
    return d_mean * (start * survival - mean) * inverse_z - job.step * d_log_survival;
  }
};

struct Fish {
  const Job& job;
  Growth* growth;
  Selectivity* gears;
  double life[kLifeSlots];  // Linf, k, M, Lm, cv, male Linf, male M, steepness
  Row mature;
  Row spawning[2], d_spawning[2];
  Steady unfished[2];
  double unfished_spawning;
  double d_unfished_spawning, d_log_m, d_steepness;

  Fish(const Job& given, Arena& arena)
      : job(given),
        growth(arena.take<Growth>(given.sexes)),
        gears(arena.take<Selectivity>(given.gear_count)) {}

  // All but the gears.
  void forward_life(const double* u) {
    for (std::size_t i = 0; i < 4; ++i) {
      double shift = 0.0;
      for (std::size_t j = 0; j <= i; ++j) shift += job.factor[4 * i + j] * u[j];
      life[i] = job.median[i] * exp_of(shift);
    }
    life[kCv] = drawn(job.length_cv, u[kCv]);
    life[kMaleLinf] = life[0] * drawn(job.male_linf, u[kMaleLinf]);
    life[kMaleM] = life[2] * drawn(job.male_m, u[kMaleM]);
    life[kSteepness] =
        0.2 + 0.8 / (1.0 + exp_of(-job.steepness_mean - job.steepness_sd * u[kSteepness]));
    growth[0].forward(job, 0, life[0], life[1], life[2], life[kCv]);
    if (job.sexes == 2) {
      growth[1].forward(job, 1, life[kMaleLinf], life[1] * job.male_k, life[kMaleM], life[kCv]);
    }
    mature = row::logistic((read(job.middle) - life[3]) * read(job.maturity_slope));
    unfished_spawning = 0.0;
    for (std::size_t s = 0; s < job.sexes; ++s) {
      spawning[s] = growth[s].at_stage(mature * read(job.fecundity[s]));
      unfished[s].forward(job, growth[s].m);
      unfished_spawning += sum(unfished[s].mean * spawning[s]);
    }
  }

  Selectivity& forward_gear(std::size_t g, const double* u) {
    gears[g].forward(job, job.gears[g].prior, u + job.gear_slot + 3 * g);
    return gears[g];
  }

  void forward(const double* u) {
    forward_life(u);
    for (std::size_t s = 0; s < job.sexes; ++s) growth[s].transpose();
    for (std::size_t g = 0; g < job.gear_count; ++g) {
      Selectivity& gear = forward_gear(g, u);
      const Retention& retention = job.gears[g].retention;
      gear.landed = gear.taken * read(retention.landed);
      for (std::size_t s = 0; s < job.sexes; ++s) {
        gear.killed[s] = growth[s].at_stage(gear.taken * read(retention.killed));
        gear.landed_weight[s] = growth[s].at_stage(gear.landed * read(job.weight));
      }
    }
  }

  void clear() {
    d_unfished_spawning = d_log_m = d_steepness = 0.0;
    for (std::size_t s = 0; s < job.sexes; ++s) {
      growth[s].clear();
      d_spawning[s] = 0.0;
    }
    for (Selectivity* gear = gears; gear != gears + job.gear_count; ++gear) {
      gear->d_landed = gear->d_killed[0] = gear->d_killed[1] = 0.0;
      gear->d_landed_weight[0] = gear->d_landed_weight[1] = 0.0;
    }
  }

  void reverse(double* d_u) {
    for (std::size_t g = 0; g < job.gear_count; ++g) reverse_gear(g, d_u);
    double d_log[4] = {0.0, 0.0, d_log_m, 0.0};
    for (std::size_t s = 0; s < job.sexes; ++s) {
      growth[s].d_m += unfished[s].reverse(job, 0.0, d_unfished_spawning * spawning[s]);
      const Row output = mature * read(job.fecundity[s]);
      const Row d_output = growth[s].reverse_at_stage(
          output, d_spawning[s] + d_unfished_spawning * unfished[s].mean);
      d_log[3] -= life[3] * sum(d_output * output * (1.0 - mature) * read(job.maturity_slope));
      const Growth::Derivatives d = growth[s].reverse(job);
      d_log[0] += d.log_linf;
      d_log[1] += d.log_k;
      d_log[2] += d.log_m;
      d_u[kCv] += job.length_cv.log_sd * d.log_cv;
      if (s == 1) {
        d_u[kMaleLinf] += job.male_linf.log_sd * d.log_linf;
        d_u[kMaleM] += job.male_m.log_sd * d.log_m;
      }
    }
    for (std::size_t i = 0; i < 4; ++i) {
      for (std::size_t j = 0; j <= i; ++j) d_u[j] += job.factor[4 * i + j] * d_log[i];
    }
    const double h = life[kSteepness];
    d_u[kSteepness] += d_steepness * job.steepness_sd * (h - 0.2) * (1.0 - h) / 0.8;
  }

 private:
  void reverse_gear(std::size_t g, double* d_u) {
    const Selectivity& gear = gears[g];
    const Retention& retention = job.gears[g].retention;
    const Row weight = read(job.weight);
    const Row dying = read(retention.killed);
    Row d_landed = gear.d_landed;
    Row d_taken = 0.0;
    for (std::size_t s = 0; s < job.sexes; ++s) {
      d_taken += dying * growth[s].reverse_at_stage(gear.taken * dying, gear.d_killed[s]);
      d_landed +=
          weight * growth[s].reverse_at_stage(gear.landed * weight, gear.d_landed_weight[s]);
    }
    gear.reverse(job, job.gears[g].prior, d_taken + d_landed * read(retention.landed),
                 d_u + job.gear_slot + 3 * g);
  }
};

}  // namespace lengthwise::LENGTHWISE_ISA::stock
