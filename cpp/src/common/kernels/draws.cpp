#include "common/kernels/draws.hpp"

#include "simd/philox.hpp"

namespace lengthwise {
using namespace LENGTHWISE_ISA;

namespace {

Pack draw(const NormalJob& job, std::size_t first_draw) {
  Pack value = job.mean + job.sd * normal(job.stream, first_draw);
  if (job.partner_sd != 0.0) value += job.partner_sd * normal(job.partner, first_draw);
  return value;
}

}  // namespace

template <>
void uniform_kernel<kIsa>(Stream stream, double* out, Piece piece) {
  for (std::size_t i = piece.begin; i < piece.end; i += kLanes) {
    store(uniforms(stream, i).first, out, i, piece.end);
  }
}

template <>
void normal_kernel<kIsa>(const NormalJob& job, double* out, Piece piece) {
  for (std::size_t i = piece.begin; i < piece.end; i += kLanes) {
    store(draw(job, i), out, i, piece.end);
  }
}

template <>
void lognormal_kernel<kIsa>(const NormalJob& logarithm, double median, double* out, Piece piece) {
  for (std::size_t i = piece.begin; i < piece.end; i += kLanes) {
    store(median * exp(draw(logarithm, i)), out, i, piece.end);
  }
}

template <>
void lifespan_kernel<kIsa>(const LifespanJob& job, Piece piece) {
  for (std::size_t i = piece.begin; i < piece.end; i += kLanes) {
    const Pack lifespan = job.max_age + job.mean_excess * exponential(job.stream, i);
    const Pack divisor = job.rule.power == 1.0 ? lifespan : pow_positive(lifespan, job.rule.power);
    store(job.rule.scale / divisor, job.m, i, piece.end);
  }
}

}  // namespace lengthwise
