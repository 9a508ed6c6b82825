"""Advice for single gears, and advice that starts from estimated numbers at age."""

from dataclasses import dataclass, field, replace
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import lengthwise as lw
from lengthwise.cli import main
from lengthwise.estimators.integrated.fit import Effort
from lengthwise.size_limits.transition import Transitions
from lengthwise.size_limits.what_if import WhatIf

LIFE = pd.DataFrame(
    [{"stock": "S", "linf": 60, "k": 0.2, "m": 0.2, "lm": 35, "length_cv": 0.08, "unit": "cm"}]
)
HOGFISH = [lw.example_path(f"hogfish_{name}.csv") for name in ("mean_length", "life_history")]
SHORT_FIT = Effort(chains=2, starts=2, warmup=50, draws=100, effective_draws=30, r_hat=1.3)
GEARS = pd.DataFrame({"fleet": ["net", "line"], "sel50": [18, 40], "sel95": [21, 45]})


@dataclass(frozen=True)
class TwoGears(lw.PerRecruitModel):
    """Both gears land alike, and the net costs three times the spawning."""

    effort: dict = field(default_factory=dict)
    limits: dict = field(default_factory=dict)
    size, m = 1, 0.2

    def take(self, index):
        return self

    def rates(self, f, limit):
        return {
            name: np.atleast_1d(f)
            * self.effort.get(name, 1.0)
            * (1 - max(limit.lc, self.limits.get(name, limit).lc) / 1000)
            for name in ("Net", "Line")
        }

    def evaluate(self, f, limit=lw.SizeLimit()):  # noqa: B008
        net, line = self.rates(f, limit).values()
        spr = np.exp(-3 * net - line)
        return lw.PerRecruit(spr, net + line, spr, spr, 340 + 0 * spr, spr)

    def yield_by_gear(self, f):
        return self.rates(f, lw.SizeLimit())

    def with_gears(self, effort, limits):
        return TwoGears(effort, limits)


class Plugin(lw.Estimator):
    name, summary = "two-gears", "A fixed F of two gears"

    def estimate(self, task):
        model, f = TwoGears(), np.linspace(0.29, 0.31, task.draws)
        return [lw.Estimate(f=0.3, f_draws=f, model=model, model_draws=model)]


def by_plugin(**more):
    return lw.options(*HOGFISH, method=Plugin(), **{"draws": 101, "stress": False, **more})


def test_a_plugin_with_gears_gets_their_ranking(tmp_path):
    result = by_plugin(effort=1, out=tmp_path)
    gears = result.gears
    assert gears.gear.tolist() == ["Net", "Line"]
    assert gears.catch_share.tolist() == pytest.approx([0.5, 0.5])
    assert gears.spawning_share.tolist() == pytest.approx([0.75, 0.25], abs=1e-4)
    assert gears.ratio.tolist() == pytest.approx([1.5, 0.5], abs=1e-3)
    assert gears.p_highest_ratio.tolist() == [1, 0]
    for text in (repr(result), (tmp_path / "report.html").read_text("utf-8")):
        assert "Net costs the most spawning: 3.0 times as much as Line" in " ".join(text.split())
    assert len(pd.read_csv(tmp_path / "gears.csv")) == 2
    assert by_plugin(effort=1, draws=0).gears.p_highest_ratio.isna().all()


def test_options_act_on_the_named_gear_alone():
    result = by_plugin(gear="net", lc=[0, 500], effort=[1, 0.5])
    left = np.array([1, 0.5, 0.5, 0.25])
    assert result.summary.spr_median.to_numpy() == pytest.approx(np.exp(-0.9 * left - 0.3))
    assert result.summary.yield_ratio.to_numpy() == pytest.approx((1 + left) / 2)
    assert set(result.summary.gear) == {"Net"}
    needed = (-np.log(0.4) / 0.305 - 1) / 3
    assert result.fixes.effort[1] == pytest.approx(needed, abs=0.002)


def test_a_gear_whose_closure_is_not_enough_says_so():
    result = by_plugin(gear="Line", reference="spr50")
    assert "Closing Line is not enough" in " ".join(repr(result).split())


def test_a_wrong_gear_is_refused_with_its_cure():
    with pytest.raises(lw.InputError, match=r"no gear 'trap'.*Net, Line"):
        by_plugin(gear="trap")
    with pytest.raises(lw.InputError, match="name of one gear"):
        by_plugin(gear=["Net", "Line"])
    args = ["options", str(HOGFISH[0]), "--life-history", str(HOGFISH[1]), "--draws", "100"]
    run = CliRunner().invoke(main, [*args, "--gear", "net"])
    assert run.exit_code == 2
    assert "lbar does not tell gears apart" in " ".join(run.output.split())


