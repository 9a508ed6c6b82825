#include "lengthwise/reference.hpp"

#include <algorithm>
#include <limits>
#include <vector>

#include "common/require.hpp"

namespace lengthwise {
namespace {

// One draw's search, by Chandrupatla's (1997) mix of bisection and inverse quadratic steps. It runs
// in u = F / (F + M), where the curves are nearly straight.
class Search {
 public:
  Search(double m, double at_zero, double at_ceiling)
      : m_(m), newest_{kMaxReferenceF / (kMaxReferenceF + m), at_ceiling}, other_{0.0, at_zero} {
    if (std::isnan(at_zero) || std::isnan(at_ceiling)) {
      finish(std::numeric_limits<double>::quiet_NaN());
    } else if (at_zero <= 0.0) {
      finish(0.0);
    } else if (at_ceiling >= 0.0) {
      finish(HUGE_VAL);
    }
  }

  [[nodiscard]] bool done() const { return done_; }
  [[nodiscard]] double root() const { return root_; }
  // Where to look next. A finished search names a harmless F, since all draws move together.
  [[nodiscard]] double next_f() const { return done_ ? m_ : to_f(trial_); }

  void accept(double value) {
    if (done_) return;
    if (std::isnan(value)) return finish(value);
    Point dropped = newest_;
    if ((value > 0.0) != (newest_.value > 0.0)) std::swap(dropped, other_);
    newest_ = {trial_, value};
    const Point& best = std::abs(value) < std::abs(other_.value) ? newest_ : other_;
    const double margin = kTolerance * best.u * (1.0 - best.u) / std::abs(other_.u - newest_.u);
    root_ = to_f(best.u);
    done_ = margin > 0.5 || value == 0.0;
    if (!done_) {
      trial_ = newest_.u + std::clamp(step(dropped), margin, 1.0 - margin) * (other_.u - newest_.u);
    }
  }

 private:
  struct Point {
    double u, value;
  };
  static constexpr double kTolerance = 1e-10;  // relative, in F

  [[nodiscard]] double to_f(double u) const { return m_ * u / (1.0 - u); }

  // The share of the way from the newest point to the other end of the bracket.
  [[nodiscard]] double step(const Point& c) const {
    const Point& a = newest_;
    const Point& b = other_;
    const double xi = (a.u - b.u) / (c.u - b.u);
    const double phi = (a.value - b.value) / (c.value - b.value);
    if (!(phi * phi < xi && (1.0 - phi) * (1.0 - phi) < 1.0 - xi)) return 0.5;
    return a.value / (b.value - a.value) * c.value / (b.value - c.value) +
           (c.u - a.u) / (b.u - a.u) * a.value / (c.value - a.value) * b.value /
               (c.value - b.value);
  }

  void finish(double root) {
    root_ = root;
    done_ = true;
  }

  double m_;
  Point newest_, other_;
  double trial_ = 0.5 * newest_.u;
  double root_ = 0.0;
  bool done_ = false;
};

// Where a falling curve crosses 0.
void solve(const Curve& curve, const Values& m, std::span<double> out) {
  const std::size_t draws = out.size();
  std::vector<double> f(draws, 0.0);
  std::vector<double> values(draws);
  curve(f, out);
  std::fill(f.begin(), f.end(), kMaxReferenceF);
  curve(f, values);
  std::vector<Search> searches;
  searches.reserve(draws);
  for (std::size_t i = 0; i < draws; ++i) searches.emplace_back(m[i], out[i], values[i]);

  for (int iteration = 0; iteration < 100; ++iteration) {
    if (std::all_of(searches.begin(), searches.end(), [](const Search& s) { return s.done(); })) {
      break;
    }
    for (std::size_t i = 0; i < draws; ++i) f[i] = searches[i].next_f();
    curve(f, values);
    for (std::size_t i = 0; i < draws; ++i) searches[i].accept(values[i]);
  }
  for (std::size_t i = 0; i < draws; ++i) out[i] = searches[i].root();
}

}  // namespace

Curve spr_curve(const Cohort& cohort, const Execution& execution) {
  return [=](std::span<const double> f, std::span<double> out) {
    per_recruit(cohort, f, {.spr = out}, execution);
  };
}

Curve yield_curve(const Cohort& cohort, const Execution& execution) {
  return [=](std::span<const double> f, std::span<double> out) {
    per_recruit(cohort, f, {.ypr = out}, execution);
  };
}

void f_at_spr(const Curve& spr, double target, Values m, std::span<double> out) {
  require(target > 0.0 && target < 1.0, "the target SPR must lie between 0 and 1");
  require_positive(m, out.size(), "m");
  const Curve excess = [&](std::span<const double> f, std::span<double> values) {
    spr(f, values);
    for (double& value : values) value -= target;
  };
  solve(excess, m, out);
}

void f_at_yield_slope(const Curve& yield, double share, Values m, std::span<double> out) {
  require(share >= 0.0 && share < 1.0, "the share of the slope must be at least 0 and below 1");
  const std::size_t draws = out.size();
  require_positive(m, draws, "m");
  std::vector<double> shifted(draws);
  std::vector<double> above(draws);
  std::vector<double> initial(draws);

  // Yield is 0 at F = 0, so one tiny F gives the slope there with nothing to cancel.
  for (std::size_t i = 0; i < draws; ++i) shifted[i] = 1e-12 * m[i];
  yield(shifted, initial);
  for (std::size_t i = 0; i < draws; ++i) initial[i] /= shifted[i];

  const Curve excess = [&](std::span<const double> f, std::span<double> values) {
    constexpr double kStep = 1e-5;
    for (std::size_t i = 0; i < draws; ++i) shifted[i] = f[i] * (1.0 + kStep);
    yield(shifted, above);
    for (std::size_t i = 0; i < draws; ++i) shifted[i] = f[i] * (1.0 - kStep);
    yield(shifted, values);
    for (std::size_t i = 0; i < draws; ++i) {
      const double slope = f[i] == 0.0 ? initial[i] : (above[i] - values[i]) / (2.0 * kStep * f[i]);
      values[i] = slope / initial[i] - share;
    }
  };
  solve(excess, m, out);
}

}  // namespace lengthwise
