// Python describes a model with objects whose attributes have the names of the C++ fields.
#include "lengthwise/integrated.hpp"

#include "../src/integrated/internal.hpp"
#include "../src/integrated/target.hpp"
#include "binding.hpp"

namespace lengthwise::binding {
namespace {
namespace integrated_binding {

using namespace lengthwise::integrated;

template <class T>
void fill(py::handle from, T& to);

// Copies attributes into fields: Fields{object}("name", field)("other", other_field).
struct Fields {
  py::handle from;

  template <class T>
  const Fields& operator()(const char* name, T& to) const {
    fill(py::object(from.attr(name)), to);
    return *this;
  }
};

void describe(Fields f, Uncertain& x) { f("median", x.median)("log_sd", x.log_sd); }
void describe(Fields f, Life& x) {
  f("median", x.median)("factor", x.factor)("t0", x.t0)("length_cv", x.length_cv);
  f("maturity_scale", x.maturity_scale)("m_power", x.m_power)("m_length", x.m_length);
  f("sexes", x.sexes)("male_linf", x.male_linf)("male_k", x.male_k)("male_m", x.male_m);
  f("male_t0", x.male_t0)("weight", x.weight)("fecundity", x.fecundity);
}
void describe(Fields f, Gear& x) {
  f("l50", x.l50)("scale", x.scale)("domed", x.domed)("dome_mean", x.dome_mean);
  f("dome_sd", x.dome_sd)("minimum_size", x.minimum_size);
  f("release_mortality", x.release_mortality);
}
void describe(Fields f, Fleet& x) {
  f("gear", x.gear)("pattern", x.pattern)("share_log_sd", x.share_log_sd);
  f("concentration", x.concentration);
}
void describe(Fields f, Source& x) {
  f("fleet", x.fleet)("first_year", x.first_year)("last_year", x.last_year)("sex", x.sex);
}
void describe(Fields f, Composition& x) {
  f("source", x.source)("counts", x.counts)("first_class", x.first_class);
  f("last_class", x.last_class)("tilt_sd", x.tilt_sd)("weight", x.weight);
}
void describe(Fields f, MeanLength& x) {
  f("source", x.source)("lc", x.lc)("mean", x.mean)("se", x.se);
}
void describe(Fields f, Series& x) {
  f("measure", x.measure)("fleets", x.fleets)("values", x.values)("log_sd", x.log_sd);
}
void describe(Fields f, Fishing& x) {
  f("f_over_m", x.f_over_m)("knots", x.knots)("step_sd", x.step_sd);
}
void describe(Fields f, Recruitment& x) {
  f("blocks", x.blocks)("log_sd", x.log_sd)("autocorrelation", x.autocorrelation);
  f("steepness_mean", x.steepness_mean)("steepness_sd", x.steepness_sd);
}
void describe(Fields f, Model& x) {
  f("years", x.years)("steps_per_year", x.steps_per_year)("stage_steps", x.stage_steps);
  f("edges", x.edges)("floor", x.floor)("life", x.life)("fishing", x.fishing);
  f("recruitment", x.recruitment)("gears", x.gears)("fleets", x.fleets);
  f("compositions", x.compositions)("means", x.means)("series", x.series);
}
void describe(Fields f, SizeLimit& x) {
  f("lc", x.lc)("lc_max", x.lc_max)("release_mortality", x.release_mortality);
}

template <class T>
void fill(py::handle from, T& to) {
  if constexpr (std::is_enum_v<T>) {
    to = static_cast<T>(from.cast<int>());
  } else if constexpr (requires { describe(Fields{from}, to); }) {
    describe(Fields{from}, to);
  } else if constexpr (requires { describe(Fields{from}, to.emplace_back()); }) {
    for (const py::handle each : from) describe(Fields{each}, to.emplace_back());
  } else {
    to = from.cast<T>();
  }
}

template <class T>
T filled(const py::object& from) {
  T to;
  fill(from, to);
  return to;
}

using Limits = std::vector<SizeLimit>;

py::dict tables(std::initializer_list<std::pair<const char*, const std::vector<double>&>> named) {
  py::dict all;
  for (const auto& [name, values] : named) all[name] = to_array(values);
  return all;
}

py::tuple density_of(const Model& model, const Array& draws, const SharedExecution& shared) {
  const Densities d = released(
      shared, [&, x = view(draws)](const Execution& run) { return log_density(model, x, run); });
  return py::make_tuple(to_array(d.value), to_array(d.gradient));
}

py::dict derive_of(const Model& model, const Array& draws, std::size_t average_years,
                   const Numbers& f_factor, const SharedExecution& shared) {
  const Quantities q = released(shared, [&, x = view(draws)](const Execution& run) {
    return derive(model, x, average_years, f_factor, run);
  });
  return tables({{"life", q.life},
                 {"gears", q.gears},
                 {"selectivity", q.selectivity},
                 {"concentration", q.concentration},
                 {"f", q.f},
                 {"biomass", q.biomass},
                 {"spr", q.spr},
                 {"recruits", q.recruits},
                 {"spawning", q.spawning},
                 {"numbers", q.numbers},
                 {"compositions", q.compositions},
                 {"means", q.means},
                 {"series", q.series},
                 {"scales", q.scales},
                 {"log_likelihood", q.log_likelihood}});
}

py::dict simulate_of(const Model& model, const Array& draws, std::uint64_t key,
                     const SharedExecution& shared) {
  const Simulated s = released(shared, [&, x = view(draws)](const Execution& run) {
    return simulate(model, x, Stream{key}, run);
  });
  return tables({{"compositions", s.compositions}, {"means", s.means}, {"series", s.series}});
}

py::dict equilibrium_of(const Model& model, const Array& draws, std::size_t year, const Array& f,
                        const py::object& limits, const SharedExecution& shared) {
  const Equilibrium e = released(
      shared, [&, x = view(draws), rates = view(f), rules = filled<Limits>(limits)](
                  const Execution& run) { return equilibrium(model, x, year, rates, rules, run); });
  return tables({{"spr", e.spr},
                 {"spawning", e.spawning},
                 {"yields", e.yield},
                 {"biomass", e.biomass},
                 {"numbers", e.numbers},
                 {"lengths", e.lengths}});
}

py::dict schedules_of(const Model& model, const Array& draws, std::size_t year,
                      const py::object& limits, const SharedExecution& shared) {
  const Schedules s =
      released(shared, [&, x = view(draws), rules = filled<Limits>(limits)](const Execution& run) {
        return schedules(model, x, year, rules, run);
      });
  return tables({{"m", s.m},
                 {"length", s.length},
                 {"weight", s.weight},
                 {"spawning", s.spawning},
                 {"killed", s.killed},
                 {"landed", s.landed},
                 {"landed_weight", s.landed_weight}});
}

const Binder integrated_binder("integrated", [](py::module_& module) {
  module.attr("STAGES") = kStages;
  module.attr("MAX_CLASSES") = kMaxClasses;
  module.attr("MAX_YEARS") = kMaxYears;
  module.attr("MAX_STEPS_PER_YEAR") = kMaxStepsPerYear;
  module.attr("MAX_FLEETS") = kMaxFleets;
  py::class_<Model>(module, "Model")
      .def(py::init(&filled<Model>))
      .def_property_readonly("dimension", &dimension);
  module.def("target", [](const Model& model, const SharedExecution& shared) {
    return target(model, {.isa = shared.isa});
  });
  module.def("log_density", &density_of);
  module.def("derive", &derive_of);
  module.def("simulate", &simulate_of);
  module.def("equilibrium", &equilibrium_of);
  module.def("schedules", &schedules_of);
});

}  // namespace integrated_binding
}  // namespace
}  // namespace lengthwise::binding
