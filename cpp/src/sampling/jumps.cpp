#include "sampling/jumps.hpp"

#include <array>

#include "common/kernels/draws.hpp"

namespace lengthwise::sampling {

Jumps::Jumps(const std::vector<Basin>& basins, std::size_t dimension) {
  if (basins.size() < 2) return;
  for (const Basin& basin : basins) {
    require(basin.centre.size() == dimension && basin.sd.size() == dimension,
            "a mode does not match the number of parameters");
    // Symmetric roots turn the point as little as they can where two modes have a like shape.
    const Matrix axes = Matrix::square(dimension, basin.axes);
    Matrix wide(dimension, dimension), narrow(dimension, dimension);
    double log_volume = 0.0;
    for (std::size_t i = 0; i < dimension; ++i) {
      add_scaled(wide[i], std::sqrt(basin.sd[i]), axes[i]);
      add_scaled(narrow[i], 1.0 / std::sqrt(basin.sd[i]), axes[i]);
      log_volume += log_of(basin.sd[i]);
    }
    frames_.push_back({basin.centre, gram(wide, best_isa()), gram(narrow, best_isa()), log_volume});
  }
}

void Jumps::attempt(Point& point, Point& spare, CountedDensity& density, Stream stream,
                    Isa isa) const {
  if (frames_.empty()) return;
  std::array<double, 3> u{};
  uniform_kernel<Isa::baseline>(stream.child("jump"), u.data(), {.end = u.size()});
  const std::size_t n = frames_.size();
  const auto first = static_cast<std::size_t>(u[0] * static_cast<double>(n));
  const auto skipped = static_cast<std::size_t>(u[1] * static_cast<double>(n - 1));
  const Frame& from = frames_[first % n];
  const Frame& to = frames_[(first + 1 + skipped) % n];

  spare.x = point.x;
  add_scaled(spare.x, -1.0, from.centre);
  Vector& standardised = spare.gradient;
  from.inverse_root.combine(spare.x, standardised, isa);
  to.root.combine(standardised, spare.x, isa);
  add_scaled(spare.x, 1.0, to.centre);
  density.evaluate(spare);
  const double gain = spare.log_density - point.log_density + to.log_volume - from.log_volume;
  if (log_of(u[2]) < gain) std::swap(point, spare);
}

}  // namespace lengthwise::sampling
