// The risk that Florida Keys coney is overfished, from the inputs of Ault et al. 2019.
#include <cstdio>
#include <lengthwise/risk.hpp>

int main() {
  const lengthwise::Cohort coney{.linf = 377.0,
                                 .k = 0.2,
                                 .t0 = -3.53,
                                 .max_age = 19.0,
                                 .weight = {1.4487e-5, 3.03},
                                 .maturity = {220.0},
                                 .selectivity = {200.0}};
  const lengthwise::Stream stream = lengthwise::Stream{1}.child("coney");
  const lengthwise::Risk risk = lengthwise::lbar_risk(coney, 281.9, 17.163, stream);
  std::printf("risk %.2f, median SPR %.17g\n", risk.p_overfished, risk.spr_median);
}
