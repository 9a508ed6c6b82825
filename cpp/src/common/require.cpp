#include "common/require.hpp"

#include <sstream>

#include "common/dispatch.hpp"
#include "risk/kernels/count.hpp"

namespace lengthwise {

void require_above(const Values& values, double floor, std::size_t draws, const char* name) {
  require_size(values, draws, name);
  // Vectorised, since a scalar pass over the draws would cost as much as some kernels do.
  const auto count_between = LENGTHWISE_KERNEL(count_between_kernel, Execution{});
  if (!values.is_shared() &&
      count_between(floor, values, HUGE_VAL, {0, values.size()}) == values.size()) {
    return;
  }
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (values[i] > floor && values[i] < HUGE_VAL) continue;
    std::ostringstream message;
    message << name << " is " << values[i] << " but must be finite";
    if (std::isfinite(floor)) message << " and above " << floor;
    throw std::invalid_argument(message.str());
  }
}

}  // namespace lengthwise
