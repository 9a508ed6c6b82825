#pragma once

#include "common/parallel.hpp"
#include "lengthwise/mean_length.hpp"

namespace lengthwise {

template <Isa>
void expected_mean_length_kernel(const ExploitedPhase& phase, const Values& z, double* out,
                                 Piece piece);
template <Isa>
void total_mortality_kernel(const ExploitedPhase& phase, const Values& mean_length, double* out,
                            Piece piece);

}  // namespace lengthwise
