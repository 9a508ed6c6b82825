#pragma once

#include "common/parallel.hpp"
#include "common/range.hpp"
#include "lengthwise/mean_length.hpp"

namespace lengthwise {

// Whether the draws differ in nothing but their Z or mean length.
bool is_shared(const ExploitedPhase& phase);

// How far Z lies below that of Beverton and Holt, as a polynomial in mean length in Newton's form.
// It only starts the search, so an error in it costs time and no accuracy.
struct Shortfall {
  static constexpr std::size_t kNodes = 16;
  Range range;
  double nodes[kNodes] = {};
  double differences[kNodes] = {};
};

template <Isa>
void expected_mean_length_kernel(const ExploitedPhase& phase, const Values& z, double* out,
                                 Piece piece);
// `shortfall` may be null.
template <Isa>
void total_mortality_kernel(const ExploitedPhase& phase, const Values& mean_length,
                            const Shortfall* shortfall, double* out, Piece piece);

}  // namespace lengthwise
