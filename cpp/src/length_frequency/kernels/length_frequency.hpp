// What the length-frequency kernels are given. Their lanes are the growth groups of one draw, so a
// single fit is as well vectorised as a thousand, and each draw may bin its fish differently.
#pragma once

#include <cstdint>

#include "common/scratch.hpp"
#include "lengthwise/length_frequency.hpp"

namespace lengthwise::length_frequency {

inline constexpr double kLn19 = 2.9444389791664403;

// The groups, padded to whole Packs with copies of the last.
inline constexpr std::size_t kRow = 2 * kMaxLanes;
static_assert(kRow >= kGroups);

// One draw of a Stock. A cell's length is (its group's size) x (the mean length at its age).
struct Life {
  double linf, k, t0, m;
  double step;  // years
  std::size_t ages;
  Census census;
  double size[kRow];
};

struct Logistic {
  double l50;
  double scale;  // 0 for a knife edge
};

// Writes the mean length at each age, and for each edge a row of the ages (in steps) at which the
// groups reach it: `life.ages` for never.
template <Isa>
void growth_kernel(const Life& life, const double* edges, std::size_t classes, double* mean_length,
                   double* arrivals);

// A group's last step in a class.
struct Departure {
  std::uint32_t group;
  std::uint32_t length_class;
};

// The catch, and its derivatives by F, sel50 and the log of the scale.
inline constexpr std::size_t kTerms = 4;

struct CatchJob {
  const Life& life;
  const double* mean_length;
  const Departure* departures;      // in order of age
  const std::uint32_t* departed;    // how many come before each age; ages + 1 entries
  const std::size_t* steps_fished;  // for each year; `life.ages` at equilibrium
  std::size_t years;
  std::size_t classes;
  // Ages whose selectivity is kept at once: kAgesPerBlock, or all where fishing began lately.
  std::size_t ages_kept;
};

inline constexpr std::size_t kAgesPerBlock = 8;
inline constexpr std::size_t kRowsPerAge = 6;
inline constexpr std::size_t kRowsPerYear = 1 + kTerms;

// Adds to `sums`, years x classes x kTerms. Needs scratch for kRowsPerAge rows for each age kept
// and one more, and kRowsPerYear for each year.
template <Isa>
void catch_kernel(const CatchJob& job, const double* f, Logistic selectivity, void* scratch,
                  double* sums);

struct Biology {
  double weight[kRow];  // a * size^b
  double weight_power;
  Logistic maturity;
  Logistic selectivity;
};

// For each recruit. The last three are of the catch as the census counts it.
struct Totals {
  double unfished_ssb, ssb, biomass, number, length, weight;
};

// Scratch for the next two, in Packs: the cells of one Pack of groups, the growth curve, and a row
// for each total of each limit.
constexpr std::size_t cell_scratch(std::size_t ages, std::size_t limits) {
  return 4 * ages + 2 * (ages / kMaxLanes + 1) + 12 * limits;
}

template <Isa>
void totals_kernel(const Life& life, const Biology& biology, double f,
                   std::span<const SizeLimit> limits, bool wants_catch, void* scratch, Totals* out);

template <Isa>
void cells_kernel(const Life& life, const Biology& biology, void* scratch, const Schedules& out,
                  std::size_t offset);

}  // namespace lengthwise::length_frequency
