#pragma once

#include "../sampling/density.hpp"
#include "lengthwise/integrated.hpp"

namespace lengthwise::integrated {

// The posterior, for the sampler. It keeps its own copy of the model.
sampling::Target target(const Model& model, const Execution& execution = {});

}  // namespace lengthwise::integrated
