#include "../src/age_structure/age_structure.hpp"

#include <optional>

#include "../src/common/parallel.hpp"
#include "binding.hpp"

namespace lengthwise::binding {
namespace {

// `r0` has a value for each parameter set; `numbers` and `luck` have a row for each. If the sets
// are `nearby`, they differ from the first by a nudge, and their results are right to first order.
py::tuple run_ages(double m, double steepness, const Array& output, const Array& share,
                   const Array& weight, const Array& catches, const Array& r0, const Array& numbers,
                   const Array& luck, bool nearby, const SharedExecution& shared) {
  if (share.ndim() != 2 || numbers.ndim() != 2 || luck.ndim() != 2 ||
      numbers.shape(0) != r0.size() || luck.shape(0) != r0.size()) {
    throw std::invalid_argument("share needs a row a fleet; numbers and luck, a row for each r0");
  }
  Array end({r0.size(), luck.shape(1), numbers.shape(1)});
  Array mean({r0.size(), luck.shape(1), numbers.shape(1)});
  Array f({r0.size(), luck.shape(1), share.shape(0)});
  const AgeStructure model{m, steepness, view(output), view(share), view(weight), view(catches)};
  const AgeHistory all{writable(end), writable(mean), writable(f)};
  released(shared, [&, r0s = view(r0), starts = view(numbers),
                    lucks = view(luck)](const Execution& execution) {
    std::optional<NearbyAges> around_first;
    const Execution in_turn{.should_stop = execution.should_stop};
    parallel_for(r0s.size(), 1, in_turn, [&](Piece set) {
      const auto row = [&](auto rows) {
        const std::size_t width = rows.size() / r0s.size();
        return rows.subspan(set.begin * width, width);
      };
      const AgeStart start{r0s[set.begin], row(starts), row(lucks)};
      const AgeHistory out{row(all.end_numbers), row(all.mean_numbers), row(all.f)};
      if (!around_first) run_ages(model, start, out);
      if (nearby && !around_first) around_first.emplace(model, start, out);
      if (nearby) around_first->run(start, out);
    });
  });
  return py::make_tuple(end, mean, f);
}

const Binder age_structure_binder("age_structure", [](py::module_& module) {
  module.attr("MAX_F") = kMaxFleetF;
  module.def("run", &run_ages);
});

}  // namespace
}  // namespace lengthwise::binding
