// Dense matrices of up to a few hundred columns.
#pragma once

#include <new>
#include <optional>

#include "sampling/kernels/combine.hpp"
#include "sampling/numbers.hpp"

namespace lengthwise::sampling {

// Starts memory on a cache line, so that no vector load has to read two lines.
template <class T>
struct LineAllocator {
  using value_type = T;
  static constexpr std::align_val_t kLine{64};

  LineAllocator() = default;
  template <class Other>
  explicit LineAllocator(const LineAllocator<Other>& /*other*/) {}

  T* allocate(std::size_t n) { return static_cast<T*>(::operator new(n * sizeof(T), kLine)); }
  void deallocate(T* memory, std::size_t /*n*/) { ::operator delete(memory, kLine); }
  bool operator==(const LineAllocator&) const = default;
};

class Matrix {
 public:
  Matrix(std::size_t rows, std::size_t columns, MatrixShape shape = MatrixShape::full);
  // `values` is [row][column].
  static Matrix square(std::size_t size, std::span<const double> values);
  static Matrix identity(std::size_t size);

  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] std::size_t columns() const { return columns_; }

  std::span<double> operator[](std::size_t row) { return {&values_[row * stride_], columns_}; }
  std::span<const double> operator[](std::size_t row) const {
    return {&values_[row * stride_], columns_};
  }

  // out = the sum of the rows, each times its weight.
  void combine(std::span<const double> weights, std::span<double> out, Isa isa) const;

  [[nodiscard]] Matrix transposed() const;
  void add(double scale, const Matrix& other);

 private:
  std::size_t rows_;
  std::size_t columns_;
  std::size_t stride_;
  MatrixShape shape_;
  std::vector<double, LineAllocator<double>> values_;
};

Matrix product(const Matrix& a, const Matrix& b, Isa isa);

// A'A
Matrix gram(const Matrix& a, Isa isa);

// The upper triangular U with U'U = a, if `a` is positive definite.
std::optional<Matrix> cholesky(const Matrix& a);

Matrix invert_upper(const Matrix& upper);

struct Eigen {
  Vector values;
  Matrix vectors;  // one in each row
};

// For a finite symmetric matrix: Householder's reduction, then QR steps with Wilkinson's shift.
Eigen eigen(Matrix a, Isa isa);

}  // namespace lengthwise::sampling
