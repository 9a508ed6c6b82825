// Numbers at age through a run of years, with each fleet's F solved from its catch. It serves the
// age-structured fit in Python, and is not part of the public C++ interface.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace lengthwise {

inline constexpr double kMaxFleetF = 5.0;

struct AgeStructure {
  double m = 0.0;
  double steepness = 1.0;
  // The spawning output at each age, divided by the unfished output per recruit. The last age also
  // holds all older fish.
  std::span<const double> output{};
  // For each fleet and age, these hold the share that is selected, and that share times the weight
  // of the fish caught.
  std::span<const double> share{};
  std::span<const double> weight{};
  // The catch of each fleet in each year.
  std::span<const double> catches{};
};

struct AgeStart {
  double r0 = 0.0;
  std::span<const double> numbers{};
  // The factor that multiplies the median recruitment at the end of each year.
  std::span<const double> luck{};
};

struct AgeHistory {
  // The numbers of fish for each year and age. `end_numbers` include the next year's recruits.
  std::span<double> end_numbers{};
  std::span<double> mean_numbers{};
  // F for each year and fleet. It is kMaxFleetF where no F can take the catch.
  std::span<double> f{};
};

void run_ages(const AgeStructure& model, const AgeStart& start, const AgeHistory& out);

// The model to first order around one run. It serves starts that differ from that run's by a nudge,
// and needs no exponential and no search for F.
class NearbyAges {
 public:
  // `history` is the result of `run_ages` for `start`. The model's arrays must outlive this.
  NearbyAges(const AgeStructure& model, const AgeStart& start, const AgeHistory& history);

  void run(const AgeStart& start, const AgeHistory& out) const;

 private:
  struct Year {
    // By age: the run's numbers; its survivors and mean numbers for each of those fish; and the
    // slopes of its survivors and mean numbers in Z.
    std::vector<double> numbers, surviving, present, survivor_slope, mean_slope;
    std::vector<double> f;
    std::vector<double> f_slope;  // by fleet and age, in the numbers
  };
  AgeStructure model_;
  std::vector<Year> years_;
};

}  // namespace lengthwise
