#include "lengthwise/production.hpp"

#include "common/dispatch.hpp"
#include "common/elementary.hpp"
#include "production/batch.hpp"

namespace lengthwise {
namespace {

constexpr std::size_t kYearGrain = 4096;

void check_shape(const ProductionModel& model) {
  require(model.shape >= kMinShape && model.shape <= kMaxShape, "shape must be from 0.2 to 10");
}

}  // namespace

void check_production(const ProductionModel& model, std::span<const double> catches) {
  check_shape(model);
  require(!catches.empty() && catches.size() <= kMaxProductionYears,
          "there must be 1 to 1000 years of catch");
  for (const double value : catches) {
    require(value >= 0.0 && value <= 1e30, "each catch must be from 0 to 1e30");
  }
}

Triple log_parameters(const ProductionParameters& parameters, const Execution& execution) {
  const auto [msy, f_msy, depletion] = parameters;
  require(msy >= 1e-40 && msy <= 1e40, "msy must be from 1e-40 to 1e40");
  require(f_msy >= 1e-6 && f_msy <= kMaxProductionF, "f_msy must be from 1e-6 to 8");
  require(depletion >= 1e-6 && depletion <= 1.0, "depletion must be from 1e-6 to 1");
  const Triple values{msy, f_msy, depletion};
  Triple logs{};
  evaluate(Elementary::log, values, logs, execution);
  return logs;
}

ProductionBatch::ProductionBatch(const ProductionModel& model, std::span<const double> catches,
                                 const Execution& execution)
    : kernel_(LENGTHWISE_KERNEL(production_path_kernel, execution)),
      job_{.model = model, .catches = catches} {}

void ProductionBatch::run(std::span<const Triple> sets) {
  const std::size_t count = sets.size();
  const std::size_t table = count * job_.catches.size();
  memory_.resize(4 * (count + table));
  double* const rows = memory_.data();
  for (std::size_t set = 0; set < count; ++set) {
    for (std::size_t i = 0; i < 3; ++i) rows[i * count + set] = sets[set][i];
  }
  job_.sets = count;
  job_.log_msy = rows;
  job_.log_f_msy = rows + count;
  job_.log_depletion = rows + 2 * count;
  job_.log_last_f = rows + 3 * count;
  job_.log_mean = rows + 4 * count;
  job_.penalty = job_.log_mean + table;
  job_.f = job_.penalty + table;
  job_.end = job_.f + table;
  kernel_(job_);
}

ProductionPath production_path(const ProductionModel& model, std::span<const double> catches,
                               const ProductionParameters& parameters, const Execution& execution) {
  check_production(model, catches);
  const Triple logs = log_parameters(parameters, execution);
  ProductionBatch batch(model, catches, execution);
  batch.run({&logs, 1});

  const double bmsy = parameters.msy / parameters.f_msy;
  ProductionPath path;
  std::vector<double> log_mean;
  for (std::size_t year = 0; year < catches.size(); ++year) {
    path.f.push_back(batch.f(0, year));
    path.end_biomass.push_back(bmsy * batch.end(0, year));
    path.penalty.push_back(batch.penalty(0, year));
    log_mean.push_back(batch.log_mean(0, year));
  }
  path.mean_biomass.resize(catches.size());
  evaluate(Elementary::exp, log_mean, path.mean_biomass, execution);
  for (double& mean : path.mean_biomass) mean *= bmsy;
  return path;
}

void production_year(const ProductionModel& model, Values f_msy, Values b_ratio, Values f,
                     std::span<double> mean_b_ratio, std::span<double> end_b_ratio,
                     const Execution& execution) {
  const std::size_t draws = end_b_ratio.size();
  check_shape(model);
  require(mean_b_ratio.size() == draws, "the two outputs differ in size");
  require_positive(f_msy, draws, "f_msy");
  require_positive(b_ratio, draws, "b_ratio");
  require_size(f, draws, "f");
  for (std::size_t i = 0; i < f.size(); ++i) {
    require(f[i] >= 0.0 && f[i] <= kMaxProductionF, "f must be from 0 to 8");
  }
  const ProductionYearJob job{model, f_msy, b_ratio, f, mean_b_ratio.data(), end_b_ratio.data()};
  const auto kernel = LENGTHWISE_KERNEL(production_year_kernel, execution);
  parallel_for(draws, kYearGrain, execution, [&](Piece piece) { kernel(job, piece); });
}

}  // namespace lengthwise
