// The scale and the direction of the sampler's steps.
#pragma once

#include "sampling/matrix.hpp"

namespace lengthwise::sampling {

// A covariance U'U. The sampler moves in coordinates where that is the identity.
class Metric {
 public:
  explicit Metric(Matrix upper) : upper_(std::move(upper)), lower_(upper_.transposed()) {}

  void velocity(const Vector& momentum, Vector& out, Isa isa) const {
    upper_.combine(momentum, out, isa);
  }
  void force(const Vector& gradient, Vector& out, Isa isa) const {
    lower_.combine(gradient, out, isa);
  }

  // Moves to the covariance C with C cov(gradient) C = cov(x), for points in the rows of the two
  // matrices. The present metric counts as `weight` more points. It stays if the numbers overflow.
  void learn(Matrix x, Matrix gradients, double weight, Isa isa);

 private:
  Matrix upper_;
  Matrix lower_;
};

}  // namespace lengthwise::sampling
