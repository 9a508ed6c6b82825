#include "lengthwise/production.hpp"

#include <algorithm>
#include <array>

#include "../src/production/bootstrap.hpp"
#include "binding.hpp"

namespace lengthwise::binding {
namespace {

// A search is a row of start, lower and upper (MSY, Fmsy and depletion each), then the last F.
constexpr std::size_t kSearchWidth = 10;
constexpr std::size_t kFitWidth = 8;

std::vector<ProductionSearch> to_searches(const Array& rows) {
  if (rows.ndim() != 2 || rows.shape(1) != kSearchWidth) {
    throw std::invalid_argument("searches must be a table of 10 columns");
  }
  std::vector<ProductionSearch> searches;
  for (auto x = view(rows); !x.empty(); x = x.subspan(kSearchWidth)) {
    searches.push_back({{x[0], x[1], x[2]}, {x[3], x[4], x[5]}, {x[6], x[7], x[8]}, x[9]});
  }
  return searches;
}

Array to_rows(const std::vector<ProductionFit>& fits) {
  Array rows({fits.size(), kFitWidth});
  double* to = rows.mutable_data();
  for (const ProductionFit& fit : fits) {
    const auto [msy, f_msy, depletion] = fit.parameters;
    const std::array<double, kFitWidth> row{msy,
                                            f_msy,
                                            depletion,
                                            fit.sum_of_squares,
                                            fit.last_f,
                                            fit.b_ratio,
                                            fit.converged ? 1.0 : 0.0,
                                            fit.supplies_catch ? 1.0 : 0.0};
    to = std::ranges::copy(row, to).out;
  }
  return rows;
}

py::tuple path(double shape, bool discrete, const Array& catches, double msy, double f_msy,
               double depletion, const SharedExecution& shared) {
  const ProductionPath found = released(shared, [&, taken = view(catches)](const Execution& e) {
    return production_path({shape, discrete}, taken, {msy, f_msy, depletion}, e);
  });
  return py::make_tuple(to_array(found.f), to_array(found.mean_biomass),
                        to_array(found.end_biomass), to_array(found.penalty));
}

py::tuple year(double shape, bool discrete, const Numbers& f_msy, const Numbers& b_ratio,
               const Numbers& f, const SharedExecution& shared) {
  const std::size_t draws = count_draws({f_msy, b_ratio, f});
  Array mean = empty_array(draws);
  Array end = empty_array(draws);
  released(shared, [&, to_mean = writable(mean), to_end = writable(end)](const Execution& e) {
    production_year({shape, discrete}, f_msy, b_ratio, f, to_mean, to_end, e);
  });
  return py::make_tuple(mean, end);
}

Array fit_series(double shape, bool discrete, const Array& catches, const Array& indices,
                 const Array& weights, const Array& rows, const SharedExecution& shared) {
  const ProductionData data{view(catches), view(indices), view(weights)};
  const std::vector<ProductionSearch> searches = to_searches(rows);
  return to_rows(released(shared, [&](const Execution& e) {
    return fit_production({shape, discrete}, data, searches, e);
  }));
}

Array bootstrap(double shape, bool discrete, const Array& catches, const Array& indices,
                const Array& weights, const Array& row, std::size_t draws, std::uint64_t key,
                const SharedExecution& shared, std::size_t first) {
  const ProductionData data{view(catches), view(indices), view(weights)};
  const std::vector<ProductionSearch> fitted = to_searches(row);
  if (fitted.size() != 1) throw std::invalid_argument("a bootstrap takes one search");
  return to_rows(released(shared, [&](const Execution& e) {
    return bootstrap_production_from({shape, discrete}, data, fitted[0], first, draws, {key}, e);
  }));
}

const Binder production_binder("production", [](py::module_& module) {
  module.attr("MAX_F") = kMaxProductionF;
  module.def("path", &path);
  module.def("year", &year);
  module.def("fit", &fit_series);
  module.def("bootstrap", &bootstrap, py::arg(), py::arg(), py::arg(), py::arg(), py::arg(),
             py::arg(), py::arg(), py::arg(), py::arg(), py::arg("first") = 0);
});

}  // namespace
}  // namespace lengthwise::binding
