// Levenberg's method for mortality steps, fed one evaluation at a time so that many descents can
// share the lanes of a kernel. Change points keep their order and spacing, so the limits are no
// box.
#pragma once

#include <array>
#include <cstddef>

#include "gedamke_hoenig/kernels/gedamke_hoenig.hpp"

namespace lengthwise {

// Each ln Z, oldest first, and then each change point.
using StepParameters = std::array<double, kMaxStepParameters>;

// ln kMinStepZ and ln kMaxStepZ.
inline constexpr double kMinLogZ = -4.605170185988091;
inline constexpr double kMaxLogZ = 1.6094379124341003;

struct DescentRules {
  std::size_t breaks = 0;
  BreakRange range{};
  bool changes_free = false;
  // It has converged when a step promises to lower the sum of squares by less than this share.
  double tolerance = 0.0;
  int max_evaluations = 0;

  [[nodiscard]] std::size_t free_parameters() const {
    return changes_free ? 2 * breaks + 1 : breaks + 1;
  }
};

class StepDescent {
 public:
  void start(const DescentRules& rules, const StepParameters& from);

  // Takes the evaluation of `trial()` from `lane` and chooses the next. False when it has finished.
  bool advance(const StepLanes& lanes, std::size_t lane);

  [[nodiscard]] const StepParameters& trial() const { return trial_; }
  [[nodiscard]] const StepParameters& best() const { return best_; }
  [[nodiscard]] double value() const { return value_; }
  [[nodiscard]] bool converged() const { return converged_; }

  // An entry of the diagonal of the inverse of J'J at `best()`; vast if that is singular.
  [[nodiscard]] double variance(std::size_t parameter) const;

 private:
  using Matrix = std::array<StepParameters, kMaxStepParameters>;

  void accept(const StepLanes& lanes, std::size_t lane);
  void hold(StepParameters& x) const;
  void tie_changes(Matrix& matrix, StepParameters& downhill) const;
  [[nodiscard]] StepParameters free_step() const;
  [[nodiscard]] double fall(const StepParameters& step) const;

  DescentRules rules_{};
  std::size_t size_ = 0;
  StepParameters trial_{}, best_{}, gradient_{};
  Matrix curvature_{};  // the lower triangle
  double value_ = 0.0;
  double scale_ = 0.0;  // the trace of J'J
  double damping_ = 0.0;
  double expected_fall_ = 0.0;
  int evaluations_ = 0;
  bool converged_ = false;
};

}  // namespace lengthwise
