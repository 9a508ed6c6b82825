// Picks the quickest kernel that fits the cohort, and shares its draws among threads.
#include "lengthwise/cohort.hpp"

#include <algorithm>
#include <deque>
#include <vector>

#include "cohort/exact.hpp"
#include "cohort/job.hpp"
#include "cohort/spr_surface.hpp"
#include "common/dispatch.hpp"
#include "common/scratch.hpp"

namespace lengthwise {
namespace {

// Whole Packs, about `budget` evaluations in all.
std::size_t grain(std::size_t budget, std::size_t limits) {
  return kMaxLanes * (1 + budget / (kMaxLanes * limits));
}

void run_knife_edge(const CohortJob& job, std::span<const SizeLimit> limits, const Outputs& out,
                    const Execution& execution) {
  std::vector<double> length(job.steps);
  std::vector<double> weight(job.steps);
  LENGTHWISE_KERNEL(growth_curve_kernel, execution)(job, length.data(), weight.data());

  // Maturity first, then entry under each limit.
  std::vector<Event> events;
  events.reserve((1 + limits.size()) * kGrowthGroups);
  std::vector<unsigned> mark_at(job.steps + 1, 0);
  const auto add_events = [&](double threshold) {
    for (const double size : job.groups.size) {
      const auto reached = std::partition_point(
          length.begin(), length.end(), [&](double mean) { return size * mean < threshold; });
      events.push_back({static_cast<unsigned>(reached - length.begin()), 0});
      mark_at[events.back().step] = 1;
    }
  };
  add_events(job.cohort.maturity.l50[0]);
  for (const SizeLimit& limit : limits) {
    add_events(limit.lc > 0.0 ? limit.lc : job.cohort.selectivity.l50[0]);
  }
  std::vector<unsigned> marks;
  for (unsigned step = 0; step <= job.steps; ++step) {
    if (mark_at[step] == 0) continue;
    mark_at[step] = static_cast<unsigned>(marks.size());
    marks.push_back(step);
  }
  unsigned longest_wait = 0;
  for (std::size_t e = 0; e < events.size(); ++e) {
    events[e].mark = mark_at[events[e].step];
    const unsigned mature = events[e % kGrowthGroups].step;
    if (mature > events[e].step) longest_wait = std::max(longest_wait, mature - events[e].step);
  }

  const KnifeEdgePlan plan{.length = length.data(),
                           .weight = weight.data(),
                           .marks = marks,
                           .maturity = events.data(),
                           .entry = std::span(events).subspan(kGrowthGroups),
                           .longest_wait = longest_wait};
  const std::size_t piece_size = grain(4096, limits.size());
  const Scratch scratch(worker_count(out.draws, piece_size, execution),
                        5 * marks.size() + 17 + job.steps / 16);
  const auto kernel = LENGTHWISE_KERNEL(knife_edge_kernel, execution);
  parallel_for(out.draws, piece_size, execution,
               [&](Piece piece) { kernel(job, plan, out, scratch.of(piece.worker), piece); });
}

void run_knife_edge_drawn(const CohortJob& job, std::span<const SizeLimit> limits,
                          const Outputs& out, const Execution& execution) {
  const std::size_t piece_size = grain(512, limits.size());
  const Scratch scratch(worker_count(out.draws, piece_size, execution), 2 * (job.steps + 1));
  const auto kernel = LENGTHWISE_KERNEL(knife_edge_drawn_kernel, execution);
  parallel_for(out.draws, piece_size, execution,
               [&](Piece piece) { kernel(job, limits, out, scratch.of(piece.worker), piece); });
}

void run_general(const CohortJob& job, std::span<const SizeLimit> limits, const Outputs& out,
                 const Execution& execution) {
  const std::size_t count = kGrowthGroups * job.steps;
  const std::unique_ptr<double[]> memory(new double[6 * count]);
  const auto part = [&](std::size_t index) { return std::span(&memory[index * count], count); };
  const AgeSchedules cells{part(0), part(1), part(2), part(3), part(4), part(5)};
  const auto kernel = LENGTHWISE_KERNEL(general_kernel, execution);
  for (std::size_t row = 0; row < limits.size(); ++row) {
    LENGTHWISE_KERNEL(schedules_kernel, execution)(job, limits[row], 0, cells, 0);
    parallel_for(out.draws, 4 * kMaxLanes, execution,
                 [&](Piece piece) { kernel(job, cells, out, row, piece); });
  }
}

void run_general_drawn(const CohortJob& job, std::span<const SizeLimit> limits, const Outputs& out,
                       const Execution& execution) {
  const Scratch scratch(worker_count(out.draws, kMaxLanes, execution), 4 * job.steps);
  const auto kernel = LENGTHWISE_KERNEL(general_drawn_kernel, execution);
  for (std::size_t row = 0; row < limits.size(); ++row) {
    parallel_for(out.draws, kMaxLanes, execution, [&](Piece piece) {
      kernel(job, limits[row], out, row, scratch.of(piece.worker), piece);
    });
  }
}

void run(const CohortJob& job, std::span<const SizeLimit> limits, const Outputs& out,
         const Execution& execution) {
  const bool knife_edge = is_knife_edge(job.cohort, limits);
  if (shares_schedules(job.cohort)) {
    (knife_edge ? run_knife_edge : run_general)(job, limits, out, execution);
  } else if (knife_edge && out.spans.mean_length.empty() && out.spans.mean_weight.empty()) {
    run_knife_edge_drawn(job, limits, out, execution);
  } else {
    run_general_drawn(job, limits, out, execution);
  }
}

// The size that all spans but the empty ones share.
std::size_t common_size(std::initializer_list<std::span<double>> spans) {
  std::size_t size = 0;
  for (const std::span<double> span : spans) {
    require(span.empty() || size == 0 || span.size() == size, "the outputs differ in size");
    size = std::max(size, span.size());
  }
  return size;
}

}  // namespace

void per_recruit(const Cohort& cohort, Values f, const PerRecruit& out,
                 const Execution& execution) {
  const SizeLimit none{};
  per_recruit(cohort, f, {&none, 1}, out, execution);
}

void per_recruit(const Cohort& cohort, Values f, std::span<const SizeLimit> limits,
                 const PerRecruit& out, const Execution& execution) {
  const std::size_t size =
      common_size({out.spr, out.ypr, out.ssb, out.biomass, out.mean_length, out.mean_weight});
  if (size == 0) return;
  require(!limits.empty() && size % limits.size() == 0, "the outputs need a row for each limit");
  const Outputs outputs{out, size / limits.size(), f};
  const CohortJob job = make_job(cohort, outputs.draws, limits);
  require_finite(f, outputs.draws, "f");

  const bool spr_alone =
      common_size({out.ypr, out.ssb, out.biomass, out.mean_length, out.mean_weight}) == 0;
  if (spr_alone && limits.size() == 1 && size >= kSurfaceDraws && shares_schedules(cohort) &&
      interpolate_spr(cohort, f, limits[0], out.spr, execution)) {
    return;
  }
  run(job, limits, outputs, execution);
}

void exact_spr(const Cohort& cohort, const Values& f, const SizeLimit& limit, std::span<double> out,
               const Execution& execution) {
  const PerRecruit spans{.spr = out};
  run(make_job(cohort, out.size(), {&limit, 1}), {&limit, 1}, {spans, out.size(), f}, execution);
}

std::vector<double> exact_spr_of(std::span<const std::size_t> chosen, Cohort cohort,
                                 const Values& f, const SizeLimit& limit,
                                 const Execution& execution) {
  std::vector<double> spr(chosen.size());
  if (chosen.empty()) return spr;
  std::deque<std::vector<double>> kept;
  const auto take = [&](const Values& values) -> Values {
    if (values.is_shared()) return values;
    std::vector<double>& part = kept.emplace_back(chosen.size());
    for (std::size_t i = 0; i < chosen.size(); ++i) part[i] = values[chosen[i]];
    return part;
  };
  for (Values* each : {&cohort.linf, &cohort.k, &cohort.t0, &cohort.m, &cohort.maturity.l50,
                       &cohort.selectivity.l50}) {
    *each = take(*each);
  }
  exact_spr(cohort, take(f), limit, spr, execution);
  return spr;
}

void age_schedules(const Cohort& cohort, const SizeLimit& limit, const AgeSchedules& out,
                   const Execution& execution) {
  const std::size_t cells = kGrowthGroups * age_steps(cohort.max_age);
  const std::size_t draws = out.length.size() / cells;
  for (const std::span<double> span :
       {out.length, out.weight, out.spawning, out.landed, out.killed, out.relative_m}) {
    require(span.size() == draws * cells, "each schedule needs groups x steps values a draw");
  }
  const CohortJob job = make_job(cohort, draws, {&limit, 1});
  const auto kernel = LENGTHWISE_KERNEL(schedules_kernel, execution);
  parallel_for(draws, 1, execution,
               [&](Piece piece) { kernel(job, limit, piece.begin, out, piece.begin * cells); });
}

}  // namespace lengthwise
