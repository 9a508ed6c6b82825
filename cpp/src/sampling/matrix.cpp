#include "sampling/matrix.hpp"

#include "common/dispatch.hpp"

namespace lengthwise::sampling {
namespace {

// A symmetric matrix as basis' T basis, where T has three diagonals.
struct Tridiagonal {
  Vector diagonal;
  Vector beside;  // beside[i] joins i and i + 1
  Matrix basis;
};

Tridiagonal reduce(Matrix a, Isa isa) {
  const std::size_t n = a.rows();
  Tridiagonal t{Vector(n), Vector(n), Matrix::identity(n)};
  Vector v(n), w(n);
  for (std::size_t k = 0; k < n; ++k) {
    t.diagonal[k] = a[k][k];
    if (k + 1 == n) break;
    // The reflection I - v v' clears row k beyond its first place after the diagonal.
    const auto tail = a[k].subspan(k + 1);
    const double norm = std::sqrt(dot(tail, tail));
    if (norm < 1e-100) continue;
    t.beside[k] = -std::copysign(norm, tail[0]);
    const double scale = 1.0 / std::sqrt(norm * (norm + std::abs(tail[0])));
    for (std::size_t i = 0; i < n; ++i) v[i] = i > k ? a[k][i] * scale : 0.0;
    v[k + 1] -= t.beside[k] * scale;

    a.combine(v, w, isa);
    add_scaled(w, -0.5 * dot(v, w), v);
    for (std::size_t i = k + 1; i < n; ++i) {
      const auto row = a[i];
      const double vi = v[i];
      const double wi = w[i];
      for (std::size_t j = k + 1; j < n; ++j) row[j] -= vi * w[j] + wi * v[j];
    }
    t.basis.combine(v, w, isa);
    for (std::size_t i = k + 1; i < n; ++i) add_scaled(t.basis[i], -v[i], w);
  }
  return t;
}

// One implicit QR step on places `first` to `last`, which rotations carry down the diagonal.
void qr_step(Tridiagonal& t, std::size_t first, std::size_t last) {
  Vector& d = t.diagonal;
  Vector& e = t.beside;
  const double half = 0.5 * (d[last - 1] - d[last]);
  const double square = e[last - 1] * e[last - 1];
  const double shift =
      d[last] - square / (half + std::copysign(std::sqrt(half * half + square), half));
  double x = d[first] - shift;
  double bulge = e[first];
  for (std::size_t k = first; k < last; ++k) {
    const double r = std::sqrt(x * x + bulge * bulge);
    const double c = r > 0.0 ? x / r : 1.0;
    const double s = r > 0.0 ? bulge / r : 0.0;
    if (k > first) e[k - 1] = r;
    const double gap = d[k + 1] - d[k];
    const double moved = s * (s * gap + 2.0 * c * e[k]);
    d[k] += moved;
    d[k + 1] -= moved;
    e[k] = c * s * gap + (c * c - s * s) * e[k];
    x = e[k];
    bulge = s * e[k + 1];
    e[k + 1] *= c;
    const auto upper = t.basis[k];
    const auto lower = t.basis[k + 1];
    for (std::size_t j = 0; j < upper.size(); ++j) {
      const double above = upper[j];
      const double below = lower[j];
      upper[j] = c * above + s * below;
      lower[j] = c * below - s * above;
    }
  }
}

}  // namespace

Matrix::Matrix(std::size_t rows, std::size_t columns, MatrixShape shape)
    : rows_(rows),
      columns_(columns),
      // The extra cache line keeps a column from falling into a few sets of the cache.
      stride_((columns + kRowPadding - 1) / kRowPadding * kRowPadding + 8),
      shape_(shape),
      values_(rows * stride_) {}

Matrix Matrix::square(std::size_t size, std::span<const double> values) {
  require(values.size() == size * size, "the matrix does not match the number of parameters");
  Matrix result(size, size);
  for (std::size_t i = 0; i < size; ++i) {
    std::ranges::copy(values.subspan(i * size, size), result[i].begin());
  }
  return result;
}

Matrix Matrix::identity(std::size_t size) {
  Matrix result(size, size);
  for (std::size_t i = 0; i < size; ++i) result[i][i] = 1.0;
  return result;
}

void Matrix::combine(std::span<const double> weights, std::span<double> out, Isa isa) const {
  const Execution execution{.isa = isa};
  const CombineJob job{values_.data(), rows_, columns_, stride_, shape_};
  LENGTHWISE_KERNEL(combine_kernel, execution)(job, weights.data(), out.data());
}

Matrix Matrix::transposed() const {
  const MatrixShape shape = shape_ == MatrixShape::upper   ? MatrixShape::lower
                            : shape_ == MatrixShape::lower ? MatrixShape::upper
                                                           : MatrixShape::full;
  Matrix result(columns_, rows_, shape);
  for (std::size_t i = 0; i < rows_; ++i) {
    for (std::size_t j = 0; j < columns_; ++j) result[j][i] = (*this)[i][j];
  }
  return result;
}

void Matrix::add(double scale, const Matrix& other) {
  add_scaled(values_, scale, other.values_);
  if (other.shape_ != shape_) shape_ = MatrixShape::full;
}

Matrix product(const Matrix& a, const Matrix& b, Isa isa) {
  Matrix result(a.rows(), b.columns());
  for (std::size_t i = 0; i < a.rows(); ++i) b.combine(a[i], result[i], isa);
  return result;
}

Matrix gram(const Matrix& a, Isa isa) { return product(a.transposed(), a, isa); }

std::optional<Matrix> cholesky(const Matrix& a) {
  const std::size_t n = a.rows();
  Matrix upper(n, n, MatrixShape::upper);
  for (std::size_t i = 0; i < n; ++i) {
    const auto row = upper[i].subspan(i);
    std::ranges::copy(a[i].subspan(i), row.begin());
    for (std::size_t k = 0; k < i; ++k) add_scaled(row, -upper[k][i], upper[k].subspan(i));
    if (row[0] <= 0.0 || !all_finite(row)) return std::nullopt;
    const double scale = 1.0 / std::sqrt(row[0]);
    for (double& value : row) value *= scale;
  }
  return upper;
}

Matrix invert_upper(const Matrix& upper) {
  const std::size_t n = upper.rows();
  Matrix inverse(n, n, MatrixShape::upper);
  for (std::size_t i = n; i-- > 0;) {
    inverse[i][i] = 1.0 / upper[i][i];
    for (std::size_t k = i + 1; k < n; ++k) {
      add_scaled(inverse[i].subspan(k), -upper[i][k] / upper[i][i], inverse[k].subspan(k));
    }
  }
  return inverse;
}

Eigen eigen(Matrix a, Isa isa) {
  const std::size_t n = a.rows();
  Tridiagonal t = reduce(std::move(a), isa);
  const auto joined = [&t](std::size_t i) {
    if (std::abs(t.beside[i]) > 1e-14 * (std::abs(t.diagonal[i]) + std::abs(t.diagonal[i + 1]))) {
      return true;
    }
    t.beside[i] = 0.0;
    return false;
  };
  // About two steps free each value. The limit is reached only if the numbers overflow.
  for (std::size_t last = n - 1, steps = 0; last > 0 && steps < 30 * n;) {
    std::size_t first = last;
    while (first > 0 && joined(first - 1)) --first;
    if (first == last) {
      --last;
    } else {
      qr_step(t, first, last);
      ++steps;
    }
  }
  return {std::move(t.diagonal), std::move(t.basis)};
}

}  // namespace lengthwise::sampling
