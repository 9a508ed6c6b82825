#include "sampling/convergence.hpp"
#include "sampling/known_densities.hpp"
#include "sampling/matrix.hpp"
#include "sampling/sampler.hpp"
#include "testing.hpp"

using namespace lengthwise;
using namespace lengthwise::sampling;

TEST(eigenvectors_rebuild_their_matrix) {
  for (const std::size_t n : {1U, 2U, 9U}) {
    Vector values(n * n);
    draw_normal(Stream{n}, 0.0, 1.0, values);
    Matrix matrix = Matrix::square(n, values);
    matrix.add(1.0, matrix.transposed());
    const Eigen axes = eigen(matrix, best_isa());
    for (std::size_t k = 0; k < n; ++k) {
      const auto axis = axes.vectors[k];
      for (std::size_t i = 0; i < n; ++i) add_scaled(matrix[i], -axes.values[k] * axis[i], axis);
    }
    for (std::size_t i = 0; i < n; ++i) CHECK(dot(matrix[i], matrix[i]) < 1e-24);
  }
  CHECK(!cholesky(Matrix::square(2, Vector{1.0, 2.0, 2.0, 1.0})));
}

TEST(chains_are_the_same_everywhere) {
  const Target target = banana_target(3, 0.4, 0.6);
  Vector first;
  for (const Execution& execution : testing::executions()) {
    const Laplace laplace = fit_laplace(target, {.starts = 2}, Stream{1}, execution);
    CHECK_NEAR(laplace.peaks[0].x[1], -0.4, 1e-2);
    CHECK(laplace_draws(laplace, 5, Stream{2}, execution).size() == 15);
    Sampler sampler(target, laplace, {.chains = 2, .warmup = 10}, Stream{3});
    sampler.run(3, execution);
    sampler.run(5, execution);
    const Draws draws = sampler.draws();
    if (first.empty()) first = draws.x;
    CHECK(draws.length == 8 && draws.x == first);
    CHECK(std::isfinite(convergence(draws.log_density, 2).r_hat));
  }
}

TEST(one_chain_jumps_between_far_modes) {
  const Target target = mixture_target(2, 1.0, 0.05, 0.05, 0.5);
  const Laplace laplace = fit_laplace(target, {.starts = 8}, Stream{1});
  CHECK(laplace.basins.size() == 2);
  Sampler sampler(target, laplace, {.chains = 1, .warmup = 0}, Stream{2});
  sampler.run(20);
  const Draws draws = sampler.draws();
  int right = 0;
  for (std::size_t i = 0; i < draws.length; ++i) right += draws.x[2 * i] > 0.0 ? 1 : 0;
  CHECK(right > 0 && right < 20);
}

TEST(chains_that_are_stopped_in_mid_round_go_on_as_before) {
  const Target target = normal_target({0.0}, {1.0}, 0.5);
  const Laplace laplace = fit_laplace(target, {}, Stream{1});
  Sampler whole(target, laplace, {.warmup = 4}, Stream{2});
  Sampler stopped(target, laplace, {.warmup = 4}, Stream{2});
  whole.run(6);
  int asked = 0;
  const Execution impatient{.should_stop = [&] { return ++asked == 7; }};
  CHECK(testing::throws<Interrupted>([&] { stopped.run(6, impatient); }));
  stopped.run(6);
  CHECK(stopped.draws().x == whole.draws().x);
  CHECK_REFUSED(Sampler(target, Laplace{}, {}, Stream{}));
  CHECK_REFUSED(fit_laplace(Target{}, {}, Stream{}));
}
