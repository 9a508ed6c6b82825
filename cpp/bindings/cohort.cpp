#include <array>
#include <tuple>

#include "../src/cohort/spr_count.hpp"
#include "cohort_argument.hpp"

namespace lengthwise::binding {
namespace {

using OgiveArgument = std::pair<Numbers, std::optional<Numbers>>;
using Pair = std::pair<double, double>;
using LimitArgument = std::tuple<double, double, double>;

OwnedCohort make_cohort(const Numbers& linf, const Numbers& k, const Numbers& t0, const Numbers& m,
                        double max_age, double length_cv, Pair weight,
                        const OgiveArgument& maturity, const OgiveArgument& selectivity,
                        const std::optional<OgiveArgument>& dome, bool lorenzen, Spawning spawning,
                        std::optional<Pair> sex_change, Pair fecundity,
                        const std::optional<Numbers>& length_cv_draws) {
  OwnedCohort owned;
  const auto keep = [&](const Numbers& numbers) {
    if (numbers.owner) owned.owners.push_back(numbers.owner);
    if (!numbers.values.is_shared()) owned.draws = numbers.values.size();
    return numbers.values;
  };
  const auto ogive = [&](const OgiveArgument& lengths) {
    Ogive result{keep(lengths.first)};
    if (lengths.second) result.l95 = keep(*lengths.second);
    return result;
  };
  owned.cohort = {.linf = keep(linf),
                  .k = keep(k),
                  .t0 = keep(t0),
                  .m = keep(m),
                  .max_age = max_age,
                  .length_cv = length_cv,
                  .weight = {weight.first, weight.second},
                  .maturity = ogive(maturity),
                  .selectivity = ogive(selectivity),
                  .lorenzen = lorenzen,
                  .spawning = spawning,
                  .fecundity = {fecundity.first, fecundity.second}};
  if (length_cv_draws) owned.cohort.length_cv_draws = keep(*length_cv_draws);
  if (dome) owned.cohort.dome = ogive(*dome);
  if (sex_change) owned.cohort.sex_change = {sex_change->first, sex_change->second};
  return owned;
}

SizeLimit to_limit(const LimitArgument& limit) {
  return {std::get<0>(limit), std::get<1>(limit), std::get<2>(limit)};
}

// The first `fields` of PerRecruit, as an array of fields x limits x draws.
Array evaluate(const OwnedCohort& owned, const Numbers& f,
               const std::vector<LimitArgument>& arguments, std::size_t fields,
               const SharedExecution& shared) {
  std::array<std::span<double>, 6> parts;
  if (fields > parts.size()) throw py::value_error("the model has six outputs");
  std::vector<SizeLimit> limits;
  limits.reserve(arguments.size());
  for (const LimitArgument& argument : arguments) limits.push_back(to_limit(argument));
  const std::size_t draws = f.values.is_shared() ? owned.draws : f.values.size();
  Array out({fields, limits.size(), draws});
  const std::size_t size = limits.size() * draws;
  for (std::size_t i = 0; i < fields; ++i) parts[i] = writable(out).subspan(i * size, size);
  const Cohort& cohort = owned.cohort;
  const bool closed_form = cohort.linf.is_shared() && !cohort.length_cv_draws &&
                           !cohort.maturity.l95 && !cohort.selectivity.l95;
  released_unless(
      size <= (closed_form ? kBriefDraws / 8 : 1), shared, [&](const Execution& execution) {
        per_recruit(cohort, f, limits, {parts[0], parts[1], parts[2], parts[3], parts[4], parts[5]},
                    execution);
      });
  return out;
}

std::size_t count_below(const OwnedCohort& owned, const Array& f, double limit,
                        const SharedExecution& shared) {
  const std::span<const double> draws = view(f);
  return released(shared, [&](const Execution& execution) {
    return count_spr_below(owned.cohort, draws, limit, execution);
  });
}

// The fields of AgeSchedules, as an array of fields x draws x groups x steps.
Array schedules(const OwnedCohort& owned, const LimitArgument& limit,
                const SharedExecution& shared) {
  const std::size_t steps = age_steps(owned.cohort.max_age);
  Array out({std::size_t{6}, owned.draws, kGrowthGroups, steps});
  const std::span<double> all = writable(out);
  const auto part = [&](std::size_t i) { return all.subspan(i * all.size() / 6, all.size() / 6); };
  released(shared, [&](const Execution& execution) {
    age_schedules(owned.cohort, to_limit(limit),
                  {part(0), part(1), part(2), part(3), part(4), part(5)}, execution);
  });
  return out;
}

const Binder cohort_binder("cohort", [](py::module_& module) {
  py::enum_<Spawning>(module, "Spawning")
      .value("biomass", Spawning::biomass)
      .value("female_biomass", Spawning::female_biomass)
      .value("male_biomass", Spawning::male_biomass)
      .value("eggs", Spawning::eggs);
  py::class_<OwnedCohort>(module, "Cohort")
      .def(py::init(&make_cohort), "linf"_a, "k"_a, "t0"_a, "m"_a, "max_age"_a, "length_cv"_a,
           "weight"_a, "maturity"_a, "selectivity"_a, "dome"_a = py::none(), "lorenzen"_a = false,
           "spawning"_a = Spawning::biomass, "sex_change"_a = py::none(),
           "fecundity"_a = Pair{1.0, 3.0}, "length_cv_draws"_a = py::none());
  module.attr("STEPS_PER_YEAR") = kStepsPerYear;
  module.def("growth_group_shares",
             [] { return Array(kGrowthGroups, growth_group_shares().data()); });
  module.def("per_recruit", &evaluate);
  module.def("count_spr_below", &count_below);
  module.def("age_schedules", &schedules);
});

}  // namespace
}  // namespace lengthwise::binding
