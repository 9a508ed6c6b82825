"""Advice that once came out backwards, or surer than its data."""

import math
from functools import cache
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

import lengthwise as lw
from lengthwise.api import catch as catch_api
from lengthwise.assessment.community import _shares
from lengthwise.catch_limits import from_lengths as catch_advice
from lengthwise.estimators.integrated.fit import Effort
from lengthwise.size_limits.limits import shares_banned
from lengthwise.size_limits.outlook import Outlook

LIFE = pd.DataFrame(
    [{"stock": "S", "linf": 60, "k": 0.2, "m": 0.2, "lm": 35, "length_cv": 0.08, "unit": "cm"}]
)
QUICK = {"draws": 100, "stress": False}


def simulated(f, fish=400, years=(2001,), seed=1, linf=60):
    """Lengths from a steady stock, with a gear that takes half of the fish at 25 cm."""
    rng, ages = np.random.default_rng(seed), np.arange(0, 15, 0.02)
    lengths = linf * np.outer(rng.normal(1, 0.08, 200), 1 - np.exp(-0.2 * ages))
    taken = 1 / (1 + np.exp((25 - lengths) / 1.5))
    caught = (taken * np.exp(-0.02 * np.cumsum(0.2 + f * taken, axis=1))).ravel()
    drawn = rng.choice(lengths.ravel(), fish * len(years), p=caught / caught.sum())
    return pd.DataFrame({"stock": "S", "year": np.repeat(years, fish), "length": drawn.round(1)})


def plain_f(sample, life):
    found = sample.mean_length
    return life.k * (life.linf - found.mean) / (found.mean - found.lc) - life.m


def own_knife_edge(sample, life):
    """Its knife edge differs from draw to draw."""
    edge = sample.mean_length.mean - 9
    model = lw.CohortModel(lw.LifeDraws.point(life), edge)
    return lw.Estimate(f=plain_f(sample, life), model=model)


BUILT_IN = ("lbar", "beverton-holt", "gedamke-hoenig", "kl", "lbspr", "integrated")
SHORT_FIT = Effort(chains=2, starts=2, warmup=40, draws=60, effective_draws=30, r_hat=1.2)
METHODS = {name: name for name in BUILT_IN} | {
    each.__name__: lw.function_estimator(each, name="own") for each in (plain_f, own_knife_edge)
}


@cache
def case_of(method, f, lc):
    if method == "integrated" and (f, lc) != (0.6, None):
        return case_of(method, 0.6, None)  # one fit serves every example
    # This method needs a series, and more fishing to find an F above 0 in these lengths.
    years, f = (range(2001, 2009), f + 0.1) if method == "gedamke-hoenig" else ([2001], f)
    life = LIFE.assign(lc=lc, m_se=0.06) if lc else LIFE.assign(m_se=0.06)
    with patch("lengthwise.estimators.integrated.estimates.EFFORT", SHORT_FIT):
        result = lw.assess(simulated(f, years=years), life, method=METHODS[method], **QUICK)
    found = result._findings
    return found.case(list(found.places())[-1])


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    f=st.sampled_from([0.07, 0.6]),
    lc=st.sampled_from([None, 28]),
    sizes=st.lists(st.floats(0, 70), min_size=1, max_size=4),
)
def test_a_higher_minimum_size_never_lowers_spr(method, f, lc, sizes):
    outlook = Outlook.of(case_of(method, f, lc))
    limits = [lw.SizeLimit(size) for size in (0, *sorted(sizes))]
    assert (np.diff(outlook._states(1.0, limits)[0], axis=0) >= -1e-9).all()  # in every draw
    grid = outlook.grid(limits, [1.0])
    assert (np.diff(grid.spr_median[:, 0]) >= -1e-9).all()
    assert (np.diff(grid.p_overfished[:, 0]) <= 0).all()
    assert grid.spr_median.max() <= 1


def test_the_property_meets_draws_with_f_below_zero():
    assert (case_of("lbar", 0.07, 28).draws.f < 0).any()


@pytest.mark.parametrize("stated", [False, True])
@pytest.mark.parametrize("lower_limit", [False, True])
def test_only_a_stated_lc_can_be_lowered_and_only_on_request(stated, lower_limit):
    life = LIFE.assign(lc=28) if stated else LIFE
    result = lw.options(simulated(0.6), life, lc=[0, 15], lower_limit=lower_limit, **QUICK)
    today, lower = result.summary.itertuples()
    assert today.lc == (28 if stated else 0)
    assert lower.status == "caution"
    last = result.transition(lc=15).iloc[[0, -1]].spr.tolist()
    if stated and lower_limit:
        assert lower.spr_median < 0.6 * today.spr_median
        assert last[1] < 0.6 * last[0]
    else:
        assert (lower.spr_median, lower.yield_ratio) == (today.spr_median, 1)
        assert last[1] == pytest.approx(last[0])


