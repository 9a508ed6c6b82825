#include <algorithm>
#include <memory>
#include <numeric>

#include "common/parallel.hpp"
#include "common/require.hpp"
#include "length_frequency/model.hpp"
#include "length_frequency/scoring.hpp"

namespace lengthwise::length_frequency {
namespace {

constexpr std::size_t kGrain = 4;
constexpr int kMostTrials = 300;
constexpr double kLightDamping = 1e-3;
constexpr double kHopelessDamping = 1e10;
// No step helps, yet one promises this much at most: rounding is all that is left.
constexpr double kRoundingGain = 1e-5;

struct Descent {
  Point point;
  bool converged = false;
};

double dot(std::span<const double> a, std::span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

// Fits one draw after another, on one thread.
class Fitter {
 public:
  Fitter(const Stock& stock, const Sampling& sampling, const Search& search,
         const Execution& execution, bool interruptible)
      : model_(stock, sampling, execution),
        search_(search),
        should_stop_(interruptible ? execution.should_stop : nullptr),
        years_(model_.years()),
        classes_(model_.classes()),
        counts_(years_ * classes_),
        totals_(years_),
        log_ratios_(counts_.size()) {}

  void fit(std::size_t draw, std::span<const double> counts, Fits& out) {
    model_.choose(draw);
    if (!observe(counts)) return;
    set_bounds();
    evaluations_ = 0;
    const std::size_t size = years_ + 2;
    Descent best{{{}, HUGE_VAL}};
    if (!search_.start.empty()) {
      const std::span<const double> start = search_.start.subspan(draw * size, size);
      std::vector<double> x(start.begin(), start.end());
      x.back() = model_.log(std::max(x.back() - x[years_], 1e-300) / kLn19);
      best = descend(std::move(x));
    }
    if (!best.converged) {
      for (std::vector<double>& start : standard_starts()) {
        Descent found = descend(std::move(start));
        const double gain = best.point.divergence - found.point.divergence;
        const double tie = found.converged == best.converged ? 0.0 : kRoundingGain;
        if (gain > (found.converged ? -tie : tie)) best = std::move(found);
      }
    }
    if (!std::isfinite(best.point.divergence)) return;
    std::vector<double>& x = best.point.x;
    x.back() = x[years_] + kLn19 * model_.exp(x.back());
    std::ranges::copy(x, out.parameters.data() + draw * size);
    out.divergence[draw] = best.point.divergence;
    out.converged[draw] = best.converged ? 1 : 0;
    out.evaluations[draw] = evaluations_;
  }

 private:
  // False if no fish is left to fit.
  bool observe(std::span<const double> counts) {
    std::size_t reach = classes_;
    while (reach > 0 && !model_.reaches(reach - 1)) --reach;
    if (reach == 0) return false;
    std::ranges::fill(counts_, 0.0);
    for (std::size_t y = 0; y < years_; ++y) {
      totals_[y] = 0.0;
      for (std::size_t c = 0; c < classes_; ++c) {
        const std::size_t target = std::min(c, reach - 1);
        if (!model_.reaches(target)) continue;
        counts_[y * classes_ + target] += counts[y * classes_ + c];
        totals_[y] += counts[y * classes_ + c];
      }
    }
    return std::ranges::max(totals_) > 0.0;
  }

  void set_bounds() {
    const double linf = model_.life().linf;
    const auto row = [&](double f, double sel50, double log_scale) {
      std::vector<double> values(years_, f);
      values.insert(values.end(), {sel50, log_scale});
      return values;
    };
    box_ = {row(0.0, 0.0, model_.log(kMinScale * linf)),
            row(search_.max_f, linf, model_.log(kMaxScale * linf)),
            row(search_.max_f, 0.1 * linf, 0.5)};
  }

  // The length below which `share` of all years' fish lie, and the width of its class.
  [[nodiscard]] std::pair<double, double> quantile(double share) const {
    const std::span<const double> edges = model_.edges();
    double wanted = share * std::accumulate(totals_.begin(), totals_.end(), 0.0);
    for (std::size_t c = 0; c + 1 < classes_; ++c) {
      double count = 0.0;
      for (std::size_t y = 0; y < years_; ++y) count += counts_[y * classes_ + c];
      const double width = edges[c + 1] - edges[c];
      if (count > 0.0 && count >= wanted) return {edges[c] + width * wanted / count, width};
      wanted -= count;
    }
    return {edges.back(), 0.05 * model_.life().linf};
  }

  [[nodiscard]] std::array<std::vector<double>, 3> standard_starts() const {
    const auto [median, width] = quantile(0.5);
    const double scale = std::max((median - quantile(0.05).first) / 4, width / 2);
    const auto start = [&](double f_over_m, double share) {
      std::vector<double> x(years_, f_over_m * model_.life().m);
      x.insert(x.end(), {quantile(share).first, model_.log(scale)});
      return x;
    };
    return {start(1.0, 0.5), start(0.5, 0.25), start(4.0, 0.75)};
  }

  [[nodiscard]] std::vector<double> within_bounds(std::vector<double> x) const {
    for (std::size_t i = 0; i < x.size(); ++i) x[i] = std::clamp(x[i], box_.low[i], box_.high[i]);
    return x;
  }

  [[nodiscard]] std::vector<double> moved(const Point& from, std::vector<double> step) const {
    for (std::size_t i = 0; i < step.size(); ++i) step[i] += from.x[i];
    return within_bounds(std::move(step));
  }

  Descent descend(std::vector<double> start) {
    Point point = evaluate(within_bounds(std::move(start)));
    double damping = kLightDamping;
    double promise = HUGE_VAL;
    for (int trial = 0; trial < kMostTrials && damping < kHopelessDamping; ++trial) {
      std::vector<double> step = scoring_step(point, box_, std::min(damping, kLightDamping));
      promise = -dot(point.gradient, step);
      if (std::isnan(promise)) break;
      if (promise < search_.tolerance) {
        // So short a step needs no evaluation to vouch for it.
        point.x = moved(point, std::move(step));
        point.divergence = std::max(point.divergence - promise / 2, 0.0);
        return {std::move(point), true};
      }
      if (damping > kLightDamping) step = scoring_step(point, box_, damping);
      Point next = evaluate(moved(point, std::move(step)));
      const bool better = next.divergence < point.divergence;
      damping = better ? std::max(damping / 5, 1e-9) : damping * 8;
      if (better) point = std::move(next);
    }
    return {std::move(point), promise < kRoundingGain};
  }

  Point evaluate(std::vector<double> x) {
    if (should_stop_ && should_stop_()) throw Interrupted();
    const Logistic selectivity{x[years_], model_.exp(x.back())};
    const std::span<const double> terms = evaluations_++ == 0
                                              ? model_.evaluate_start(x.data(), selectivity)
                                              : model_.evaluate(x.data(), selectivity);
    Point point{std::move(x)};
    point.gradient.resize(years_ + 2);
    point.diagonal.resize(years_ + 2);
    point.f_by_selectivity.resize(years_);
    for (std::size_t y = 0; y < years_; ++y) {
      for (std::size_t c = 0; c < classes_; ++c) {
        const std::size_t i = y * classes_ + c;
        const double* const term = &terms[i * kTerms];
        log_ratios_[i] = counts_[i] > 0.0 ? totals_[y] * term[0] / counts_[i] : 1.0;
        if (model_.reaches(c)) add_class(y, counts_[i], term, point);
      }
    }
    model_.log(log_ratios_, log_ratios_);
    point.divergence = -dot(counts_, log_ratios_);
    return point;
  }

  void add_class(std::size_t y, double count, const double* term, Point& point) const {
    const double inverse = 1.0 / term[0];
    const std::array<double, 3> score{term[1] * inverse, term[2] * inverse, term[3] * inverse};
    const std::array<std::size_t, 3> place{y, years_, years_ + 1};
    const double expected = totals_[y] * term[0];
    for (std::size_t t = 0; t < 3; ++t) {
      point.gradient[place[t]] -= count * score[t];
      point.diagonal[place[t]] += expected * score[t] * score[t];
    }
    point.f_by_selectivity[y][0] += expected * score[0] * score[1];
    point.f_by_selectivity[y][1] += expected * score[0] * score[2];
    point.sel50_by_scale += expected * score[1] * score[2];
  }

  CatchModel model_;
  Search search_;
  std::function<bool()> should_stop_;
  std::size_t years_, classes_;
  std::vector<double> counts_, totals_, log_ratios_;
  Box box_;
  int evaluations_ = 0;
};

}  // namespace

Fits fit(const Stock& stock, const Sampling& sampling, std::span<const double> counts,
         const Search& search, const Execution& execution) {
  check(sampling);
  const std::size_t years = sampling.steps_fished.size();
  const std::size_t cells = years * sampling.lower_edges.size();
  require(counts.size() % cells == 0, "counts needs years x classes values a draw");
  const std::size_t draws = counts.size() / cells;
  check(stock, draws);
  require(std::ranges::all_of(counts, [](double n) { return n >= 0.0 && n <= 1e15; }),
          "counts must be from 0 to 1e15");
  require(search.max_f > 0.0 && search.max_f <= 100.0, "max_f must be above 0 and at most 100");
  require(search.tolerance > 0.0, "the tolerance must be above 0");
  require(search.start.empty() || search.start.size() == draws * (years + 2),
          "a start needs an F for each year, then sel50 and sel95, for each draw");
  require_finite(search.start, search.start.size(), "a starting value");

  Fits fits{std::vector<double>(draws * (years + 2), NAN), std::vector<double>(draws, NAN),
            std::vector<int>(draws), std::vector<int>(draws)};
  std::vector<std::unique_ptr<Fitter>> fitters(worker_count(draws, kGrain, execution));
  parallel_for(draws, kGrain, execution, [&](Piece piece) {
    std::unique_ptr<Fitter>& fitter = fitters[piece.worker];
    if (!fitter) {
      fitter = std::make_unique<Fitter>(stock, sampling, search, execution, piece.worker == 0);
    }
    for (std::size_t draw = piece.begin; draw < piece.end; ++draw) {
      fitter->fit(draw, counts.subspan(draw * cells, cells), fits);
    }
  });
  return fits;
}

}  // namespace lengthwise::length_frequency
