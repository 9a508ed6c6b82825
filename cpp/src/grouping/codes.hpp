// Operations on columns of millions of rows, where each row has a small whole number as its code.
// This header is private, and serves the reader in Python. NumPy is slower here, because it widens
// the codes to 64 bits and sorts where counting is enough. A code that is negative or too large
// throws std::invalid_argument.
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

// Returns the last row that has each code below `size`, or -1 where no row has it.
std::vector<std::int32_t> last_rows(const Codes& codes, std::size_t size);

// Writes the rows' values in the order of their codes. Rows with the same code keep their order.
// Returns the position at which the rows of each code below `size` end.
std::vector<std::int32_t> sort_by_code(Items values, const Codes& codes, std::size_t size,
                                       void* out);

}  // namespace lengthwise
