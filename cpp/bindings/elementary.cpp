#include "../src/common/elementary.hpp"

#include "binding.hpp"

namespace lengthwise::binding {
namespace {

template <Elementary function>
Array apply(const Array& x, const SharedExecution& shared) {
  Array out = empty_array(view(x).size());
  evaluate(function, view(x), writable(out), shared.start());
  return out;
}

const Binder elementary_binder("elementary", [](py::module_& module) {
  module.def("exp", &apply<Elementary::exp>);
  module.def("expm1", &apply<Elementary::expm1>);
  module.def("log", &apply<Elementary::log>);
});

}  // namespace
}  // namespace lengthwise::binding
