#include <cstdio>

#include "testing.hpp"

namespace testing {
namespace {
constinit const Test* tests = nullptr;
}

Test::Test(const char* name, void (*body)()) noexcept : name(name), body(body), next(tests) {
  tests = this;
}

void check(bool passed, const char* what, const char* file, int line) {
  if (!passed)
    throw std::runtime_error(std::string(file) + ":" + std::to_string(line) + ": " + what);
}

std::vector<lengthwise::Execution> executions() {
  std::vector<lengthwise::Execution> all;
  for (const lengthwise::Isa isa : lengthwise::available_isas()) {
    for (const unsigned threads : {1U, 3U}) all.push_back({.threads = threads, .isa = isa});
  }
  return all;
}

}  // namespace testing

int main() {
  int passed = 0;
  int failed = 0;
  for (const testing::Test* test = testing::tests; test != nullptr; test = test->next) {
    try {
      test->body();
      ++passed;
    } catch (const std::exception& error) {
      std::printf("FAILED %s: %s\n", test->name, error.what());
      ++failed;
    }
  }
  std::printf("%d passed, %d failed\n", passed, failed);
  return failed == 0 ? 0 : 1;
}
