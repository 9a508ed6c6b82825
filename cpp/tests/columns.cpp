#include "text/columns.hpp"

#include "testing.hpp"

using namespace lengthwise;

TEST(regular_text_is_split_and_other_text_is_declined) {
  std::string text;
  for (int row = 0; row < 3000; ++row) {
    text += std::string(row % 20, 'x') + std::to_string(row % 700) + ",-1.25\n";
  }
  text += ',';
  const auto columns =
      split_columns(text, ',', {false, true}, '.').value_or(std::vector<TextColumn>(2));
  CHECK(columns[0].codes.size() == 3001 && columns[0].codes[700] == 1);
  CHECK(columns[1].numbers.front() == -1.25 && std::isnan(columns[1].numbers.back()));
  for (const char* odd : {"a", "a,1,2", "a,1\n\n", "a,-", "a,1e3", "a,1234567890123456789012"}) {
    CHECK(!split_columns(odd, ',', {false, true}, '.'));
  }
}

TEST(line_ends_become_line_feeds) {
  const std::string_view text = "a\r\nb\r\r\n\rc\r";
  std::vector<char> out(text.size());
  CHECK(std::string_view(out.data(), copy_with_plain_ends(text, out.data())) == "a\nb\n\nc\n");
}
