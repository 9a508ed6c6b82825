#include "sampling/metric.hpp"

namespace lengthwise::sampling {
namespace {

// The sums of squares and products about the mean.
Matrix scatter(Matrix points, Isa isa) {
  Vector mean(points.columns());
  points.combine(Vector(points.rows(), 1.0 / static_cast<double>(points.rows())), mean, isa);
  for (std::size_t i = 0; i < points.rows(); ++i) add_scaled(points[i], -1.0, mean);
  return gram(points, isa);
}

}  // namespace

void Metric::learn(Matrix x, Matrix gradients, double weight, Isa isa) {
  Matrix spread = scatter(std::move(x), isa);
  spread.add(weight, gram(upper_, isa));
  Matrix steepness = scatter(std::move(gradients), isa);
  steepness.add(weight, gram(invert_upper(upper_).transposed(), isa));

  // With spread = R'R, the answer is R' (R steepness R')^(-1/2) R.
  const std::optional<Matrix> root = cholesky(spread);
  if (!root) return;
  const Matrix transposed = root->transposed();
  Eigen axes =
      eigen(product(product(steepness, transposed, isa).transposed(), transposed, isa), isa);
  for (std::size_t i = 0; i < axes.values.size(); ++i) {
    // No value is below the square of the weight, except by rounding.
    const double scale = 1.0 / std::sqrt(std::sqrt(std::max(axes.values[i], weight * weight)));
    for (double& value : axes.vectors[i]) value *= scale;
  }
  if (auto upper = cholesky(gram(product(axes.vectors, *root, isa), isa))) {
    *this = Metric(std::move(*upper));
  }
}

}  // namespace lengthwise::sampling
