#include "age_structure/age_structure.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

#include "common/require.hpp"

namespace lengthwise {
namespace {

constexpr std::size_t kMaxFleets = 100;

double dot(std::span<const double> a, std::span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

// Solves a x = b, leaving x in b. A fleet's catch answers mostly to its own F, so the diagonal
// serves as the pivot.
void eliminate(std::vector<double>& a, std::vector<double>& b) {
  const std::size_t n = b.size();
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t row = 0; row < n; ++row) {
      if (row == i) continue;
      const double factor = a[row * n + i] / a[i * n + i];
      for (std::size_t j = i; j < n; ++j) a[row * n + j] -= factor * a[i * n + j];
      b[row] -= factor * b[i];
    }
  }
  for (std::size_t i = 0; i < n; ++i) b[i] /= a[i * n + i];
}

class Fishing {
 public:
  explicit Fishing(const AgeStructure& model)
      : model_(model),
        ages_(model.output.size()),
        fleets_(model.share.size() / ages_),
        survivors_(ages_),
        slope_(ages_),
        jacobian_(fleets_ * fleets_),
        step_(fleets_) {}

  // Newton's method from F = 0. Catch is concave in F, so the steps approach from below.
  std::span<const double> take(std::size_t year, std::span<const double> numbers,
                               std::span<double> f, std::span<double> mean) {
    std::ranges::fill(f, 0.0);
    decay(numbers, f, mean);
    bool settled = false;
    for (int iteration = 0; iteration < 100 && !settled; ++iteration) {
      linearise(year, f, mean);
      eliminate(jacobian_, step_);
      settled = true;
      for (std::size_t j = 0; j < fleets_; ++j) {
        const double next = std::isnan(step_[j]) ? kMaxFleetF : f[j] + step_[j];
        f[j] = std::clamp(next, 0.5 * f[j], kMaxFleetF);
        // The error after a step is about the square of the step.
        settled = settled && std::abs(step_[j]) <= 1e-8 * f[j];
      }
      decay(numbers, f, mean);
    }
    return survivors_;
  }

  // The slope of each fleet's F in the numbers at each age, at the solution. It must follow
  // `decay`. `present` holds the mean numbers for each fish at the start.
  std::vector<double> f_slope(std::size_t year, std::span<const double> f,
                              std::span<const double> mean, std::span<const double> present) {
    std::vector<double> found(fleets_ * ages_, 0.0);
    for (std::size_t k = 0; k < fleets_; ++k) {
      if (f[k] >= kMaxFleetF) continue;
      linearise(year, f, mean);
      std::ranges::fill(step_, 0.0);
      const auto weight = model_.weight.subspan(k * ages_, ages_);
      step_[k] = -f[k] / std::max(dot(weight, mean), 1e-300);
      eliminate(jacobian_, step_);
      for (std::size_t j = 0; j < fleets_; ++j) {
        for (std::size_t a = 0; a < ages_; ++a) {
          found[j * ages_ + a] += step_[j] * weight[a] * present[a];
        }
      }
    }
    return found;
  }

  [[nodiscard]] const std::vector<double>& survivors() const { return survivors_; }
  [[nodiscard]] const std::vector<double>& slope() const { return slope_; }

  void decay(std::span<const double> numbers, std::span<const double> f, std::span<double> mean) {
    double last_z = -1.0;
    double dying = 0.0;
    for (std::size_t a = 0; a < ages_; ++a) {
      double z = model_.m;
      for (std::size_t j = 0; j < fleets_; ++j) z += f[j] * model_.share[j * ages_ + a];
      if (z != last_z) dying = -std::expm1(-z);  // Most ages share one Z.
      last_z = z;
      survivors_[a] = numbers[a] * (1.0 - dying);
      mean[a] = numbers[a] * dying / z;
      slope_[a] = (survivors_[a] - mean[a]) / z;
    }
  }

 private:
  // Sets up the equations of a Newton step.
  void linearise(std::size_t year, std::span<const double> f, std::span<const double> mean) {
    const std::size_t years = model_.catches.size() / fleets_;
    std::ranges::fill(jacobian_, 0.0);
    for (std::size_t j = 0; j < fleets_; ++j) {
      const auto weight = model_.weight.subspan(j * ages_, ages_);
      const double biomass = std::max(dot(weight, mean), 1e-300);
      const double missing = model_.catches[j * years + year] - f[j] * biomass;
      const bool capped = f[j] >= kMaxFleetF && missing >= 0.0;
      step_[j] = capped ? 0.0 : missing / biomass;
      jacobian_[j * fleets_ + j] = 1.0;
      for (std::size_t k = 0; k < fleets_ && !capped; ++k) {
        double change = 0.0;
        for (std::size_t a = 0; a < ages_; ++a) {
          change += weight[a] * slope_[a] * model_.share[k * ages_ + a];
        }
        jacobian_[j * fleets_ + k] += f[j] * change / biomass;
      }
    }
  }

