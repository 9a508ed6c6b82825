// Splits delimited text whose rows all have the same number of cells. Private: it serves Python's
// reader, which leaves any other text to pandas. Quotation marks do not hide a separator.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace lengthwise {

struct TextColumn {
  // For a column of text: each row's place among the distinct cells, counted from 1, and those
  // cells in the order found, each after a line feed.
  std::vector<std::int32_t> codes;
  std::string names;
  // For a column of numbers.
  std::vector<double> numbers;
};

// `numeric` has an entry for each column. A cell of a numeric one must be empty or NA, which give
// NaN, or a plain decimal of at most 15 digits, which may be in quotation marks. Nothing is
// returned if the text breaks a rule.
std::optional<std::vector<TextColumn>> split_columns(std::string_view text, char separator,
                                                     const std::vector<bool>& numeric,
                                                     char decimal);

// Copies the text with each line end (CR, CR LF or CR CR LF) as LF, and returns the size written.
// `out` must be as long as the text.
std::size_t copy_with_plain_ends(std::string_view text, char* out);

}  // namespace lengthwise
