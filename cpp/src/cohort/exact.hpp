// SPR from the model itself, for the routines that otherwise approximate or bound it.
#pragma once

#include <span>
#include <vector>

#include "lengthwise/cohort.hpp"

namespace lengthwise {

void exact_spr(const Cohort& cohort, const Values& f, const SizeLimit& limit, std::span<double> out,
               const Execution& execution);

// The SPR of the chosen draws. Only growth, M and the two l50 may differ among the cohort's draws.
std::vector<double> exact_spr_of(std::span<const std::size_t> chosen, Cohort cohort,
                                 const Values& f, const SizeLimit& limit,
                                 const Execution& execution);

}  // namespace lengthwise