  const AgeStructure& model_;
  std::size_t ages_, fleets_;
  std::vector<double> survivors_, slope_, jacobian_, step_;
};

void check(const AgeStructure& model, const AgeStart& start, const AgeHistory& out) {
  const std::size_t ages = model.output.size();
  const std::size_t years = start.luck.size();
  require(ages >= 2 && start.numbers.size() == ages, "there must be numbers for 2 or more ages");
  const std::size_t fleets = model.share.size() / ages;
  require(fleets >= 1 && fleets <= kMaxFleets && model.share.size() == fleets * ages &&
              model.weight.size() == fleets * ages,
          "there must be 1 to 100 fleets, each with a share and a weight at every age");
  require(model.catches.size() == fleets * years, "each fleet needs a catch in every year");
  require(out.end_numbers.size() == years * ages && out.mean_numbers.size() == years * ages &&
              out.f.size() == years * fleets,
          "the outputs have the wrong size");
  require(model.m > 0.0 && std::isfinite(model.m), "m must be above 0");
  require(model.steepness > 0.2 && model.steepness <= 1.0, "steepness must be in (0.2, 1]");
}

// take(year, numbers, f, mean) fills the last two, and returns the survivors.
template <class Take>
void run_years(const AgeStructure& model, const AgeStart& start, const AgeHistory& out,
               const Take& take) {
  const std::size_t ages = model.output.size();
  const std::size_t fleets = model.share.size() / ages;
  const double h = model.steepness;
  std::span<const double> numbers = start.numbers;
  for (std::size_t year = 0; year < start.luck.size(); ++year) {
    const auto survivors = take(year, numbers, out.f.subspan(year * fleets, fleets),
                                out.mean_numbers.subspan(year * ages, ages));
    double share = 1.0;
    if (h != 1.0) {
      const double depletion = dot(numbers, model.output) / start.r0;
      share = 4 * h * depletion / (1 - h + depletion * (5 * h - 1));
    }
    const std::span<double> next = out.end_numbers.subspan(year * ages, ages);
    next[0] = start.r0 * share * start.luck[year];
    std::copy(survivors.begin(), survivors.end() - 1, next.begin() + 1);
    next.back() += survivors.back();
    numbers = next;
  }
}

}  // namespace

void run_ages(const AgeStructure& model, const AgeStart& start, const AgeHistory& out) {
  check(model, start, out);
  Fishing fishing(model);
  run_years(model, start, out, [&](auto... arguments) { return fishing.take(arguments...); });
}

NearbyAges::NearbyAges(const AgeStructure& model, const AgeStart& start, const AgeHistory& history)
    : model_(model), years_(start.luck.size()) {
  check(model, start, history);
  const std::size_t ages = model.output.size();
  const std::size_t fleets = model.share.size() / ages;
  Fishing fishing(model);
  const std::vector<double> ones(ages, 1.0);
  std::vector<double> mean(ages);
  std::span<const double> numbers = start.numbers;
  for (std::size_t index = 0; index < years_.size(); ++index) {
    Year& year = years_[index];
    const auto f = history.f.subspan(index * fleets, fleets);
    year.numbers.assign(numbers.begin(), numbers.end());
    year.f.assign(f.begin(), f.end());
    year.present.resize(ages);
    fishing.decay(ones, f, year.present);
    year.surviving = fishing.survivors();
    fishing.decay(numbers, f, mean);
    year.mean_slope = fishing.slope();
    for (const double survivors : fishing.survivors()) year.survivor_slope.push_back(-survivors);
    year.f_slope = fishing.f_slope(index, f, mean, year.present);
    numbers = history.end_numbers.subspan(index * ages, ages);
  }
}

void NearbyAges::run(const AgeStart& start, const AgeHistory& out) const {
  require(start.luck.size() == years_.size(), "the starts must have the same years");
  check(model_, start, out);
  const std::size_t ages = model_.output.size();
  std::vector<double> change(ages);
  std::vector<double> extra_z(ages);
  std::vector<double> survivors(ages);
  const auto take = [&](std::size_t index, std::span<const double> numbers, std::span<double> f,
                        std::span<double> mean) -> std::span<const double> {
    const Year& year = years_[index];
    for (std::size_t a = 0; a < ages; ++a) change[a] = numbers[a] - year.numbers[a];
    std::ranges::fill(extra_z, 0.0);
    for (std::size_t j = 0; j < f.size(); ++j) {
      const double extra_f = dot(std::span(year.f_slope).subspan(j * ages, ages), change);
      f[j] = year.f[j] + extra_f;
      for (std::size_t a = 0; a < ages; ++a) extra_z[a] += extra_f * model_.share[j * ages + a];
    }
    for (std::size_t a = 0; a < ages; ++a) {
      mean[a] = numbers[a] * year.present[a] + year.mean_slope[a] * extra_z[a];
    }
    for (std::size_t a = 0; a < ages; ++a) {
      survivors[a] = numbers[a] * year.surviving[a] + year.survivor_slope[a] * extra_z[a];
    }
    return survivors;
  };
  run_years(model_, start, out, take);
}

}  // namespace lengthwise
