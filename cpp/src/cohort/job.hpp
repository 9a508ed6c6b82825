// Checks a Cohort and lays out its growth groups.
#pragma once

#include "cohort/kernels/cohort.hpp"

namespace lengthwise {

// The job refers to `cohort`, which must outlive it.
CohortJob make_job(const Cohort& cohort, std::size_t draws, std::span<const SizeLimit> limits);

// True when maturity and selectivity are knife edges, and nothing else depends on length.
bool is_knife_edge(const Cohort& cohort, std::span<const SizeLimit> limits);

// True when the draws differ in M and F alone.
bool shares_schedules(const Cohort& cohort);

}  // namespace lengthwise
