// One transition of the No-U-Turn sampler (Hoffman and Gelman 2014), with multinomial choice and
// the generalised rule for a U-turn (Betancourt 2017).
#pragma once

#include "sampling/metric.hpp"

namespace lengthwise::sampling {

struct Transition {
  double acceptance = 0.0;  // the mean over the path of min(1, exp(-error in energy))
  std::size_t depth = 0;    // the doublings that were begun
  bool diverged = false;
};

struct Dynamics {
  const Metric* metric = nullptr;
  double step_size = 0.0;
  std::size_t max_depth = 0;
  Isa isa = Isa::baseline;
};

// It holds all the memory that a transition needs.
class Nuts {
 public:
  Nuts(std::size_t dimension, std::size_t max_depth);

  // Moves `point`, which is evaluated and finite. `stream` serves this transition alone.
  Transition move(Point& point, CountedDensity& density, const Dynamics& dynamics, Stream stream);

 private:
  // An end of the path.
  struct End {
    explicit End(std::size_t n) : point(n), momentum(n), force(n) {}
    Point point;
    Vector momentum, force;
  };

  // Consecutive points of the path, in the order in which they were reached.
  struct Stretch {
    explicit Stretch(std::size_t n) : chosen(n), first(n), last(n), sum(n) {}
    Point chosen;
    Vector first, last, sum;  // momenta
    double weight = 0.0;
  };

  bool leap(End& end, Stretch& out);
  bool extend(End& end, std::size_t depth, Stretch& out);
  static bool join(Stretch& earlier, Stretch& later);
  double uniform();

  End backward_, forward_;
  Stretch path_, addition_;
  std::vector<Stretch> halves_;  // one for each depth
  Vector velocity_, uniforms_;

  // These belong to the transition that is under way.
  CountedDensity* density_ = nullptr;
  Dynamics dynamics_{};
  Stream choices_{};
  std::size_t uniforms_used_ = 0;
  double step_ = 0.0;  // with its sign
  double first_energy_ = 0.0;
  Transition result_{};
};

}  // namespace lengthwise::sampling
