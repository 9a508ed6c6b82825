#pragma once

#include <cstddef>
#include <span>

#include "common/parallel.hpp"
#include "lengthwise/production.hpp"

namespace lengthwise {

// The inputs and `log_last_f` hold a value for each of `sets` parameter sets. The other outputs
// hold such a row for each year. Biomass is over Bmsy.
struct ProductionPathJob {
  ProductionModel model{};
  std::span<const double> catches{};
  std::size_t sets = 0;
  const double* log_msy = nullptr;
  const double* log_f_msy = nullptr;
  const double* log_depletion = nullptr;
  double* log_mean = nullptr;
  double* penalty = nullptr;
  double* f = nullptr;
  double* end = nullptr;
  double* log_last_f = nullptr;
};

struct ProductionYearJob {
  ProductionModel model{};
  Values f_msy{};
  Values b_ratio{};
  Values f{};
  double* mean = nullptr;
  double* end = nullptr;
};

template <Isa>
void production_path_kernel(const ProductionPathJob& job);

template <Isa>
void production_year_kernel(const ProductionYearJob& job, Piece piece);

// `slots` rows of uniforms, each with one for every draw of the piece.
template <Isa>
void resampling_kernel(Stream stream, std::size_t slots, double* out, Piece piece);

}  // namespace lengthwise
