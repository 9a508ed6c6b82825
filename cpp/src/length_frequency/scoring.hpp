// Damped Fisher scoring within bounds. The parameters are an F for each year, then sel50 and the
// log of the logistic's scale. The years meet only in the last two, so a step costs O(years).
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

// The step from `point`. It leaves no bound that `point` is on, but may cross another.
std::vector<double> scoring_step(const Point& point, const Box& box, double damping);

}  // namespace lengthwise::length_frequency
