// Chooses among the copies of a kernel, one for each instruction set.
//
// A header in kernels/ declares `template <Isa> void kernel(...)`. The source beside it, compiled
// once for each set, defines `kernel<LENGTHWISE_ISA::kIsa>`. A caller then writes
//
//     const auto run = LENGTHWISE_KERNEL(kernel, execution);
#pragma once

#include "common/require.hpp"
#include "lengthwise/execution.hpp"

namespace lengthwise {

inline Isa checked_isa(const Execution& execution) {
  require(execution.isa >= Isa::baseline && execution.isa <= best_isa(),
          "this processor lacks the chosen instruction set");
  return execution.isa;
}

}  // namespace lengthwise

// NOLINTBEGIN(bugprone-macro-parentheses): a template's name cannot be put in parentheses
#ifdef LENGTHWISE_X86_KERNELS
#define LENGTHWISE_KERNEL(kernel, execution)                    \
  (checked_isa(execution) == Isa::avx512 ? &kernel<Isa::avx512> \
   : (execution).isa == Isa::avx2        ? &kernel<Isa::avx2>   \
                                         : &kernel<Isa::baseline>)
#else
#define LENGTHWISE_KERNEL(kernel, execution) \
  (checked_isa(execution) == Isa::baseline ? &kernel<Isa::baseline> : nullptr)
#endif
// NOLINTEND(bugprone-macro-parentheses)
