#include "lengthwise/reference.hpp"

#include <algorithm>

#include "binding.hpp"

namespace lengthwise::binding {
namespace {

// The curve is Python's, so the GIL is kept; the cohort model releases it while it works.
template <auto solver>
Array solve(const py::function& curve, double level, const Numbers& m, std::size_t draws) {
  const Curve call = [&](std::span<const double> f, std::span<double> out) {
    const Array values = Array::ensure(curve(Array(static_cast<py::ssize_t>(f.size()), f.data())));
    if (!values || view(values).size() != out.size()) {
      throw py::value_error("a per-recruit model must return one number for each F");
    }
    std::copy_n(values.data(), out.size(), out.begin());
  };
  Array out = empty_array(draws);
  solver(call, level, m, writable(out));
  return out;
}

const Binder reference_binder("reference", [](py::module_& module) {
  module.def("f_at_spr", &solve<f_at_spr>);
  module.def("f_at_yield_slope", &solve<f_at_yield_slope>);
});

}  // namespace
}  // namespace lengthwise::binding