def test_a_limit_bans_the_fish_outside_it():
    sample = lw.Sample.from_lengths([10, 20, 30, 40], counts=[1, 2, 3, 4], lc=20)
    limits = [lw.SizeLimit(*ends) for ends in [(0,), (20,), (20.1,), (20, 30), (0, 39), (41,)]]
    np.testing.assert_allclose(shares_banned(sample, limits), [0, 0.1, 0.3, 0.5, 0.4, 1])
    classes = lw.Sample.from_lengths([15, 25], counts=[5, 5], class_width=10, lc=10)
    assert shares_banned(classes, [lw.SizeLimit(12)]) == pytest.approx(0.1)
    assert np.isnan(shares_banned(lw.Sample.from_summary(30, 1, lc=20), limits)).all()


def test_a_report_never_calls_a_guessed_lc_a_rule(tmp_path):
    page = lw.assess(simulated(0.6), LIFE, **QUICK).report(tmp_path).read_text(encoding="utf-8")
    assert "(now" not in page
    assert "(present)" not in page
    assert "of the fish measured" in page


def karimunjawa(outside, species=None, **arguments):
    files = (outside / "afam/data_length.csv", outside / "afam/LHI_Database.csv")
    where = ["year=2010-2014", *([f"species={species}"] if species else [])]
    chosen = {"where": where, "pool": "2010-2014", "pick": "Country=Indonesia"}
    return lw.options(*files, **chosen | QUICK | arguments)


def test_the_parrotfish_of_karimunjawa(outside):
    result = karimunjawa(outside, "Scarus ghobban", lc=[0, 25, 31.2])
    table = result.summary
    assert table.lc.tolist() == [0, 25, 31.2]
    assert table.spr_median.is_monotonic_increasing
    assert table.share_banned[2] == pytest.approx(0.87, abs=0.005)
    assert "87%" in repr(result)


@pytest.mark.filterwarnings("ignore::lengthwise.LengthwiseWarning")
def test_the_trevally_of_karimunjawa_does_not_set_the_cut(outside):
    result = karimunjawa(outside, effort=1)
    assert "closure" in result.fixes.query("stock == 'Caranx ignobilis'").notes.iloc[0]
    assert result.community.set_by[0] not in ("", "Caranx ignobilis")
    assert "Caranx ignobilis" in result.community.notes[0]


def test_a_survey_s_fish_do_not_count_among_those_that_a_limit_bans():
    def shares(*frames):
        life = LIFE.assign(lc=28)
        return lw.options(frames, life, lc=35, effort=1, plugins=[Divers()], **QUICK).summary

    class Divers:
        name, summary = "divers", "Lengths seen by divers"

        @lw.hookimpl
        def lengthwise_readers(self):
            return [self]

        def claim(self, tables, options):
            return [table for table in tables if table.has("diver_name")]

        def read(self, tables, options):
            return [lw.Observations.from_frame(seen, survey=True) for _ in tables]

    caught, seen = simulated(0.3).assign(source="nets"), simulated(0.6).assign(source="divers")
    survey = seen.assign(diver_name="x")
    assert shares(caught, survey).share_banned[0] == pytest.approx((caught.length < 35).mean())
    assert shares(survey).share_banned.isna().all()


def test_a_fix_in_doubt_does_not_set_the_cut():
    data = pd.concat([simulated(0.5), simulated(0.5).assign(stock="Giant")])
    life = pd.concat([LIFE, LIFE.assign(stock="Giant", linf=180, lm=90)]).assign(lc=28)
    result = lw.options(data, life, effort=1, **QUICK)
    cut = result.community.iloc[0]
    assert (cut.set_by, cut.stocks, cut.in_doubt, cut.unknown) == ("S", 1, 1, 0)
    assert "The advice for Giant is in doubt" in repr(result)


