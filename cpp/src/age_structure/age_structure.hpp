// Numbers at age through a run of years, with each fleet's F solved from its catch. It serves the
// age-structured fit in Python, and is not part of the public C++ interface.
#pragma once

#include <cstddef>
#include <span>

namespace lengthwise {

inline constexpr double kMaxFleetF = 5.0;

struct AgeStructure {
  double m = 0.0;
  double steepness = 1.0;
  // Spawning output at age, over the unfished output per recruit. The last age is a plus group.
  std::span<const double> output{};
  // By fleet and age: the share selected, and that share times the weight of the fish caught.
  std::span<const double> share{};
  std::span<const double> weight{};
  // By fleet and year.
  std::span<const double> catches{};
};

struct AgeStart {
  double r0 = 0.0;
  std::span<const double> numbers{};
  // What multiplies the median recruitment at the end of each year.
  std::span<const double> luck{};
};

struct AgeHistory {
  // By year and age. `end_numbers` include the next year's recruits.
  std::span<double> end_numbers{};
  std::span<double> mean_numbers{};
  // By year and fleet; kMaxFleetF where no F takes the catch.
  std::span<double> f{};
};

void run_ages(const AgeStructure& model, const AgeStart& start, const AgeHistory& out);

}  // namespace lengthwise
