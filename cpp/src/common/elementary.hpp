// The kernels' elementary functions on arrays. Private: it exists so that tests can reach them.
#pragma once

#include <span>

#include "lengthwise/execution.hpp"

namespace lengthwise {

enum class Elementary { exp, expm1, log };

void evaluate(Elementary function, std::span<const double> x, std::span<double> out,
              const Execution& execution = {});

template <Isa>
void elementary_kernel(Elementary function, std::span<const double> x, std::span<double> out);

}  // namespace lengthwise
