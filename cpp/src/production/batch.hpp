// Paths of the production model for many parameter sets at once, and the checks of its arguments.
#pragma once

#include <span>
#include <vector>

#include "production/kernels/production.hpp"
#include "production/levenberg.hpp"

namespace lengthwise {

void check_production(const ProductionModel& model, std::span<const double> catches);

// ln MSY, ln Fmsy and ln depletion. Refuses values that no stock could have.
Triple log_parameters(const ProductionParameters& parameters, const Execution& execution);

class ProductionBatch {
 public:
  ProductionBatch(const ProductionModel& model, std::span<const double> catches,
                  const Execution& execution);

  // Replaces the paths with those of these log parameters.
  void run(std::span<const Triple> sets);

  // Biomass is over Bmsy.
  [[nodiscard]] double log_mean(std::size_t set, std::size_t year) const {
    return job_.log_mean[year * job_.sets + set];
  }
  [[nodiscard]] double end(std::size_t set, std::size_t year) const {
    return job_.end[year * job_.sets + set];
  }
  [[nodiscard]] double f(std::size_t set, std::size_t year) const {
    return job_.f[year * job_.sets + set];
  }
  [[nodiscard]] double penalty(std::size_t set, std::size_t year) const {
    return job_.penalty[year * job_.sets + set];
  }
  [[nodiscard]] double log_last_f(std::size_t set) const { return job_.log_last_f[set]; }

 private:
  void (*kernel_)(const ProductionPathJob&);
  ProductionPathJob job_;
  std::vector<double> memory_;
};

}  // namespace lengthwise
