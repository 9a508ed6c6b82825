import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lengthwise as lw
from lengthwise import arrays
from tests.assessment.stocks import LIFE, MEAN, assess_one, table

ERRORS = {"linf_se": 5, "k_se": 0.03, "lm_se": 2, "m": 0.15, "m_se": 0.03}


def draws_of(life, **keywords):
    return lw.assess(table(MEAN), table(LIFE, life), draws=20_000, stress=False, **keywords).draws()


def test_life_history_draws_have_their_stated_distributions():
    draws = draws_of(ERRORS | {"linf_k_corr": -0.5})
    for name, median in {"linf": 100, "k": 0.2, "lm": 45, "m": 0.15}.items():
        sd = np.sqrt(np.log1p((ERRORS[f"{name}_se"] / median) ** 2))
        assert stats.kstest(np.log(draws[name]), stats.norm(np.log(median), sd).cdf).pvalue > 0.001
    correlations = np.log(draws[["linf", "k", "lm", "m"]]).corr()["linf"]
    np.testing.assert_allclose(correlations, [1, -0.5, 0, 0], atol=0.02)


@pytest.mark.parametrize("reference", ["spr30", "f=m", "f0.1"])
def test_each_draw_uses_its_own_life_history_throughout(reference):
    result = lw.assess(table(MEAN), table(LIFE, ERRORS), draws=400, reference=reference)
    draws, row = result.draws(), result.summary.iloc[0]
    life = {"linf": draws.linf, "k": draws.k, "lc": 40, "max_age": 20}
    np.testing.assert_allclose(arrays.total_mortality(draws.mean_length, **life), draws.z)
    life |= {"m": draws.m, "lm": draws.lm}
    np.testing.assert_allclose(arrays.per_recruit(draws.f, **life).spr, draws.spr)
    np.testing.assert_allclose(arrays.per_recruit(draws.f_ref, **life).spr, draws.spr_ref)
    assert draws.f_ref.nunique() == 400
    assert row.p_overfishing == (draws.f > draws.f_ref).mean()
    assert row.p_overfished == (draws.spr < draws.spr_ref).mean()


def test_one_draw_has_one_life_history_in_all_years_and_fresh_sampling_noise():
    result = lw.assess(table(MEAN, {"year": 2001}, {"year": 2002}), table(LIFE, ERRORS), draws=500)
    first, second = (result.draws(period=year) for year in (2001, 2002))
    pd.testing.assert_frame_equal(first[["linf", "k", "m"]], second[["linf", "k", "m"]])
    assert abs(first.mean_length.corr(second.mean_length)) < 0.15


def test_the_users_joint_draws_are_used_row_by_row():
    joint = pd.DataFrame({"linf": np.arange(90.0, 110), "k": 20 / np.arange(90.0, 110)})
    draws = draws_of({}, life_draws=joint)
    np.testing.assert_allclose(draws.linf * draws.k, 20)
    assert stats.chisquare(draws.linf.value_counts()).pvalue > 0.001
    for bad, words in [
        (joint.head(3), "only 3 draws"),
        (joint.assign(k=-joint.k), "missing or too low"),
        (joint.assign(max_age=20), "draws of max_age"),
        (joint.assign(stock="B"), "not a known stock"),
    ]:
        with pytest.raises(lw.InputError, match=words):
            draws_of({}, life_draws=bad)


def test_alternative_life_histories_each_get_a_row():
    lives = table(LIFE, {"life_history": "north"}, {"life_history": "south", "linf": 78})
    result = lw.assess(table(MEAN), lives, draws=500)
    assert result.summary.life_history.tolist() == ["north", "south"]
    assert "A: the life histories disagree" in repr(result)
    assert result.summary.spr.is_monotonic_increasing
    assert (result.draws("a", life_history="south").linf == 78).all()
    with pytest.raises(lw.InputError, match="Say which life_history"):
        result.draws()


@pytest.mark.parametrize(
    ("keywords", "m"),
    [
        ({}, 2.995732 / 20),
        ({"survivorship": 0.01}, 4.605170 / 20),
        ({"m_rule": "then"}, 4.899 * 20**-0.916),
        ({"m_rule": "hamel-cope"}, 5.4 / 20),
    ],
)
def test_the_m_rules(keywords, m):
    assert assess_one(**keywords).m == pytest.approx(m)
    assert assess_one(life={"m": 0.1}, **keywords).m == 0.1
    draws = draws_of({}, **keywords)
    assert draws.m.max() == pytest.approx(m, rel=1e-3)
    assert draws.lifespan.min() == pytest.approx(20, rel=1e-3)


def test_the_stress_assumes_only_the_errors_that_were_not_given():
    stated = {"m": 0.15, "linf_se": 5, "k_se": 0.03, "m_se": 0.03}
    given = assess_one({"mean_length": 62}, stated)
    assert given.p_overfished_stressed == given.p_overfished
    for kept in ((), ("linf_se",), ("k_se", "m_se")):
        row = assess_one({"mean_length": 62}, {name: stated[name] for name in ("m", *kept)})
        assert row.p_overfished_stressed == pytest.approx(given.p_overfished, abs=1e-3)
    assert np.isnan(assess_one(stress=False).p_overfished_stressed)


def test_a_verdict_that_the_stress_would_change_gets_a_caution():
    close_call = {"mean_length": 65.5, "se": 0.3}, {"m": 0.15}
    assert assess_one(*close_call, stress=False).status == "ok"
    row = assess_one(*close_call)
    assert (row.verdict, row.status) == ("unlikely_overfished", "caution")
    assert 'The verdict would be "uncertain"' in row.notes


def test_references_stay_at_the_point_unless_asked():
    assert draws_of({}, reference="f=m").f_ref.nunique() == 1
    draws = draws_of({}, reference="f=m", reference_per_draw=True)
    assert (draws.f_ref == draws.m).all()


def test_spawning_output_can_count_one_sex_or_eggs():
    life = {"female_b0": 5, "female_b1": -0.07, "fecundity_a": 1, "fecundity_b": 3}
    spr = {
        kind: assess_one(life=life, spawning=kind, draws=0).spr
        for kind in ("male-biomass", "biomass", "female-biomass", "eggs")
    }
    assert spr["male-biomass"] < spr["biomass"] < spr["female-biomass"]
    assert spr["eggs"] == pytest.approx(spr["female-biomass"])
    assert "needs fecundity_a" in assess_one(spawning="eggs").notes