def test_a_fit_that_did_not_converge_does_not_set_the_cut():
    def unsteady(sample, life):
        check = lw.Check("convergence", "caution", "The chains differ.", "not-converged")
        return lw.Estimate(f=plain_f(sample, life), checks=[check] * (life.stock == "T"))

    data = pd.concat([simulated(0.4), simulated(0.5).assign(stock="T")])
    life = pd.concat([LIFE, LIFE.assign(stock="T")]).assign(lc=28)
    for method, set_by in ((plain_f, "T"), (unsteady, "S")):
        result = lw.options(data, life, method=lw.function_estimator(method), effort=1, **QUICK)
        assert result.community.set_by[0] == set_by


@pytest.mark.parametrize(("times", "disputed"), [(1.02, False), (2.0, True)])
def test_methods_that_disagree_are_a_caution_in_every_output(times, disputed):
    methods = [
        lw.function_estimator(lambda s, life, x=x: x * plain_f(s, life), name=name)
        for name, x in (("one", 1.0), ("other", times))
    ]
    given = {"data": simulated(0.5), "life_history": LIFE.assign(lc=28), "method": methods, **QUICK}
    catch, options = lw.catch(p_star=0.3, **given), lw.options(effort=1, **given)
    for table in (catch.summary, catch.curve, options.summary, options.fixes, options.community):
        assert table.notes.str.contains("disagree").tolist() == [disputed] * len(table)
        assert not disputed or "status" not in table or set(table.status) == {"caution"}
    for result in (catch, options):
        assert ("disagree" in result._page().headline) == disputed


@pytest.mark.parametrize("method", ["lbar", "kl", "lbspr"])
def test_a_year_that_refutes_the_life_history_is_a_caution_by_every_method(method):
    data = pd.concat([simulated(0, 2000, linf=68), simulated(0.07, 2000, years=[2002])])
    findings = lw.assess(data, LIFE.assign(lc=28), method=method, **QUICK)._findings
    cautions = catch_advice.recent_cautions(findings, list(findings.places())[-1])
    assert any("In 2001 the fish were larger" in each.text for each in cautions)


def test_the_order_of_life_histories_does_not_choose_the_lead(tmp_path):
    lives = [LIFE.assign(life_history="small", linf=50), LIFE.assign(life_history="large")]
    screens = []
    for name, order in (("a", lives), ("b", lives[::-1])):
        result = lw.assess(simulated(0.25), pd.concat(order).assign(lc=28), **QUICK)
        page = result.report(tmp_path / name).read_text(encoding="utf-8")
        screens.append(page[page.index("<h1") : page.index("</table>")])
    low, high = sorted(result.summary.spr)
    assert screens[0] == screens[1]
    assert f"There are 2 life histories: the spawning left is {low:.0%} to {high:.0%}" in screens[0]
    assert "Depends on the life history" in screens[0]


@given(st.lists(st.floats(0, 1), min_size=1, max_size=12))
def test_the_range_of_a_community_share_holds_that_share(risks):
    *_, share, low, high = _shares([[risk] for risk in risks])
    assert low <= share <= high


@pytest.mark.parametrize("name", ["f_ref", "r0", "steepness", "recruitment_sd", "f_ref_sd"])
@pytest.mark.parametrize("value", [math.inf, math.nan])
def test_a_projection_takes_finite_numbers_only(name, value):
    given = {"f_ref": 0.2, "r0": 1000, "steepness": 0.8, "recruitment_sd": 0.3, name: value}
    with pytest.raises(lw.InputError, match=f"{name} is {value}"):
        lw.project(lw.example_path("invented_stock_at_age.csv"), p_star=0.3, **given)


def test_too_large_a_projection_is_refused_before_the_assessment(monkeypatch):
    monkeypatch.delattr(catch_api, "findings_of")
    with pytest.raises(lw.InputError, match="draws are too many"):
        lw.catch(simulated(0.5), LIFE, p_star=0.3, years=5, draws=10_000_000)


@pytest.mark.parametrize("command", ["options", "catch --p-star 0.3"])
def test_a_flattering_misfit_gets_no_advice(run_case, command):
    files = "data.csv --life-history life.csv --draws 400"
    ran = run_case("lc-below-the-gear", f"{command} {files} --format csv --out out")
    assert set(ran.table.status) == {"not_assessed"}
    assert ran.table.filter(["acl", "spr_median", "yield_ratio"]).isna().all(axis=None)
    assert 'class="sliders"' not in Path("out/report.html").read_text(encoding="utf-8")
    assert pd.read_csv("out/community.csv").loc[0, ["stocks", "unknown"]].tolist() == [0, 1]
    with pytest.raises(lw.NotAssessableError):
        lw.options("data.csv", "life.csv", **QUICK).transition(effort=0.5)
