// The likelihood of the observations, the density with its gradient, and what follows from a draw.
#include "integrated/kernels/history.hpp"

namespace lengthwise::LENGTHWISE_ISA::stock {
namespace {

// ln Gamma(x + n) - ln Gamma(x), and its derivative by x.
struct Rising {
  Row value, slope;
};

// Stirling's series at x + 4, which is right to about 3e-9.
Rising log_rising(const Row& x, const Row& n) {
  struct Part {
    Row value, slope, product;
  };
  const auto part = [](const Row& at) {
    const Row outer = at * (at + 3.0);
    const Row product = outer * (outer + 2.0);  // at (at + 1) (at + 2) (at + 3)
    const Row z = at + 4.0;
    const Row both = 1.0 / (z * product);
    const Row r = both * product;
    const Row r2 = r * r;
    const Row log_z = row::log(z);
    const Row series = r * (1.0 / 12 + r2 * (-1.0 / 360 + r2 * (1.0 / 1260 - r2 * (1.0 / 1680))));
    const Row series_slope =
        r2 * (-1.0 / 12 + r2 * (1.0 / 120 + r2 * (-1.0 / 252 + r2 * (1.0 / 240))));
    return Part{
        (z - 0.5) * log_z + series,
        log_z - 0.5 * r + series_slope - (2.0 * at + 3.0) * (2.0 * outer + 2.0) * (both * z),
        product};
  };
  const Part high = part(x + n);
  const Part low = part(x);
  return {high.value - low.value - n - row::log(high.product / low.product),
          high.slope - low.slope};
}

// One draw, taken through the whole model. Each observation notes its derivatives as it goes.
struct Pass {
  static constexpr double kTiny = 1e-100;
  // Past this, the differences of ln Gamma lose their digits, and the density gets false peaks.
  static constexpr double kMostConcentration = 1e9;

  const Job& job;
  Fish fish;
  Effort effort;
  History history;
  double *concentration, *totals, *alphas, *expected, *residual, *mean_f, *unused_gradient;

  Pass(const Job& given, Arena& arena)
      : job(given),
        fish(job, arena),
        effort(job, arena),
        history(job, arena),
        concentration(arena.take<double>(job.fleet_count)),
        totals(arena.take<double>(job.composition_count)),
        alphas(arena.take<double>(job.composition_count)),
        expected(arena.take<double>(job.years)),
        residual(arena.take<double>(job.years)),
        mean_f(arena.take<double>(job.fleet_count)),
        unused_gradient(arena.take<double>(job.dimension)) {}

  // Returns the log likelihood. `out` may be null.
  double forward(const double* u, double* d_u, const QuantitiesOut* out) {
    for (std::size_t i = 0; i < job.dimension; ++i) d_u[i] = -u[i];
    fish.forward(u);
    fish.clear();
    effort.forward(fish, u);
    history.forward(fish, effort, u);
    forward_concentrations(u);

    double total = 0.0;
    double* next = out != nullptr ? out->log_likelihood : nullptr;
    const auto add = [&](double value) {
      total += value;
      if (next != nullptr) *next++ = value;
    };
    for (std::size_t i = 0; i < job.composition_count; ++i) add(composition(i, u, d_u, out));
    for (std::size_t i = 0; i < job.mean_count; ++i) add(mean_length(i, out));
    for (std::size_t i = 0; i < job.series_count; ++i) add(series(i, out));
    return total;
  }

  void reverse(double* d_u) {
    history.reverse(fish, effort, d_u);
    effort.reverse(fish, d_u);
    fish.reverse(d_u);
  }

 private:
  // Leaves each composition's own log_rising in `totals`, and its slope in `alphas`.
  void forward_concentrations(const double* u) {
    for (std::size_t i = 0; i < job.fleet_count; ++i) {
      concentration[i] = job.fleets[i].concentration.log_sd * u[job.fleet_slot + 2 * i + 1];
    }
    exponentiate(concentration, job.fleet_count);
    for (std::size_t i = 0; i < job.fleet_count; ++i) {
      concentration[i] *= job.fleets[i].concentration.median;
      if (concentration[i] > kMostConcentration) concentration[i] = kMostConcentration;
    }
    for (std::size_t i = 0; i < job.composition_count || i % kRow != 0; ++i) {
      const bool real = i < job.composition_count;
      alphas[i] = real ? concentration[job.compositions[i].source.fleet] : 1.0;
      totals[i] = real ? job.compositions[i].total : 1.0;
    }
    for (std::size_t i = 0; i < job.composition_count; i += kRow) {
      const Rising rising = log_rising(read(alphas + i), read(totals + i));
      write(rising.value, totals + i);
      write(rising.slope, alphas + i);
    }
  }

