// What the cohort kernels are given. cohort.cpp checks it and picks the kernel.
#pragma once

#include "common/parallel.hpp"
#include "lengthwise/cohort.hpp"

namespace lengthwise {

inline constexpr double kStep = 1.0 / kStepsPerYear;
inline constexpr double kLorenzenPower = -0.288;

// A cell's length is (the group's size) x (the mean length at its age), so any power of length is
// a group factor times an age factor.
struct GrowthGroups {
  double share[kGrowthGroups];
  double size[kGrowthGroups];
  double weight[kGrowthGroups];      // a * size^b
  double eggs[kGrowthGroups];        // likewise, by the fecundity law
  double relative_m[kGrowthGroups];  // size^(-0.288 b)
};

struct CohortJob {
  const Cohort& cohort;
  std::size_t steps;
  GrowthGroups groups;
};

// One row of PerRecruit for each limit, `draws` apart.
struct Outputs {
  PerRecruit spans;
  std::size_t draws;
  Values f;
};

// --- Knife-edge selectivity and maturity, with growth shared by all draws ---

// Mean length and its power b at each step.
template <Isa>
void growth_curve_kernel(const CohortJob& job, double* length, double* weight);

// Where a group matures or enters the fishery: a step, and that step's place in `marks`.
struct Event {
  unsigned step;
  unsigned mark;
};

struct KnifeEdgePlan {
  const double* length;
  const double* weight;
  std::span<const unsigned> marks;  // the steps at which anything happens, rising
  const Event* maturity;            // for each group
  std::span<const Event> entry;     // for each limit, for each group
  unsigned longest_wait;            // the most steps from entry to a later maturity
};

// Needs scratch for 5 Packs a mark, and 17 + steps / 16 more.
template <Isa>
void knife_edge_kernel(const CohortJob& job, const KnifeEdgePlan& plan, const Outputs& out,
                       void* scratch, Piece piece);

// --- The same with each draw's own growth. It gives no mean length or weight. ---

// Needs scratch for 2 (steps + 1) Packs.
template <Isa>
void knife_edge_drawn_kernel(const CohortJob& job, std::span<const SizeLimit> limits,
                             const Outputs& out, void* scratch, Piece piece);

// --- The general form, cell by cell ---

// Writes the cells of one draw, starting at out.length[offset].
template <Isa>
void schedules_kernel(const CohortJob& job, const SizeLimit& limit, std::size_t draw,
                      const AgeSchedules& out, std::size_t offset);

template <Isa>
void general_kernel(const CohortJob& job, const AgeSchedules& cells, const Outputs& out,
                    std::size_t row, Piece piece);

// Needs scratch for 4 Packs a step.
template <Isa>
void general_drawn_kernel(const CohortJob& job, const SizeLimit& limit, const Outputs& out,
                          std::size_t row, void* scratch, Piece piece);

}  // namespace lengthwise
