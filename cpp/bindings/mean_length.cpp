#include "lengthwise/mean_length.hpp"

#include "binding.hpp"

namespace lengthwise::binding {
namespace {

template <auto function>
Array for_phase(const Numbers& x, const Numbers& linf, const Numbers& k, const Numbers& t0,
                const Numbers& lc, const Numbers& max_age, const SharedExecution& shared) {
  Array out = empty_array(count_draws({x, linf, k, t0, lc, max_age}));
  released_unless(view(out).size() <= kBriefDraws, shared,
                  [&, to = writable(out)](const Execution& execution) {
                    function({linf, k, t0, lc, max_age}, x, to, execution);
                  });
  return out;
}

const Binder mean_length_binder("mean_length", [](py::module_& module) {
  module.attr("MIN_Z") = kMinZ;
  module.attr("MAX_Z") = kMaxZ;
  module.def("total_mortality", &for_phase<total_mortality>);
  module.def("expected_mean_length", &for_phase<expected_mean_length>);
});

}  // namespace
}  // namespace lengthwise::binding
