#pragma once

#include "lengthwise/production.hpp"

namespace lengthwise {

// The refits of `bootstrap_production` from draw `first` on, for a caller that shows its progress.
std::vector<ProductionFit> bootstrap_production_from(
    const ProductionModel& model, const ProductionData& data, const ProductionSearch& fitted,
    std::size_t first, std::size_t draws, Stream stream, const Execution& execution = {});

}  // namespace lengthwise
