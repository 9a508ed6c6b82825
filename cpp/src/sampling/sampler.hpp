// Several chains of the No-U-Turn sampler, which share a metric. docs/sampler.md has the method.
//
//     const Laplace laplace = fit_laplace(target, {}, stream.child("mode"), execution);
//     Sampler sampler(target, laplace, {}, stream.child("chains"));
//     sampler.run(200, execution);  // warms up, then makes 200 draws in each chain
//     sampler.run(200, execution);  // makes 200 more
//     const Draws draws = sampler.draws();
#pragma once

#include <memory>
#include <vector>

#include "mode.hpp"

namespace lengthwise::sampling {

struct Settings {
  std::size_t chains = 4;
  std::size_t warmup = 100;  // transitions of each chain
  std::size_t max_depth = 8;
  double target_acceptance = 0.8;
  // For all chains and all runs together, with the warm-up. A run that reaches it ends early.
  std::size_t max_gradients = 2'000'000;
};

// Transitions of each chain, with the warm-up: those done, and those done when this run ends. It
// is called on the caller's thread, and may throw to end the run.
using Progress = std::function<void(std::size_t done, std::size_t total)>;

struct Draws {
  std::size_t chains = 0;
  std::size_t length = 0;           // draws in each chain
  std::vector<double> x;            // [chain][draw][parameter]
  std::vector<double> log_density;  // [chain][draw]
  // These three count the transitions after the warm-up.
  std::size_t divergences = 0;
  std::size_t at_max_depth = 0;
  double mean_depth = 0.0;
  double mean_acceptance = 0.0;
  double step_size = 0.0;
  std::size_t gradients = 0;  // with the warm-up, and without the search for the mode
  std::size_t warmup_gradients = 0;
  bool out_of_gradients = false;  // If so, `length` is less than was asked for, and may be 0.
};

class Sampler {
 public:
  // Whatever the target's densities refer to must outlive the sampler.
  Sampler(const Target& target, const Laplace& laplace, const Settings& settings, Stream stream);
  ~Sampler();

  // Adds `draws` to each chain. Two runs give the same draws as one run of their total length.
  void run(std::size_t draws, const Execution& execution = {}, const Progress& progress = {});

  [[nodiscard]] Draws draws() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace lengthwise::sampling
