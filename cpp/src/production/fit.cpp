// Fits and the bootstrap of the production model. A piece of searches advances in step: each
// round, the unfinished ones put a point and its three nudged copies into one call of the kernel.
#include <algorithm>
#include <atomic>

#include "common/dispatch.hpp"
#include "common/elementary.hpp"
#include "lengthwise/production.hpp"
#include "production/batch.hpp"
#include "production/bootstrap.hpp"

namespace lengthwise {
namespace {

constexpr double kNudge = 1e-7;
constexpr double kPinWeight = 10.0;
// The searches of a piece. They are enough to fill the lanes after most of them have ended, so a
// piece may be long, and it looks for an interrupt in each round.
constexpr std::size_t kSearches = 32;
constexpr std::size_t kMaxIndices = 100;
constexpr std::size_t kMaxDraws = 10'000'000;

// The index values that are not missing, one index after another.
struct Observations {
  std::vector<std::size_t> year;
  std::vector<double> log_value;
  std::vector<double> root_weight;
  // Where each index begins, and where the last one ends.
  std::vector<std::size_t> edges{0};

  [[nodiscard]] std::size_t size() const { return year.size(); }
  [[nodiscard]] std::size_t indices() const { return edges.size() - 1; }
};

Observations observe(const ProductionData& data, const Execution& execution) {
  const std::size_t years = data.catches.size();
  const std::size_t indices = data.indices.size() / years;
  require(indices >= 1 && indices <= kMaxIndices && data.indices.size() == indices * years,
          "there must be 1 to 100 indices, each with a place for every year");
  require(data.weights.size() == data.indices.size(), "each index value needs a weight");
  Observations seen;
  std::vector<double> values;
  for (std::size_t index = 0; index < indices; ++index) {
    for (std::size_t year = 0; year < years; ++year) {
      const double value = data.indices[index * years + year];
      const double weight = data.weights[index * years + year];
      if (std::isnan(value)) continue;
      require(value > 0.0 && std::isfinite(value), "an index value must be above 0, or NaN");
      require(weight >= 1e-30 && weight <= 1e30, "a weight must be from 1e-30 to 1e30");
      seen.year.push_back(year);
      seen.root_weight.push_back(std::sqrt(weight));
      values.push_back(value);
    }
    require(seen.size() > seen.edges.back(), "an index has no values");
    seen.edges.push_back(seen.size());
  }
  seen.log_value.resize(values.size());
  evaluate(Elementary::log, values, seen.log_value, execution);
  return seen;
}

// Weighted log residuals of one path, with each q at its best value.
void residuals(const Observations& seen, const double* log_value, const ProductionBatch& batch,
               std::size_t set, double* out) {
  for (std::size_t index = 0; index < seen.indices(); ++index) {
    double sum = 0.0;
    double total_weight = 0.0;
    for (std::size_t i = seen.edges[index]; i < seen.edges[index + 1]; ++i) {
      const double weight = seen.root_weight[i] * seen.root_weight[i];
      out[i] = log_value[i] - batch.log_mean(set, seen.year[i]);
      sum += weight * out[i];
      total_weight += weight;
    }
    const double log_q = sum / total_weight;
    for (std::size_t i = seen.edges[index]; i < seen.edges[index + 1]; ++i) {
      out[i] = seen.root_weight[i] * (out[i] - log_q);
    }
  }
}

struct Task {
  const ProductionSearch* search;
  Levenberg solver;
  double log_pin;
  const double* log_value;
  Triple best{};
  ProductionFit fit{};
};

Task make_task(const ProductionSearch& search, const double* log_value,
               const Execution& execution) {
  const Triple lower = log_parameters(search.lower, execution);
  const Triple upper = log_parameters(search.upper, execution);
  for (std::size_t i = 0; i < 3; ++i) require(lower[i] <= upper[i], "a lower bound is too high");
  require(std::isnan(search.last_f) || (search.last_f > 0.0 && search.last_f <= kMaxProductionF),
          "last_f must be above 0 and at most 8, or NaN");
  double log_pin = 0.0;
  evaluate(Elementary::log, {&search.last_f, 1}, {&log_pin, 1}, execution);
  return {&search, {log_parameters(search.start, execution), lower, upper}, log_pin, log_value};
}

class Fitter {
 public:
  Fitter(const ProductionModel& model, const ProductionData& data, const Observations& seen,
         const Execution& execution)
      : seen_(seen),
        execution_(execution),
        years_(data.catches.size()),
        batch_(model, data.catches, execution),
        residuals_(4 * seen.size()) {}

