// The machine's arithmetic limit without fused multiply-adds, in Gflop/s: multiplications and
// additions on full vectors, with nothing to wait for. bench/kernels.py compiles and runs it.
#include <cstdio>
#include <ctime>

#if defined(__AVX512F__)
constexpr int kWidth = 8;
#elif defined(__AVX__)
constexpr int kWidth = 4;
#else
constexpr int kWidth = 2;
#endif
using Vector = double __attribute__((vector_size(8 * kWidth)));

int main(int one, char**) {
  constexpr int kChains = 12;
  constexpr long kRounds = 10'000'000;
  Vector chains[kChains];
  for (int i = 0; i < kChains; ++i) chains[i] = Vector{} + 1.0 * i * one;
  const Vector factor = Vector{} + 0.5 * one;
  const std::clock_t start = std::clock();
  for (long round = 0; round < kRounds; ++round) {
#pragma GCC unroll 12
    for (Vector& chain : chains) chain = chain * factor + factor;
  }
  const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
  double kept = 0.0;
  for (const Vector& chain : chains) kept += chain[0];
  std::printf("%g %g\n", 2e-9 * kWidth * kChains * kRounds / seconds, kept);
}
