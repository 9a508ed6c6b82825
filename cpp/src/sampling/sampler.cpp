#include "sampling/sampler.hpp"

#include "common/parallel.hpp"
#include "sampling/jumps.hpp"
#include "sampling/nuts.hpp"

namespace lengthwise::sampling {
namespace {

// After the warm-up, the chains meet this often to count gradients and to report progress.
constexpr std::size_t kRound = 4;
// The metric is learnt when these percentages of the warm-up are done.
constexpr std::size_t kLessons[] = {15, 30, 50, 80};
constexpr std::size_t kShortestLesson = 5;  // transitions
constexpr double kMetricWeight = 10.0;      // The last metric counts as this many draws.
// In the first part of the warm-up the metric is poor, and long paths would cost the most.
constexpr std::size_t kEarlyPercent = 30;
constexpr std::size_t kEarlyDepth = 5;
constexpr double kStepDamping = 0.15;  // the gamma of dual averaging

// Dual averaging (Hoffman and Gelman 2014, section 3.2). It is drawn toward its first value, and
// is calmer than the paper's, because a warm-up is short and the metric starts near its end.
class StepSize {
 public:
  explicit StepSize(double first) : centre_(log_of(first)), now_(centre_), mean_(centre_) {}

  void learn(double shortfall) {
    count_ += 1.0;
    shortfall_ += shortfall;
    const double root = std::sqrt(count_);
    now_ = std::max(centre_ - root / kStepDamping * shortfall_ / (count_ + 10.0), -50.0);
    mean_ += (now_ - mean_) / (root * std::sqrt(root));
  }

  [[nodiscard]] double trial() const { return exp_of(now_); }
  [[nodiscard]] double settled() const { return exp_of(mean_); }

 private:
  double centre_, now_, mean_;  // logarithms
  double count_ = 0.0;
  double shortfall_ = 0.0;
};

struct Chain {
  Chain(const Target& target, std::size_t max_depth, Stream stream)
      : density(target),
        nuts(target.dimension, max_depth),
        point(target.dimension),
        spare(target.dimension),
        stream(stream) {}

  CountedDensity density;
  Nuts nuts;
  Point point;
  Point spare;
  Stream stream;
  // One entry or row for each transition. Gradients are kept in the warm-up only.
  std::vector<Transition> transitions;
  Vector x, gradients, log_density;
};

Metric first_metric(const Laplace& laplace, std::size_t dimension) {
  const Isa isa = best_isa();
  auto upper = cholesky(gram(Matrix::square(dimension, laplace.root), isa));
  if (!upper) throw std::domain_error("the covariance at the mode is not positive definite");
  return Metric(std::move(*upper));
}

// The chain starts at a normal draw about the peak. On a curved ridge such a draw can lie far
// below any real one, so it is pulled in until it has fallen at most about twice the usual amount.
void start(Chain& chain, const Peak& peak, const Metric& metric) {
  const std::size_t n = chain.point.x.size();
  require(peak.x.size() == n, "a peak does not match the number of parameters");
  Vector normal(n), offset(n);
  draw_normal(chain.stream.child("start"), 0.0, 1.0, normal);
  metric.velocity(normal, offset, best_isa());
  const double lowest = peak.log_density - static_cast<double>(n) - 10.0;
  for (const double scale : {1.0, 0.7, 0.5, 0.35, 0.25, 0.1, 0.01, 0.0}) {
    chain.point.x = peak.x;
    add_scaled(chain.point.x, scale, offset);
    if (chain.density.evaluate(chain.point) && chain.point.log_density >= lowest) return;
  }
  throw std::domain_error("the density at a peak is not the one that the search found");
}

}  // namespace

class Sampler::State {
 public:
  State(const Target& target, const Laplace& laplace, const Settings& settings, Stream stream)
      : settings_(settings),
        dimension_(target.dimension),
        metric_(first_metric(laplace, dimension_)),
        jumps_(laplace.basins, dimension_),
        step_size_(0.7 / std::sqrt(std::sqrt(static_cast<double>(dimension_)))) {
    std::size_t peaks = 1;
    while (peaks < laplace.peaks.size() &&
           laplace.peaks[peaks].log_density >= laplace.peaks[0].log_density - kLowestPeak) {
      ++peaks;
    }
    chains_.reserve(settings.chains);
    for (std::size_t i = 0; i < settings.chains; ++i) {
      chains_.emplace_back(target, settings.max_depth, numbered(stream, i));
      // With more peaks than chains, the chains are spread from the highest to the lowest.
      const bool spread = peaks > settings.chains && settings.chains > 1;
      const std::size_t peak = spread ? i * (peaks - 1) / (settings.chains - 1) : i % peaks;
      start(chains_.back(), laplace.peaks[peak], metric_);
    }
  }

  void run(std::size_t draws, const Execution& execution, const Progress& progress) {
    const std::size_t before = std::max(done_, settings_.warmup);
    const std::size_t most = kMaxStoredValues / (chains_.size() * (dimension_ + 4));
    require(before <= most && draws <= most - before, "so many draws would need more than 2 GB");
    const std::size_t total = before + draws;
    for (Chain& chain : chains_) {
      chain.transitions.reserve(total);
      chain.log_density.reserve(total);
      chain.x.reserve(total * dimension_);
      chain.gradients.reserve(settings_.warmup * dimension_);
    }
    while (done_ < total) {
      const bool warming = done_ < settings_.warmup;
      const std::size_t into_round = warming ? 0 : (done_ - settings_.warmup) % kRound;
      const std::size_t round = warming ? 1 : kRound;
      const std::size_t worst = (round * chains_.size()) << settings_.max_depth;
      out_of_gradients_ = into_round == 0 && gradients() + worst > settings_.max_gradients;
      if (out_of_gradients_) return;
      advance(std::min(total, done_ + round - into_round), warming, execution);
      if (warming) adapt(execution.isa);
      if (progress) progress(done_, total);
    }
  }

