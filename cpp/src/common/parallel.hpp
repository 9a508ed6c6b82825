#pragma once

#include <cstddef>
#include <functional>

#include "lengthwise/execution.hpp"

namespace lengthwise {

// A piece of work: the items [begin, end), and the index of the thread that runs them. That index
// is below `worker_count`.
struct Piece {
  std::size_t begin = 0;
  std::size_t end = 0;
  std::size_t worker = 0;
};

// The size of a piece when each item takes a few nanoseconds. A smaller piece would take less time
// than starting a thread does.
inline constexpr std::size_t kLightGrain = 32768;

std::size_t worker_count(std::size_t items, std::size_t grain, const Execution& execution);

// Calls `body` on consecutive pieces of `grain` items, in any order and on any thread. The limits
// of the pieces do not depend on the number of threads. Keep each piece well under a second,
// because `should_stop` is asked only between pieces. The first exception ends the work and is
// rethrown.
void parallel_for(std::size_t items, std::size_t grain, const Execution& execution,
                  const std::function<void(Piece)>& body);

}  // namespace lengthwise