  // The first worker sets `stopped` if it is interrupted, and the others then give up.
  void solve(std::vector<Task>& tasks, ProductionFit* out, std::size_t worker,
             std::atomic<bool>& stopped) {
    std::vector<Task*> active;
    active.reserve(tasks.size());
    for (Task& task : tasks) active.push_back(&task);
    while (!active.empty() && !stopped) {
      if (worker == 0) look_for_interrupt(stopped);
      run_trials(active);
      for (std::size_t i = 0; i < active.size(); ++i) advance(*active[i], 4 * i);
      std::erase_if(active, [](const Task* task) { return task->solver.finished(); });
    }
    std::ranges::transform(tasks, out, [this](const Task& task) { return result(task); });
  }

 private:
  void look_for_interrupt(std::atomic<bool>& stopped) const {
    try {
      if (execution_.should_stop && execution_.should_stop()) throw Interrupted();
    } catch (...) {
      stopped = true;
      throw;
    }
  }

  void run_trials(const std::vector<Task*>& active) {
    sets_.clear();
    for (const Task* task : active) {
      sets_.push_back(task->solver.trial());
      for (std::size_t i = 0; i < 3; ++i) sets_.emplace_back(task->solver.trial())[i] += kNudge;
    }
    batch_.run(sets_);
  }

  void advance(Task& task, std::size_t set) {
    Quadratic found;
    const auto add = [&found](auto residual) {
      const double at = residual(0);
      constexpr double kPer = 1.0 / kNudge;
      found.add(at,
                {(residual(1) - at) * kPer, (residual(2) - at) * kPer, (residual(3) - at) * kPer});
    };
    const std::size_t count = seen_.size();
    for (std::size_t k = 0; k < 4; ++k) {
      residuals(seen_, task.log_value, batch_, set + k, &residuals_[k * count]);
    }
    for (std::size_t i = 0; i < count; ++i) {
      add([&](std::size_t k) { return residuals_[k * count + i]; });
    }
    bool supplied = true;
    for (std::size_t year = 0; year < years_; ++year) {
      if (batch_.penalty(set, year) == 0.0) continue;
      supplied = false;
      add([&](std::size_t k) { return batch_.penalty(set + k, year); });
    }
    const double sum_of_squares = found.value;
    if (!std::isnan(task.log_pin)) {
      add([&](std::size_t k) { return kPinWeight * (batch_.log_last_f(set + k) - task.log_pin); });
    }
    if (!task.solver.advance(found)) return;
    task.best = sets_[set];
    task.fit = {.sum_of_squares = sum_of_squares,
                .last_f = batch_.f(set, years_ - 1),
                .b_ratio = batch_.end(set, years_ - 1),
                .supplies_catch = supplied};
  }

  [[nodiscard]] ProductionFit result(const Task& task) const {
    Triple values{};
    evaluate(Elementary::exp, task.best, values, execution_);
    const ProductionParameters& lower = task.search->lower;
    const ProductionParameters& upper = task.search->upper;
    ProductionFit fit = task.fit;
    fit.parameters = {std::clamp(values[0], lower.msy, upper.msy),
                      std::clamp(values[1], lower.f_msy, upper.f_msy),
                      std::clamp(values[2], lower.depletion, upper.depletion)};
    fit.converged = task.solver.converged();
    return fit;
  }

