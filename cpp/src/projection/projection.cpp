#include "lengthwise/projection.hpp"

#include <algorithm>
#include <array>
#include <limits>

#include "common/dispatch.hpp"
#include "common/scratch.hpp"
#include "lengthwise/quantiles.hpp"
#include "projection/checks.hpp"
#include "projection/kernels/projection.hpp"

namespace lengthwise {
namespace {

constexpr double kNan = std::numeric_limits<double>::quiet_NaN();
using Shape = FactorJob::Shape;

// About the same work in a piece for any number of ages, in whole Packs.
std::size_t grain_for(std::size_t ages) { return kMaxLanes * (1 + 1024 / (ages + 4)); }

Scratch scratch_for(const StockAtAge& stock, const Execution& execution) {
  return {worker_count(stock.draws, grain_for(stock.ages), execution),
          kProjectionPacks * stock.ages};
}

double quantile(std::span<const double> values, double p, const Execution& execution) {
  return quantiles(values, std::array{p}, execution).front();
}

// The target above which a draw overfishes.
double tolerated(double ofl, double implementation) {
  return implementation > 0.0 ? ofl / implementation : HUGE_VAL;
}

void draw_factors(const FactorJob& job, std::size_t slot, std::span<double> out,
                  const Execution& execution) {
  const auto kernel = LENGTHWISE_KERNEL(factor_kernel, execution);
  parallel_for(out.size(), kLightGrain, execution, [&](Piece piece) {
    kernel(job, static_cast<std::uint32_t>(slot), out.data(), piece);
  });
}

FactorJob implementation_job(const ProjectionNoise& noise) {
  const double cv = noise.implementation_cv;
  return {.shape = noise.implementation_lognormal ? Shape::mean_one : Shape::normal,
          .stream = noise.stream.child("implementation"),
          .sd = noise.implementation_lognormal ? std::sqrt(std::log1p(cv * cv)) : cv,
          .scale = noise.implementation_bias,
          .supplied = noise.implementation_draws ? &*noise.implementation_draws : nullptr};
}

FactorJob recruitment_job(const ProjectionNoise& noise) {
  return {.shape = noise.bias_correction ? Shape::mean_one : Shape::median_one,
          .stream = noise.stream.child("recruitment"),
          .sd = noise.recruitment_sd,
          .supplied = noise.recruitment_draws ? &*noise.recruitment_draws : nullptr};
}

std::vector<double> draw_f_ref(const StockAtAge& stock, const ProjectionNoise& noise,
                               const Execution& execution) {
  std::vector<double> f_ref(stock.draws);
  draw_factors({.stream = noise.stream.child("f_ref"), .sd = noise.f_ref_sd}, 0, f_ref, execution);
  const std::span<const double> samples = noise.f_ref_samples;
  std::vector<double> picks(samples.empty() ? 0 : stock.draws);
  draw_uniform(noise.stream.child("f_ref sample"), picks, execution);
  for (std::size_t i = 0; i < stock.draws; ++i) {
    if (samples.empty()) {
      f_ref[i] *= stock.f_ref[i];
    } else {
      const auto pick = static_cast<std::size_t>(picks[i] * static_cast<double>(samples.size()));
      f_ref[i] *= samples[std::min(pick, samples.size() - 1)];
    }
  }
  return f_ref;
}

Equilibrium settle(const StockAtAge& stock, const Values& f, bool with_numbers,
                   const Execution& execution) {
  Equilibrium found{std::vector<double>(with_numbers ? stock.draws * stock.ages : 0),
                    std::vector<double>(stock.draws), std::vector<double>(stock.draws)};
  const EquilibriumJob job{&stock, f, with_numbers ? found.numbers.data() : nullptr,
                           found.dead_catch.data(), found.ssb.data()};
  const auto kernel = LENGTHWISE_KERNEL(equilibrium_kernel, execution);
  const Scratch scratch = scratch_for(stock, execution);
  parallel_for(stock.draws, grain_for(stock.ages), execution,
               [&](Piece piece) { kernel(job, scratch.of(piece.worker), piece); });
  return found;
}

// All draws go through a year together, since the year's target is a quantile over them.
class Projector {
 public:
  Projector(const StockAtAge& stock, const CatchPolicy& policy, const ProjectionNoise& noise,
            const Execution& execution)
      : stock_(stock),
        policy_(policy),
        noise_(noise),
        execution_(execution),
        scratch_(scratch_for(stock, execution)),
        numbers_(1, (stock.draws + kMaxLanes - 1) / kMaxLanes * stock.ages),
        unfished_ssb_(settle(stock, 0.0, false, execution).ssb),
        at_ref_(stock.draws),
        slope_(stock.draws),
        recruitment_(stock.draws),
        has_overfished_(stock.draws) {}

  Projection run() && {
    const std::size_t years = policy_.landings.size() + policy_.years;
    for (auto* table : {&out_.ofl, &out_.f, &out_.ssb, &out_.landings, &out_.discards}) {
      table->resize(years * stock_.draws);
    }
    out_.implementation.assign(years * stock_.draws, 1.0);
    out_.f_ref = draw_f_ref(stock_, noise_, execution_);
    state_ = {&stock_, numbers_.of(0), out_.f_ref.data(), unfished_ssb_.data()};

    const FactorJob error{.stream = noise_.stream.child("numbers"), .sd = noise_.numbers_sd};
    const auto start = LENGTHWISE_KERNEL(start_kernel, execution_);
    in_pieces([&](Piece piece) { start(state_, error, noise_.numbers_shared, piece); });
    for (std::size_t year = 0; year < years; ++year) out_.years.push_back(run_year(year));

    out_.numbers.resize(stock_.draws * stock_.ages);
    const auto finish = LENGTHWISE_KERNEL(finish_kernel, execution_);
    in_pieces([&](Piece piece) { finish(state_, out_.numbers.data(), piece); });
    return std::move(out_);
  }

