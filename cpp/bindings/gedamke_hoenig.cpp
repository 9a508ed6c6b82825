#include "lengthwise/gedamke_hoenig.hpp"

#include <algorithm>

#include "binding.hpp"

namespace lengthwise::binding {
namespace {

// A row a fit: each Z, each change point, the sum of squares, and 1 if it converged.
Array to_rows(std::span<const StepFit> fits, std::size_t breaks) {
  Array rows({fits.size(), 2 * breaks + 3});
  double* to = rows.mutable_data();
  for (const StepFit& fit : fits) {
    to = std::copy_n(fit.steps.z.data(), breaks + 1, to);
    to = std::copy_n(fit.steps.change.data(), breaks, to);
    *to++ = fit.sum_of_squares;
    *to++ = fit.converged ? 1.0 : 0.0;
  }
  return rows;
}

Array mean_lengths(const Array& year, const Array& z, const Array& change, double linf, double k,
                   double t0, double lc, double max_age, const SharedExecution& shared) {
  MortalitySteps steps{view(change).size()};
  if (steps.breaks > kMaxBreaks || view(z).size() != steps.breaks + 1) {
    throw std::invalid_argument("give at most 5 change points, and one Z more than that");
  }
  std::ranges::copy(view(z), steps.z.begin());
  std::ranges::copy(view(change), steps.change.begin());
  return to_array(released(shared, [&, at = view(year)](const Execution& execution) {
    return mean_lengths_under({linf, k, t0, lc, max_age}, steps, at, execution);
  }));
}

StepSearch search(const Array& year, const Array& weight, const Array& mean_length,
                  std::size_t breaks, double linf, double k, double t0, double lc, double max_age,
                  const SharedExecution& shared) {
  const SeriesDesign design{view(year), view(weight)};
  return released(shared, [&, means = view(mean_length)](const Execution& execution) {
    return search_steps({linf, k, t0, lc, max_age}, design, means, breaks, execution);
  });
}

Array refit(const Array& year, const Array& weight, const Array& mean_lengths,
            const StepSearch& found, double sigma, const Numbers& linf, const Numbers& k,
            const Numbers& t0, double lc, double max_age, const SharedExecution& shared) {
  const SeriesDesign design{view(year), view(weight)};
  const auto fits = released(shared, [&, means = view(mean_lengths)](const Execution& execution) {
    return refit_steps({linf, k, t0, lc, max_age}, design, means, found, sigma, execution);
  });
  return to_rows(fits, found.best.steps.breaks);
}

const Binder gedamke_hoenig_binder("gedamke_hoenig", [](py::module_& module) {
  module.attr("MAX_BREAKS") = kMaxBreaks;
  module.attr("MIN_Z") = kMinStepZ;
  module.attr("MAX_Z") = kMaxStepZ;
  module.attr("SPACING") = kBreakSpacing;
  module.attr("MAX_SPAN") = kMaxSeriesSpan;
  module.attr("MAX_GRID") = kMaxStepGrid;
  py::class_<StepSearch>(module, "Search")
      .def("best", [](const StepSearch& s) { return to_rows({&s.best, 1}, s.best.steps.breaks); })
      .def("grid", [](const StepSearch& s) { return to_rows(s.grid, s.best.steps.breaks); })
      .def("log_z_variance", [](const StepSearch& s) {
        return to_array(std::span(s.log_z_variance.data(), s.best.steps.breaks + 1));
      });
  module.def("break_range", [](const Array& year) {
    const BreakRange range = break_range(view(year));
    return py::make_tuple(range.first, range.last);
  });
  module.def("grid_size", [](const Array& year, std::size_t breaks) {
    return step_grid_size(view(year), breaks);
  });
  module.def("mean_lengths", &mean_lengths);
  module.def("search", &search);
  module.def("refit", &refit);
});

}  // namespace
}  // namespace lengthwise::binding
