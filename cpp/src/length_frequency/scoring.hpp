// Damped Fisher scoring within bounds. The parameters are an F for each year, then sel50 and the
// log of the logistic's scale. The years share only the last two, so a step costs O(years).
#pragma once

#include <array>
#include <vector>

namespace lengthwise::length_frequency {

// The divergence at some parameters, with its gradient and Fisher information.
struct Point {
  std::vector<double> x;
  double divergence = 0.0;
  std::vector<double> gradient{};
  std::vector<double> diagonal{};
  std::vector<std::array<double, 2>> f_by_selectivity{};  // for each year
  double sel50_by_scale = 0.0;
};

struct Box {
  std::vector<double> low, high;
  std::vector<double> longest_step;
};

// Returns the step from `point`. The step does not go past a bound that `point` lies on, but it may
// cross another bound.
std::vector<double> scoring_step(const Point& point, const Box& box, double damping);

}  // namespace lengthwise::length_frequency
