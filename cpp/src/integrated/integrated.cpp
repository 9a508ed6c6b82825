#include "lengthwise/integrated.hpp"

#include <algorithm>

#include "common/dispatch.hpp"
#include "common/parallel.hpp"
#include "common/scratch.hpp"
#include "integrated/prepared.hpp"
#include "integrated/target.hpp"
#include "sampling/convergence.hpp"
#include "sampling/numbers.hpp"
#include "sampling/sampler.hpp"

namespace lengthwise::integrated {
namespace {

constexpr std::size_t kGrain = 64;

Scratch scratch_for(const Job& job, std::size_t workers, const Execution& execution) {
  return {workers, LENGTHWISE_KERNEL(scratch_kernel, execution)(job)};
}

// A model with draws of its parameters, and the tables that they fill.
class Batch {
 public:
  Batch(const Model& model, std::span<const double> draws, const Execution& execution)
      : prepared(model), job(prepared.job()), draws_(draws), execution_(execution) {
    require(draws.size() % job.dimension == 0, "each draw needs a value for each parameter");
    require(sampling::all_finite(draws), "the draws must be finite");
  }

  [[nodiscard]] std::size_t count() const { return draws_.size() / job.dimension; }

  // Makes `rows` rows in each table. A table is given as a pair of itself and its row's width.
  static void allocate(std::size_t rows,
                       std::initializer_list<std::pair<std::vector<double>*, std::size_t>> tables) {
    std::size_t width = 0;
    for (const auto& table : tables) width += table.second;
    require(rows <= sampling::kMaxStoredValues / width,
            "the results would hold over 250 million numbers: ask for fewer draws at a time");
    for (const auto& table : tables) table.first->resize(rows * table.second);
  }

  // Calls body(index, draw, scratch) for each draw.
  template <class Body>
  void for_each(Body body) const {
    const Scratch scratch = scratch_for(job, worker_count(count(), kGrain, execution_), execution_);
    parallel_for(count(), kGrain, execution_, [&](Piece piece) {
      for (std::size_t i = piece.begin; i < piece.end; ++i) {
        body(i, draws_.data() + i * job.dimension, scratch.of(piece.worker));
      }
    });
  }

  [[nodiscard]] std::vector<Retention> retentions(std::size_t year,
                                                  std::span<const SizeLimit> limits) const {
    require(year < job.years, "the year must be one of the model's");
    require(limits.empty() || limits.size() == job.fleet_count,
            "give no size limits, or one for each fleet");
    std::vector<Retention> all;
    for (std::size_t i = 0; i < job.fleet_count; ++i) {
      const SizeLimit limit = limits.empty() ? SizeLimit{} : limits[i];
      require(limit.lc >= 0.0 && limit.lc < limit.lc_max && limit.release_mortality >= 0.0 &&
                  limit.release_mortality <= 1.0,
              "a size limit needs 0 <= lc < lc_max, and a release mortality from 0 to 1");
      const Gear& gear = job.gears[job.gear_of[year * job.fleet_count + i]].prior;
      all.push_back(prepared.retention(gear, limit));
    }
    return all;
  }

  const Prepared prepared;
  const Job& job;