  template <class Visit>
  LENGTHWISE_INLINE void for_each_part(const Source& source, Visit visit) {
    for (std::size_t y = source.first_year; y <= source.last_year; ++y) {
      Selectivity& gear = fish.gears[job.gear_of[y * job.fleet_count + source.fleet]];
      if (source.sex != Sex::male) visit(gear, history.years[y * job.sexes]);
      if (source.sex != Sex::female && job.sexes == 2) visit(gear, history.years[2 * y + 1]);
    }
  }

  Row sampled(const Source& source) {
    Row total = 0.0;
    for_each_part(source, [&](const Selectivity& gear, const Year& year) {
      total += gear.landed * year.by_class;
    });
    return total;
  }

  void reverse_sampled(const Source& source, const Row& d_total) {
    for_each_part(source, [&](Selectivity& gear, Year& year) {
      gear.d_landed += d_total * year.by_class;
      year.d_by_class += d_total * gear.landed;
    });
  }

  double composition(std::size_t index, const double* u, double* d_u, const QuantitiesOut* out) {
    const CompositionJob& seen = job.compositions[index];
    const Row from_middle = read(job.middle) - job.middle[job.classes / 2];
    Row tilt = 1.0;
    if (seen.tilt_sd > 0.0) tilt = row::exp((seen.tilt_sd * u[seen.tilt_slot]) * from_middle);
    const Row tilted = sampled(seen.source) * tilt;
    const double inverse_total = 1.0 / (sum(tilted) + kTiny);
    const Row share = tilted * inverse_total;
    const Row inside = read(seen.inside);
    const Row pooled = share * inside + sum(share * read(seen.below)) * read(seen.first) +
                       sum(share * read(seen.above)) * read(seen.last);
    const Row p = (1.0 - job.floor) * pooled + seen.floor;
    if (out != nullptr) write(p * inside, out->compositions + index * job.classes, job.classes);

    const std::size_t fleet = seen.source.fleet;
    const double alpha = concentration[fleet];
    const Rising rising = log_rising(alpha * p, read(seen.counts));
    if (alpha < kMostConcentration) {
      d_u[job.fleet_slot + 2 * fleet + 1] += seen.weight * job.fleets[fleet].concentration.log_sd *
                                             alpha * (sum(rising.slope * p) - alphas[index]);
    }
    const Row d_pooled = (seen.weight * alpha * (1.0 - job.floor)) * rising.slope;
    const Row d_share = d_pooled * inside + sum(d_pooled * read(seen.first)) * read(seen.below) +
                        sum(d_pooled * read(seen.last)) * read(seen.above);
    const Row d_tilted = (d_share - sum(d_pooled * pooled)) * inverse_total;
    if (seen.tilt_sd > 0.0) {
      d_u[seen.tilt_slot] += seen.tilt_sd * sum(d_tilted * tilted * from_middle);
    }
    reverse_sampled(seen.source, d_tilted * tilt);
    return seen.weight * (sum(rising.value) - totals[index]);
  }

  double mean_length(std::size_t index, const QuantitiesOut* out) {
    const MeanJob& seen = job.means[index];
    const Row counted = sampled(seen.source) * read(seen.share);
    const double total = sum(counted) + kTiny;
    const double mean = sum(counted * read(seen.length)) / total;
    if (out != nullptr) out->means[index] = mean;
    const double z = (seen.mean - mean) / seen.se;
    reverse_sampled(seen.source,
                    (z / (seen.se * total)) * (read(seen.length) - mean) * read(seen.share));
    return -0.5 * z * z;
  }