  [[nodiscard]] Draws draws() const {
    Draws result;
    const std::size_t first = std::min(done_, settings_.warmup);
    result.chains = chains_.size();
    result.length = done_ - first;
    result.x.reserve(result.chains * result.length * dimension_);
    for (const Chain& chain : chains_) {
      const auto x = std::span(chain.x).subspan(first * dimension_, result.length * dimension_);
      result.x.insert(result.x.end(), x.begin(), x.end());
      for (std::size_t i = first; i < done_; ++i) {
        const Transition& transition = chain.transitions[i];
        result.log_density.push_back(chain.log_density[i]);
        result.divergences += transition.diverged ? 1 : 0;
        result.at_max_depth += transition.depth == settings_.max_depth ? 1 : 0;
        result.mean_depth += static_cast<double>(transition.depth);
        result.mean_acceptance += transition.acceptance;
      }
    }
    const auto count = static_cast<double>(std::max<std::size_t>(1, result.log_density.size()));
    result.mean_depth /= count;
    result.mean_acceptance /= count;
    result.step_size = step_size_.settled();
    result.gradients = gradients();
    result.warmup_gradients = warmup_gradients_;
    result.out_of_gradients = out_of_gradients_;
    return result;
  }

 private:
  [[nodiscard]] std::size_t gradients() const {
    std::size_t sum = 0;
    for (const Chain& chain : chains_) sum += chain.density.calls();
    return sum;
  }

  // Brings every chain to `end` transitions. After an interruption, some are already there.
  void advance(std::size_t end, bool warming, const Execution& execution) {
    Dynamics dynamics{&metric_, step_size_.settled(), settings_.max_depth, execution.isa};
    if (warming) dynamics.step_size = step_size_.trial();
    if (done_ * 100 < settings_.warmup * kEarlyPercent) {
      dynamics.max_depth = std::min(dynamics.max_depth, kEarlyDepth);
    }
    parallel_for(chains_.size(), 1, execution, [&](Piece piece) {
      Chain& chain = chains_[piece.begin];
      const Point& point = chain.point;
      while (chain.transitions.size() < end) {
        const Stream stream = numbered(chain.stream, chain.transitions.size());
        jumps_.attempt(chain.point, chain.spare, chain.density, stream, execution.isa);
        chain.transitions.push_back(chain.nuts.move(chain.point, chain.density, dynamics, stream));
        chain.log_density.push_back(point.log_density);
        chain.x.insert(chain.x.end(), point.x.begin(), point.x.end());
        if (warming) {
          chain.gradients.insert(chain.gradients.end(), point.gradient.begin(),
                                 point.gradient.end());
        }
      }
    });
    done_ = end;
  }

  // The rows of all chains from the last two thirds of the transitions so far.
  [[nodiscard]] Matrix recent(Vector Chain::* rows) const {
    const std::size_t first = done_ / 3;
    Matrix result((done_ - first) * chains_.size(), dimension_);
    std::size_t row = 0;
    for (const Chain& chain : chains_) {
      for (std::size_t i = first; i < done_; ++i) {
        std::ranges::copy(std::span(chain.*rows).subspan(i * dimension_, dimension_),
                          result[row++].begin());
      }
    }
    return result;
  }

  void adapt(Isa isa) {
    double acceptance = 0.0;
    for (const Chain& chain : chains_) acceptance += chain.transitions.back().acceptance;
    step_size_.learn(settings_.target_acceptance -
                     acceptance / static_cast<double>(chains_.size()));
    warmup_gradients_ = gradients();
    const auto is_due = [this](std::size_t percent) {
      return done_ == settings_.warmup * percent / 100;
    };
    if (done_ >= kShortestLesson && std::ranges::any_of(kLessons, is_due)) {
      metric_.learn(recent(&Chain::x), recent(&Chain::gradients), kMetricWeight, isa);
      step_size_ = StepSize(step_size_.settled());
    }
  }

  Settings settings_;
  std::size_t dimension_;
  Metric metric_;
  Jumps jumps_;
  StepSize step_size_;
  std::vector<Chain> chains_;
  std::size_t done_ = 0;  // transitions that every chain has made
  std::size_t warmup_gradients_ = 0;
  bool out_of_gradients_ = false;
};

Sampler::Sampler(const Target& target, const Laplace& laplace, const Settings& settings,
                 Stream stream) {
  require_target(target);
  require(!laplace.peaks.empty(), "the approximation has no peak");
  require(settings.chains >= 1 && settings.chains <= 64, "the sampler needs from 1 to 64 chains");
  require(settings.max_depth >= 1 && settings.max_depth <= 12, "max_depth must be from 1 to 12");
  require(settings.target_acceptance > 0.0 && settings.target_acceptance < 1.0,
          "target_acceptance must be above 0 and below 1");
  state_ = std::make_unique<State>(target, laplace, settings, stream);
}

Sampler::~Sampler() = default;

void Sampler::run(std::size_t draws, const Execution& execution, const Progress& progress) {
  state_->run(draws, execution, progress);
}

Draws Sampler::draws() const { return state_->draws(); }

}  // namespace lengthwise::sampling
