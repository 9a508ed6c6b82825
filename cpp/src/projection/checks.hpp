// The checks of a projection's arguments. Each check throws std::invalid_argument if it fails.
#pragma once

#include "lengthwise/projection.hpp"

namespace lengthwise {

// Requires that every value lies from `least` to `most`.
void require_within(const Values& values, double least, double most, const char* name);

void check_chances(double p_star, std::optional<double> p_exceed);
void check_schedules(const StockAtAge& stock, std::size_t years);
void check_implementation(const ProjectionNoise& noise, std::size_t draws, std::size_t years);
void check_projection(const StockAtAge& stock, const CatchPolicy& policy,
                      const ProjectionNoise& noise);

// This limit is far above any stock in any unit, and small enough that products do not overflow.
inline constexpr double kMaxAmount = 1e40;

}  // namespace lengthwise
