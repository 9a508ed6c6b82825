// The ends of the cells are found for a window of text at once, and then each column is taken in
// turn. A loop over bytes would mispredict a branch at nearly every cell.
#include "text/columns.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <limits>

#include "common/require.hpp"

namespace lengthwise {
namespace {

static_assert(std::endian::native == std::endian::little);

constexpr std::size_t kRun = 64;  // bytes searched at once; as many must be readable past the text
constexpr std::size_t kWindow = 256 * kRun;

std::uint64_t word_at(const void* bytes) {
  std::uint64_t word = 0;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

// A bit for each byte of a run that ends a cell.
std::uint64_t cell_ends(const char* run, char separator) {
  std::array<std::uint8_t, kRun> hits{};
  for (std::size_t i = 0; i < kRun; ++i) hits[i] = run[i] == separator || run[i] == '\n' ? 1 : 0;
  std::uint64_t bits = 0;
  for (std::size_t i = 0; i < kRun; i += 8) {
    bits |= (word_at(&hits[i]) * 0x0102040810204080 >> 56) << i;  // eight bytes to eight bits
  }
  return bits;
}

// Numbers the distinct cells of one column. An open-addressed table, since std::unordered_map
// takes longer over short cells than the rest of the split does.
class Distinct {
 public:
  std::int32_t code(std::string_view cell) {
    const Key key = key_of(cell);
    std::size_t slot = first_slot(key);
    for (; slots_[slot] != 0; slot = (slot + 1) & (slots_.size() - 1)) {
      const Entry& entry = entries_[slots_[slot] - 1];
      if (entry.key.low == key.low && entry.key.high == key.high &&
          entry.cell.size() == cell.size() && (cell.size() <= kKeyBytes || entry.cell == cell)) {
        return slots_[slot];
      }
    }
    entries_.push_back({key, cell});
    slots_[slot] = static_cast<std::int32_t>(entries_.size());
    if (8 * entries_.size() > slots_.size()) grow();
    return static_cast<std::int32_t>(entries_.size());
  }

  [[nodiscard]] std::string names() const {
    std::string all;
    for (const Entry& entry : entries_) all.append("\n").append(entry.cell);
    return all;
  }

 private:
  static constexpr std::size_t kKeyBytes = 16;
  struct Key {  // a short cell itself, or the hash of a longer one
    std::uint64_t low, high;
  };
  struct Entry {
    Key key;
    std::string_view cell;
  };

  static std::uint64_t mix(std::uint64_t x) {
    x *= 0x9e3779b97f4a7c15;
    return x ^ (x >> 32);
  }

  static Key key_of(std::string_view cell) {
    static constexpr std::array<std::uint64_t, 4> kOnes{~0ULL, ~0ULL, 0, 0};
    const char* bytes = cell.data();
    if (cell.size() <= kKeyBytes) {
      const char* mask = reinterpret_cast<const char*>(kOnes.data()) + kKeyBytes - cell.size();
      return {word_at(bytes) & word_at(mask), word_at(bytes + 8) & word_at(mask + 8)};
    }
    std::uint64_t hash = 0;
    for (std::size_t at = 0; at + 8 < cell.size(); at += 8) hash = mix(hash ^ word_at(bytes + at));
    return {hash, word_at(bytes + cell.size() - 8)};
  }

  [[nodiscard]] std::size_t first_slot(const Key& key) const {
    return (mix(mix(key.low) + key.high) ^ (key.high >> 32)) & (slots_.size() - 1);
  }

  void grow() {
    slots_.assign(4 * slots_.size(), 0);
    for (std::size_t i = 0; i < entries_.size(); ++i) {
      std::size_t slot = first_slot(entries_[i].key);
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
  if (cell.size() > 2 && cell.front() == '"' && cell.back() == '"') {
    cell = cell.substr(1, cell.size() - 2);
  }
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

class Splitter {
 public:
  Splitter(char separator, const std::vector<bool>& numeric, char decimal)
      : separator_(separator),
        decimal_(decimal),
        numeric_(numeric),
        columns_(numeric.size()),
        distinct_(numeric.size()) {}

  // Whole lines, which must outlive this. False if they break a rule.
  bool add(std::string_view lines) {
    const std::size_t width = columns_.size();
    // Cell i runs from starts[i] to the byte before starts[i + 1].
    std::vector<std::uint32_t> starts(width + kWindow, 0);
    std::size_t cells = 0;
    for (std::size_t window = 0; window < lines.size(); window += kWindow) {
      for (std::size_t at = window; at < std::min(window + kWindow, lines.size()); at += kRun) {
        std::uint64_t ends = cell_ends(lines.data() + at, separator_);
        if (lines.size() - at < kRun) ends &= (1ULL << (lines.size() - at)) - 1;
        for (; ends != 0; ends &= ends - 1) {
          starts[++cells] = static_cast<std::uint32_t>(at + std::countr_zero(ends) + 1);
        }
      }
      const std::size_t rows = cells / width;
      for (std::size_t c = 0; c < width; ++c) {
        if (!add_cells(lines, &starts[c], rows, c)) return false;
      }
      if (window == 0) reserve(rows + rows * lines.size() / kWindow * 9 / 8);
      cells -= rows * width;
      std::memmove(starts.data(), &starts[rows * width], (cells + 1) * sizeof starts[0]);
    }
    return cells == 0;
  }

  std::vector<TextColumn> finish() {
    for (std::size_t c = 0; c < columns_.size(); ++c) columns_[c].names = distinct_[c].names();
    return std::move(columns_);
  }

 private:
  void reserve(std::size_t rows) {
    for (std::size_t c = 0; c < columns_.size(); ++c) {
      numeric_[c] ? columns_[c].numbers.reserve(rows) : columns_[c].codes.reserve(rows);
    }
  }

  bool add_cells(std::string_view text, const std::uint32_t* starts, std::size_t rows,
                 std::size_t c) {
    const std::size_t width = columns_.size();
    const auto fill = [&](auto& values, auto value_of) {
      values.resize(values.size() + rows);
      auto* out = values.data() + values.size() - rows;
      for (std::size_t row = 0; row < rows; ++row) {
        const std::uint32_t begin = starts[row * width];
        const std::uint32_t end = starts[row * width + 1] - 1;
        if ((text[end] == '\n') != (c + 1 == width)) return false;
        const auto value = value_of(std::string_view(&text[begin], end - begin));
        if (!value) return false;
        out[row] = *value;
      }
      return true;
    };
    if (numeric_[c]) {
      return fill(columns_[c].numbers,
                  [&](std::string_view cell) { return plain_number(cell, decimal_); });
    }
    Distinct& distinct = distinct_[c];
    return fill(columns_[c].codes,
                [&](std::string_view cell) { return std::optional(distinct.code(cell)); });
  }

  char separator_, decimal_;
  std::vector<bool> numeric_;
  std::vector<TextColumn> columns_;
  std::vector<Distinct> distinct_;
};

}  // namespace

std::optional<std::vector<TextColumn>> split_columns(std::string_view text, char separator,
                                                     const std::vector<bool>& numeric,
                                                     char decimal) {
  require(!numeric.empty() && text.size() < std::numeric_limits<std::int32_t>::max(),
          "the text must have a column, and be under 2 GB");
  // The last lines are copied, so that reading past them is safe.
  const std::size_t cut = text.substr(0, text.size() - std::min(text.size(), kRun)).rfind('\n') + 1;
  std::string last(text.substr(cut));
  if (!last.empty() && last.back() != '\n') last += '\n';
  const std::size_t last_size = last.size();
  last.append(kRun, '\0');

  Splitter splitter(separator, numeric, decimal);
  if (!splitter.add(text.substr(0, cut)) || !splitter.add({last.data(), last_size})) {
    return std::nullopt;
  }
  return splitter.finish();
}

std::size_t copy_with_plain_ends(std::string_view text, char* out) {
  std::size_t size = 0;
  while (!text.empty()) {
    const std::size_t line = text.copy(out + size, text.find('\r'));
    size += line;
    text.remove_prefix(line);
    if (text.empty()) break;
    out[size++] = '\n';
    text.remove_prefix(text.starts_with("\r\n") ? 2 : text.starts_with("\r\r\n") ? 3 : 1);
  }
  return size;
}

}  // namespace lengthwise
