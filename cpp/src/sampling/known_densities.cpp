#include "sampling/known_densities.hpp"

#include "sampling/matrix.hpp"

namespace lengthwise::sampling {
namespace {

// Each copy of a density has its own copy of what it has captured.
Target copies_of(std::size_t dimension, const Density& density) {
  return {dimension, [density] { return density; }};
}

double standard_normal(std::span<const double> x, std::span<double> gradient) {
  std::ranges::transform(x, gradient.begin(), std::negate{});
  return -0.5 * dot(x, x);
}

}  // namespace

Target normal_target(const Vector& mean, const Vector& precision, double wall) {
  const std::size_t n = mean.size();
  return copies_of(n, [=, matrix = Matrix::square(n, precision), offset = Vector(n)](
                          std::span<const double> x, std::span<double> gradient) mutable {
    for (std::size_t i = 0; i < n; ++i) offset[i] = mean[i] - x[i];
    matrix.combine(offset, gradient, best_isa());
    return x[0] > wall ? double{NAN} : -0.5 * dot(offset, gradient);
  });
}

Target banana_target(std::size_t dimension, double bend, double width) {
  require(dimension >= 2, "a banana needs at least 2 parameters");
  return copies_of(dimension, [=](std::span<const double> x, std::span<double> gradient) {
    const double z = (x[1] - bend * (x[0] * x[0] - 1.0)) / width;
    gradient[0] = 2.0 * bend * x[0] * z / width - x[0];
    gradient[1] = -z / width;
    return standard_normal(x.subspan(2), gradient.subspan(2)) - 0.5 * (x[0] * x[0] + z * z);
  });
}

Target mixture_target(std::size_t dimension, double centre, double width, double other_width,
                      double share) {
  return copies_of(dimension, [=](std::span<const double> x, std::span<double> gradient) {
    const double z1 = (x[0] - centre) / width;
    const double z2 = (x[0] + centre) / other_width;
    const double first = share * exp_of(-0.5 * z1 * z1) / width;
    const double second = (1.0 - share) * exp_of(-0.5 * z2 * z2) / other_width;
    gradient[0] = -(first * z1 / width + second * z2 / other_width) / (first + second);
    return standard_normal(x.subspan(1), gradient.subspan(1)) + log_of(first + second);
  });
}

}  // namespace lengthwise::sampling
