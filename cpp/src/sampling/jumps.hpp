// Metropolis jumps between modes, which the paths of the sampler seldom cross.
#pragma once

#include "sampling/matrix.hpp"
#include "sampling/mode.hpp"

namespace lengthwise::sampling {

// A jump picks two modes at random. It proposes the point that lies in the second as the present
// point lies in the first. The opposite pair is as likely and undoes it, so the density is kept
// however poor the normal approximations are.
class Jumps {
 public:
  Jumps(const std::vector<Basin>& basins, std::size_t dimension);

  // Tries one jump, if there are two modes or more. `spare` is its workspace.
  void attempt(Point& point, Point& spare, CountedDensity& density, Stream stream, Isa isa) const;

 private:
  struct Frame {
    Vector centre;
    Matrix root;
    Matrix inverse_root;
    double log_volume;
  };

  std::vector<Frame> frames_;
};

}  // namespace lengthwise::sampling
