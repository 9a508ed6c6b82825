#include "lengthwise/random.hpp"

#include "common/dispatch.hpp"
#include "common/kernels/draws.hpp"

namespace lengthwise {
namespace {

// One step of SplitMix64 (Steele et al. 2014): every bit of the input reaches every bit out.
std::uint64_t mix(std::uint64_t x) {
  x += 0x9e3779b97f4a7c15;
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return x ^ (x >> 31);
}

}  // namespace

Stream Stream::child(std::string_view name) const {
  std::uint64_t state = mix(key);
  for (const char letter : name) state = mix(state ^ static_cast<unsigned char>(letter));
  return {mix(state ^ name.size())};
}

void draw_uniform(Stream stream, std::span<double> out, const Execution& execution) {
  const auto kernel = LENGTHWISE_KERNEL(uniform_kernel, execution);
  parallel_for(out.size(), kLightGrain, execution,
               [&](Piece piece) { kernel(stream, out.data(), piece); });
}

void draw_normal(Stream stream, double mean, double sd, std::span<double> out,
                 const Execution& execution) {
  require(std::isfinite(mean) && std::isfinite(sd) && sd >= 0.0,
          "a normal needs a finite mean and a finite sd of 0 or more");
  const NormalJob job{.stream = stream, .mean = mean, .sd = sd};
  const auto kernel = LENGTHWISE_KERNEL(normal_kernel, execution);
  parallel_for(out.size(), kLightGrain, execution,
               [&](Piece piece) { kernel(job, out.data(), piece); });
}

}  // namespace lengthwise
