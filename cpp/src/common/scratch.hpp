#pragma once

#include <cstddef>
#include <memory>

namespace lengthwise {

// No instruction set has more lanes in a Pack than this, and each one's count divides it.
inline constexpr std::size_t kMaxLanes = 32;

// Uninitialised memory for kernels, which allocate nothing themselves: room for `packs` Packs of
// any instruction set, for each of `workers` threads.
class Scratch {
 public:
  Scratch(std::size_t workers, std::size_t packs)
      : packs_(packs), memory_(new Block[workers * packs]) {}

  [[nodiscard]] void* of(std::size_t worker) const { return memory_.get() + worker * packs_; }

 private:
  struct alignas(64) Block {
    double lanes[kMaxLanes];
  };
  std::size_t packs_;
  std::unique_ptr<Block[]> memory_;
};

}  // namespace lengthwise
