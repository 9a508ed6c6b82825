// The expected length frequencies of one draw, as the fit needs them again and again.
#pragma once

#include "common/elementary.hpp"
#include "length_frequency/kernels/length_frequency.hpp"

namespace lengthwise::length_frequency {

void check(const Stock& stock, std::size_t draws);
void check(const Sampling& sampling);

Life life_of(const Stock& stock, std::size_t draw);

class CatchModel {
 public:
  // Both must have been checked, and must outlive this.
  CatchModel(const Stock& stock, const Sampling& sampling, const Execution& execution);

  void choose(std::size_t draw);

  // years x classes x kTerms: each class's share of the catch, then its derivatives.
  std::span<const double> evaluate(const double* f, Logistic selectivity);
  // The same, but free when the last start was here too, as for draws that differ only in fish.
  std::span<const double> evaluate_start(const double* f, Logistic selectivity);

  // The kernels' functions, whose bits do not depend on the C library.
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
