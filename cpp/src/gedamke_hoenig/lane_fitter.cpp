#include "gedamke_hoenig/lane_fitter.hpp"

#include <algorithm>

#include "common/dispatch.hpp"
#include "common/elementary.hpp"

namespace lengthwise {

double portable_log(double x) {
  double result = 0.0;
  evaluate(Elementary::log, {&x, 1}, {&result, 1});
  return result;
}

ScaledSeries::ScaledSeries(const ExploitedPhase& phase, std::size_t draw,
                           const SeriesDesign& design, std::span<const double> mean_length)
    : k(phase.k[draw]), room(phase.linf[draw] - phase.lc[draw]), observed(mean_length.size()) {
  if (room <= 0.0) return;
  const double linf = phase.linf[draw];
  exploited_years = phase.max_age[draw] - (phase.t0[draw] - portable_log(room / linf) / k);
  double sum = 0.0;
  double weight = 0.0;
  for (std::size_t y = 0; y < observed.size(); ++y) {
    observed[y] = (linf - mean_length[y]) / room;
    sum += design.weight[y] * observed[y];
    weight += design.weight[y];
  }
  overall_z = sum < weight ? std::clamp(k * sum / (weight - sum), kMinStepZ, kMaxStepZ) : kMaxStepZ;
}

StepFit StepJob::fit(std::size_t breaks) const {
  StepFit fit{{breaks}, value * series->room * series->room, converged};
  evaluate(Elementary::exp, {at.data(), breaks + 1}, {fit.steps.z.data(), breaks + 1});
  for (std::size_t j = 0; j <= breaks; ++j) {
    if (at[j] <= kMinLogZ) fit.steps.z[j] = kMinStepZ;
    if (at[j] >= kMaxLogZ) fit.steps.z[j] = kMaxStepZ;
  }
  std::copy_n(at.data() + breaks + 1, breaks, fit.steps.change.data());
  return fit;
}

StepParameters to_parameters(const MortalitySteps& steps) {
  const std::size_t regimes = steps.breaks + 1;
  StepParameters at{};
  evaluate(Elementary::log, {steps.z.data(), regimes}, {at.data(), regimes});
  std::copy_n(steps.change.data(), steps.breaks, at.data() + regimes);
  return at;
}

StepFitter::StepFitter(const SeriesDesign& design, const Execution& execution)
    : kernel_(LENGTHWISE_KERNEL(mortality_steps_kernel, execution)),
      observed_(design.year.size() * kMaxLanes) {
  lanes_.years = design.year.size();
  lanes_.year = design.year.data();
  lanes_.weight = design.weight.data();
  lanes_.observed = observed_.data();
  // Idle lanes are evaluated too, so they must hold ordinary numbers.
  std::ranges::fill(lanes_.k, 1.0);
  std::ranges::fill(lanes_.exploited_years, HUGE_VAL);
}

void StepFitter::descend(const DescentRules& rules, std::span<StepJob> jobs) {
  lanes_.breaks = rules.breaks;
  lanes_.changes_free = rules.changes_free;
  std::array<StepJob*, kMaxLanes> seated{};
  for (std::size_t next = 0;;) {
    std::size_t count = 0;
    for (std::size_t lane = 0; lane < kMaxLanes; ++lane) {
      if (seated[lane] == nullptr && next < jobs.size()) {
        seated[lane] = &jobs[next++];
        seat(lane, *seated[lane]->series);
        descents_[lane].start(rules, seated[lane]->at);
      }
      if (seated[lane] == nullptr) continue;
      place(lane, descents_[lane].trial());
      count = lane + 1;
    }
    if (count == 0) return;
    kernel_(lanes_, count);
    for (std::size_t lane = 0; lane < count; ++lane) {
      StepDescent& descent = descents_[lane];
      if (seated[lane] == nullptr || descent.advance(lanes_, lane)) continue;
      *seated[lane] = {seated[lane]->series, descent.best(), descent.value(), descent.converged()};
      seated[lane] = nullptr;
    }
  }
}

std::array<double, kMaxBreaks + 1> StepFitter::log_z_variance(const DescentRules& rules,
                                                              const StepJob& job) {
  DescentRules once = rules;
  once.max_evaluations = 1;
  StepJob copy = job;
  descend(once, {&copy, 1});
  std::array<double, kMaxBreaks + 1> variance{};
  for (std::size_t j = 0; j <= rules.breaks; ++j) variance[j] = descents_[0].variance(j);
  return variance;
}

std::vector<double> StepFitter::expected(std::size_t breaks, const StepJob& job) {
  std::vector<double> all_lanes(observed_.size());
  lanes_.breaks = breaks;
  lanes_.changes_free = false;
  lanes_.expected = all_lanes.data();
  seat(0, *job.series);
  place(0, job.at);
  kernel_(lanes_, 1);
  lanes_.expected = nullptr;
  std::vector<double> means(lanes_.years);
  for (std::size_t y = 0; y < means.size(); ++y) means[y] = all_lanes[y * kMaxLanes];
  return means;
}

void StepFitter::seat(std::size_t lane, const ScaledSeries& series) {
  lanes_.k[lane] = series.k;
  lanes_.exploited_years[lane] = series.exploited_years;
  for (std::size_t y = 0; y < lanes_.years; ++y)
    observed_[y * kMaxLanes + lane] = series.observed[y];
}

void StepFitter::place(std::size_t lane, const StepParameters& at) {
  for (std::size_t i = 0; i <= 2 * lanes_.breaks; ++i) lanes_.parameters[i][lane] = at[i];
}

}  // namespace lengthwise
