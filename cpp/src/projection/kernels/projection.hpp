#pragma once

#include <cstdint>

#include "common/parallel.hpp"
#include "lengthwise/projection.hpp"

namespace lengthwise {

// Packs of scratch memory that a kernel needs for each age.
inline constexpr std::size_t kProjectionPacks = 6;

// A random factor for each draw and slot (an age or a year).
struct FactorJob {
  enum class Shape { normal, median_one, mean_one };
  Shape shape = Shape::median_one;
  Stream stream{};
  Values sd{};  // of the factor if it is normal, else of its logarithm
  double scale = 1.0;
  const DrawTable* supplied = nullptr;
};

// What lasts from year to year.
struct ProjectionState {
  const StockAtAge* stock = nullptr;
  void* numbers = nullptr;  // a Pack for each age, for one Pack of draws after another
  const double* f_ref = nullptr;
  const double* unfished_ssb = nullptr;  // per recruit
};

// One year's values for each draw.
struct YearJob {
  bool managed = true;       // if not, the amounts below leave out discards
  double target = 0.0;       // before the implementation error
  double* at_ref = nullptr;  // the amount at f_ref
  double* slope = nullptr;   // its derivative in F
  double* ofl = nullptr;
  const double* implementation = nullptr;
  const double* recruitment = nullptr;
  double* f = nullptr;
  double* ssb = nullptr;
  double* landings = nullptr;
  double* discards = nullptr;
};

struct EquilibriumJob {
  const StockAtAge* stock = nullptr;
  Values f{};
  double* numbers = nullptr;  // may be null
  double* dead_catch = nullptr;
  double* ssb = nullptr;
};

template <Isa>
void factor_kernel(const FactorJob& job, std::uint32_t slot, double* out, Piece piece);
template <Isa>
void equilibrium_kernel(const EquilibriumJob& job, void* scratch, Piece piece);
template <Isa>
void start_kernel(const ProjectionState& state, const FactorJob& error, bool shared, Piece piece);
// Fills `at_ref`, `slope` and `ofl`.
template <Isa>
void overfishing_limit_kernel(const ProjectionState& state, const YearJob& year, void* scratch,
                              Piece piece);
// Takes the year's catch and moves the stock on.
template <Isa>
void fishing_kernel(const ProjectionState& state, const YearJob& year, void* scratch, Piece piece);
template <Isa>
void finish_kernel(const ProjectionState& state, double* numbers, Piece piece);

}  // namespace lengthwise