def test_each_reader_gets_their_own_wording():
    quick = {"draws": 200, "stress": False}
    options = lw.options(*HOGFISH, lc=100, **quick)
    catch = lw.catch(*HOGFISH, p_star=0.3, **quick)
    assert "(--lower-limit)" in options.summary.notes[0]
    assert "lower_limit=True" in repr(options)
    assert "catch=..." in repr(catch)
    for result in (options, catch):
        assert "--" not in repr(result)
        assert "--" not in str(result._page("page"))
        assert "=..." not in str(result._page("page"))


@pytest.fixture(scope="module")
def after_a_cut():
    """A simulated stock whose F fell from 0.8 to 0.25 three years ago."""
    made = lw.simulate(LIFE, [0.8] * 5 + [0.25] * 3, fleets=GEARS, fish=400, catch_sd=0.05)
    given = {"catch_series": made.catch_series, "method": "integrated", "draws": 200}
    with patch("lengthwise.estimators.integrated.estimates.EFFORT", SHORT_FIT):
        options = lw.options(made.summary, LIFE, lc=[0, 35], effort=[1, 0.5], **given)
    return made, options


def last_case(result):
    return result._findings.case(list(result._findings.places())[-1])


def without_state(case):
    return replace(case, estimate=replace(case.estimate, state=None, state_draws=None))


def test_the_fit_finds_the_gear_that_takes_young_fish(after_a_cut):
    first = after_a_cut[1].gears.query("period == '2008'").iloc[0]
    assert (first.gear, first.share_guessed) == ("net", False)
    assert first.ratio_p05 > 1


def test_after_a_cut_the_stock_goes_on_growing_without_a_new_rule(after_a_cut):
    case = last_case(after_a_cut[1])
    path = after_a_cut[1].transition(period=2008)
    assert path.spr[0] < 0.85 * path.spr.iloc[-1]
    assert path.yield_ratio.iloc[-1] > 1.1
    assert (path.spr_p05 < path.spr).all()
    assert (path.spr < path.spr_p95).all()
    steady = Transitions(without_state(case)).to(lw.SizeLimit(), 1.0)
    assert steady.yield_ratio == pytest.approx(1)
    assert steady.spr[-1] == pytest.approx(path.spr.iloc[-1])


def test_catch_limits_start_from_the_state_and_the_series(after_a_cut):
    from lengthwise.catch_limits import from_lengths
    from lengthwise.catch_limits.projection import Noise, Policy

    made, options = after_a_cut
    policies = (Policy(p_star=0.5, years=3),)
    request = from_lengths.Request(
        policies=policies, noise=Noise(), steepness=1.0, catch_cv=0.0, catches={}, surveys={}
    )
    (advice,) = from_lengths.advise(options._findings, request)
    series = made.catch_series
    assert advice.row["recent_catch"] == pytest.approx(series.query("year == 2008").catch.sum())
    case = last_case(options)
    steady = from_lengths._from_case(without_state(case), request, advice.row)[0]
    assert (advice.yearly[0]["acl"] > 1.03 * steady.yearly[0]["acl"]).all()

    line, net = sorted(case.task.fleets, key=lambda fleet: fleet.name)
    for fleets in ((line,), (line, replace(net, catch={2001: 5.0}))):
        total, note = from_lengths.catch_in_series(
            replace(case, task=replace(case.task, fleets=fleets))
        )
        assert np.isnan(total)
        assert note.code == "series-incomplete"


def test_what_if_agrees_with_the_table(after_a_cut):
    options = after_a_cut[1]
    ask = WhatIf(options._findings, options._findings.find(period=2008))
    row, limit = options.summary.iloc[-1], lw.SizeLimit(35)
    for answer in (
        ask(limit, 0.5),
        ask(limit, {"net": 0.5, "line": 0.5}),
        ask(effort=0.5, gear_limits={"net": limit, "line": limit}),
    ):
        assert answer.p_overfished == row.p_overfished
        assert (answer.spr_median, answer.yield_ratio) == pytest.approx(
            (row.spr_median, row.yield_ratio)
        )
        assert answer.transition.first_year_yield_ratio == pytest.approx(row.first_year_yield_ratio)
