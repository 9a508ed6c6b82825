#include "production/kernels/production.hpp"

#include "simd/philox.hpp"

namespace lengthwise {
using namespace LENGTHWISE_ISA;

// Within this file biomass and catch are shares of K.
namespace {

constexpr double kDiscreteFloor = 0.001;
// A collapsed stock is held here, where x^-(n - 1) is still finite at the largest shape.
constexpr double kContinuousFloor = 1e-20;
constexpr double kPenaltyWeight = 10.0;

struct Year {
  Pack mean, end;
};

struct FishedYear {
  Pack mean, end, f, penalty;
};

// ln(1 + x), with the rounding of the sum put back.
LENGTHWISE_INLINE Pack log_one_plus(const Pack& x) {
  const Pack sum = max(1.0 + x, 1e-300);
  return log_positive(sum) + select(sum > 0.5, (x - (sum - 1.0)) / sum, 0.0);
}

// u = (x^-p - 1) / p with p = n - 1, which is -ln x for Fox. Every shape is linear in u.
Pack to_linear(const Pack& x, double p) {
  return p == 0.0 ? -log_positive(x) : expm1(-p * log_positive(x)) / p;
}

Pack from_linear(const Pack& u, double p) {
  return exp_bounded(p == 0.0 ? -u : log_one_plus(p * u) * (-1.0 / p));
}

Pack bmsy_over_k(double shape) { return from_linear(1.0, shape - 1.0); }

Year schaefer_year(const Pack& x, const Pack& r, const Pack& f) {
  const Survival growth = survival(f - r, 1.0);
  const Pack crowding = r * x * growth.fish_years;
  return {log_one_plus(crowding) / r, x * growth.share / (1.0 + crowding)};
}

// du/dt = F - (r - p F) u. The mean is by Simpson's rule on 16 intervals.
Year general_year(const Pack& x, const Pack& r, const Pack& f, double p) {
  const Survival step = survival(r - p * f, 1.0 / 16);
  const Pack gain = f * step.fish_years;
  Pack u = to_linear(x, p);
  Pack sum = x;
  Pack now = x;
  for (int i = 1; i <= 16; ++i) {
    u = u * step.share + gain;
    now = from_linear(u, p);
    sum += now * (i == 16 ? 1.0 : i % 2 == 1 ? 4.0 : 2.0);
  }
  return {sum / 48.0, now};
}

Year continuous_year(double shape, const Pack& x, const Pack& r, const Pack& f) {
  const Year year = shape == 2.0 ? schaefer_year(x, r, f) : general_year(x, r, f, shape - 1.0);
  return {year.mean, max(year.end, kContinuousFloor)};
}

Pack discrete_growth(double shape, const Pack& x, const Pack& r) {
  return r * x * (shape == 2.0 ? 1.0 - x : to_linear(x, 1.0 - shape));
}

FishedYear take_discrete(double shape, const Pack& x, const Pack& r, const Pack& catch_) {
  const Pack end = x + discrete_growth(shape, x, r) - catch_;
  const Pack missing = max(kDiscreteFloor - end, 0.0);
  const Pack penalty = any(missing > 0.0) ? kPenaltyWeight * log_one_plus(missing / x) : Pack(0.0);
  return {x, max(end, kDiscreteFloor), catch_ / x, penalty};
}

// Solves F = catch / mean biomass(F), which is close to a line, by secants within a bracket.
FishedYear take_continuous(double shape, const Pack& x, const Pack& r, const Pack& catch_) {
  // Growth is never negative, so the highest F always takes over 99.9% of the starting biomass.
  Mask short_ = catch_ > 0.999 * x;
  if (any(short_)) {
    short_ &= kMaxProductionF * continuous_year(shape, x, r, kMaxProductionF).mean < catch_;
  }
  Pack f = select(short_, kMaxProductionF, min(catch_ / x, kMaxProductionF));
  Year year = continuous_year(shape, x, r, f);
  Pack gap = f - catch_ / year.mean;
  Pack slope = 1.0;
  Pack low = 0.0;
  Pack high = kMaxProductionF;
  for (int iteration = 0; iteration < 100; ++iteration) {
    const Mask active = (!short_) & (abs(gap) > 1e-13 * f) & (high - low > 1e-14 * f);
    if (!any(active)) break;
    low = select(active & (gap < 0.0), f, low);
    high = select(active & (gap > 0.0), f, high);
    const Pack secant = f - gap / slope;
    const Pack inside = select((secant > low) & (secant < high), secant, 0.5 * (low + high));
    const Pack next = select(active, inside, f);
    year = continuous_year(shape, x, r, next);
    const Pack next_gap = next - catch_ / year.mean;
    slope = (next_gap - gap) / (next - f);
    f = next;
    gap = next_gap;
  }
  Pack penalty = 0.0;
  if (any(short_)) penalty = select(short_, kPenaltyWeight * log(catch_ / (f * year.mean)), 0.0);
  return {year.mean, year.end, f, penalty};
}

}  // namespace

template <>
void production_path_kernel<kIsa>(const ProductionPathJob& job) {
  const double shape = job.model.shape;
  const auto take = job.model.discrete ? take_discrete : take_continuous;
  const Pack bmsy = bmsy_over_k(shape);
  const Pack per_bmsy = 1.0 / bmsy;
  for (std::size_t i = 0; i < job.sets; i += kLanes) {
    const auto input = [&](const double* values) {
      return load(Values(std::span(values, job.sets)), i, job.sets);
    };
    const Pack r = shape * exp(input(job.log_f_msy));
    const Pack per_k = bmsy * exp(input(job.log_f_msy) - input(job.log_msy));
    FishedYear year{.mean = 0.0, .end = exp(input(job.log_depletion)), .f = 0.0, .penalty = 0.0};
    for (std::size_t t = 0; t < job.catches.size(); ++t) {
      year = take(shape, year.end, r, job.catches[t] * per_k);
      const std::size_t row = t * job.sets;
      store(log_positive(year.mean * per_bmsy), job.log_mean + row, i, job.sets);
      store(year.penalty, job.penalty + row, i, job.sets);
      store(year.f, job.f + row, i, job.sets);
      store(year.end * per_bmsy, job.end + row, i, job.sets);
    }
    store(log(year.f), job.log_last_f, i, job.sets);
  }
}

template <>
void production_year_kernel<kIsa>(const ProductionYearJob& job, Piece piece) {
  const double shape = job.model.shape;
  const Pack bmsy = bmsy_over_k(shape);
  for (std::size_t i = piece.begin; i < piece.end; i += kLanes) {
    const Pack r = shape * load(job.f_msy, i, piece.end);
    const Pack x = load(job.b_ratio, i, piece.end) * bmsy;
    const Pack f = load(job.f, i, piece.end);
    const Year year = job.model.discrete ? Year{x, take_discrete(shape, x, r, f * x).end}
                                         : continuous_year(shape, x, r, f);
    store(year.mean / bmsy, job.mean, i, piece.end);
    store(year.end / bmsy, job.end, i, piece.end);
  }
}

template <>
void resampling_kernel<kIsa>(Stream stream, std::size_t slots, double* out, Piece piece) {
  const std::size_t draws = piece.end - piece.begin;
  for (std::size_t slot = 0; slot < slots; ++slot) {
    for (std::size_t i = 0; i < draws; i += kLanes) {
      const Pack u = uniforms(stream, piece.begin + i, static_cast<std::uint32_t>(slot)).first;
      store(u, out + slot * draws, i, draws);
    }
  }
}

}  // namespace lengthwise
