#include "lengthwise/mean_length.hpp"

#include <array>
#include <numbers>
#include <optional>

#include "common/dispatch.hpp"
#include "common/usual_range.hpp"
#include "lengthwise/cohort.hpp"
#include "mean_length/kernels/mean_length.hpp"

namespace lengthwise {
namespace {

constexpr std::size_t kGrain = 8192;
constexpr std::size_t kManyDraws = 4096;  // With fewer, a `Shortfall` costs more than it saves.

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

std::optional<Shortfall> fit_shortfall(const ExploitedPhase& phase, const Values& mean_length,
                                       std::size_t draws, const Execution& execution) {
  if (draws < kManyDraws || !is_shared(phase) || std::isinf(phase.max_age[0])) return std::nullopt;
  constexpr std::size_t kNodes = Shortfall::kNodes;
  Shortfall found{.range = usual_range(draws, [&](std::size_t i) { return mean_length[i]; })};
  const auto [low, high] = found.range;
  for (std::size_t j = 0; j < kNodes; ++j) {
    const double angle = std::numbers::pi * (static_cast<double>(j) + 0.5) / kNodes;
    found.nodes[j] = (low + high) / 2 + (high - low) / 2 * std::cos(angle);
  }
  const auto solve = [&](const ExploitedPhase& each) {
    std::array<double, kNodes> z{};
    LENGTHWISE_KERNEL(total_mortality_kernel, execution)
    (each, std::span<const double>(found.nodes), nullptr, z.data(), {0, kNodes});
    return z;
  };
  ExploitedPhase endless = phase;
  endless.max_age = HUGE_VAL;
  const std::array<double, kNodes> z = solve(phase);
  const std::array<double, kNodes> beverton_holt = solve(endless);
  for (std::size_t j = 0; j < kNodes; ++j) found.differences[j] = beverton_holt[j] - z[j];
  for (std::size_t order = 1; order < kNodes; ++order) {
    for (std::size_t j = kNodes - 1; j >= order; --j) {
      found.differences[j] = (found.differences[j] - found.differences[j - 1]) /
                             (found.nodes[j] - found.nodes[j - order]);
    }
  }
  return found;
}

}  // namespace

bool is_shared(const ExploitedPhase& phase) {
  return phase.linf.is_shared() && phase.k.is_shared() && phase.t0.is_shared() &&
         phase.lc.is_shared() && phase.max_age.is_shared();
}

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
  const std::optional<Shortfall> fitted = fit_shortfall(phase, mean_length, out.size(), execution);
  const Shortfall* const shortfall = fitted ? &*fitted : nullptr;
  parallel_for(out.size(), kGrain, execution,
               [&](Piece piece) { kernel(phase, mean_length, shortfall, out.data(), piece); });
}

}  // namespace lengthwise
