#pragma once

namespace lengthwise {

struct Range {
  double low = 0.0;
  double high = 0.0;
};

}  // namespace lengthwise