 private:
  void in_pieces(const std::function<void(Piece)>& body) const {
    parallel_for(stock_.draws, grain_for(stock_.ages), execution_, body);
  }

  ProjectedYear run_year(std::size_t year) {
    const auto row = [&](std::vector<double>& table) {
      return std::span(table).subspan(year * stock_.draws, stock_.draws);
    };
    YearJob job{.managed = year >= policy_.landings.size(),
                .at_ref = at_ref_.data(),
                .slope = slope_.data(),
                .ofl = row(out_.ofl).data(),
                .implementation = row(out_.implementation).data(),
                .recruitment = recruitment_.data(),
                .f = row(out_.f).data(),
                .ssb = row(out_.ssb).data(),
                .landings = row(out_.landings).data(),
                .discards = row(out_.discards).data()};
    const auto limit = LENGTHWISE_KERNEL(overfishing_limit_kernel, execution_);
    in_pieces([&](Piece piece) { limit(state_, job, scratch_.of(piece.worker), piece); });

    const CatchLimits limits =
        job.managed ? advise(year - policy_.landings.size(), row(out_.implementation))
                    : CatchLimits{kNan, kNan};
    job.target = job.managed ? limits.act : policy_.landings[year];
    draw_factors(recruitment_job(noise_), year, recruitment_, execution_);
    const auto fish = LENGTHWISE_KERNEL(fishing_kernel, execution_);
    in_pieces([&](Piece piece) { fish(state_, job, scratch_.of(piece.worker), piece); });
    return tally(job, limits);
  }

  CatchLimits advise(std::size_t managed_year, std::span<double> implementation) {
    draw_factors(implementation_job(noise_), managed_year, implementation, execution_);
    CatchLimits limits =
        catch_limits(at_ref_, implementation, policy_.p_star, policy_.p_exceed, execution_);
    if (!policy_.targets.empty()) limits.act = policy_.targets[managed_year];
    return limits;
  }

  // Catches are compared in place of F, which is only as exact as its solver.
  ProjectedYear tally(const YearJob& job, CatchLimits limits) {
    std::size_t overfishing = 0;
    std::size_t ever = 0;
    std::size_t capped = 0;
    for (std::size_t i = 0; i < stock_.draws; ++i) {
      const unsigned over = job.target > tolerated(at_ref_[i], job.implementation[i]) ? 1 : 0;
      if (job.managed) has_overfished_[i] |= over;
      overfishing += over;
      ever += has_overfished_[i];
      capped += job.f[i] == kMaxProjectedF ? over : 0;
    }
    const auto share = [&](std::size_t count) {
      return static_cast<double>(count) / static_cast<double>(stock_.draws);
    };
    return {limits, share(overfishing), job.managed ? share(ever) : kNan, share(capped)};
  }

  const StockAtAge& stock_;
  const CatchPolicy& policy_;
  const ProjectionNoise& noise_;
  const Execution& execution_;
  Scratch scratch_;
  Scratch numbers_;
  std::vector<double> unfished_ssb_;
  std::vector<double> at_ref_;
  std::vector<double> slope_;
  std::vector<double> recruitment_;
  std::vector<unsigned> has_overfished_;
  ProjectionState state_;
  Projection out_;
};

}  // namespace

Projection project(const StockAtAge& stock, const CatchPolicy& policy, const ProjectionNoise& noise,
                   const Execution& execution) {
  check_projection(stock, policy, noise);
  return Projector(stock, policy, noise, execution).run();
}

CatchLimits catch_limits(std::span<const double> ofl, Values implementation, double p_star,
                         std::optional<double> p_exceed, const Execution& execution) {
  check_chances(p_star, p_exceed);
  require(!ofl.empty(), "catch limits need at least one draw");
  require_within(ofl, 0.0, HUGE_VAL, "ofl");
  require_size(implementation, ofl.size(), "implementation");
  require_within(implementation, 0.0, kMaxAmount, "implementation");

  const double acl = quantile(ofl, p_star, execution);
  std::vector<double> values(ofl.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] = p_exceed ? implementation[i] : tolerated(ofl[i], implementation[i]);
  }
  const double act = p_exceed ? tolerated(acl, quantile(values, 1.0 - *p_exceed, execution))
                              : quantile(values, p_star, execution);
  return {acl, std::min(acl, act)};
}

void draw_implementation(const ProjectionNoise& noise, std::size_t year, std::span<double> out,
                         const Execution& execution) {
  require(!noise.implementation_draws, "implementation_draws leaves nothing to draw");
  check_implementation(noise, out.size(), 1);
  draw_factors(implementation_job(noise), year, out, execution);
}

Equilibrium equilibrium(const StockAtAge& stock, Values f, const Execution& execution) {
  check_schedules(stock, 0);
  require_size(f, stock.draws, "f");
  require_within(f, 0.0, 1e6, "f");
  return settle(stock, f, true, execution);
}

}  // namespace lengthwise
