#include "mean_length/kernels/mean_length.hpp"

#include "simd/maths.hpp"

namespace lengthwise {
using namespace LENGTHWISE_ISA;

namespace {

struct Phase {
  Pack linf, k, lc;
  Pack years;        // T, from first capture to the maximum age; 1 where it is not usable
  Pack growth_left;  // exp(-k T) = (Linf - Lmax) / (Linf - Lc)
  Mask reaches_lc;
  Mask endless;
};

Phase load_phase(const ExploitedPhase& phase, std::size_t begin, std::size_t end) {
  Phase p;
  p.linf = load(phase.linf, begin, end);
  p.k = load(phase.k, begin, end);
  p.lc = load(phase.lc, begin, end);
  const Pack age_at_lc = load(phase.t0, begin, end) - log((p.linf - p.lc) / p.linf) / p.k;
  const Pack years = load(phase.max_age, begin, end) - age_at_lc;
  p.reaches_lc = years > 0.0;
  p.endless = years == HUGE_VAL;
  p.years = select(p.reaches_lc & !p.endless, years, 1.0);
  p.growth_left = exp(-(p.k * p.years));
  return p;
}

// Calls body(phase, first draw) on each Pack of the piece.
template <class Body>
void for_each_pack(const ExploitedPhase& phase, Piece piece, Body body) {
  const bool shared = is_shared(phase);
  Phase lanes = load_phase(phase, piece.begin, piece.end);
  for (std::size_t i = piece.begin; i < piece.end; i += kLanes) {
    if (!shared && i != piece.begin) lanes = load_phase(phase, i, piece.end);
    body(lanes, i);
  }
}

struct Sloped {
  Pack value, slope;
};

// (1 - exp(-x)) / x and its slope, given exp(-x). This is A(r) / T at x = r T.
LENGTHWISE_INLINE Sloped mean_survival(const Pack& x, const Pack& decay) {
  const Pack inverse = 1.0 / x;
  const Pack value = (1.0 - decay) * inverse;
  const Sloped far{value, (decay - value) * inverse};
  const Mask near = abs(x) < 0.05;
  if (!any(near)) return far;
  const Pack series_slope = polynomial(x, -1.0 / 2, 1.0 / 3, -1.0 / 8, 1.0 / 30, -1.0 / 144);
  return {select(near, exprel_near_zero(-x), far.value), select(near, series_slope, far.slope)};
}

// A(Z + k) and A(Z), over T.
struct Integrals {
  Sloped with_growth, plain;
};

LENGTHWISE_INLINE Integrals integrals(const Phase& p, const Pack& z) {
  const Pack x = z * p.years;
  const Pack decay = exp_bounded(-x);
  return {mean_survival((z + p.k) * p.years, decay * p.growth_left), mean_survival(x, decay)};
}

LENGTHWISE_INLINE Pack evaluate(const Shortfall& shortfall, const Pack& mean) {
  Pack sum = 0.0;
  for (std::size_t j = Shortfall::kNodes; j-- > 0;) {
    sum = shortfall.differences[j] + (mean - shortfall.nodes[j]) * sum;
  }
  const Mask usable = (mean >= shortfall.range.low) & (mean <= shortfall.range.high) & (sum > 0.0);
  return select(usable, sum, 0.0);
}

// Newton's method on 1 / (mean - Lc), which is all but linear in Z. It starts from Beverton and
// Holt's Z, which is never too low, and falls back on bisection if a step leaves the bracket.
Pack solve(const Phase& p, const Pack& mean, const Shortfall* shortfall) {
  const Pack target = (mean - p.lc) / (p.linf - p.lc);  // = 1 - A(Z + k) / A(Z) at the root
  const Mask too_small = target <= 0.0;
  const Mask too_large = (!p.reaches_lc) | ((!p.endless) & (target >= 1.0 - p.growth_left));
  const Pack inverse_target = 1.0 / target;
  Pack z = clamp(p.k * (inverse_target - 1.0), kMinZ, kMaxZ);
  z = select(too_large, kMinZ, select(too_small, kMaxZ, z));
  Pack low = kMinZ - 1.0;
  Pack high = z;
  Mask active = !(too_small | too_large | p.endless);
  if (shortfall != nullptr) {
    high = z + 1e-12;  // Where the root is at that bound, rounding may take a step just past it.
    z = select(active, max(z - evaluate(*shortfall, mean), kMinZ), z);
  }
  for (int iteration = 0; iteration < 100 && any(active); ++iteration) {
    const auto [b, a] = integrals(p, z);
    const Pack inverse_a = 1.0 / a.value;
    const Pack ratio = b.value * inverse_a;
    const Pack ratio_slope = (b.slope - ratio * a.slope) * inverse_a * p.years;
    const Pack excess = (1.0 - ratio) - target;  // above 0 when Z is too low
    low = select(excess > 0.0, z, low);
    high = select(excess > 0.0, high, z);
    const Pack newton =
        clamp(z + excess * (1.0 - ratio) * inverse_target / ratio_slope, kMinZ, kMaxZ);
    const Mask inside = (newton >= low) & (newton <= high);
    const Pack next = select(inside, newton, max(0.5 * (low + high), kMinZ));
    // The error after a Newton step is about T times the step squared.
    const Pack step = abs(next - z) * p.years;
    z = select(active, next, z);
    active &= step > select(inside, 1e-6, 1e-13);
  }
  return z;
}

}  // namespace

template <>
void expected_mean_length_kernel<kIsa>(const ExploitedPhase& phase, const Values& z, double* out,
                                       Piece piece) {
  for_each_pack(phase, piece, [&](const Phase& p, std::size_t i) {
    const Pack mortality = load(z, i, piece.end);
    const auto [b, a] = integrals(p, mortality);
    const Pack endless = select(mortality > 0.0, mortality / (mortality + p.k), double{NAN});
    const Pack mean = p.linf - (p.linf - p.lc) * select(p.endless, endless, b.value / a.value);
    store(select(p.reaches_lc, mean, double{NAN}), out, i, piece.end);
  });
}

template <>
void total_mortality_kernel<kIsa>(const ExploitedPhase& phase, const Values& mean_length,
                                  const Shortfall* shortfall, double* out, Piece piece) {
  for_each_pack(phase, piece, [&](const Phase& p, std::size_t i) {
    store(solve(p, load(mean_length, i, piece.end), shortfall), out, i, piece.end);
  });
}

}  // namespace lengthwise
