#include "sampling/nuts.hpp"

#include <array>

#include "common/dispatch.hpp"
#include "common/kernels/draws.hpp"

namespace lengthwise::sampling {
namespace {

constexpr double kDivergentError = 1000.0;
constexpr double kLargestLogWeight = 600.0;  // Sums of such weights cannot overflow.
constexpr std::size_t kUniformBatch = 32;

}  // namespace

Nuts::Nuts(std::size_t dimension, std::size_t max_depth)
    : backward_(dimension),
      forward_(dimension),
      path_(dimension),
      addition_(dimension),
      halves_(max_depth, Stretch(dimension)),
      velocity_(dimension),
      uniforms_((std::size_t{1} << max_depth) + max_depth + kUniformBatch) {}

double Nuts::uniform() {
  if (uniforms_used_ % kUniformBatch == 0) {
    const Execution execution{.isa = dynamics_.isa};
    const Piece batch{.begin = uniforms_used_, .end = uniforms_used_ + kUniformBatch};
    LENGTHWISE_KERNEL(uniform_kernel, execution)(choices_, uniforms_.data(), batch);
  }
  return uniforms_[uniforms_used_++];
}

// One leapfrog step. False if it diverges.
bool Nuts::leap(End& end, Stretch& out) {
  add_scaled(end.momentum, 0.5 * step_, end.force);
  dynamics_.metric->velocity(end.momentum, velocity_, dynamics_.isa);
  add_scaled(end.point.x, step_, velocity_);
  double error = HUGE_VAL;
  if (density_->evaluate(end.point)) {
    dynamics_.metric->force(end.point.gradient, end.force, dynamics_.isa);
    add_scaled(end.momentum, 0.5 * step_, end.force);
    error = 0.5 * dot(end.momentum, end.momentum) - end.point.log_density - first_energy_;
  }
  if (!(error <= kDivergentError)) {
    result_.diverged = true;
    return false;
  }
  out.weight = exp_of(std::min(-error, kLargestLogWeight));
  result_.acceptance += std::min(out.weight, 1.0);
  out.chosen = end.point;
  out.first = out.last = out.sum = end.momentum;
  return true;
}

// Adds `later` to `earlier`. False if the whole turns back, or if either part does so together
// with the nearest point of the other. Those two tests catch a path that has gone once round.
bool Nuts::join(Stretch& earlier, Stretch& later) {
  std::array<double, 6> progress{};
  for (std::size_t i = 0; i < earlier.sum.size(); ++i) {
    const double whole = earlier.sum[i] + later.sum[i];
    const double front = earlier.sum[i] + later.first[i];
    const double back = earlier.last[i] + later.sum[i];
    progress[0] += whole * earlier.first[i];
    progress[1] += whole * later.last[i];
    progress[2] += front * earlier.first[i];
    progress[3] += front * later.first[i];
    progress[4] += back * earlier.last[i];
    progress[5] += back * later.last[i];
    earlier.sum[i] = whole;
  }
  std::swap(earlier.last, later.last);
  earlier.weight += later.weight;
  return std::ranges::all_of(progress, [](double value) { return value > 0.0; });
}

// Takes 2^depth steps from `end`. False if they diverge or turn back, and then `out` is of no use.
bool Nuts::extend(End& end, std::size_t depth, Stretch& out) {
  if (depth == 0) return leap(end, out);
  Stretch& later = halves_[depth];
  if (!extend(end, depth - 1, out) || !extend(end, depth - 1, later)) return false;
  if (uniform() * (out.weight + later.weight) < later.weight) std::swap(out.chosen, later.chosen);
  return join(out, later);
}

Transition Nuts::move(Point& point, CountedDensity& density, const Dynamics& dynamics,
                      Stream stream) {
  density_ = &density;
  dynamics_ = dynamics;
  choices_ = stream.child("choices");
  uniforms_used_ = 0;
  result_ = {};
  const std::size_t calls_before = density.calls();

  const Execution execution{.isa = dynamics.isa};
  const NormalJob momentum{.stream = stream.child("momentum")};
  const Piece all{.end = point.x.size()};
  LENGTHWISE_KERNEL(normal_kernel, execution)(momentum, forward_.momentum.data(), all);
  forward_.point = point;
  dynamics.metric->force(point.gradient, forward_.force, dynamics.isa);
  backward_ = forward_;
  first_energy_ = 0.5 * dot(forward_.momentum, forward_.momentum) - point.log_density;
  path_.chosen = point;
  path_.first = path_.last = path_.sum = forward_.momentum;
  path_.weight = 1.0;

  step_ = dynamics.step_size;
  while (result_.depth < dynamics.max_depth) {
    const bool forward = uniform() < 0.5;
    if (forward != (step_ > 0.0)) {
      step_ = -step_;
      std::swap(path_.first, path_.last);
    }
    if (!extend(forward ? forward_ : backward_, result_.depth++, addition_)) break;
    // The new half is favoured, which carries the draw further from where it began.
    if (uniform() * path_.weight < addition_.weight) std::swap(path_.chosen, addition_.chosen);
    if (!join(path_, addition_)) break;
  }
  std::swap(point, path_.chosen);
  result_.acceptance /= static_cast<double>(density.calls() - calls_before);
  return result_;
}

}  // namespace lengthwise::sampling
