import numpy as np
import pandas as pd
import pytest

import lengthwise as lw
from lengthwise.size_limits.fixes import quick_fixes, solve_fixes
from lengthwise.size_limits.outlook import Outlook
from lengthwise.size_limits.surfaces import isopleths, round_limits


def hogfish(draws, **changes):
    life = pd.read_csv(lw.example_path("hogfish_life_history.csv")).assign(**changes)
    result = lw.assess(lw.example_path("hogfish_mean_length.csv"), life, draws=draws, stress=False)
    return result._findings.case(result._findings.find())


@pytest.mark.parametrize("changes", [{}, {"linf_se": 45.0, "k_se": 0.012}, {"lm95": 200.0}])
def test_thinned_draws_stay_close_to_all_of_them(changes):
    case = hogfish(3000 if changes else 20_000, **changes)
    options = [lw.SizeLimit(lc) for lc in round_limits(case, 3)], [1.0, 0.5, 0.15]
    thinned, whole = Outlook.within(case, 0, 200).grid(*options), Outlook.of(case).grid(*options)
    assert thinned.draws == 200
    allowed = 1.5 / thinned.draws**0.5  # three standard errors of a risk of a half
    np.testing.assert_allclose(thinned.p_overfished, whole.p_overfished, atol=allowed)
    quick, exact = quick_fixes(case), solve_fixes(Outlook.of(case), 0.25)
    assert quick.by_limit.limit.lc == pytest.approx(exact.by_limit.limit.lc, rel=0.01)


def test_no_limit_yields_more_than_the_eumetric_one():
    case = hogfish(0)
    found = isopleths(case)
    assert found.f[-1] > case.f
    assert np.isnan(found.eumetric_lc[0])
    limits = [lw.SizeLimit(lc) for lc in np.arange(found.lc[0], found.lc[-1])]
    best = case.model.spr_and_yield(found.f[1:], limits)[1].max(axis=0)
    ours = [
        case.model.evaluate(f, lw.SizeLimit(lc)).ypr.item()
        for f, lc in zip(found.f[1:], found.eumetric_lc[1:], strict=True)
    ]
    np.testing.assert_allclose(ours, best, rtol=1e-3)
