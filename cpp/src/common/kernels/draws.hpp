#pragma once

#include "common/parallel.hpp"
#include "lengthwise/life_draws.hpp"

namespace lengthwise {

// mean + sd * normal(stream) + partner_sd * normal(partner)
struct NormalJob {
  Stream stream{};
  double mean = 0.0;
  double sd = 1.0;
  Stream partner{};
  double partner_sd = 0.0;
};

struct LifespanJob {
  Stream stream{};
  double max_age = 0.0;
  double mean_excess = 0.0;
  MortalityRule rule{};
  double* m = nullptr;
};

template <Isa>
void uniform_kernel(Stream stream, double* out, Piece piece);
template <Isa>
void normal_kernel(const NormalJob& job, double* out, Piece piece);
template <Isa>
void lognormal_kernel(const NormalJob& logarithm, double median, double* out, Piece piece);
template <Isa>
void lifespan_kernel(const LifespanJob& job, Piece piece);

}  // namespace lengthwise
