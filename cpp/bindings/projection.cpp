#include "lengthwise/projection.hpp"

#include <memory>

#include "binding.hpp"

namespace lengthwise::binding {
namespace {

// Reads the attributes of a Python object, and keeps alive the arrays that the core will view.
class Fields {
 public:
  explicit Fields(py::object source) : source_(std::move(source)) {}

  template <class Type>
  Type get(const char* name) const {
    return source_.attr(name).cast<Type>();
  }

  std::span<const double> list(const char* name) {
    return view(kept_.emplace_back(py::object(source_.attr(name))));
  }

  DrawTable table(const char* name) {
    const Values values = list(name);
    const Array& array = kept_.back();
    return {values, array.ndim() == 2 ? static_cast<std::size_t>(array.shape(0)) : 1};
  }

  std::optional<DrawTable> optional_table(const char* name) {
    return source_.attr(name).is_none() ? std::nullopt : std::optional(table(name));
  }

 private:
  py::object source_;
  std::vector<Array> kept_;
};

StockAtAge to_stock(Fields& from) {
  return {.draws = from.get<std::size_t>("draws"),
          .ages = from.get<std::size_t>("ages"),
          .numbers = from.table("numbers"),
          .m = from.table("m"),
          .weight = from.table("weight"),
          .selectivity = from.table("selectivity"),
          .discard_weight = from.table("discard_weight"),
          .discard_selectivity = from.table("discard_selectivity"),
          .spawning = from.table("spawning"),
          .r0 = from.list("r0"),
          .steepness = from.list("steepness"),
          .f_ref = from.list("f_ref")};
}

CatchPolicy to_policy(Fields& from) {
  return {.p_star = from.get<double>("p_star"),
          .years = from.get<std::size_t>("years"),
          .landings = from.list("landings"),
          .p_exceed = from.get<std::optional<double>>("p_exceed"),
          .targets = from.list("targets")};
}

ProjectionNoise to_noise(Fields& from, std::uint64_t key) {
  return {.stream = {key},
          .numbers_sd = from.get<double>("numbers_sd"),
          .numbers_shared = from.get<bool>("numbers_shared"),
          .f_ref_samples = from.list("f_ref_samples"),
          .f_ref_sd = from.get<double>("f_ref_sd"),
          .recruitment_sd = from.list("recruitment_sd"),
          .bias_correction = from.get<bool>("bias_correction"),
          .implementation_cv = from.get<double>("implementation_cv"),
          .implementation_bias = from.get<double>("implementation_bias"),
          .implementation_lognormal = from.get<bool>("implementation_lognormal"),
          .recruitment_draws = from.optional_table("recruitment_draws"),
          .implementation_draws = from.optional_table("implementation_draws")};
}

// Hands the memory to NumPy without a copy.
Array adopt(std::vector<double>& values) {
  auto owned = std::make_unique<std::vector<double>>(std::move(values));
  const py::capsule owner(owned.get(),
                          [](void* held) { delete static_cast<std::vector<double>*>(held); });
  const std::vector<double>* held = owned.release();
  return Array(static_cast<py::ssize_t>(held->size()), held->data(), owner);
}

py::tuple run_projection(const py::object& stock, const py::object& policy, const py::object& noise,
                         std::uint64_t key, const SharedExecution& shared) {
  Fields of_stock(stock);
  Fields of_policy(policy);
  Fields of_noise(noise);
  Projection found = released(
      shared, [s = to_stock(of_stock), p = to_policy(of_policy),
               n = to_noise(of_noise, key)](const Execution& e) { return project(s, p, n, e); });
  std::vector<double> years;
  for (const ProjectedYear& year : found.years) {
    years.insert(years.end(), {year.limits.acl, year.limits.act, year.p_overfishing,
                               year.p_at_least_once, year.p_capped});
  }
  return py::make_tuple(adopt(years), adopt(found.f_ref), adopt(found.numbers), adopt(found.ofl),
                        adopt(found.implementation), adopt(found.f), adopt(found.ssb),
                        adopt(found.landings), adopt(found.discards));
}

py::tuple settle(const py::object& stock, const Numbers& f, const SharedExecution& shared) {
  Fields fields(stock);
  Equilibrium found = released(
      shared, [&, s = to_stock(fields)](const Execution& e) { return equilibrium(s, f, e); });
  return py::make_tuple(adopt(found.numbers), adopt(found.dead_catch), adopt(found.ssb));
}

py::tuple limits(const Array& ofl, const Numbers& implementation, double p_star,
                 std::optional<double> p_exceed, const SharedExecution& shared) {
  const CatchLimits found = released(shared, [&, draws = view(ofl)](const Execution& e) {
    return catch_limits(draws, implementation, p_star, p_exceed, e);
  });
  return py::make_tuple(found.acl, found.act);
}

Array implementation(const py::object& noise, std::uint64_t key, std::size_t year,
                     std::size_t draws, const SharedExecution& shared) {
  Fields fields(noise);
  Array out = empty_array(draws);
  released(shared, [&, n = to_noise(fields, key), to = writable(out)](const Execution& e) {
    draw_implementation(n, year, to, e);
  });
  return out;
}

const Binder projection_binder("projection", [](py::module_& module) {
  module.attr("MAX_F") = kMaxProjectedF;
  module.attr("MAX_CELLS") = kMaxProjectionCells;
  module.def("project", &run_projection);
  module.def("equilibrium", &settle);
  module.def("catch_limits", &limits);
  module.def("implementation", &implementation);
});

}  // namespace
}  // namespace lengthwise::binding
