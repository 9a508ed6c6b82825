// New observations from the integrated model.
#include <numeric>

#include "common/parallel.hpp"
#include "integrated/internal.hpp"
#include "sampling/numbers.hpp"

namespace lengthwise::integrated {
namespace {

using sampling::exp_of;
using sampling::log_of;

// Random numbers, one after another.
class Dice {
 public:
  explicit Dice(Stream stream) : stream_(stream) {}

  double uniform() {
    if (used_ % uniforms_.size() == 0) draw_uniform(sampling::numbered(stream_, used_), uniforms_);
    return uniforms_[used_++ % uniforms_.size()];
  }

  // By the polar method.
  double normal() {
    for (;;) {
      const double x = 2.0 * uniform() - 1.0;
      const double y = 2.0 * uniform() - 1.0;
      const double square = x * x + y * y;
      if (square < 1.0 && square > 0.0) return x * std::sqrt(-2.0 * log_of(square) / square);
    }
  }

  // Marsaglia and Tsang 2000. `shape` is finite and above 0.
  double gamma(double shape) {
    if (shape < 1.0) {
      const double shrink = exp_of(log_of(uniform()) / shape);
      return shrink * gamma(shape + 1.0);
    }
    const double d = shape - 1.0 / 3;
    for (;;) {
      const double z = normal();
      const double root = 1.0 + z / std::sqrt(9.0 * d);
      const double cube = root * root * root;
      if (root > 0.0 && log_of(uniform()) < 0.5 * z * z + d * (1.0 - cube + log_of(cube))) {
        return d * cube;
      }
    }
  }

  // Halves the trials at their middle order statistic, which has a beta distribution.
  double binomial(double trials, double chance) {
    double hits = 0.0;
    while (trials > 64.0) {
      const double rank = std::floor(0.5 * (trials + 1.0));
      const double lower = gamma(rank);
      const double middle = lower / (lower + gamma(trials + 1.0 - rank));
      if (middle <= chance) {
        hits += rank;
        trials -= rank;
        chance = (chance - middle) / (1.0 - middle);
      } else {
        trials = rank - 1.0;
        chance /= middle;
      }
    }
    for (int left = static_cast<int>(trials); left > 0; --left) hits += uniform() < chance ? 1 : 0;
    return hits;
  }

 private:
  Stream stream_;
  std::array<double, 256> uniforms_{};
  std::size_t used_ = 0;
};

// Replaces expected shares by counts.
void draw_composition(Dice& dice, const Composition& like, double concentration, double* shares) {
  double fish = std::round(std::accumulate(like.counts.begin(), like.counts.end(), 0.0));
  std::array<double, kMaxClasses + 1> onward{};
  for (std::size_t c = like.last_class + 1; c-- > like.first_class;) {
    const double shape = concentration * shares[c];
    require(std::isfinite(shape) && shape > 0.0, "a draw is too extreme to simulate from");
    shares[c] = dice.gamma(shape) + 1e-300;
    onward[c] = onward[c + 1] + shares[c];
  }
  for (std::size_t c = like.first_class; c <= like.last_class; ++c) {
    shares[c] = dice.binomial(fish, shares[c] / onward[c]);
    fish -= shares[c];
  }
}

}  // namespace

Simulated simulate(const Model& model, std::span<const double> draws, Stream stream,
                   const Execution& execution) {
  Quantities expected = derive(model, draws, 1, 1.0, execution);
  const std::size_t count = expected.spr.size() / model.years;
  const std::size_t classes = model.edges.size() - 1;
  parallel_for(count, 1, execution, [&](Piece piece) {
    const std::size_t i = piece.begin;
    Dice dice(sampling::numbered(stream, i));
    double* shares = expected.compositions.data() + i * model.compositions.size() * classes;
    for (const Composition& like : model.compositions) {
      draw_composition(dice, like,
                       expected.concentration[i * model.fleets.size() + like.source.fleet], shares);
      shares += classes;
    }
    double* mean = expected.means.data() + i * model.means.size();
    for (const MeanLength& like : model.means) *mean++ += like.se * dice.normal();
    double* value = expected.series.data() + i * model.series.size() * model.years;
    for (const Series& like : model.series) {
      for (std::size_t y = 0; y < model.years; ++y) {
        *value++ *= std::isnan(like.values[y]) ? NAN : exp_of(like.log_sd[y] * dice.normal());
      }
    }
  });
  return {std::move(expected.compositions), std::move(expected.means), std::move(expected.series)};
}

}  // namespace lengthwise::integrated
