#pragma once

#include <cstddef>
#include <functional>

#include "lengthwise/execution.hpp"

namespace lengthwise {

// Items [begin, end), and the index of the thread that has them, below `worker_count`.
struct Piece {
  std::size_t begin = 0;
  std::size_t end = 0;
  std::size_t worker = 0;
};

// The grain for items of a few nanoseconds each: fewer would not repay starting a thread.
inline constexpr std::size_t kLightGrain = 32768;

std::size_t worker_count(std::size_t items, std::size_t grain, const Execution& execution);

// Calls `body` on consecutive pieces of `grain` items, in any order and on any thread. The cuts
// do not depend on the number of threads. Keep a piece well under a second: that is how often
// `should_stop` is asked. The first exception ends the work and is rethrown.
void parallel_for(std::size_t items, std::size_t grain, const Execution& execution,
                  const std::function<void(Piece)>& body);

}  // namespace lengthwise