  double series(std::size_t index, const QuantitiesOut* out) {
    const SeriesJob& seen = job.series[index];
    const bool with_f = seen.measure != Measure::index;
    const bool with_biomass = seen.measure != Measure::effort;
    for (std::size_t y = 0; y < job.years; ++y) {
      double total = kTiny;
      for (std::size_t i = 0; i < seen.fleet_count; ++i) {
        const std::size_t cell = y * job.fleet_count + seen.fleets[i];
        total += (with_f ? effort.f[cell] : 1.0) * (with_biomass ? history.biomass[cell] : 1.0);
      }
      residual[y] = expected[y] = total;
    }
    transform(residual, job.years, [](const Row& x) { return row::log(x); });
    double log_scale = 0.0;
    for (std::size_t y = 0; y < job.years; ++y) {
      residual[y] = seen.log_values[y] - residual[y];
      log_scale += seen.precision[y] * residual[y];
    }
    log_scale /= seen.total_precision;
    double squares = 0.0;
    for (std::size_t y = 0; y < job.years; ++y) {
      const double error = residual[y] - log_scale;
      squares += seen.precision[y] * error * error;
      const double d_expected = seen.precision[y] * error / expected[y];
      for (std::size_t i = 0; i < seen.fleet_count; ++i) {
        const std::size_t cell = y * job.fleet_count + seen.fleets[i];
        if (with_f) effort.d_f[cell] += d_expected * (with_biomass ? history.biomass[cell] : 1.0);
        if (with_biomass) history.d_biomass[cell] += d_expected * (with_f ? effort.f[cell] : 1.0);
      }
    }
    if (out != nullptr) {
      const double scale = out->scales[index] = exp_of(log_scale);
      for (std::size_t y = 0; y < job.years; ++y) {
        out->series[index * job.years + y] = scale * expected[y];
      }
    }
    return -0.5 * squares;
  }
};

double spr_of_year(const Pass& pass, std::size_t y, std::size_t average_years, double f_factor) {
  const Job& job = pass.job;
  const std::size_t count = y < average_years ? y + 1 : average_years;
  for (std::size_t i = 0; i < job.fleet_count; ++i) {
    double total = 0.0;
    for (std::size_t back = 0; back < count; ++back) {
      total += pass.effort.f[(y - back) * job.fleet_count + i];
    }
    pass.mean_f[i] = f_factor * total / static_cast<double>(count);
  }
  double output = 0.0;
  for (std::size_t s = 0; s < job.sexes; ++s) {
    Steady steady;
    steady.forward(job, pass.history.mortality(pass.fish, y, s, pass.mean_f));
    output += sum(steady.mean * pass.fish.spawning[s]);
  }
  return output / pass.fish.unfished_spawning;
}

}  // namespace
}  // namespace lengthwise::LENGTHWISE_ISA::stock

namespace lengthwise::integrated {
using namespace LENGTHWISE_ISA;
using namespace LENGTHWISE_ISA::stock;

template <>
std::size_t scratch_kernel<kIsa>(const Job& job) {
  Arena arena(nullptr);
  [[maybe_unused]] const Pass pass(job, arena);
  return arena.rows() + 8 * job.fleet_count;  // the long-run state takes these for its fleets
}

template <>
double density_kernel<kIsa>(const Job& job, const double* draw, double* gradient, void* scratch) {
  Arena arena(scratch);
  Pass pass(job, arena);
  double value = pass.forward(draw, gradient, nullptr);
  pass.reverse(gradient);
  double poison = 0.0;  // NaN if any part of the gradient is not finite
  for (std::size_t i = 0; i < job.dimension; ++i) {
    value -= 0.5 * draw[i] * draw[i];
    poison += 0.0 * gradient[i];
  }
  if (poison + 0.0 * value == 0.0) return value;
  for (std::size_t i = 0; i < job.dimension; ++i) gradient[i] = 0.0;
  return -HUGE_VAL;
}

template <>
void derive_kernel<kIsa>(const Job& job, const double* draw, std::size_t average_years,
                         double f_factor, const QuantitiesOut& out, void* scratch) {
  Arena arena(scratch);
  Pass pass(job, arena);
  pass.forward(draw, pass.unused_gradient, &out);
  for (std::size_t i = 0; i < kLifeSlots; ++i) out.life[i] = pass.fish.life[i];
  for (std::size_t g = 0; g < job.gear_count; ++g) {
    const Selectivity& gear = pass.fish.gears[g];
    out.gears[3 * g] = gear.l50;
    out.gears[3 * g + 1] = gear.scale;
    out.gears[3 * g + 2] = gear.dome;
    write(gear.taken, out.selectivity + g * job.classes, job.classes);
  }
  for (std::size_t i = 0; i < job.fleet_count; ++i) out.concentration[i] = pass.concentration[i];
  for (std::size_t y = 0, cell = 0; y < job.years; ++y) {
    for (std::size_t i = 0; i < job.fleet_count; ++i, ++cell) {
      out.f[cell] = pass.effort.f[cell];
      out.biomass[cell] = pass.history.landable(pass.fish, y, i);
    }
    out.spr[y] = spr_of_year(pass, y, average_years, f_factor);
    out.recruits[y] = pass.history.recruits[y];
    out.spawning[y] = pass.history.spawning[y + 1];
  }
  for (std::size_t s = 0; s < job.sexes; ++s)
    write(pass.history.numbers[s], out.numbers + s * kRow);
}

}  // namespace lengthwise::integrated
