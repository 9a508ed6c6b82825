#include "lengthwise/life_draws.hpp"

#include "common/dispatch.hpp"
#include "common/kernels/draws.hpp"

namespace lengthwise {

void draw_lognormal(Stream stream, Lognormal value, std::span<double> out,
                    const Execution& execution) {
  draw_lognormal(stream, value, {}, 0.0, out, execution);
}

void draw_lognormal(Stream stream, Lognormal value, Stream partner, double correlation,
                    std::span<double> out, const Execution& execution) {
  require_positive(value.median, 1, "the median");
  require(std::isfinite(value.se) && value.se >= 0.0, "a standard error must be 0 or more");
  require(std::abs(correlation) <= 1.0, "a correlation must lie between -1 and 1");
  const double cv = value.se / value.median;
  const double sd = std::sqrt(std::log1p(cv * cv));
  const NormalJob job{.stream = stream,
                      .sd = sd * std::sqrt(1.0 - correlation * correlation),
                      .partner = partner,
                      .partner_sd = sd * correlation};
  const auto kernel = LENGTHWISE_KERNEL(lognormal_kernel, execution);
  parallel_for(out.size(), kLightGrain, execution,
               [&](Piece piece) { kernel(job, value.median, out.data(), piece); });
}

void draw_natural_mortality(Stream stream, double max_age, double survivorship, MortalityRule rule,
                            std::span<double> m, const Execution& execution) {
  constexpr double kLastSurvivors = 0.001;
  require_positive(max_age, 1, "max_age");
  require_positive(rule.scale, 1, "the mortality rule's scale");
  require_positive(rule.power, 1, "the mortality rule's power");
  require(survivorship >= kLastSurvivors && survivorship < 1.0,
          "survivorship must be at least 0.001 and below 1");
  const double tail = std::log(kLastSurvivors);
  const LifespanJob job{.stream = stream,
                        .max_age = max_age,
                        .mean_excess = (tail / std::log(survivorship) - 1.0) * max_age / -tail,
                        .rule = rule,
                        .m = m.data()};
  const auto kernel = LENGTHWISE_KERNEL(lifespan_kernel, execution);
  parallel_for(m.size(), kLightGrain, execution, [&](Piece piece) { kernel(job, piece); });
}

}  // namespace lengthwise
