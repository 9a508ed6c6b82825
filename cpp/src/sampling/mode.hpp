// The modes of a density, and the normal (Laplace) approximation at the highest.
#pragma once

#include <vector>

#include "density.hpp"
#include "lengthwise/random.hpp"

namespace lengthwise::sampling {

struct ModeSettings {
  std::size_t starts = 12;       // The first start is at 0, and the others are random.
  double spread = 0.7;           // the SD of the random starts
  std::size_t iterations = 300;  // the most for each start
  double tolerance = 1e-3;       // A search ends when no part of the gradient is larger.
};

struct Peak {
  std::vector<double> x;
  double log_density = 0.0;
  bool converged = false;
};

// A peak that is lower than the highest by more than this, in log density, is not used.
inline constexpr double kLowestPeak = 12.0;

// The normal approximation at one mode.
struct Basin {
  std::vector<double> centre;
  std::vector<double> axes;  // [axis][parameter], each of length 1
  std::vector<double> sd;    // along each axis
};

struct Laplace {
  std::vector<Peak> peaks;  // where each usable start ended, highest first; never empty
  // The covariance at peaks[0] is R R'. Row j holds column j of R, so a draw is the peak plus the
  // sum of the rows, each times a standard normal.
  std::vector<double> root;
  std::vector<Basin> basins;  // up to 4 peaks that differ, highest first
  std::size_t gradients = 0;
};

// Throws std::domain_error if the density is not finite at any start.
Laplace fit_laplace(const Target& target, const ModeSettings& settings, Stream stream,
                    const Execution& execution = {});

// [draw][parameter]
std::vector<double> laplace_draws(const Laplace& laplace, std::size_t draws, Stream stream,
                                  const Execution& execution = {});

}  // namespace lengthwise::sampling
