// Levenberg's method for three bounded parameters, as a state that is fed one evaluation at a
// time, so that many searches can share the lanes of a kernel.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

namespace lengthwise {

using Triple = std::array<double, 3>;

// The sum of squares of residuals e with Jacobian J, J'e and J'J.
struct Quadratic {
  double value = 0.0;
  Triple gradient{};
  std::array<Triple, 3> curvature{};

  void add(double residual, const Triple& slopes) {
    value += residual * residual;
    for (std::size_t i = 0; i < 3; ++i) {
      gradient[i] += residual * slopes[i];
      for (std::size_t j = 0; j < 3; ++j) curvature[i][j] += slopes[i] * slopes[j];
    }
  }

  // By how much a step should lower `value`.
  [[nodiscard]] double fall(const Triple& step) const {
    double change = 0.0;
    for (std::size_t i = 0; i < 3; ++i) {
      change += 2.0 * gradient[i] * step[i];
      for (std::size_t j = 0; j < 3; ++j) change += step[i] * curvature[i][j] * step[j];
    }
    return -change;
  }
};

class Levenberg {
 public:
  Levenberg(const Triple& start, const Triple& lower, const Triple& upper)
      : lower_(lower), upper_(upper), trial_(held(start)), best_(trial_) {}

  [[nodiscard]] const Triple& trial() const { return trial_; }
  [[nodiscard]] bool converged() const { return converged_; }
  [[nodiscard]] bool finished() const { return converged_ || evaluations_ >= kMaxEvaluations; }

  // Takes the evaluation at `trial()` and chooses the next. True if it was the best so far.
  bool advance(const Quadratic& found) {
    const bool first = evaluations_++ == 0;
    const bool better = first || found.value < at_best_.value;
    if (better && !first) {
      // Nielsen's rule: damp less the better the quadratic foretold the fall.
      const double fit = 2.0 * (at_best_.value - found.value) / expected_fall_ - 1.0;
      damping_ = std::max(damping_ * std::clamp(1.0 - fit * fit * fit, 0.1, 2.0), 1e-14);
    }
    if (better) {
      best_ = trial_;
      at_best_ = found;
    } else {
      damping_ *= 5.0;
    }
    choose_trial();
    return better;
  }

 private:
  static constexpr int kMaxEvaluations = 600;
  static constexpr double kLongestStep = 1.5;

  [[nodiscard]] Triple held(Triple x) const {
    for (std::size_t i = 0; i < 3; ++i) x[i] = std::clamp(x[i], lower_[i], upper_[i]);
    return x;
  }

  void choose_trial() {
    Triple step = free_step();
    const double fall = at_best_.fall(step);
    if (!std::isfinite(fall)) evaluations_ = kMaxEvaluations;
    converged_ = fall <= 1e-11 * at_best_.value + 1e-26;
    if (finished()) return;
    const double longest = std::max({std::abs(step[0]), std::abs(step[1]), std::abs(step[2])});
    const double scale = std::min(1.0, kLongestStep / longest);
    for (std::size_t i = 0; i < 3; ++i) trial_[i] = best_[i] + scale * step[i];
    trial_ = held(trial_);
    for (std::size_t i = 0; i < 3; ++i) step[i] = trial_[i] - best_[i];
    expected_fall_ = std::max(at_best_.fall(step), 1e-300);
  }

  // The damped step in the parameters that the slope does not press against a bound.
  [[nodiscard]] Triple free_step() const {
    std::array<Triple, 3> a = at_best_.curvature;
    Triple b{};
    for (std::size_t i = 0; i < 3; ++i) {
      const double slope = at_best_.gradient[i];
      if ((best_[i] <= lower_[i] && slope >= 0.0) || (best_[i] >= upper_[i] && slope <= 0.0)) {
        for (std::size_t j = 0; j < 3; ++j) a[i][j] = a[j][i] = 0.0;
      } else {
        b[i] = -slope;
      }
      a[i][i] += damping_ + 1e-14 * a[i][i];
    }
    // The matrix is positive definite, so elimination needs no pivoting.
    for (std::size_t i = 0; i < 3; ++i) {
      for (std::size_t row = 0; row < 3; ++row) {
        if (row == i) continue;
        const double factor = a[row][i] / a[i][i];
        for (std::size_t j = 0; j < 3; ++j) a[row][j] -= factor * a[i][j];
        b[row] -= factor * b[i];
      }
    }
    return {b[0] / a[0][0], b[1] / a[1][1], b[2] / a[2][2]};
  }

  Triple lower_, upper_, trial_, best_;
  Quadratic at_best_{};
  double damping_ = 0.01;
  double expected_fall_ = 1.0;
  int evaluations_ = 0;
  bool converged_ = false;
};

}  // namespace lengthwise
