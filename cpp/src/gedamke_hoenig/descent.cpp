#include "gedamke_hoenig/descent.hpp"

#include <algorithm>
#include <cmath>

namespace lengthwise {
namespace {

constexpr double kLongestStep = 1.5;  // in ln Z, or years
constexpr double kTouching = 1e-9;    // years

// Solves a x = b in place, for a positive definite `a` given by its lower triangle.
template <class Matrix>
void solve(Matrix& a, StepParameters& b, std::size_t size) {
  for (std::size_t i = 0; i < size; ++i) {
    a[i][i] = 1.0 / a[i][i];
    for (std::size_t row = i + 1; row < size; ++row) {
      const double factor = a[row][i] * a[i][i];
      for (std::size_t j = i + 1; j <= row; ++j) a[row][j] -= factor * a[j][i];
      b[row] -= factor * b[i];
    }
  }
  for (std::size_t i = size; i-- > 0;) {
    for (std::size_t row = i + 1; row < size; ++row) b[i] -= a[row][i] * b[row];
    b[i] *= a[i][i];
  }
}

// Takes parameter i out of the equations, so that its step is 0.
template <class Matrix>
void pin(Matrix& a, StepParameters& b, std::size_t size, std::size_t i) {
  for (std::size_t j = 0; j < size; ++j) a[std::max(i, j)][std::min(i, j)] = 0.0;
  a[i][i] = 1.0;
  b[i] = 0.0;
}

// The nearest sequence that never falls, by pooling adjacent violators.
void make_monotone(double* x, std::size_t size) {
  for (std::size_t last = 1; last < size; ++last) {
    std::size_t first = last;
    double sum = x[last];
    while (first > 0 && x[first - 1] * static_cast<double>(last - first + 1) > sum)
      sum += x[--first];
    std::fill(x + first, x + last + 1, sum / static_cast<double>(last - first + 1));
  }
}

}  // namespace

void StepDescent::start(const DescentRules& rules, const StepParameters& from) {
  rules_ = rules;
  size_ = rules.free_parameters();
  trial_ = from;
  hold(trial_);
  damping_ = 1e-5;
  evaluations_ = 0;
  converged_ = false;
}

bool StepDescent::advance(const StepLanes& lanes, std::size_t lane) {
  const double found = lanes.value[lane];
  if (evaluations_++ == 0) {
    accept(lanes, lane);
  } else if (found < value_) {
    // Nielsen's rule: damp less the better the quadratic foretold the fall.
    const double fit = 2.0 * (value_ - found) / expected_fall_ - 1.0;
    damping_ = std::max(damping_ * std::clamp(1.0 - fit * fit * fit, 0.1, 2.0), 1e-13);
    accept(lanes, lane);
  } else {
    damping_ *= 8.0;
  }

  StepParameters step = free_step();
  const double promised = fall(step);
  if (!std::isfinite(promised)) return false;
  converged_ = promised <= rules_.tolerance * value_ + 1e-24 * scale_;
  if (converged_ || evaluations_ >= rules_.max_evaluations) return false;

  double longest = kLongestStep;
  for (std::size_t i = 0; i < size_; ++i) longest = std::max(longest, std::abs(step[i]));
  const double share = kLongestStep / longest;
  for (std::size_t i = 0; i < size_; ++i) trial_[i] = best_[i] + share * step[i];
  hold(trial_);
  for (std::size_t i = 0; i < size_; ++i) step[i] = trial_[i] - best_[i];
  expected_fall_ = std::max(fall(step), 1e-300);
  return true;
}

double StepDescent::variance(std::size_t parameter) const {
  Matrix matrix = curvature_;
  for (std::size_t i = 0; i < size_; ++i) matrix[i][i] += 1e-13 * scale_;
  StepParameters column{};
  column[parameter] = 1.0;
  solve(matrix, column, size_);
  return column[parameter];
}

void StepDescent::accept(const StepLanes& lanes, std::size_t lane) {
  best_ = trial_;
  value_ = lanes.value[lane];
  scale_ = 1e-200;
  for (std::size_t i = 0; i < size_; ++i) {
    gradient_[i] = lanes.gradient[i][lane];
    for (std::size_t j = 0; j <= i; ++j) curvature_[i][j] = lanes.curvature[i][j][lane];
    scale_ += curvature_[i][i];
  }
}

// Moves `x` to the nearest point within the limits.
void StepDescent::hold(StepParameters& x) const {
  const std::size_t breaks = rules_.breaks;
  for (std::size_t j = 0; j <= breaks; ++j) x[j] = std::clamp(x[j], kMinLogZ, kMaxLogZ);
  if (!rules_.changes_free || breaks == 0) return;
  double* change = x.data() + breaks + 1;
  const auto offset = [](std::size_t j) { return kBreakSpacing * static_cast<double>(j); };
  for (std::size_t j = 0; j < breaks; ++j) change[j] -= offset(j);
  make_monotone(change, breaks);
  const double latest = rules_.range.last - offset(breaks - 1);
  for (std::size_t j = 0; j < breaks; ++j) {
    change[j] = std::max(std::min(change[j], latest), rules_.range.first) + offset(j);
  }
}

// Change points that a short way downhill would leave against each other move as one, and those
// that it would leave against an end of the range stay there.
void StepDescent::tie_changes(Matrix& matrix, StepParameters& downhill) const {
  const std::size_t first = rules_.breaks + 1;
  double steepest = 1e-300;
  for (std::size_t i = first; i < size_; ++i) steepest = std::max(steepest, std::abs(gradient_[i]));
  StepParameters probe = best_;
  for (std::size_t i = first; i < size_; ++i) probe[i] -= 1e-4 * (gradient_[i] / steepest);
  hold(probe);

  const double stiffness = 1e3 * scale_ * (1.0 + damping_);
  for (std::size_t i = first + 1; i < size_; ++i) {
    const double gap = std::max(best_[i] - best_[i - 1], probe[i] - probe[i - 1]);
    if (gap > kBreakSpacing + kTouching) continue;
    matrix[i][i] += stiffness;
    matrix[i - 1][i - 1] += stiffness;
    matrix[i][i - 1] -= stiffness;
  }
  const std::size_t last = size_ - 1;
  if (std::max(best_[first], probe[first]) <= rules_.range.first + kTouching) {
    pin(matrix, downhill, size_, first);
  }
  if (std::min(best_[last], probe[last]) >= rules_.range.last - kTouching) {
    pin(matrix, downhill, size_, last);
  }
}

// The damped step along the limits that the slope presses against.
StepParameters StepDescent::free_step() const {
  Matrix matrix;
  StepParameters step{};
  for (std::size_t i = 0; i < size_; ++i) {
    for (std::size_t j = 0; j <= i; ++j) matrix[i][j] = curvature_[i][j];
    matrix[i][i] += damping_ * scale_;
    step[i] = -gradient_[i];
  }
  if (size_ > rules_.breaks + 1) tie_changes(matrix, step);
  for (std::size_t i = 0; i <= rules_.breaks; ++i) {
    if (gradient_[i] >= 0.0 ? best_[i] <= kMinLogZ : best_[i] >= kMaxLogZ) {
      pin(matrix, step, size_, i);
    }
  }
  solve(matrix, step, size_);
  return step;
}

// By how much a step should lower the sum of squares.
double StepDescent::fall(const StepParameters& step) const {
  double change = 0.0;
  for (std::size_t i = 0; i < size_; ++i) {
    double slope = gradient_[i] + 0.5 * curvature_[i][i] * step[i];
    for (std::size_t j = 0; j < i; ++j) slope += curvature_[i][j] * step[j];
    change += slope * step[i];
  }
  return -2.0 * change;
}

}  // namespace lengthwise
