#include "columns.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <limits>

#include "checks.hpp"

namespace lengthwise {
namespace {

// Numbers the distinct cells of one column. An open-addressed table, since std::unordered_map
// takes longer over short cells than the rest of the split does.
class Distinct {
 public:
  std::int32_t code(std::string_view cell) {
    const Key key = key_of(cell);
    std::size_t slot = key.hash & (slots_.size() - 1);
    for (; slots_[slot] != 0; slot = (slot + 1) & (slots_.size() - 1)) {
      const Entry& entry = entries_[slots_[slot] - 1];
      if (entry.key.hash == key.hash && entry.cell.size() == cell.size() &&
          (key.whole || entry.cell == cell)) {
        return slots_[slot];
      }
    }
    entries_.push_back({key, cell});
    slots_[slot] = static_cast<std::int32_t>(entries_.size());
    if (4 * entries_.size() > slots_.size()) grow();
    return static_cast<std::int32_t>(entries_.size());
  }

  [[nodiscard]] std::string names() const {
    std::string all;
    for (const Entry& entry : entries_) all.append("\n").append(entry.cell);
    return all;
  }

 private:
  struct Key {
    std::uint64_t hash;
    bool whole;  // up to eight bytes, the hash and the size tell the cell
  };
  struct Entry {
    Key key;
    std::string_view cell;
  };

  static Key key_of(std::string_view cell) {
    const auto mix = [](std::uint64_t x) {  // one to one
      x *= 0x9e3779b97f4a7c15;
      return x ^ (x >> 32);
    };
    const auto word = [&]<class Word>(Word value, std::size_t at) {
      std::memcpy(&value, cell.data() + at, sizeof value);
      return std::uint64_t{value};
    };
    const std::size_t size = cell.size();
    std::uint64_t hash = 0;
    if (size > 8) {
      for (std::size_t at = 0; at + 8 < size; at += 8) hash = mix(hash ^ word(hash, at));
      return {mix(hash ^ word(hash, size - 8)), false};
    }
    if (size >= 4) {
      hash = word(std::uint32_t{}, 0) | word(std::uint32_t{}, size - 4) << 32;
    } else {
      for (const char letter : cell) hash = hash << 8 | static_cast<unsigned char>(letter);
    }
    return {mix(mix(hash)), true};
  }

  void grow() {
    slots_.assign(4 * slots_.size(), 0);
    for (std::size_t i = 0; i < entries_.size(); ++i) {
      std::size_t slot = entries_[i].key.hash & (slots_.size() - 1);
      while (slots_[slot] != 0) slot = (slot + 1) & (slots_.size() - 1);
      slots_[slot] = static_cast<std::int32_t>(i + 1);
    }
  }

  std::vector<Entry> entries_;
  std::vector<std::int32_t> slots_ = std::vector<std::int32_t>(1024, 0);
};

// Both the digits and the power of ten are exact doubles, so the result is correctly rounded.
std::optional<double> plain_number(std::string_view cell, char decimal) {
  static constexpr std::array<double, 16> kTens{1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  if (cell.empty() || cell == "NA") return std::numeric_limits<double>::quiet_NaN();
  const bool negative = cell.front() == '-';
  if (negative) cell.remove_prefix(1);
  std::uint64_t whole = 0;
  std::size_t digits = 0;
  std::optional<std::size_t> mark;
  for (const char letter : cell) {
    if (letter >= '0' && letter <= '9') {
      whole = 10 * whole + static_cast<std::uint64_t>(letter - '0');
      ++digits;
    } else if (letter == decimal && !mark) {
      mark = digits;
    } else {
      return std::nullopt;
    }
  }
  if (digits == 0 || digits >= kTens.size()) return std::nullopt;
  const double value = static_cast<double>(whole) / kTens[digits - mark.value_or(digits)];
  return negative ? -value : value;
}

}  // namespace

std::optional<std::vector<TextColumn>> split_columns(std::string_view text, char separator,
                                                     const std::vector<bool>& numeric,
                                                     char decimal) {
  require(!numeric.empty() && text.size() < std::numeric_limits<std::int32_t>::max(),
          "the text must have a column, and be under 2 GB");
  const std::size_t width = numeric.size();
  std::vector<TextColumn> columns(width);
  std::vector<Distinct> distinct(width);
  for (std::size_t at = 0; at < text.size();) {
    for (std::size_t c = 0; c < width; ++c) {
      const std::size_t begin = at;
      while (at < text.size() && text[at] != separator && text[at] != '\n') ++at;
      const bool ends_row = at == text.size() || text[at] == '\n';
      if (ends_row != (c + 1 == width)) return std::nullopt;
      const std::string_view cell(text.data() + begin, at++ - begin);
      if (!numeric[c]) {
        columns[c].codes.push_back(distinct[c].code(cell));
      } else if (const std::optional<double> number = plain_number(cell, decimal)) {
        columns[c].numbers.push_back(*number);
      } else {
        return std::nullopt;
      }
    }
  }
  for (std::size_t c = 0; c < width; ++c) columns[c].names = distinct[c].names();
  return columns;
}

}  // namespace lengthwise
