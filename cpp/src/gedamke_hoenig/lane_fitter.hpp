// Runs many descents on one set of years, keeping every lane of the kernel busy.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "gedamke_hoenig/descent.hpp"

namespace lengthwise {

// One series of mean lengths under one life history, in the kernel's terms.
struct ScaledSeries {
  ScaledSeries(const ExploitedPhase& phase, std::size_t draw, const SeriesDesign& design,
               std::span<const double> mean_length);

  [[nodiscard]] bool reaches_lc() const { return exploited_years > 0.0; }

  double k;
  double room;  // Linf - Lc
  double exploited_years = 0.0;
  double overall_z = kMinStepZ;
  std::vector<double> observed;
};

// Where a descent starts, and then where it ended.
struct StepJob {
  const ScaledSeries* series = nullptr;
  StepParameters at{};
  double value = 0.0;
  bool converged = false;

  [[nodiscard]] StepFit fit(std::size_t breaks) const;
};

StepParameters to_parameters(const MortalitySteps& steps);

// The kernels' logarithm. The C library's may round differently on another processor.
double portable_log(double x);

class StepFitter {
 public:
  StepFitter(const SeriesDesign& design, const Execution& execution);

  void descend(const DescentRules& rules, std::span<StepJob> jobs);

  // As StepSearch::log_z_variance, in the job's scaled lengths.
  std::array<double, kMaxBreaks + 1> log_z_variance(const DescentRules& rules, const StepJob& job);

  // The scaled mean lengths where the job stands.
  std::vector<double> expected(std::size_t breaks, const StepJob& job);

 private:
  void seat(std::size_t lane, const ScaledSeries& series);
  void place(std::size_t lane, const StepParameters& at);

  void (*kernel_)(StepLanes&, std::size_t);
  StepLanes lanes_{};
  std::vector<double> observed_;
  std::array<StepDescent, kMaxLanes> descents_{};
};

}  // namespace lengthwise
