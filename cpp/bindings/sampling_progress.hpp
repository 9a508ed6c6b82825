#pragma once

#include <chrono>

#include "../src/sampling/sampler.hpp"
#include "binding.hpp"

namespace lengthwise::binding {

// Calls Python's report(done, total) ten times a second and at the end, from work that runs without
// the GIL. `report` may be None, and must outlive the result.
inline sampling::Progress sampling_progress(py::handle report) {
  using Clock = std::chrono::steady_clock;
  if (report.is_none()) return {};
  return [report, told = Clock::time_point{}](std::size_t done, std::size_t total) mutable {
    if (done < total && Clock::now() - told < std::chrono::milliseconds(100)) return;
    const py::gil_scoped_acquire acquire;
    report(done, total);
    told = Clock::now();
  };
}

}  // namespace lengthwise::binding
