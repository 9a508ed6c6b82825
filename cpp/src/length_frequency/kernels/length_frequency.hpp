// The inputs of the length-frequency kernels. The lanes hold the growth groups of one draw. So a
// single fit is as well vectorised as a thousand, and each draw may put its fish into classes
// differently.
#pragma once

#include <cstdint>

#include "common/scratch.hpp"
#include "lengthwise/length_frequency.hpp"

namespace lengthwise::length_frequency {

inline constexpr double kLn19 = 2.9444389791664403;

// The length of a row of growth groups. Copies of the last group pad the row to whole Packs.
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

// Writes the mean length at each age. For each class edge, it also writes a row of the ages (in
// steps) at which the groups reach that edge. `life.ages` means that a group never reaches it.
template <Isa>
void growth_kernel(const Life& life, const double* edges, std::size_t classes, double* mean_length,
                   double* arrivals);

// The last step that a growth group spends in a length class.
struct Departure {
  std::uint32_t group;
  std::uint32_t length_class;
};

// The terms are the catch and its derivatives by F, by sel50 and by the log of the scale.
inline constexpr std::size_t kTerms = 4;

struct CatchJob {
  const Life& life;
  const double* mean_length;
  const Departure* departures;      // in order of age
  const std::uint32_t* departed;    // how many come before each age; ages + 1 entries
  const std::size_t* steps_fished;  // for each year; `life.ages` at equilibrium
  std::size_t years;
  std::size_t classes;
  // The number of ages whose selectivity is held in memory at once. It is kAgesPerBlock, or all the
  // ages if fishing began recently.
  std::size_t ages_kept;
};

inline constexpr std::size_t kAgesPerBlock = 8;
inline constexpr std::size_t kRowsPerAge = 6;
inline constexpr std::size_t kRowsPerYear = 1 + kTerms;

// Adds to `sums`, whose shape is years x classes x kTerms. The kernel needs scratch memory of
// kRowsPerAge rows for each age kept and for one more age, and kRowsPerYear rows for each year.
template <Isa>
void catch_kernel(const CatchJob& job, const double* f, Logistic selectivity, void* scratch,
                  double* sums);

struct Biology {
  double weight[kRow];  // a * size^b
  double weight_power;
  Logistic maturity;
  Logistic selectivity;
};

// The totals for each recruit. The last three describe the catch, as the census counts it.
struct Totals {
  double unfished_ssb, ssb, biomass, number, length, weight;
};

// Returns the scratch memory, in Packs, that the next two kernels need. It holds the cells of one
// Pack of groups, the growth curve, and a row for each total of each limit.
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
