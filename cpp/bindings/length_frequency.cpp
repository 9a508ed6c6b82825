#include "lengthwise/length_frequency.hpp"

#include <algorithm>

#include "binding.hpp"

namespace lengthwise::binding {
namespace {

namespace lf = length_frequency;

// A Stock, with the arrays that it views.
struct StockArgument {
  lf::Stock stock;
  std::vector<py::object> owners;
};

StockArgument make_stock(const Numbers& linf, const Numbers& k, const Numbers& t0, const Numbers& m,
                         double max_age, const Array& groups, std::pair<double, double> weight,
                         const Numbers& lm, const std::optional<Numbers>& lm95, int steps_per_year,
                         bool census_at_end) {
  if (view(groups).size() != lf::kGroups) throw py::value_error("give 61 growth groups");
  StockArgument made{{linf,
                      k,
                      t0,
                      m,
                      max_age,
                      {},
                      {weight.first, weight.second},
                      {lm},
                      steps_per_year,
                      census_at_end ? lf::Census::end : lf::Census::start},
                     {linf.owner, k.owner, t0.owner, m.owner, lm.owner}};
  std::ranges::copy(view(groups), made.stock.groups.begin());
  if (lm95) {
    made.stock.maturity.l95 = lm95->values;
    made.owners.push_back(lm95->owner);
  }
  return made;
}

template <class Numbers>
auto copied(const Numbers& values) {
  return py::array_t<typename Numbers::value_type>(static_cast<py::ssize_t>(values.size()),
                                                   values.data());
}

py::tuple predict(const StockArgument& given, const Array& edges, const Array& steps_fished,
                  const Array& parameters, const SharedExecution& shared) {
  const lf::Sampling sampling{view(edges), view(steps_fished)};
  const auto found = released(shared, [&, x = view(parameters)](const Execution& execution) {
    return lf::predict(given.stock, sampling, x, execution);
  });
  return py::make_tuple(copied(found.shares), copied(found.derivatives));
}

py::tuple fit_lengths(const StockArgument& given, const Array& edges, const Array& steps_fished,
                      const Array& counts, double max_f, double tolerance, const Array& start,
                      const SharedExecution& shared) {
  const lf::Sampling sampling{view(edges), view(steps_fished)};
  const lf::Search search{max_f, tolerance, view(start)};
  const auto found = released(shared, [&, fish = view(counts)](const Execution& execution) {
    return lf::fit(given.stock, sampling, fish, search, execution);
  });
  return py::make_tuple(copied(found.parameters), copied(found.divergence), copied(found.converged),
                        copied(found.evaluations));
}

std::size_t draws_of(const lf::Stock& stock, Values sel50, Values sel95, Values f = 0.0) {
  return count_draws({f, stock.linf, stock.k, stock.t0, stock.m, stock.maturity.l50, sel50, sel95});
}

Array group_per_recruit(const StockArgument& given, const Numbers& sel50, const Numbers& sel95,
                        const Numbers& f, const std::vector<std::array<double, 3>>& limit_rows,
                        std::size_t fields, const SharedExecution& shared) {
  if (fields < 1 || fields > 6) throw py::value_error("ask for 1 to 6 fields");
  std::vector<SizeLimit> limits;
  limits.reserve(limit_rows.size());
  for (const auto& [lc, lc_max, deaths] : limit_rows) limits.push_back({lc, lc_max, deaths});
  const std::size_t draws = draws_of(given.stock, sel50, sel95, f);
  Array out(std::vector<std::size_t>{fields, limits.size(), draws});
  const auto field = [&, all = writable(out), size = limits.size() * draws](std::size_t i) {
    return i < fields ? all.subspan(i * size, size) : std::span<double>{};
  };
  released(shared, [&](const Execution& execution) {
    lf::per_recruit(given.stock, {sel50, sel95.values}, f, limits,
                    {field(0), field(1), field(2), field(3), field(4), field(5)}, execution);
  });
  return out;
}

Array group_schedules(const StockArgument& given, const Numbers& sel50, const Numbers& sel95,
                      const SharedExecution& shared) {
  Array out(std::vector<std::size_t>{4, draws_of(given.stock, sel50, sel95), lf::kGroups,
                                     lf::count_ages(given.stock)});
  const auto field = [all = writable(out)](std::size_t i) {
    return all.subspan(i * (all.size() / 4), all.size() / 4);
  };
  released(shared, [&](const Execution& execution) {
    lf::schedules(given.stock, {sel50, sel95.values}, {field(0), field(1), field(2), field(3)},
                  execution);
  });
  return out;
}

const Binder length_frequency_binder("length_frequency", [](py::module_& module) {
  module.attr("MAX_STEPS") = lf::kMaxSteps;
  module.attr("MAX_CLASSES") = lf::kMaxClasses;
  module.attr("MAX_YEARS") = lf::kMaxYears;
  module.attr("MIN_SCALE") = lf::kMinScale;
  module.attr("MAX_SCALE") = lf::kMaxScale;
  py::class_<StockArgument>(module, "Stock").def(py::init(&make_stock));
  module.def("gamma_groups", [](double length_cv) { return copied(lf::gamma_groups(length_cv)); });
  module.def("predict", &predict);
  module.def("fit", &fit_lengths);
  module.def("per_recruit", &group_per_recruit);
  module.def("schedules", &group_schedules);
});

}  // namespace
}  // namespace lengthwise::binding
