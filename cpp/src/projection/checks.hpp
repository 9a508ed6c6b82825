// What a projection asks of its arguments. Each throws std::invalid_argument.
#pragma once

#include "lengthwise/projection.hpp"

namespace lengthwise {

// Every value lies from `least` to `most`.
void require_within(const Values& values, double least, double most, const char* name);

void check_chances(double p_star, std::optional<double> p_exceed);
void check_schedules(const StockAtAge& stock, std::size_t years);
void check_implementation(const ProjectionNoise& noise, std::size_t draws, std::size_t years);
void check_projection(const StockAtAge& stock, const CatchPolicy& policy,
                      const ProjectionNoise& noise);

// Far above any stock in any unit, and small enough that no product of them overflows.
inline constexpr double kMaxAmount = 1e40;

}  // namespace lengthwise
