#pragma once

#include <span>
#include <vector>

#include "lengthwise/execution.hpp"
#include "lengthwise/random.hpp"

namespace lengthwise {

// Draws fish from the cells of a catch. Trips differ through a Gaussian copula, so the lengths of
// all trips together follow the catch exactly, however strong the correlation.
class CatchSampler {
 public:
  CatchSampler(std::span<const double> length, double trip_correlation);

  void draw(std::span<const double> caught, std::size_t trips, Stream stream, std::span<double> out,
            const Execution& execution) const;

 private:
  void draw_quantiles(std::size_t trips, Stream stream, std::span<double> out,
                      const Execution& execution) const;

  std::span<const double> length_;
  double correlation_;
  std::vector<std::size_t> order_;  // of the cells: by length, where trips differ
};

}  // namespace lengthwise
