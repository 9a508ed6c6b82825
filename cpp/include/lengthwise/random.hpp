// Counter-based random numbers (Philox4x32-10; Salmon et al. 2011). Draw i of a stream depends
// on the stream's key and on i alone: not on threads, order, or how many draws are asked for.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "lengthwise/execution.hpp"

namespace lengthwise {

struct Stream {
  std::uint64_t key = 0;

  // An independent stream for a stock, a quantity or a period:
  // Stream{seed}.child("hogfish").child("lifespan").
  [[nodiscard]] Stream child(std::string_view name) const;
};

// Uniform on (0, 1), ends excluded.
void draw_uniform(Stream stream, std::span<double> out, const Execution& execution = {});

void draw_normal(Stream stream, double mean, double sd, std::span<double> out,
                 const Execution& execution = {});

}  // namespace lengthwise
