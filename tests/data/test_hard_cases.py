"""Inputs that trip other tools, each taken all the way through `assess`."""

import csv

import numpy as np
import pandas as pd
import pytest

import lengthwise as lw

BASE = {"linf": 100, "k": 0.2, "m": 0.2, "lc": 40, "lm": 45}
FISH = "length\n50\n60\n70\n"


@pytest.fixture
def assess(save):
    def run(data, life=None, draws=400, **arguments):
        if not isinstance(life, pd.DataFrame):
            life = pd.DataFrame([BASE | (life or {})])
        return lw.assess(save(data), life, method="beverton-holt", draws=draws, **arguments)

    return run


def only(result):
    (row,) = result.summary.itertuples()
    return row


def test_the_base_case(assess):
    assert only(assess(FISH)).z == pytest.approx(0.4)


def test_a_year_of_zeros_is_not_assessed_and_the_others_run(assess):
    summary = assess("length,2019,2020,2021\n50,1,0,2\n60,1,0,2\n70,1,0,2\n").summary
    assert list(summary["status"] == "not_assessed") == [False, True, False]
    assert "no fish" in summary["notes"][1]
    assert list(summary["z"][[0, 2]]) == pytest.approx([0.4, 0.4])


def test_years_are_apart_unless_pooled(assess):
    data = "year,length\n2019,50\n2019,52\n2020,68\n2020,70\n"
    assert list(assess(data).summary["period"]) == ["2019", "2020"]
    row = only(assess(data, pool="2019-2020"))
    assert (row.period, row.n, row.z) == ("2019-2020", 4, pytest.approx(0.4))


def test_no_fish_at_or_above_lc(assess):
    row = only(assess(FISH, {"lc": 80}))
    assert row.status == "not_assessed"
    assert "no fish at or above Lc" in row.notes


def test_all_faults_of_a_life_history_are_named_at_once(assess):
    row = only(assess(FISH, {"m": None, "max_age": None, "lm": 120}))
    assert row.status == "not_assessed"
    assert "max_age and m are both missing" in row.notes
    assert "lm (120) is not below linf" in row.notes


def test_a_date_whose_month_is_unclear_still_has_a_year(assess):
    row = only(assess("date,length\n05/06/2021,50\n05/06/2021,60\n05/06/2021,70\n"))
    assert (row.period, row.z) == ("2021", pytest.approx(0.4))


def test_a_fish_well_above_linf_is_kept_and_flagged(assess):
    row = only(assess("length,count\n50,20\n60,20\n140,1\n"))
    assert (row.n, row.mean_length, row.status) == (41, pytest.approx(2340 / 41), "caution")
    assert "1 fish of 140 is kept" in row.notes


def test_a_fish_over_twice_linf_is_left_out_and_listed(assess):
    result = assess(FISH + "600\n")
    row = only(result)
    assert (row.n, row.z) == (3, pytest.approx(0.4))
    assert "600 is left out" in row.notes
    assert "mm" in row.notes
    assert result.ledger[["count", "rows"]].to_numpy().tolist() == [[1, "5"]]


@pytest.mark.parametrize("header", ["length", "mid", "lower"])
def test_classes_in_cm_and_mm_agree(assess, header):
    small = {"linf": 10, "lc": 6, "lm": 4.5}
    cm = only(assess(f"{header},count\n6.0,30\n6.5,20\n7.0,10\n", small))
    mm = only(
        assess(f"{header},count\n60,30\n65,20\n70,10\n", {k: 10 * v for k, v in small.items()})
    )
    assert cm.n == 60
    assert (cm.z, cm.spr, cm.spr_p95) == pytest.approx((mm.z, mm.spr, mm.spr_p95))


def test_the_scale_of_sample_weights_changes_nothing(assess):
    plain = only(assess(FISH))
    for weight in (0.01, 1000):
        row = only(
            assess("length,sample_weight\n" + "".join(f"{x},{weight}\n" for x in (50, 60, 70)))
        )
        assert row.n == 3
        assert (row.z, row.spr_p05, row.spr_p95) == pytest.approx(
            (0.4, plain.spr_p05, plain.spr_p95)
        )


def test_each_source_keeps_its_own_classes(assess):
    row = only(assess("source,lower,count\nA,40,20\nA,42,20\nB,40,20\nB,50,20\n"))
    assert row.mean_length == pytest.approx((42 + 50) / 2)


def test_length_types_need_a_sound_conversion(assess):
    data, life = "FL\n40\n48\n56\n", {"length_type": "TL"}
    with pytest.raises(lw.InputError, match=r"FL but the life history is in TL.*--conversion"):
        assess(data, life)
    assert only(assess(data, life, conversion="TL=1.25*FL")).z == pytest.approx(0.4)
    with pytest.raises(lw.InputError, match="TL shorter than FL"):
        assess(data, life, conversion="TL=0.9*FL")


def test_names_merge_on_case_and_spacing_and_are_never_guessed(assess):
    data = "species,length\nlutjanus  griseus ,50\nLutjanus griseus,70\nLutjanus sp,90\n"
    result = assess(data, {"stock": "Lutjanus griseus"})
    matched, other = result.summary.itertuples()
    assert (matched.stock, matched.n, matched.z) == ("Lutjanus griseus", 2, pytest.approx(0.4))
    assert (other.stock, other.status) == ("Lutjanus sp", "not_assessed")
    assert "Lutjanus sp (1 fish; near: Lutjanus griseus)" in result.warnings[0]


def test_two_life_histories_are_both_named_and_run_or_picked(assess):
    life = pd.DataFrame([BASE | {"country": "Fiji"}, BASE | {"country": "Palau", "k": 0.3}])
    both = assess(FISH, life)
    assert list(both.summary["life_history"]) == ["Fiji", "Palau"]
    assert "(Fiji, Palau)" in both.warnings[0]
    assert only(assess(FISH, life, pick="country=Palau")).z == pytest.approx(0.6)


def test_fish_that_outgrow_their_life_history(outside):
    files = (outside / "afam/data_length.csv", outside / "afam/LHI_Database.csv")
    summary = lw.assess(
        *files, where="species=Lutjanus gibbus", current_lc=30, pool="all", draws=400
    ).summary
    assert list(summary["life_history"]) == ["Philippines", "Indonesia"]
    assert set(summary["status"]) == {"not_assessed"}
    assert summary["notes"].str.contains("larger than the life history allows").all()


def test_the_karimunjawa_landings_go_to_a_community_assessment(outside):
    files = (outside / "afam/data_length.csv", outside / "afam/LHI_Database.csv")
    result = lw.assess(*files, pick="Country=Indonesia", pool="all", draws=400)
    assert len(result.summary) == 9
    assert np.count_nonzero(result.summary["status"] != "not_assessed") >= 7
    assert len(result.community)


@pytest.mark.parametrize("name", ["=1+1", "<b>x</b>"])
def test_names_stay_text(assess, tmp_path, name):
    result = assess(f"stock,length\n{name},50\n{name},70\n", out=tmp_path / "out")
    with (tmp_path / "out/summary.csv").open() as file:
        written = next(csv.DictReader(file))["stock"]
    assert written == ("'=1+1" if name == "=1+1" else name)
    pages = [page.read_text("utf-8") for page in (tmp_path / "out").glob("*.html")]
    assert not any("<b>x" in page for page in [result._repr_html_(), *pages])
