#include "common/elementary.hpp"

#include "simd/maths.hpp"

namespace lengthwise {
using namespace LENGTHWISE_ISA;

template <>
void elementary_kernel<kIsa>(Elementary function, std::span<const double> x,
                             std::span<double> out) {
  for (std::size_t i = 0; i < x.size(); i += kLanes) {
    const Pack in = load(x, i, x.size());
    const Pack result = function == Elementary::exp     ? exp(in)
                        : function == Elementary::expm1 ? expm1(in)
                                                        : log(in);
    store(result, out.data(), i, x.size());
  }
}

}  // namespace lengthwise
