// The expected length frequencies of one draw, arranged for the many evaluations of a fit.
#pragma once

#include "common/elementary.hpp"
#include "length_frequency/kernels/length_frequency.hpp"

namespace lengthwise::length_frequency {

void check(const Stock& stock, std::size_t draws);
void check(const Sampling& sampling);

Life life_of(const Stock& stock, std::size_t draw);

class CatchModel {
 public:
  // `stock` and `sampling` must have been checked, and must outlive the model.
  CatchModel(const Stock& stock, const Sampling& sampling, const Execution& execution);

  void choose(std::size_t draw);

  // Returns each class's share of the catch and then its derivatives, as years x classes x kTerms.
  std::span<const double> evaluate(const double* f, Logistic selectivity);
  // Does the same as `evaluate`, but reuses the last result if the last fit started at the same
  // point. That happens when draws differ only in their fish.
  std::span<const double> evaluate_start(const double* f, Logistic selectivity);

  // These call the kernels' own functions, so that the results do not depend on the C library.
  void log(std::span<const double> x, std::span<double> out) const;
  [[nodiscard]] double log(double x) const;
  [[nodiscard]] double exp(double x) const;

  [[nodiscard]] const Life& life() const { return life_; }
  [[nodiscard]] std::span<const double> edges() const { return edges_; }
  [[nodiscard]] std::size_t years() const { return steps_fished_.size(); }
  [[nodiscard]] std::size_t classes() const { return edges_.size(); }
  [[nodiscard]] bool reaches(std::size_t length_class) const { return reached_[length_class] != 0; }

 private:
  void list_departures();

  const Stock& stock_;
  std::span<const double> edges_;
  Life life_;
  std::vector<std::size_t> steps_fished_;
  std::size_t ages_kept_;
  Scratch scratch_;
  std::vector<double> mean_length_, arrivals_, terms_, remembered_, remembered_at_;
  std::vector<Departure> departures_;
  std::vector<std::uint32_t> departed_;
  std::vector<char> reached_;
  decltype(&growth_kernel<Isa::baseline>) grow_;
  decltype(&catch_kernel<Isa::baseline>) fish_;
  decltype(&elementary_kernel<Isa::baseline>) elementary_;
};

}  // namespace lengthwise::length_frequency
