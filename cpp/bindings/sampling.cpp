#include <memory>

#include "../src/sampling/convergence.hpp"
#include "../src/sampling/known_densities.hpp"
#include "../src/sampling/sampler.hpp"
#include "binding.hpp"
#include "sampling_progress.hpp"

namespace lengthwise::binding {
namespace {

// Two Python threads must not use one sampler at once, and nor may its own `progress`.
class GuardedSampler {
 public:
  GuardedSampler(const sampling::Target& target, const sampling::Laplace& laplace,
                 const sampling::Settings& settings, Stream stream)
      : sampler_(target, laplace, settings, stream) {}

  sampling::Draws run(std::size_t draws, const SharedExecution& shared, const py::object& report) {
    if (busy_.exchange(true)) throw std::invalid_argument("this sampler is already running");
    const auto release = [](std::atomic<bool>* busy) { *busy = false; };
    const std::unique_ptr<std::atomic<bool>, decltype(release)> guard(&busy_, release);
    const sampling::Progress progress = sampling_progress(report);
    return released(shared, [&](const Execution& execution) {
      sampler_.run(draws, execution, progress);
      return sampler_.draws();
    });
  }

 private:
  sampling::Sampler sampler_;
  std::atomic<bool> busy_{false};
};

void bind_sampling_modes(py::module_& module) {
  using namespace sampling;
  py::class_<Peak>(module, "Peak")
      .def_property_readonly("x", [](const Peak& self) { return to_array(self.x); })
      .def_readonly("log_density", &Peak::log_density)
      .def_readonly("converged", &Peak::converged);
  py::class_<Laplace>(module, "Laplace")
      .def_readonly("peaks", &Laplace::peaks)
      .def_property_readonly("root", [](const Laplace& self) { return to_array(self.root); })
      .def_readonly("gradients", &Laplace::gradients)
      .def("draws", [](const Laplace& self, std::size_t draws, std::uint64_t key,
                       const SharedExecution& shared) {
        return to_array(released(shared, [&](const Execution& execution) {
          return laplace_draws(self, draws, Stream{key}, execution);
        }));
      });
  module.def("fit_laplace", [](const Target& target, std::size_t starts, std::uint64_t key,
                               const SharedExecution& shared) {
    return released(shared, [&](const Execution& execution) {
      return fit_laplace(target, {.starts = starts}, Stream{key}, execution);
    });
  });
}

void bind_sampling_chains(py::module_& module) {
  using sampling::Draws;
  py::class_<Draws>(module, "Draws")
      .def_readonly("chains", &Draws::chains)
      .def_readonly("length", &Draws::length)
      .def_property_readonly("x", [](const Draws& self) { return to_array(self.x); })
      .def_property_readonly("log_density",
                             [](const Draws& self) { return to_array(self.log_density); })
      .def_readonly("divergences", &Draws::divergences)
      .def_readonly("at_max_depth", &Draws::at_max_depth)
      .def_readonly("mean_depth", &Draws::mean_depth)
      .def_readonly("mean_acceptance", &Draws::mean_acceptance)
      .def_readonly("step_size", &Draws::step_size)
      .def_readonly("gradients", &Draws::gradients)
      .def_readonly("warmup_gradients", &Draws::warmup_gradients)
      .def_readonly("out_of_gradients", &Draws::out_of_gradients);

  const auto make = [](const sampling::Target& target, const sampling::Laplace& laplace,
                       std::uint64_t key, std::size_t chains, std::size_t warmup,
                       std::size_t max_depth, double target_acceptance, std::size_t max_gradients) {
    const sampling::Settings settings{chains, warmup, max_depth, target_acceptance, max_gradients};
    return std::make_unique<GuardedSampler>(target, laplace, settings, Stream{key});
  };
  const sampling::Settings usual;
  py::class_<GuardedSampler>(module, "Sampler")
      .def(py::init(make), "target"_a, "laplace"_a, "key"_a, "chains"_a = usual.chains,
           "warmup"_a = usual.warmup, "max_depth"_a = usual.max_depth,
           "target_acceptance"_a = usual.target_acceptance, "max_gradients"_a = usual.max_gradients,
           py::keep_alive<1, 2>())
      .def("run", &GuardedSampler::run, "draws"_a, "execution"_a, "progress"_a = py::none());

  module.def("convergence", [](const Array& values) {
    if (values.ndim() != 2) throw std::invalid_argument("the draws need one row for each chain");
    const auto all = view(values);
    const auto chains = static_cast<std::size_t>(values.shape(0));
    const py::gil_scoped_release release;
    const sampling::Convergence result = sampling::convergence(all, chains);
    return std::tuple(result.r_hat, result.bulk_draws, result.tail_draws);
  });
}

const Binder sampling_binder("sampling", [](py::module_& module) {
  py::class_<sampling::Target>(module, "Target")
      .def_readonly("dimension", &sampling::Target::dimension);
  module.def("normal_target", &sampling::normal_target);
  module.def("banana_target", &sampling::banana_target);
  module.def("mixture_target", &sampling::mixture_target);
  bind_sampling_modes(module);
  bind_sampling_chains(module);
});

}  // namespace
}  // namespace lengthwise::binding
