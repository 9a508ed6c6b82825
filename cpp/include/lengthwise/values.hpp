#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace lengthwise {

// A parameter that is either one number shared by all draws, or a view of one number a draw.
// Like std::span, it does not own the numbers it views.
class Values {
 public:
  Values(double shared = 0.0) : shared_(shared) {}
  Values(std::span<const double> each)
      : data_(each.size() == 1 ? nullptr : each.data()),
        size_(each.size()),
        shared_(each.size() == 1 ? each[0] : 0.0) {}
  Values(std::span<double> each) : Values(std::span<const double>(each)) {}
  Values(const std::vector<double>& each) : Values(std::span<const double>(each)) {}
  Values(std::vector<double>&&) = delete;

  [[nodiscard]] bool is_shared() const { return size_ == 1; }
  [[nodiscard]] std::size_t size() const { return size_; }
  // Null when shared.
  [[nodiscard]] const double* data() const { return data_; }
  double operator[](std::size_t draw) const { return is_shared() ? shared_ : data_[draw]; }

 private:
  const double* data_ = nullptr;
  std::size_t size_ = 1;
  double shared_ = 0.0;
};

}  // namespace lengthwise
