// The least a test runner needs. The C++ tests must build offline with a compiler alone; their
// first job is to run every routine under the sanitizers, and Python's oracle checks the values.
#pragma once

#include <cmath>
#include <stdexcept>
#include <string>
#include <vector>

#include "lengthwise/execution.hpp"

namespace testing {

struct Test {
  Test(const char* name, void (*body)()) noexcept;
  const char* name;
  void (*body)();
  const Test* next;
};

void check(bool passed, const char* what, const char* file, int line);

// Every instruction set of this machine, on one thread and on three.
std::vector<lengthwise::Execution> executions();

template <class Error, class Body>
bool throws(Body body) {
  try {
    body();
  } catch (const Error&) {
    return true;
  }
  return false;
}

}  // namespace testing

#define TEST(name)                                     \
  static void name();                                  \
  static const testing::Test name##_test(#name, name); \
  static void name()
#define CHECK(...) testing::check((__VA_ARGS__), #__VA_ARGS__, __FILE__, __LINE__)
#define CHECK_NEAR(a, b, tolerance) CHECK(std::abs((a) - (b)) <= (tolerance))
#define CHECK_REFUSED(...) CHECK(testing::throws<std::invalid_argument>([&] { __VA_ARGS__; }))
