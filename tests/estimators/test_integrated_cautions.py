"""What `integrated` says where a verdict or its advice could mislead."""

import math

import numpy as np
import pytest

import lengthwise as lw
from lengthwise.estimators.integrated import checks, estimates
from tests.estimators.test_integrated_estimator import LIFE, catches, landings

pytestmark = pytest.mark.usefixtures("short_chains")


def test_only_a_real_share_of_vanished_stocks_is_noted():
    def found(share):
        return list(checks.vanishing(np.where(np.arange(100) < 100 * share, 1e-10, 0.01)))

    assert not found(0.04)
    assert "In 10% of the draws" in found(0.1)[0].text


def test_the_caution_of_vanished_stocks_reaches_all_advice(monkeypatch):
    monkeypatch.setattr(checks, "_VANISHED", 0.5)
    data = landings().query("year == 2021")
    for result in (
        lw.options(data, LIFE, method="integrated", effort=0.5, transitions=False),
        lw.catch(data, LIFE, method="integrated", p_star=0.4),
    ):
        assert set(result.summary["status"]) == {"caution"}
        assert result.summary["notes"].str.contains("has collapsed to under").all()
        assert "has collapsed" not in result.assessment.summary["notes"].item()


def test_good_news_after_a_collapse_is_qualified_beside_the_verdict():
    closed = catches(catch=lambda rows: 100.0 * (rows["year"] < 2019))
    result = lw.assess(landings(), LIFE, method="integrated", catch_series=closed)
    headline = repr(result).partition("\n\n")[0].replace("\n", " ")
    assert "probably not overfished" in headline
    assert "about recent fishing, and the stock may still be depleted" in headline


def test_an_implausible_life_history_is_quoted_as_stated():
    life = LIFE.assign(m=0.011, max_age=math.nan)
    notes = lw.assess(landings(), life, method="integrated").summary["notes"]
    assert notes.str.contains("(linf 600, k 0.25, M 0.011) is implausible", regex=False).all()


@pytest.mark.parametrize(
    ("dropped", "cure"), [([], "choose one of line, trap"), (["gear"], "leave out --gear")]
)
def test_a_wrong_gear_is_refused_before_the_fit(monkeypatch, dropped, cure):
    fits = []
    monkeypatch.setattr(estimates, "estimates_of", fits.append)
    with pytest.raises(lw.InputError, match=f"no gear 'tarp': {cure}"):
        lw.options(landings().drop(columns=dropped), LIFE, method="integrated", gear="tarp")
    assert not fits
