#include "lengthwise/risk.hpp"

#include "cohort_argument.hpp"
#include "lengthwise/quantiles.hpp"

namespace lengthwise::binding {
namespace {

std::vector<double> exact_quantiles(const Array& values, const std::vector<double>& probabilities,
                                    const SharedExecution& shared) {
  return released(shared, [&, all = view(values)](const Execution& execution) {
    return quantiles(all, probabilities, execution);
  });
}

Risk summarise(const Array& f, const Array& spr, const Numbers& f_ref, const Numbers& spr_ref,
               const SharedExecution& shared) {
  return released(shared, [&, fs = view(f), sprs = view(spr)](const Execution& execution) {
    return summarise_risk(fs, sprs, f_ref, spr_ref, execution);
  });
}

Risk whole_lbar(const OwnedCohort& owned, double mean_length, double se, std::uint64_t key,
                std::size_t draws, const SharedExecution& shared) {
  return released(shared, [&](const Execution& execution) {
    return lbar_risk(owned.cohort, mean_length, se, {key}, {.draws = draws}, execution);
  });
}

const Binder risk_binder("risk", [](py::module_& module) {
  py::class_<Risk>(module, "Risk")
      .def_readonly("p_overfishing", &Risk::p_overfishing)
      .def_readonly("p_overfished", &Risk::p_overfished)
      .def_readonly("p_negative_f", &Risk::p_negative_f)
      .def_readonly("f_median", &Risk::f_median)
      .def_readonly("spr_p05", &Risk::spr_p05)
      .def_readonly("spr_median", &Risk::spr_median)
      .def_readonly("spr_p95", &Risk::spr_p95);
  module.def("quantiles", &exact_quantiles);
  module.def("summarise_risk", &summarise);
  module.def("lbar_risk", &whole_lbar);
});

}  // namespace
}  // namespace lengthwise::binding
