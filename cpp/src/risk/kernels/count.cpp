#include "risk/kernels/count.hpp"

#include "simd/pack.hpp"

namespace lengthwise {
using namespace LENGTHWISE_ISA;

namespace {

template <class Test>
std::size_t count(Piece piece, Test test) {
  Pack counts = 0.0;
  std::size_t i = piece.begin;
  for (; i + kLanes <= piece.end; i += kLanes) counts = select(test(i), counts + 1.0, counts);
  if (i < piece.end) {
    const Mask within = count_from(i) < static_cast<double>(piece.end);
    counts = select(test(i) & within, counts + 1.0, counts);
  }
  double lanes[kLanes];
  store(counts, lanes);
  double total = 0.0;
  for (const double lane : lanes) total += lane;
  return static_cast<std::size_t>(total);
}

}  // namespace

template <>
std::size_t count_between_kernel<kIsa>(double low, const Values& values, double high, Piece piece) {
  return count(piece, [&](std::size_t i) {
    const Pack value = load(values, i, piece.end);
    return (value > low) & (value < high);
  });
}

template <>
std::size_t count_less_kernel<kIsa>(const Values& a, const Values& b, Piece piece) {
  return count(piece, [&](std::size_t i) { return load(a, i, piece.end) < load(b, i, piece.end); });
}

template <>
void classify_kernel<kIsa>(const Histogram& histogram, const Values& values, std::uint16_t* classes,
                           std::size_t* counts, Piece piece) {
  for (std::size_t i = piece.begin; i < piece.end; i += kLanes) {
    const Pack place = (load(values, i, piece.end) - histogram.low) * histogram.classes_per_unit;
    const Pack held = clamp(place, 0.0, Histogram::kClasses - 1.0);
    const Bits index = to_integer(select(held >= 0.0, held, double{Histogram::kNan}));
    std::uint64_t lanes[kLanes];
    std::memcpy(lanes, &index, sizeof lanes);
    const std::size_t used = i + kLanes <= piece.end ? kLanes : piece.end - i;
    for (std::size_t lane = 0; lane < used; ++lane) {
      classes[i + lane] = static_cast<std::uint16_t>(lanes[lane]);
      ++counts[lanes[lane]];
    }
  }
}

}  // namespace lengthwise
