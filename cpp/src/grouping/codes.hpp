// Columns of millions of rows, each row with a small whole number as its code. Private: it serves
// Python's reader. NumPy would first widen the codes to 64 bits, and sort where counting will do.
// A code that is negative or too large throws std::invalid_argument.
#pragma once

#include <cstdint>
#include <span>
#include <variant>
#include <vector>

namespace lengthwise {

using Codes = std::variant<std::span<const std::int8_t>, std::span<const std::int16_t>,
                           std::span<const std::int32_t>, std::span<const std::int64_t>>;

// Values of any type that takes 1, 2, 4 or 8 bytes.
struct Items {
  const void* data;
  std::size_t size;
  std::size_t bytes_each;
};

// out[i] = values[codes[i]]
void look_up(Items values, const Codes& codes, void* out);

// For each code below `size`, the last row that has it, or -1.
std::vector<std::int32_t> last_rows(const Codes& codes, std::size_t size);

// Writes the rows' values in the order of their codes, and otherwise in their own. Returns where
// the rows of each code below `size` end.
std::vector<std::int32_t> sort_by_code(Items values, const Codes& codes, std::size_t size,
                                       void* out);

}  // namespace lengthwise
