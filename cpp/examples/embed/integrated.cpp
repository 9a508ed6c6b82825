// The integrated model, fitted to one year of invented lengths from one fishery.
#include <algorithm>
#include <cstdio>
#include <lengthwise/integrated.hpp>

int main() {
  namespace in = lengthwise::integrated;
  const std::vector<double> counts{0, 0, 0, 2, 9, 30, 41, 22, 11, 4, 1, 0};
  in::Model model{.years = 2, .steps_per_year = 1};
  model.stage_steps.assign(in::kStages - 1, 1.0);
  model.life = {.median = {50, 0.25, 0.3, 27},  // Linf, k, M and Lm
                .factor = {0.05, 0, 0, 0, 0, 0.15, 0, 0, 0, 0, 0.2, 0, 0, 0, 0, 0.05},
                .maturity_scale = 2,
                .sexes = 1};
  model.edges = {0.0};
  for (std::size_t i = 0; i < counts.size(); ++i) {
    const double middle = model.edges.back() + 2.5;
    model.edges.push_back(middle + 2.5);
    model.life.weight.push_back(middle * middle * middle);
  }
  model.life.fecundity = model.life.weight;
  model.fishing = {.knots = {0, 1}, .step_sd = {0.2}};
  model.recruitment.blocks = {0, 1};
  model.gears = {{.l50 = {27, 0.3}}};
  model.fleets = {{{0, 0}, {1, 1}}};
  model.compositions = {{{0, 1, 1}, counts, 2, 11}};

  const auto progress = [](std::size_t done, std::size_t total) {
    if (done == total) std::printf("%zu steps in each chain\n", total);
  };
  const in::Posterior posterior = in::sample(model, 2, 100, lengthwise::Stream{1}, {}, progress);
  const std::vector<double> spr = in::derive(model, posterior.draws).spr;
  std::vector<double> last;
  for (std::size_t i = model.years - 1; i < spr.size(); i += model.years) last.push_back(spr[i]);
  std::ranges::sort(last);
  std::printf("median SPR %.2f, R-hat %.2f\n", last[last.size() / 2], posterior.r_hat);
}
