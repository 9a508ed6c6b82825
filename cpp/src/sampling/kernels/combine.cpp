#include "sampling/kernels/combine.hpp"

#include "simd/pack.hpp"

namespace lengthwise {
using namespace LENGTHWISE_ISA;

static_assert(kRowPadding % kLanes == 0);

template <>
void combine_kernel<kIsa>(const CombineJob& job, const double* weights, double* out) {
  for (std::size_t column = 0; column < job.columns; column += kLanes) {
    const std::size_t begin = job.shape == MatrixShape::lower ? column : 0;
    const bool ends_early = job.shape == MatrixShape::upper && column + kLanes < job.rows;
    const std::size_t end = ends_early ? column + kLanes : job.rows;
    Pack sum = 0.0;
    for (std::size_t row = begin; row < end; ++row) {
      sum += weights[row] * load(job.matrix + row * job.stride + column);
    }
    store(sum, out, column, job.columns);
  }
}

}  // namespace lengthwise
