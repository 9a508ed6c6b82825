#include "lengthwise/simulation.hpp"

#include <tuple>
#include <vector>

#include "../src/simulation/fleets.hpp"
#include "binding.hpp"

namespace lengthwise::binding {
namespace {

using YearArgument = std::tuple<double, std::size_t, std::size_t, std::size_t>;
// The years, the initial F and the key of the stream.
using FleetArgument = std::tuple<std::vector<YearArgument>, double, std::uint64_t>;

// The fields of SimulatedCatch as an array of (fleets x years) x fields, and the lengths.
py::tuple run_simulation(const Array& shares, const Array& length, const Array& weight,
                         const Array& spawning, const Array& m, std::size_t steps_per_year,
                         double steepness, const std::vector<std::pair<Array, Array>>& fishing,
                         const std::vector<FleetArgument>& arguments, const Array& recruitment,
                         const Array& earlier, const Array& season, double trip_correlation,
                         const SharedExecution& shared) {
  const Population population{view(shares), view(length),   view(weight), view(spawning),
                              view(m),      steps_per_year, steepness};
  std::vector<FishingPattern> patterns;
  patterns.reserve(fishing.size());
  for (const auto& [landed, killed] : fishing) patterns.push_back({view(landed), view(killed)});
  std::vector<std::vector<FleetEffort>> efforts;
  efforts.reserve(arguments.size());
  std::vector<SimulatedFleet> fleets;
  std::size_t all_fish = 0;
  std::size_t all_years = 0;
  for (const auto& [years, initial_f, key] : arguments) {
    std::vector<FleetEffort>& own = efforts.emplace_back();
    for (const auto& [f, pattern, fish, trips] : years) {
      own.push_back({f, pattern, fish, trips});
      all_fish += fish;
    }
    all_years += own.size();
    fleets.push_back({own, initial_f, {key}});
  }
  const MixedFishery fishery{patterns,      fleets,       view(recruitment),
                             view(earlier), view(season), trip_correlation};
  std::vector<SimulatedCatch> catches(all_years);
  Array lengths = empty_array(all_fish);
  released(shared, [&, to = writable(lengths)](const Execution& execution) {
    simulate_fleets(population, fishery, catches, to, execution);
  });
  Array table({catches.size(), std::size_t{7}});
  double* cell = table.mutable_data();
  for (const auto& [state, numbers, biomass] : catches) {
    for (const double value : {state.spr, state.recruits, state.spawners, state.yield,
                               state.mean_length, numbers, biomass}) {
      *cell++ = value;
    }
  }
  return py::make_tuple(table, lengths);
}

const Binder simulation_binder("simulation",
                               [](py::module_& module) { module.def("run", &run_simulation); });

}  // namespace
}  // namespace lengthwise::binding
