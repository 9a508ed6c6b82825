// Python's `Cohort`, for any binder whose function takes one.
#pragma once

#include <vector>

#include "binding.hpp"
#include "lengthwise/cohort.hpp"

namespace lengthwise::binding {

struct OwnedCohort {
  Cohort cohort;
  std::size_t draws = 1;
  std::vector<py::object> owners;  // of the arrays that `cohort` views
};

}  // namespace lengthwise::binding
