#include "lengthwise/simulation.hpp"

#include <tuple>
#include <vector>

#include "binding.hpp"

namespace lengthwise::binding {
namespace {

using YearArgument = std::tuple<double, std::size_t, double, std::size_t, std::size_t>;

// The fields of SimulatedYear as an array of fields x years, and the lengths.
py::tuple run_simulation(const Array& shares, const Array& length, const Array& weight,
                         const Array& spawning, const Array& m, std::size_t steps_per_year,
                         double steepness, const std::vector<std::pair<Array, Array>>& fishing,
                         const std::vector<YearArgument>& arguments, double initial_f,
                         const Array& earlier, double trip_correlation, std::uint64_t key,
                         const SharedExecution& shared) {
  const Population population{view(shares), view(length),   view(weight), view(spawning),
                              view(m),      steps_per_year, steepness};
  std::vector<FishingPattern> patterns;
  patterns.reserve(fishing.size());
  for (const auto& [landed, killed] : fishing) patterns.push_back({view(landed), view(killed)});
  std::vector<FishingYear> years;
  years.reserve(arguments.size());
  std::size_t all_fish = 0;
  for (const auto& [f, pattern, recruitment, fish, trips] : arguments) {
    years.push_back({f, pattern, recruitment, fish, trips});
    all_fish += fish;
  }
  const FishingHistory history{patterns, years, initial_f, view(earlier), trip_correlation};
  std::vector<SimulatedYear> states(years.size());
  Array lengths = empty_array(all_fish);
  released(shared, [&, to = writable(lengths)](const Execution& execution) {
    simulate(population, history, {key}, states, to, execution);
  });
  Array table({std::size_t{5}, states.size()});
  double* cell = table.mutable_data();
  for (const auto field : {&SimulatedYear::spr, &SimulatedYear::recruits, &SimulatedYear::spawners,
                           &SimulatedYear::yield, &SimulatedYear::mean_length}) {
    for (const SimulatedYear& state : states) *cell++ = state.*field;
  }
  return py::make_tuple(table, lengths);
}

const Binder simulation_binder("simulation",
                               [](py::module_& module) { module.def("run", &run_simulation); });

}  // namespace
}  // namespace lengthwise::binding
