#include "grouping/codes.hpp"

#include <cstring>
#include <limits>
#include <numeric>

#include "common/require.hpp"

namespace lengthwise {
namespace {

constexpr std::size_t kMost = std::numeric_limits<std::int32_t>::max();

std::vector<std::int32_t> one_for_each_code(std::size_t size, std::int32_t value) {
  require(size <= kMost, "there are too many codes");
  return std::vector<std::int32_t>(size, value);
}

// Calls body(row, code) on each row.
template <class Body>
void for_each_code(const Codes& codes, std::size_t size, Body body) {
  std::visit(
      [size, body](auto each) {
        require(each.size() <= kMost, "there are too many rows");
        for (std::size_t row = 0; row < each.size(); ++row) {
          const auto code = static_cast<std::size_t>(std::int64_t{each[row]});
          if (code >= size) require(false, "a code is out of range");
          body(row, code);
        }
      },
      codes);
}

// Calls body(copy), where copy(to, from) puts values[from] in out[to].
template <class Body>
void with_copier(Items values, void* out, Body body) {
  const auto of_size = [&]<std::size_t kBytes> {
    body([to = static_cast<char*>(out), from = static_cast<const char*>(values.data)](
             std::size_t i, std::size_t j) {
      std::memcpy(to + i * kBytes, from + j * kBytes, kBytes);
    });
  };
  switch (values.bytes_each) {
    case 1:
      return of_size.template operator()<1>();
    case 2:
      return of_size.template operator()<2>();
    case 4:
      return of_size.template operator()<4>();
    default:
      require(values.bytes_each == 8, "a value must take 1, 2, 4 or 8 bytes");
      return of_size.template operator()<8>();
  }
}

}  // namespace

void look_up(Items values, const Codes& codes, void* out) {
  with_copier(values, out, [&](auto copy) { for_each_code(codes, values.size, copy); });
}

std::vector<std::int32_t> last_rows(const Codes& codes, std::size_t size) {
  std::vector<std::int32_t> last = one_for_each_code(size, -1);
  for_each_code(codes, size, [last = last.data()](std::size_t row, std::size_t code) {
    last[code] = static_cast<std::int32_t>(row);
  });
  return last;
}

std::vector<std::int32_t> sort_by_code(Items values, const Codes& codes, std::size_t size,
                                       void* out) {
  require(std::visit([](auto each) { return each.size(); }, codes) == values.size,
          "there must be a code for each value");
  std::vector<std::int32_t> places = one_for_each_code(size, 0);
  std::int32_t* const next = places.data();
  for_each_code(codes, size, [next](std::size_t, std::size_t code) { ++next[code]; });
  std::exclusive_scan(places.begin(), places.end(), places.begin(), 0);
  with_copier(values, out, [&](auto copy) {
    for_each_code(codes, size, [next, copy](std::size_t row, std::size_t code) {
      copy(static_cast<std::size_t>(next[code]++), row);
    });
  });
  return places;
}

}  // namespace lengthwise
