#pragma once

#include <cstddef>

#include "lengthwise/execution.hpp"

namespace lengthwise {

// Rows are padded with zeros to a multiple of this, which is the most lanes of any Pack.
inline constexpr std::size_t kRowPadding = 32;

// Where a matrix may differ from 0. The shape saves work, and changes no bit of a finite result.
enum class MatrixShape { full, upper, lower };

struct CombineJob {
  const double* matrix = nullptr;
  std::size_t rows = 0;
  std::size_t columns = 0;
  std::size_t stride = 0;
  MatrixShape shape = MatrixShape::full;
};

// out = the sum of the rows, each times its weight. A lane is a column, so every sum runs in the
// order of the rows on every instruction set.
template <Isa>
void combine_kernel(const CombineJob& job, const double* weights, double* out);

}  // namespace lengthwise
