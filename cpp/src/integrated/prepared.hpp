#pragma once

#include <vector>

#include "integrated/kernels/integrated.hpp"

namespace lengthwise::integrated {

// Throws std::invalid_argument unless the kernels can take the model.
void check(const Model& model);

// A checked model's Job, and the memory that the Job points to.
class Prepared {
 public:
  explicit Prepared(const Model& model);
  Prepared(const Prepared&) = delete;
  Prepared& operator=(const Prepared&) = delete;

  [[nodiscard]] const Job& job() const { return job_; }
  // Of a gear with its own minimum size, and then `limit`.
  [[nodiscard]] Retention retention(const Gear& gear, const SizeLimit& limit = {}) const;

 private:
  void set_life(const Model& model);
  void set_classes(const Model& model);
  void set_years(const Model& model);
  void set_fleets(const Model& model);
  void set_lengths(const Model& model);
  void set_series(const Model& model);
  // The share of class `c` that lies from `low` to `high`.
  [[nodiscard]] double share_within(std::size_t c, double low, double high) const;

  Job job_{};
  std::vector<GearJob> gears_;
  std::vector<FleetJob> fleets_;
  std::vector<YearJob> years_;
  std::vector<BlockJob> blocks_;
  std::vector<double> step_sd_, pattern_;
  std::vector<std::size_t> gear_of_;
  std::vector<char> weighed_;
  std::vector<CompositionJob> compositions_;
  std::vector<MeanJob> means_;
  std::vector<Series> series_values_;  // with logarithms for values, and precisions for SDs
  std::vector<SeriesJob> series_;
};

}  // namespace lengthwise::integrated
