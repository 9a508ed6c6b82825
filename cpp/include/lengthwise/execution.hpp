// How a computation is run. None of these choices changes a bit of any result.
#pragma once

#include <functional>
#include <stdexcept>
#include <vector>

namespace lengthwise {

// `baseline` is SSE2 on x86-64, NEON on 64-bit Arm, and plain doubles elsewhere.
enum class Isa { baseline, avx2, avx512 };

// The instruction sets that this build and this processor share, slowest first.
std::vector<Isa> available_isas();
Isa best_isa();

struct Execution {
  // Threads are started for each call and joined before it returns, so forking is safe.
  unsigned threads = 1;
  Isa isa = best_isa();
  // Asked on the calling thread between pieces of work. True makes the call throw Interrupted.
  std::function<bool()> should_stop{};
};

class Interrupted : public std::runtime_error {
 public:
  Interrupted() : std::runtime_error("the computation was interrupted") {}
};

}  // namespace lengthwise
