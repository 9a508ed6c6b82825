#include <chrono>
#include <memory>

#include "binding.hpp"

namespace lengthwise::binding {
namespace {

constinit const Binder* binders = nullptr;

void bind_execution(py::module_& module) {
  py::enum_<Isa>(module, "Isa")
      .value("baseline", Isa::baseline)
      .value("avx2", Isa::avx2)
      .value("avx512", Isa::avx512);
  module.def("available_isas", &available_isas);
  py::register_exception<Interrupted>(module, "Interrupted", PyExc_KeyboardInterrupt);

  const auto make = [](unsigned threads, std::optional<Isa> isa) {
    return std::make_unique<SharedExecution>(threads, isa.value_or(best_isa()));
  };
  py::class_<SharedExecution>(module, "Execution")
      .def(py::init(make), "threads"_a = 1, "isa"_a = py::none())
      .def_readonly("threads", &SharedExecution::threads)
      .def_readonly("isa", &SharedExecution::isa)
      .def("cancel", [](SharedExecution& self) { self.cancelled = true; })
      .def_property_readonly("cancelled",
                             [](const SharedExecution& self) { return self.cancelled.load(); })
      // The machine that unpickles it picks its own instruction set.
      .def("__reduce__", [](const py::object& self) {
        return py::make_tuple(py::type::of(self), py::make_tuple(self.attr("threads")));
      });
}

}  // namespace

Binder::Binder(const char* name, void (*bind)(py::module_&)) noexcept
    : name(name), bind(bind), next(binders) {
  binders = this;
}

Execution SharedExecution::start() const {
  using Clock = std::chrono::steady_clock;
  const auto should_stop = [this, asked = Clock::now()]() mutable {
    if (Clock::now() - asked > std::chrono::milliseconds(50)) {
      const py::gil_scoped_acquire acquire;
      if (PyErr_CheckSignals() != 0) throw py::error_already_set();
      asked = Clock::now();
    }
    return cancelled.load();
  };
  return {.threads = threads, .isa = isa, .should_stop = should_stop};
}

std::size_t count_draws(std::initializer_list<Values> values) {
  for (const Values& each : values) {
    if (!each.is_shared()) return each.size();
  }
  return 1;
}

}  // namespace lengthwise::binding

PYBIND11_MODULE(_core, module) {
  using namespace lengthwise::binding;
  module.doc() = "The C++ core. Private: use the functions of `lengthwise`.";
  bind_execution(module);
  for (const Binder* binder = binders; binder != nullptr; binder = binder->next) {
    py::module_ submodule = module.def_submodule(binder->name);
    binder->bind(submodule);
  }
}
