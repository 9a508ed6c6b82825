#include "common/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <system_error>
#include <thread>
#include <vector>

namespace lengthwise {

std::size_t worker_count(std::size_t items, std::size_t grain, const Execution& execution) {
  const std::size_t pieces = (items + grain - 1) / grain;
  return std::max<std::size_t>(1, std::min<std::size_t>(execution.threads, pieces));
}

void parallel_for(std::size_t items, std::size_t grain, const Execution& execution,
                  const std::function<void(Piece)>& body) {
  std::atomic<std::size_t> next{0};
  std::atomic<bool> failed{false};
  std::exception_ptr failure;

  const auto work = [&](std::size_t worker) {
    try {
      while (!failed) {
        const std::size_t begin = next.fetch_add(grain);
        if (begin >= items) return;
        if (worker == 0 && execution.should_stop && execution.should_stop()) throw Interrupted();
        body({begin, std::min(items, begin + grain), worker});
      }
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  };

  const std::size_t workers = worker_count(items, grain, execution);
  std::vector<std::thread> threads;
  threads.reserve(workers - 1);
  for (std::size_t worker = 1; worker < workers; ++worker) {
    try {
      threads.emplace_back(work, worker);
    } catch (const std::system_error&) {
      break;  // The system has no more threads to give; those we have share the work.
    }
  }
  work(0);
  for (std::thread& thread : threads) thread.join();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace lengthwise
