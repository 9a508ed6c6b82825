#include "gedamke_hoenig/kernels/gedamke_hoenig.hpp"

#include "simd/maths.hpp"

namespace lengthwise {
using namespace LENGTHWISE_ISA;

namespace {

// The floor keeps products of several such factors clear of slow subnormal numbers.
LENGTHWISE_INLINE Pack decay(const Pack& exponent) { return exp_bounded(max(-exponent, -50.0)); }

// A time of constant Z. `number` counts the fish, and `room` sums the growth that they have left;
// it obeys the same equation with Z + k in place of Z.
struct Regime {
  Pack z, inverse_z, inverse_zk, begin, end;
  // These follow from `years`, the part of the regime that living fish have been through.
  Pack years, survival, room_survival, own_number, own_room;
  // Of the fish that recruited before the regime, at its start.
  Pack older_number, older_room;

  // Once a regime is over its span stops changing, unless the maximum age eats into it.
  LENGTHWISE_INLINE void look_back(const Pack& from, const Pack& to, const Pack& k) {
    const Pack span = clamp(min(to, end) - max(from, begin), 0.0, kEndlessYears);
    if (!any(span != years)) return;
    years = span;
    survival = decay(z * span);
    room_survival = survival * decay(k * span);
    own_number = (1.0 - survival) * inverse_z;
    own_room = (1.0 - room_survival) * inverse_zk;
  }
};

class Stock {
 public:
  Stock(const StepLanes& lanes, std::size_t at)
      : k_(load(lanes.k + at)),
        exploited_years_(load(lanes.exploited_years + at)),
        breaks_(lanes.breaks) {
    exploited_years_ = select(exploited_years_ < kEndlessYears, exploited_years_, HUGE_VAL);
    for (std::size_t j = 0; j <= breaks_; ++j) {
      Regime& regime = regimes_[j];
      regime.z = exp_bounded(load(lanes.parameters[j] + at));
      regime.inverse_z = 1.0 / regime.z;
      regime.inverse_zk = 1.0 / (regime.z + k_);
      regime.begin = j == 0 ? Pack(-HUGE_VAL) : regimes_[j - 1].end;
      regime.end = j == breaks_ ? Pack(HUGE_VAL) : load(lanes.parameters[breaks_ + 1 + j] + at);
      regime.years = -1.0;
    }
  }

  // The scaled mean length at `year`, and its slope in each parameter.
  LENGTHWISE_INLINE Pack mean(double year, bool changes_free, Pack* slopes) {
    const Pack oldest = year - exploited_years_;
    Pack number = 0.0;
    Pack room = 0.0;
    for (std::size_t j = 0; j <= breaks_; ++j) {
      Regime& regime = regimes_[j];
      regime.look_back(oldest, year, k_);
      regime.older_number = number;
      regime.older_room = room;
      number = regime.own_number + regime.survival * number;
      room = regime.own_room + regime.room_survival * room;
    }
    // What one more unit of room, or one fish fewer, at the end of regime j adds to the mean.
    Pack per_room = 1.0 / number;
    const Pack scaled = room * per_room;
    Pack per_number = scaled * per_room;
    for (std::size_t j = breaks_ + 1; j-- > 0;) {
      const Regime& r = regimes_[j];
      const Pack lost = r.years * r.survival;
      const Pack room_lost = r.years * r.room_survival;
      const Pack number_slope = lost * (1.0 - r.z * r.older_number) - r.own_number;
      const Pack room_slope = (room_lost - r.own_room) * r.inverse_zk - room_lost * r.older_room;
      slopes[j] = per_room * r.z * room_slope - per_number * number_slope;
      per_room *= r.room_survival;
      per_number *= r.survival;
      if (changes_free && j > 0) {
        slopes[breaks_ + j] =
            (r.z - regimes_[j - 1].z) * (per_room * r.older_room - per_number * r.older_number);
      }
    }
    return scaled;
  }

 private:
  Pack k_, exploited_years_;
  Regime regimes_[kMaxBreaks + 1];
  std::size_t breaks_;
};

void evaluate(StepLanes& lanes, std::size_t at) {
  const std::size_t size = lanes.changes_free ? 2 * lanes.breaks + 1 : lanes.breaks + 1;
  Stock stock(lanes, at);
  Pack value = 0.0;
  Pack slopes[kMaxStepParameters];
  Pack gradient[kMaxStepParameters];
  Pack curvature[kMaxStepParameters][kMaxStepParameters];
  for (std::size_t i = 0; i < size; ++i) {
    gradient[i] = 0.0;
    for (std::size_t j = 0; j <= i; ++j) curvature[i][j] = 0.0;
  }
  for (std::size_t y = 0; y < lanes.years; ++y) {
    const Pack expected = stock.mean(lanes.year[y], lanes.changes_free, slopes);
    if (lanes.expected != nullptr) store(expected, lanes.expected + y * kMaxLanes + at);
    const Pack residual = expected - load(lanes.observed + y * kMaxLanes + at);
    value += lanes.weight[y] * residual * residual;
    for (std::size_t i = 0; i < size; ++i) {
      const Pack weighted = lanes.weight[y] * slopes[i];
      gradient[i] += weighted * residual;
      for (std::size_t j = 0; j <= i; ++j) curvature[i][j] += weighted * slopes[j];
    }
  }
  store(value, lanes.value + at);
  for (std::size_t i = 0; i < size; ++i) {
    store(gradient[i], lanes.gradient[i] + at);
    for (std::size_t j = 0; j <= i; ++j) store(curvature[i][j], lanes.curvature[i][j] + at);
  }
}

}  // namespace

template <>
void mortality_steps_kernel<kIsa>(StepLanes& lanes, std::size_t count) {
  for (std::size_t at = 0; at < count; at += kLanes) evaluate(lanes, at);
}

}  // namespace lengthwise
