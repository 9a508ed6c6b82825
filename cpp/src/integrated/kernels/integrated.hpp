// The integrated model as its kernels see it: checked, with constants worked out, in plain arrays.
#pragma once

#include <cstddef>

#include "integrated/internal.hpp"

namespace lengthwise::integrated {

inline constexpr std::size_t kRow = 32;
static_assert(kStages == kRow && kMaxClasses == kRow);

// The first parameters. Four more for the life history come before them.
enum Slot : std::size_t { kCv = 4, kMaleLinf, kMaleM, kSteepness, kLifeSlots };

// A value for each stage or class. Classes past the last hold numbers that do no harm.
using Lanes = double[kRow];

// The shares of the fish taken in each class that are landed, and that die.
struct Retention {
  Lanes landed;
  Lanes killed;
};

struct GearJob {
  Gear prior;
  Retention retention;
};

struct FleetJob {
  double share_log_sd;
  Uncertain concentration;
  double anchor;  // its part in the F that the prior describes
};

struct CompositionJob {
  Source source;
  Lanes counts;
  Lanes inside;  // 1 from the first class to the last
  Lanes below;   // 1 before the first class
  Lanes above;   // 1 after the last class
  Lanes first;   // 1 in the first class
  Lanes last;    // 1 in the last class
  double total;
  double floor;  // for each class
  double tilt_sd;
  std::size_t tilt_slot;
  double weight;
};

struct MeanJob {
  Source source;
  Lanes share;   // of each class, at or above Lc
  Lanes length;  // the middle of that part
  double mean;
  double se;
};

struct SeriesJob {
  Measure measure;
  const std::size_t* fleets;
  std::size_t fleet_count;
  const double* log_values;
  const double* precision;  // 0 in a gap
  double total_precision;
};

struct YearJob {
  // The walk of log F is (1 - along) of `knot` and `along` of the next.
  std::size_t knot;
  double along;
  std::size_t block;
  bool measured;  // some lengths are of this year
};

struct BlockJob {
  double sd;
  double carried;  // correlation with the block before
  double fresh;    // sqrt(1 - carried^2)
};

struct Job {
  std::size_t years, steps, sexes, classes, gear_count, fleet_count, knot_count, block_count;
  std::size_t composition_count, mean_count, series_count;
  // Where each group of parameters starts, and how many there are in all.
  std::size_t gear_slot, fleet_slot, knot_slot, block_slot, dimension;

  double step;  // years
  double median[4];
  double factor[16];
  Uncertain length_cv, male_linf, male_m, f_over_m;
  double male_k, m_power, m_length, steepness_mean, steepness_sd, floor;

  Lanes growth_time[2];  // age less t0
  Lanes move;            // the share of survivors that go on to the next stage in a step
  Lanes entry;           // 1 in the first stage
  Lanes reference;       // the numbers at which fleets' shares of the catch become shares of F
  double edges[kRow + 1];
  Lanes middle, blur, weight, maturity_slope;
  Lanes fecundity[2];

  const GearJob* gears;
  const FleetJob* fleets;
  const YearJob* year;
  const BlockJob* blocks;
  const double* step_sd;
  const std::size_t* gear_of;  // years x fleets
  const double* pattern;       // years x fleets
  const char* weighed;         // years x fleets: some series needs this biomass
  const CompositionJob* compositions;
  const MeanJob* means;
  const SeriesJob* series;
};

// Where one draw's part of each table of the public struct of the like name starts.
struct QuantitiesOut {
  double *life, *gears, *selectivity, *concentration, *f, *biomass, *spr, *recruits, *spawning,
      *numbers, *compositions, *means, *series, *scales, *log_likelihood;
};
struct EquilibriumOut {
  double *spr, *spawning, *yield, *biomass, *numbers, *lengths;
};
struct SchedulesOut {
  double *m, *length, *weight, *spawning, *killed, *landed, *landed_weight;
};

// The gears of one year, with a retention for each fleet.
struct Rules {
  std::size_t year;
  const Retention* retention;
};

// The Packs of Scratch that each of the kernels below needs.
template <Isa>
std::size_t scratch_kernel(const Job& job);

template <Isa>
double density_kernel(const Job& job, const double* draw, double* gradient, void* scratch);

template <Isa>
void derive_kernel(const Job& job, const double* draw, std::size_t average_years, double f_factor,
                   const QuantitiesOut& out, void* scratch);

template <Isa>
void equilibrium_kernel(const Job& job, const double* draw, Rules rules, const double* f,
                        std::size_t rows, const EquilibriumOut& out, void* scratch);

template <Isa>
void schedules_kernel(const Job& job, const double* draw, Rules rules, const SchedulesOut& out,
                      void* scratch);

}  // namespace lengthwise::integrated
