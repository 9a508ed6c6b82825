#include "grouping/codes.hpp"

#include "testing.hpp"

using namespace lengthwise;

TEST(values_are_found_and_sorted_by_code) {
  const std::vector<std::int16_t> codes{2, 0, 2, 0};
  const std::vector<double> values{1.0, 2.0, 3.0, 4.0};
  const Items items{values.data(), values.size(), sizeof(double)};
  std::vector<double> out(4);
  look_up(items, std::span(codes), out.data());
  CHECK(out == std::vector{3.0, 1.0, 3.0, 1.0});
  CHECK(sort_by_code(items, std::span(codes), 3, out.data()) == std::vector{2, 2, 4});
  CHECK(out == std::vector{2.0, 4.0, 1.0, 3.0});
  CHECK(last_rows(std::span(codes), 3) == std::vector{3, -1, 2});
  CHECK_REFUSED(last_rows(std::span(codes), 2));
}
