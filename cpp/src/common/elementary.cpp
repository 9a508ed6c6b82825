#include "common/elementary.hpp"

#include "common/dispatch.hpp"

namespace lengthwise {

void evaluate(Elementary function, std::span<const double> x, std::span<double> out,
              const Execution& execution) {
  require(x.size() == out.size(), "x and the output differ in size");
  LENGTHWISE_KERNEL(elementary_kernel, execution)(function, x, out);
}

}  // namespace lengthwise
