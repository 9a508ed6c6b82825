#include "projection/kernels/projection.hpp"

#include "simd/philox.hpp"

namespace lengthwise {
using namespace LENGTHWISE_ISA;

namespace {

constexpr double kTolerance = 1e-10;
constexpr int kMaxSteps = 100;
// At a steepness of 0.2 the curve has no ceiling, and an absurd stock could overflow.
constexpr double kMostOverR0 = 1e30;

// Lanes at or past `end` repeat the last draw.
Pack load_strided(const double* first, std::size_t stride, std::size_t begin, std::size_t end) {
  double lanes[kLanes];
  for (std::size_t i = 0; i < kLanes; ++i) {
    lanes[i] = first[(begin + i < end ? begin + i : end - 1) * stride];
  }
  return load(lanes);
}

LENGTHWISE_INLINE Pack load_each(const double* values, std::size_t begin, std::size_t end) {
  return begin + kLanes <= end ? load(values + begin) : load_strided(values, 1, begin, end);
}

Pack load_column(const DrawTable& table, std::size_t column, std::size_t begin, std::size_t end) {
  const std::size_t columns = table.values.size() / table.rows;
  if (table.rows == 1) return table.values[columns == 1 ? 0 : column];
  if (columns == 1) return load_each(table.values.data(), begin, end);
  return load_strided(table.values.data() + column, columns, begin, end);
}

void store_column(const Pack& values, double* first, std::size_t columns, std::size_t begin,
                  std::size_t end) {
  double lanes[kLanes];
  store(values, lanes);
  for (std::size_t i = 0; i < kLanes && begin + i < end; ++i) {
    first[(begin + i) * columns] = lanes[i];
  }
}

Pack factor(const FactorJob& job, std::uint32_t slot, std::size_t begin, std::size_t end) {
  if (job.supplied != nullptr) return load_column(*job.supplied, slot, begin, end);
  if (job.sd.is_shared() && job.sd[0] == 0.0) return job.scale;
  const Pack sd = load(job.sd, begin, end);
  const Pack deviate = sd * normal(job.stream, begin, slot);
  if (job.shape == FactorJob::Shape::normal) return job.scale * max(1.0 + deviate, 0.0);
  const Pack shift = job.shape == FactorJob::Shape::mean_one ? 0.5 * sd * sd : Pack(0.0);
  return job.scale * exp_bounded(deviate - shift);
}

struct Age {
  Pack m;
  Pack killed;     // per unit of F
  Pack landed;     // weight, per unit of F and fish-year
  Pack discarded;  // likewise
  Pack spawning;
  Pack survival;  // at the F last tried
};
static_assert(sizeof(Age) == kProjectionPacks * sizeof(Pack));

// The schedules of the draws from `begin`. Shared ones stay from the piece's first Pack.
Age* load_ages(const StockAtAge& stock, void* scratch, std::size_t begin, Piece piece) {
  Age* ages = static_cast<Age*>(scratch);
  const bool first = begin == piece.begin;
  const bool catch_varies = stock.selectivity.rows > 1 || stock.weight.rows > 1 ||
                            stock.discard_selectivity.rows > 1 || stock.discard_weight.rows > 1;
  for (std::size_t a = 0; a < stock.ages; ++a) {
    const auto column = [&](const DrawTable& of) { return load_column(of, a, begin, piece.end); };
    if (first || stock.m.rows > 1) ages[a].m = column(stock.m);
    if (first || stock.spawning.rows > 1) ages[a].spawning = column(stock.spawning);
    if (first || catch_varies) {
      const Pack kept = column(stock.selectivity);
      const Pack released = column(stock.discard_selectivity);
      ages[a].killed = kept + released;
      ages[a].landed = kept * column(stock.weight);
      ages[a].discarded = released * column(stock.discard_weight);
    }
  }
  return ages;
}

Pack* numbers_of(const ProjectionState& state, std::size_t begin) {
  return static_cast<Pack*>(state.numbers) + begin / kLanes * state.stock->ages;
}

struct Fate {
  Pack survives;
  Pack dies;
};

// exp(-z) and 1 - exp(-z) from one series, each to full precision.
LENGTHWISE_INLINE Fate fate(const Pack& z) {
  const Pack x = -min(z, 700.0);
  const Pack n = round(x * kLog2E);
  const Pack scale = power_of_two(n);
  const Pack rest = scale * reduced_expm1(x, n);
  return {scale + rest, (1.0 - scale) - rest};
}

struct Harvest {
  Pack landings;
  Pack discards;
  Pack amount;  // what the year's target counts
  Pack slope;   // of the amount, in F
};

// Baranov's equation. It leaves each age's survival in `ages`.
Harvest harvest(Age* ages, const Pack* numbers, std::size_t count, const Pack& f, bool managed) {
  Pack landings = 0.0;
  Pack discards = 0.0;
  Pack bend = 0.0;
  for (std::size_t a = 0; a < count; ++a) {
    Age& age = ages[a];
    const Pack z = age.m + f * age.killed;
    const Fate year = fate(z);
    age.survival = year.survives;
    const Pack inverse = 1.0 / z;
    const Pack fish_years = year.dies * inverse;
    const Pack landed = numbers[a] * age.landed;
    const Pack discarded = numbers[a] * age.discarded;
    landings += landed * fish_years;
    discards += discarded * fish_years;
    const Pack counted = managed ? landed + discarded : landed;
    bend += counted * age.killed * ((year.survives - fish_years) * inverse);
  }
  const Pack per_f = managed ? landings + discards : landings;
  return {f * landings, f * discards, f * per_f, per_f + f * bend};
}

Pack newton_step(const Pack& f, const Pack& shortfall, const Pack& slope) {
  const Pack flat = select(shortfall > 0.0, kMaxProjectedF, 0.0);
  return select(slope > 0.0, clamp(f + shortfall / slope, 0.0, kMaxProjectedF), flat);
}

// From the amount and slope at f_ref, which are known already. One over the amount is nearly
// linear in one over F, so a step on that scale saves most draws a pass over the ages.
Pack first_guess(const Pack& f_ref, const Pack& amount, const Pack& slope, const Pack& wanted) {
  const Pack divisor = 1.0 - (wanted - amount) * amount / (wanted * slope * f_ref);
  return select((divisor > 0.0) & (wanted > 0.0), min(f_ref / divisor, kMaxProjectedF), 0.0);
}

// The amount is concave in F, so one Newton step from anywhere lands below the root, and the rest
// climb to it.
Harvest solve(Age* ages, const Pack* numbers, std::size_t count, const Pack& wanted, bool managed,
              Pack& f) {
  for (int step = 0;; ++step) {
    const Harvest found = harvest(ages, numbers, count, f, managed);
    const Pack shortfall = wanted - found.amount;
    const Mask capped = (f == kMaxProjectedF) & (shortfall > 0.0);
    const Mask open = (abs(shortfall) > kTolerance * wanted) & !capped;
    if (!any(open) || step == kMaxSteps) return found;
    f = select(open, newton_step(f, shortfall, found.slope), f);
  }
}

Pack beverton_holt(const Pack& ssb, const Pack& r0, const Pack& h, const Pack& unfished_ssb) {
  const Pack share = 4.0 * h * ssb / (r0 * unfished_ssb * (1.0 - h) + ssb * (5.0 * h - 1.0));
  return r0 * select(h == 1.0, 1.0, select(ssb > 0.0, min(share, kMostOverR0), 0.0));
}

void grow_older(const Age* ages, Pack* numbers, std::size_t count, const Pack& recruits) {
  const Pack staying = numbers[count - 1] * ages[count - 1].survival;
  for (std::size_t a = count - 1; a > 0; --a) numbers[a] = numbers[a - 1] * ages[a - 1].survival;
  numbers[0] = recruits;
  numbers[count - 1] += staying;
}

}  // namespace

template <>
void factor_kernel<kIsa>(const FactorJob& job, std::uint32_t slot, double* out, Piece piece) {
  for (std::size_t i = piece.begin; i < piece.end; i += kLanes) {
    store(factor(job, slot, i, piece.end), out, i, piece.end);
  }
}

template <>
void equilibrium_kernel<kIsa>(const EquilibriumJob& job, void* scratch, Piece piece) {
  const std::size_t count = job.stock->ages;
  for (std::size_t i = piece.begin; i < piece.end; i += kLanes) {
    const Age* ages = load_ages(*job.stock, scratch, i, piece);
    const Pack f = load(job.f, i, piece.end);
    Pack alive = 1.0;
    Pack dead_catch = 0.0;
    Pack ssb = 0.0;
    for (std::size_t a = 0; a < count; ++a) {
      const Pack z = ages[a].m + f * ages[a].killed;
      const Fate year = fate(z);
      if (a + 1 == count) alive /= year.dies;
      if (job.numbers != nullptr) store_column(alive, job.numbers + a, count, i, piece.end);
      dead_catch += (ages[a].landed + ages[a].discarded) * alive * (year.dies / z);
      ssb += alive * ages[a].spawning;
      alive *= year.survives;
    }
    store(f * dead_catch, job.dead_catch, i, piece.end);
    store(ssb, job.ssb, i, piece.end);
  }
}

template <>
void start_kernel<kIsa>(const ProjectionState& state, const FactorJob& error, bool shared,
                        Piece piece) {
  for (std::size_t i = piece.begin; i < piece.end; i += kLanes) {
    Pack* numbers = numbers_of(state, i);
    Pack scale = 1.0;
    for (std::uint32_t a = 0; a < state.stock->ages; ++a) {
      if (a == 0 || !shared) scale = factor(error, a, i, piece.end);
      numbers[a] = scale * load_column(state.stock->numbers, a, i, piece.end);
    }
  }
}

template <>
void overfishing_limit_kernel<kIsa>(const ProjectionState& state, const YearJob& year,
                                    void* scratch, Piece piece) {
  for (std::size_t i = piece.begin; i < piece.end; i += kLanes) {
    Age* ages = load_ages(*state.stock, scratch, i, piece);
    const Pack f = min(load_each(state.f_ref, i, piece.end), kMaxProjectedF);
    const Harvest found = harvest(ages, numbers_of(state, i), state.stock->ages, f, year.managed);
    store(found.amount, year.at_ref, i, piece.end);
    store(found.slope, year.slope, i, piece.end);
    store(year.managed ? found.amount : found.landings + found.discards, year.ofl, i, piece.end);
  }
}

template <>
void fishing_kernel<kIsa>(const ProjectionState& state, const YearJob& year, void* scratch,
                          Piece piece) {
  const StockAtAge& stock = *state.stock;
  for (std::size_t i = piece.begin; i < piece.end; i += kLanes) {
    const auto each = [&](const double* of) { return load_each(of, i, piece.end); };
    Age* ages = load_ages(stock, scratch, i, piece);
    Pack* numbers = numbers_of(state, i);
    const Pack wanted = year.target * each(year.implementation);
    const Pack f_ref = min(each(state.f_ref), kMaxProjectedF);
    Pack f = first_guess(f_ref, each(year.at_ref), each(year.slope), wanted);
    const Harvest taken = solve(ages, numbers, stock.ages, wanted, year.managed, f);

    Pack ssb = 0.0;
    for (std::size_t a = 0; a < stock.ages; ++a) ssb += numbers[a] * ages[a].spawning;
    const Pack expected =
        beverton_holt(ssb, load(stock.r0, i, piece.end), load(stock.steepness, i, piece.end),
                      each(state.unfished_ssb));
    grow_older(ages, numbers, stock.ages, expected * each(year.recruitment));
    store(f, year.f, i, piece.end);
    store(ssb, year.ssb, i, piece.end);
    store(taken.landings, year.landings, i, piece.end);
    store(taken.discards, year.discards, i, piece.end);
  }
}

template <>
void finish_kernel<kIsa>(const ProjectionState& state, double* numbers, Piece piece) {
  const std::size_t count = state.stock->ages;
  for (std::size_t i = piece.begin; i < piece.end; i += kLanes) {
    for (std::size_t a = 0; a < count; ++a) {
      store_column(numbers_of(state, i)[a], numbers + a, count, i, piece.end);
    }
  }
}

}  // namespace lengthwise
