#include "projection/checks.hpp"

#include <sstream>

#include "common/require.hpp"

namespace lengthwise {
namespace {

constexpr std::size_t kMaxAges = 1000;
constexpr std::size_t kMaxYears = 1000;
constexpr double kMaxSd = 5.0;
constexpr double kMaxSelectivity = 1000.0;

void require_table(const DrawTable& table, std::size_t draws, std::size_t columns, double least,
                   double most, const char* name) {
  const std::size_t size = table.values.size();
  if ((table.rows != 1 && table.rows != draws) ||
      (size != table.rows && size != table.rows * columns)) {
    std::ostringstream message;
    message << name << " has " << size << " values in " << table.rows << " rows: give rows of "
            << columns << ", either one or one for each of the " << draws << " draws";
    throw std::invalid_argument(message.str());
  }
  require_within(table.values, least, most, name);
}

void require_each(const Values& values, std::size_t draws, double least, double most,
                  const char* name) {
  require_size(values, draws, name);
  require_within(values, least, most, name);
}

}  // namespace

void require_within(const Values& values, double least, double most, const char* name) {
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (values[i] >= least && values[i] <= most) continue;
    std::ostringstream message;
    message << name << " holds " << values[i] << ": give numbers of " << least << " or more";
    if (most < kMaxAmount || (values[i] > most)) message << " and at most " << most;
    throw std::invalid_argument(message.str());
  }
}

void check_chances(double p_star, std::optional<double> p_exceed) {
  require(p_star > 0.0 && p_star <= 0.5, "p_star must be above 0 and at most 0.5");
  require(!p_exceed || (*p_exceed > 0.0 && *p_exceed <= 0.5),
          "p_exceed must be above 0 and at most 0.5");
}

void check_schedules(const StockAtAge& stock, std::size_t years) {
  require(stock.ages >= 1 && stock.ages <= kMaxAges, "a stock needs from 1 to 1,000 ages");
  require(stock.draws >= 1 && stock.draws <= kMaxProjectionCells / (stock.ages + years),
          "draws x (ages + years) must be from 1 to 50,000,000: use fewer draws");
  const auto at_age = [&](const DrawTable& table, double least, double most, const char* name) {
    require_table(table, stock.draws, stock.ages, least, most, name);
  };
  at_age(stock.m, 1e-6, 1000.0, "m");
  at_age(stock.weight, 0.0, kMaxAmount, "weight");
  at_age(stock.selectivity, 0.0, kMaxSelectivity, "selectivity");
  at_age(stock.discard_weight, 0.0, kMaxAmount, "discard_weight");
  at_age(stock.discard_selectivity, 0.0, kMaxSelectivity, "discard_selectivity");
  at_age(stock.spawning, 0.0, kMaxAmount, "spawning");
}

void check_implementation(const ProjectionNoise& noise, std::size_t draws, std::size_t years) {
  require_within(noise.implementation_cv, 0.0, kMaxSd, "implementation_cv");
  require_within(noise.implementation_bias, 0.01, 100.0, "implementation_bias");
  if (noise.implementation_draws) {
    require_table(*noise.implementation_draws, draws, years, 0.0, kMaxAmount,
                  "implementation_draws");
  }
}

void check_projection(const StockAtAge& stock, const CatchPolicy& policy,
                      const ProjectionNoise& noise) {
  check_chances(policy.p_star, policy.p_exceed);
  const std::size_t years = policy.landings.size() + policy.years;
  require(policy.years <= kMaxYears && years >= 1 && years <= kMaxYears,
          "a projection needs from 1 to 1,000 years");
  require(policy.targets.empty() || policy.targets.size() == policy.years,
          "targets needs one value for each managed year");
  require_within(policy.landings, 0.0, kMaxAmount, "landings");
  require_within(policy.targets, 0.0, kMaxAmount, "targets");

  check_schedules(stock, years);
  require_table(stock.numbers, stock.draws, stock.ages, 0.0, kMaxAmount, "numbers");
  require_each(stock.r0, stock.draws, 1.0 / kMaxAmount, kMaxAmount, "r0");
  require_each(stock.steepness, stock.draws, 0.2, 1.0, "steepness");
  require_each(stock.f_ref, stock.draws, 0.0, HUGE_VAL, "f_ref");

  require_within(noise.numbers_sd, 0.0, kMaxSd, "numbers_sd");
  require_within(noise.f_ref_samples, 0.0, HUGE_VAL, "f_ref_samples");
  require_within(noise.f_ref_sd, 0.0, kMaxSd, "f_ref_sd");
  require_each(noise.recruitment_sd, stock.draws, 0.0, kMaxSd, "recruitment_sd");
  if (noise.recruitment_draws) {
    require_table(*noise.recruitment_draws, stock.draws, years, 0.0, kMaxAmount,
                  "recruitment_draws");
  }
  check_implementation(noise, stock.draws, policy.years);
}

}  // namespace lengthwise
