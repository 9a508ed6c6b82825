// The long-run state of a draw under other F and other size limits.
#include "integrated/kernels/fish.hpp"

namespace lengthwise::integrated {
using namespace LENGTHWISE_ISA;
using namespace LENGTHWISE_ISA::stock;

namespace {

// What one unit of a fleet's F does to a fish of each stage of one sex.
struct Take {
  Row killed, landed, weight, length;
};

// Returns fleets x sexes of them.
const Take* takes(Fish& fish, const double* draw, Rules rules, Arena& arena) {
  const Job& job = fish.job;
  Take* const all = arena.take<Take>(job.fleet_count * job.sexes);
  fish.forward_life(draw);
  for (std::size_t i = 0; i < job.fleet_count; ++i) {
    const Row taken = fish.forward_gear(job.gear_of[rules.year * job.fleet_count + i], draw).taken;
    const Row landed = taken * read(rules.retention[i].landed);
    for (std::size_t s = 0; s < job.sexes; ++s) {
      const Growth& growth = fish.growth[s];
      all[i * job.sexes + s] = {growth.at_stage(taken * read(rules.retention[i].killed)),
                                growth.at_stage(landed), growth.at_stage(landed * read(job.weight)),
                                growth.at_stage(landed * read(job.middle))};
    }
  }
  return all;
}

}  // namespace

template <>
void equilibrium_kernel<kIsa>(const Job& job, const double* draw, Rules rules, const double* f,
                              std::size_t rows, const EquilibriumOut& out, void* scratch) {
  Arena arena(scratch);
  Fish fish(job, arena);
  const Take* const take = takes(fish, draw, rules, arena);
  for (std::size_t r = 0; r < rows; ++r) {
    const std::size_t first = r * job.fleet_count;
    Steady steady[2];
    out.spawning[r] = 0.0;
    for (std::size_t s = 0; s < job.sexes; ++s) {
      Row z = fish.growth[s].m;
      for (std::size_t i = 0; i < job.fleet_count; ++i) {
        z += f[first + i] * take[i * job.sexes + s].killed;
      }
      // A negative F must not make the oldest stage grow without end.
      steady[s].forward(job, max(z, 0.01 * fish.growth[s].m));
      out.spawning[r] += sum(steady[s].mean * fish.spawning[s]);
    }
    out.spr[r] = out.spawning[r] / fish.unfished_spawning;
    for (std::size_t i = 0; i < job.fleet_count; ++i) {
      const auto total = [&](Row Take::* part) {
        double value = 0.0;
        for (std::size_t s = 0; s < job.sexes; ++s) {
          value += sum(steady[s].mean * (take[i * job.sexes + s].*part));
        }
        return value;
      };
      out.biomass[first + i] = total(&Take::weight);
      out.numbers[first + i] = total(&Take::landed);
      out.lengths[first + i] = total(&Take::length);
      out.yield[first + i] = f[first + i] * out.biomass[first + i];
    }
  }
}

template <>
void schedules_kernel<kIsa>(const Job& job, const double* draw, Rules rules,
                            const SchedulesOut& out, void* scratch) {
  Arena arena(scratch);
  Fish fish(job, arena);
  const Take* const take = takes(fish, draw, rules, arena);
  for (std::size_t s = 0; s < job.sexes; ++s) {
    write(fish.growth[s].m, out.m + s * kRow);
    write(fish.growth[s].length, out.length + s * kRow);
    write(fish.growth[s].at_stage(read(job.weight)), out.weight + s * kRow);
    write(fish.spawning[s], out.spawning + s * kRow);
  }
  for (std::size_t i = 0; i < job.fleet_count * job.sexes; ++i) {
    write(take[i].killed, out.killed + i * kRow);
    write(take[i].landed, out.landed + i * kRow);
    write(take[i].weight, out.landed_weight + i * kRow);
  }
}

}  // namespace lengthwise::integrated