 private:
  std::span<const double> draws_;
  const Execution& execution_;
};

// Finds row `index` in tables of `rows` rows.
auto row_finder(std::size_t index, std::size_t rows) {
  return [=](std::vector<double>& table) { return table.data() + index * (table.size() / rows); };
}

}  // namespace

std::size_t dimension(const Model& model) { return Prepared(model).job().dimension; }

sampling::Target target(const Model& model, const Execution& execution) {
  const auto prepared = std::make_shared<const Prepared>(model);
  const auto kernel = LENGTHWISE_KERNEL(density_kernel, execution);
  const auto make = [prepared, kernel, isa = execution.isa]() -> sampling::Density {
    const auto scratch = std::make_shared<Scratch>(scratch_for(prepared->job(), 1, {.isa = isa}));
    return [prepared, kernel, scratch](std::span<const double> x, std::span<double> gradient) {
      return kernel(prepared->job(), x.data(), gradient.data(), scratch->of(0));
    };
  };
  return {prepared->job().dimension, make};
}

Densities log_density(const Model& model, std::span<const double> draws,
                      const Execution& execution) {
  const Batch batch(model, draws, execution);
  const auto kernel = LENGTHWISE_KERNEL(density_kernel, execution);
  Densities out;
  Batch::allocate(batch.count(), {{&out.value, 1}, {&out.gradient, batch.job.dimension}});
  batch.for_each([&](std::size_t i, const double* draw, void* scratch) {
    out.value[i] = kernel(batch.job, draw, &out.gradient[i * batch.job.dimension], scratch);
  });
  return out;
}

std::vector<double> sample_prior(const Model& model, std::size_t draws, Stream stream,
                                 const Execution& execution) {
  std::vector<double> out;
  Batch::allocate(draws, {{&out, dimension(model)}});
  draw_normal(stream, 0.0, 1.0, out, execution);
  return out;
}

Posterior sample(const Model& model, std::size_t chains, std::size_t draws, Stream stream,
                 const Execution& execution, const Progress& progress) {
  const sampling::Target density = target(model, execution);
  sampling::Sampler sampler(density,
                            sampling::fit_laplace(density, {}, stream.child("mode"), execution),
                            {.chains = chains}, stream.child("chains"));
  sampler.run(draws, execution, progress);
  sampling::Draws made = sampler.draws();
  if (made.out_of_gradients) throw std::domain_error("the sampler reached its limit of work");
  const std::vector<double> spr = derive(model, made.x, 1, 1.0, execution).spr;
  std::vector<double> last;
  for (std::size_t i = model.years - 1; i < spr.size(); i += model.years) last.push_back(spr[i]);
  const sampling::Convergence found = sampling::convergence(last, chains);
  return {std::move(made.x), made.divergences, found.r_hat, found.bulk_draws};
}

Quantities derive(const Model& model, std::span<const double> draws, std::size_t average_years,
                  Values f_factor, const Execution& execution) {
  const Batch batch(model, draws, execution);
  const Job& job = batch.job;
  require(average_years >= 1, "average_years must be 1 or more");
  require_positive(f_factor, batch.count(), "f_factor");
  const auto kernel = LENGTHWISE_KERNEL(derive_kernel, execution);
  Quantities q;
  Batch::allocate(batch.count(),
                  {{&q.life, kLifeSlots},
                   {&q.gears, 3 * job.gear_count},
                   {&q.selectivity, job.gear_count * job.classes},
                   {&q.concentration, job.fleet_count},
                   {&q.f, job.years * job.fleet_count},
                   {&q.biomass, job.years * job.fleet_count},
                   {&q.spr, job.years},
                   {&q.recruits, job.years},
                   {&q.spawning, job.years},
                   {&q.numbers, job.sexes * kStages},
                   {&q.compositions, job.composition_count * job.classes},
                   {&q.means, job.mean_count},
                   {&q.series, job.series_count * job.years},
                   {&q.scales, job.series_count},
                   {&q.log_likelihood, job.composition_count + job.mean_count + job.series_count}});
  batch.for_each([&](std::size_t i, const double* draw, void* scratch) {
    const auto row = row_finder(i, batch.count());
    kernel(job, draw, average_years, f_factor[i],
           {row(q.life), row(q.gears), row(q.selectivity), row(q.concentration), row(q.f),
            row(q.biomass), row(q.spr), row(q.recruits), row(q.spawning), row(q.numbers),
            row(q.compositions), row(q.means), row(q.series), row(q.scales), row(q.log_likelihood)},
           scratch);
  });
  return q;
}

Equilibrium equilibrium(const Model& model, std::span<const double> draws, std::size_t year,
                        std::span<const double> f, std::span<const SizeLimit> limits,
                        const Execution& execution) {
  const Batch batch(model, draws, execution);
  const std::size_t fleets = batch.job.fleet_count;
  const std::size_t rows = f.size() / fleets;
  require(f.size() % fleets == 0 && (rows == batch.count() || batch.count() == 1),
          "f needs a value for each fleet, in a row for each draw");
  require(sampling::all_finite(f), "F must be finite");
  const std::vector<Retention> retention = batch.retentions(year, limits);
  const auto kernel = LENGTHWISE_KERNEL(equilibrium_kernel, execution);
  Equilibrium e;
  Batch::allocate(rows, {{&e.spr, 1},
                         {&e.spawning, 1},
                         {&e.yield, fleets},
                         {&e.biomass, fleets},
                         {&e.numbers, fleets},
                         {&e.lengths, fleets}});
  batch.for_each([&](std::size_t i, const double* draw, void* scratch) {
    const auto row = row_finder(i, batch.count());
    kernel(
        batch.job, draw, {year, retention.data()}, f.data() + i * fleets, rows / batch.count(),
        {row(e.spr), row(e.spawning), row(e.yield), row(e.biomass), row(e.numbers), row(e.lengths)},
        scratch);
  });
  return e;
}

Schedules schedules(const Model& model, std::span<const double> draws, std::size_t year,
                    std::span<const SizeLimit> limits, const Execution& execution) {
  const Batch batch(model, draws, execution);
  const std::vector<Retention> retention = batch.retentions(year, limits);
  const auto kernel = LENGTHWISE_KERNEL(schedules_kernel, execution);
  const std::size_t cells = batch.job.sexes * kStages;
  const std::size_t by_fleet = batch.job.fleet_count * cells;
  Schedules s;
  Batch::allocate(batch.count(), {{&s.m, cells},
                                  {&s.length, cells},
                                  {&s.weight, cells},
                                  {&s.spawning, cells},
                                  {&s.killed, by_fleet},
                                  {&s.landed, by_fleet},
                                  {&s.landed_weight, by_fleet}});
  batch.for_each([&](std::size_t i, const double* draw, void* scratch) {
    const auto row = row_finder(i, batch.count());
    kernel(batch.job, draw, {year, retention.data()},
           {row(s.m), row(s.length), row(s.weight), row(s.spawning), row(s.killed), row(s.landed),
            row(s.landed_weight)},
           scratch);
  });
  return s;
}

}  // namespace lengthwise::integrated