  const Observations& seen_;
  const Execution& execution_;
  std::size_t years_;
  ProductionBatch batch_;
  std::vector<Triple> sets_;
  std::vector<double> residuals_;
};

double widening(const Observations& seen, const ProductionSearch& search) {
  const ProductionParameters& lower = search.lower;
  const ProductionParameters& upper = search.upper;
  std::size_t estimated = seen.indices();
  for (const bool is_free :
       {lower.msy < upper.msy, lower.f_msy < upper.f_msy, lower.depletion < upper.depletion}) {
    estimated += is_free ? 1 : 0;
  }
  require(seen.size() > estimated, "a bootstrap needs more index values than parameters");
  return std::sqrt(static_cast<double>(seen.size()) / static_cast<double>(seen.size() - estimated));
}

// Turns a row of uniforms for each observation into a row of log index values for each draw.
std::vector<double> resample(const Observations& seen, const std::vector<double>& errors,
                             double widen, const std::vector<double>& uniforms) {
  const std::size_t draws = uniforms.size() / seen.size();
  std::vector<double> values(uniforms.size());
  for (std::size_t index = 0; index < seen.indices(); ++index) {
    const std::size_t first = seen.edges[index];
    const std::size_t count = seen.edges[index + 1] - first;
    for (std::size_t i = first; i < first + count; ++i) {
      for (std::size_t draw = 0; draw < draws; ++draw) {
        const double place = uniforms[i * draws + draw] * static_cast<double>(count);
        const std::size_t pick = first + std::min(static_cast<std::size_t>(place), count - 1);
        values[draw * seen.size() + i] =
            seen.log_value[i] + (widen * errors[pick] - errors[i]) / seen.root_weight[i];
      }
    }
  }
  return values;
}

}  // namespace

std::vector<ProductionFit> fit_production(const ProductionModel& model, const ProductionData& data,
                                          std::span<const ProductionSearch> searches,
                                          const Execution& execution) {
  check_production(model, data.catches);
  const Observations seen = observe(data, execution);
  std::vector<ProductionFit> fits(searches.size());
  std::atomic<bool> stopped{false};
  parallel_for(searches.size(), kSearches, execution, [&](Piece piece) {
    std::vector<Task> tasks;
    for (std::size_t i = piece.begin; i < piece.end; ++i) {
      require(std::isnan(searches[i].last_f) || data.catches.back() > 0.0,
              "last_f cannot be held in a year without catch");
      tasks.push_back(make_task(searches[i], seen.log_value.data(), execution));
    }
    Fitter(model, data, seen, execution).solve(tasks, &fits[piece.begin], piece.worker, stopped);
  });
  return fits;
}

std::vector<ProductionFit> bootstrap_production(const ProductionModel& model,
                                                const ProductionData& data,
                                                const ProductionSearch& fitted, std::size_t draws,
                                                Stream stream, const Execution& execution) {
  return bootstrap_production_from(model, data, fitted, 0, draws, stream, execution);
}

std::vector<ProductionFit> bootstrap_production_from(const ProductionModel& model,
                                                     const ProductionData& data,
                                                     const ProductionSearch& fitted,
                                                     std::size_t first, std::size_t draws,
                                                     Stream stream, const Execution& execution) {
  check_production(model, data.catches);
  require(draws <= kMaxDraws && first <= kMaxDraws - draws,
          "a bootstrap has at most 10 million draws");
  const Observations seen = observe(data, execution);
  const Task pattern = make_task(fitted, nullptr, execution);
  const double widen = widening(seen, fitted);

  ProductionBatch batch(model, data.catches, execution);
  batch.run({&pattern.solver.trial(), 1});
  std::vector<double> errors(seen.size());
  residuals(seen, seen.log_value.data(), batch, 0, errors.data());

  const auto draw_uniforms = LENGTHWISE_KERNEL(resampling_kernel, execution);
  std::vector<ProductionFit> fits(draws);
  std::atomic<bool> stopped{false};
  parallel_for(draws, kSearches, execution, [&](Piece piece) {
    std::vector<Task> tasks(piece.end - piece.begin, pattern);
    std::vector<double> uniforms(tasks.size() * seen.size());
    Piece in_all = piece;
    in_all.begin += first;
    in_all.end += first;
    draw_uniforms(stream, seen.size(), uniforms.data(), in_all);
    const std::vector<double> values = resample(seen, errors, widen, uniforms);
    for (std::size_t i = 0; i < tasks.size(); ++i) tasks[i].log_value = &values[i * seen.size()];
    Fitter(model, data, seen, execution).solve(tasks, &fits[piece.begin], piece.worker, stopped);
  });
  return fits;
}

}  // namespace lengthwise
