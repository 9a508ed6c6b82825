#include "lengthwise/mean_length.hpp"

#include "common/dispatch.hpp"
#include "lengthwise/cohort.hpp"
#include "mean_length/kernels/mean_length.hpp"

namespace lengthwise {
namespace {

constexpr std::size_t kGrain = 8192;

void check(const ExploitedPhase& phase, std::size_t draws) {
  require_positive(phase.linf, draws, "linf");
  require_positive(phase.k, draws, "k");
  require_above(phase.t0, -101.0, draws, "t0");
  require_finite(phase.lc, draws, "lc");
  require_size(phase.max_age, draws, "max_age");
  for (std::size_t i = 0; i < phase.lc.size(); ++i) {
    require(phase.lc[i] >= 0.0, "lc must be 0 or more");
  }
  for (std::size_t i = 0; i < phase.max_age.size(); ++i) {
    const double age = phase.max_age[i];
    require(age > 0.0 && (age <= kMaxAge || std::isinf(age)),
            "max_age must be above 0 and at most 500 years, or infinite");
  }
}

}  // namespace

void expected_mean_length(const ExploitedPhase& phase, Values z, std::span<double> out,
                          const Execution& execution) {
  check(phase, out.size());
  require_above(z, kMinZ - 0.01, out.size(), "z");
  const auto kernel = LENGTHWISE_KERNEL(expected_mean_length_kernel, execution);
  parallel_for(out.size(), kGrain, execution,
               [&](Piece piece) { kernel(phase, z, out.data(), piece); });
}

void total_mortality(const ExploitedPhase& phase, Values mean_length, std::span<double> out,
                     const Execution& execution) {
  check(phase, out.size());
  require_finite(mean_length, out.size(), "mean_length");
  const auto kernel = LENGTHWISE_KERNEL(total_mortality_kernel, execution);
  parallel_for(out.size(), kGrain, execution,
               [&](Piece piece) { kernel(phase, mean_length, out.data(), piece); });
}

}  // namespace lengthwise
