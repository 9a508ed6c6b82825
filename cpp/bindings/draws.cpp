#include "binding.hpp"
#include "lengthwise/life_draws.hpp"
#include "lengthwise/random.hpp"

namespace lengthwise::binding {
namespace {

// Streams cross to Python as their keys.
using Key = std::uint64_t;

Array uniform(Key key, std::size_t size, const SharedExecution& shared) {
  Array out = empty_array(size);
  released(shared, [&, to = writable(out)](const Execution& e) { draw_uniform({key}, to, e); });
  return out;
}

Array normal(Key key, double mean, double sd, std::size_t size, const SharedExecution& shared) {
  Array out = empty_array(size);
  released_unless(size <= kBriefDraws, shared, [&, to = writable(out)](const Execution& e) {
    draw_normal({key}, mean, sd, to, e);
  });
  return out;
}

Array lognormal(Key key, double median, double se, std::size_t size, const SharedExecution& shared,
                Key partner, double correlation) {
  Array out = empty_array(size);
  released(shared, [&, to = writable(out)](const Execution& e) {
    draw_lognormal({key}, {median, se}, {partner}, correlation, to, e);
  });
  return out;
}

Array natural_mortality(Key key, double max_age, double survivorship, double scale, double power,
                        std::size_t size, const SharedExecution& shared) {
  Array out = empty_array(size);
  released(shared, [&, to = writable(out)](const Execution& e) {
    draw_natural_mortality({key}, max_age, survivorship, {scale, power}, to, e);
  });
  return out;
}

const Binder draws_binder("draws", [](py::module_& module) {
  module.def("child_key",
             [](Key key, const py::bytes& name) { return Stream{key}.child(name).key; });
  module.def("uniform", &uniform);
  module.def("normal", &normal);
  module.def("lognormal", &lognormal, "key"_a, "median"_a, "se"_a, "size"_a, "execution"_a,
             "partner"_a = 0, "correlation"_a = 0.0);
  module.def("natural_mortality", &natural_mortality);
});

}  // namespace
}  // namespace lengthwise::binding
