"""`Assessor` gives what `assess` gives, and warns of all that it leaves out."""

import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

import lengthwise as lw
from lengthwise.assessment import loop

LIFE = {"linf": 80.0, "k": 0.2, "lm": 40.0, "max_age": 20.0, "lc": 36.0}
NO_LC = {name: value for name, value in LIFE.items() if name != "lc"}
FLORIDA = lw.example_path("florida_life_history.csv")
BAD = [np.nan, np.inf, -np.inf, -3.0, -999.0, 0.0, 1e-40, 1e20, 450.0, 120.0, 2.0]
SETUPS = [
    (LIFE, {}),
    (LIFE, {"draws": 200, "seed": 5, "reference": "f0.1"}),
    (NO_LC, {"method": "beverton-holt"}),
    (LIFE | {"stock": "Snapper", "unit": "cm"}, {"current_lc": 41, "draws": 100}),
    (LIFE | {"unit": "in"}, {"unit": "cm", "current_lc": 15, "geometric_mean": True}),
    ({"family": "Lutjanidae", "lmax": 95, "unit": "cm"}, {"sample_size": 50}),
    (LIFE, {"pool": "2001-2002"}),
]


def fish(n=200, seed=1):
    return 80 - 44 * np.exp(-0.2 * np.random.default_rng(seed).exponential(2.0, n))


def assert_same(row, result):
    """Against the last row of the summary, to the last bit."""
    expected = result.summary.iloc[-1].to_dict()
    assert list(row) == list(expected)
    for name, value in expected.items():
        assert row[name] == value if pd.notna(value) else np.isnan(row[name]), name
    checks = result.checks.query("period == @row['period']")
    assert [(c.code, c.text) for c in row.checks] == list(
        zip(checks.code, checks.text, strict=True)
    )


@st.composite
def samples(draw):
    n, seed = draw(st.sampled_from([1, 2, 25, 200])), draw(st.integers(0, 99))
    rng = np.random.default_rng(seed)
    step = draw(st.sampled_from([0, 0.1, 2]))
    lengths = fish(n, seed) * draw(st.sampled_from([1, 1, 1, 0.8, 1.5, 10]))
    columns = {"length": (lengths / step).round() * step if step else lengths}
    if draw(st.booleans()):
        columns["count"] = rng.integers(0, 9, n) * draw(st.sampled_from([1.0, 1.0, 0.5, 9000.0]))
    if draw(st.booleans()):
        columns["year"] = rng.integers(0, 5, n) + draw(st.sampled_from([1.0, 68.0, 2000.0]))
    if draw(st.integers(0, 4)) == 4:
        columns["trip"] = rng.integers(1, 8, n).astype(float)
    if draw(st.booleans()):
        for bad in draw(st.lists(st.sampled_from(BAD), max_size=2)):
            columns[draw(st.sampled_from(list(columns)))][rng.integers(n)] = bad
    return columns, draw(st.sampled_from([None, step]))


@pytest.mark.parametrize(("life", "chosen"), SETUPS)
def test_it_gives_the_row_of_assess_and_warns_of_its_ledger(life, chosen):
    assessor = lw.Assessor(life, **chosen)

    @settings(max_examples=settings().max_examples // 3)
    @given(samples())
    def compare(sample):
        columns, width = sample
        beside = {f"{name}s": values for name, values in columns.items() if name != "length"}
        try:
            result = lw.assess(columns, life, class_width=width, **{"draws": 0} | chosen)
        except lw.InputError:
            with pytest.raises(lw.InputError):
                assessor(columns["length"], class_width=width, **beside)
            return
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            row = assessor(columns["length"], class_width=width, **beside)
        assert_same(row, result)
        assert len(caught) >= len(result.warnings)
        for reason in result.ledger["reason"]:
            assert any(reason in str(each.message) for each in caught)
        assert bool(caught) == bool(result.warnings or len(result.ledger))

    compare()


@pytest.mark.parametrize(
    "lengths",
    [
        fish().tolist(),
        fish().round().astype(int),
        fish().round(1).astype(np.float32),
        fish().reshape(-1, 1),
        pd.Series(fish() * 10, name="length_mm"),
        pd.DataFrame({"length": fish(), "year": np.arange(200) % 2 + 2020}),
        {2021: fish(seed=2), 2019: fish(50)},
        {"2019/20": fish()},
        {year: fish(40, year) for year in (98, 99, 1)},
    ],
)
def test_it_takes_the_forms_that_assess_takes(lengths):
    life = LIFE | {"unit": "cm"}
    assert_same(lw.Assessor(life)(lengths), lw.assess(lengths, life, draws=0))


@pytest.mark.parametrize("method", ["gedamke-hoenig", "kl", "lbspr", "catch-curve", "integrated"])
def test_every_estimator(method, short_chains):
    life = LIFE | {"m": 0.2, "lm95": 46.0}
    lengths = {2000 + year: fish(seed=year).round() for year in range(6)}
    chosen = {"method": method, "draws": 100 if method == "integrated" else 0}
    row = lw.Assessor(life, **chosen)(lengths)
    assert_same(row, lw.assess(lengths, life, **chosen))
    assert row["f"] > 0


def test_a_series_keeps_its_unit_beside_other_arrays():
    lengths, trips = pd.Series(fish() / 2.54, name="length_in"), np.arange(200) % 9
    row = lw.Assessor(LIFE | {"unit": "cm"})(lengths, trips=trips)
    assert row["mean_length"] == pytest.approx(fish().mean())


def test_years_in_another_unit_are_named_as_assess_names_them():
    lengths = {2005: fish() * 10, 2003: fish(), 2001: fish(seed=2) * 10, 2002: fish(seed=3) * 10}
    row = lw.Assessor(LIFE)(lengths)
    assert_same(row, lw.assess(lengths, LIFE, draws=0))
    assert row.checks[0].code == "mixed-units"


def test_plain_arrays_need_no_table(monkeypatch):
    assessor = lw.Assessor(LIFE)
    monkeypatch.delattr(loop, "load_for")
    assert assessor(fish())["n"] == 200
    assert assessor([38, 42], counts=[30, 20], class_width=4)["n"] == 50
    assert assessor({1: fish(), 2: fish(80)})["n"] == 80


@pytest.mark.parametrize("bad", [np.nan, np.inf, -1.0, -999.0, 0.0, 450.0])
def test_a_length_that_is_left_out_is_a_warning(bad):
    with pytest.warns(lw.LengthwiseWarning):
        assert lw.Assessor(LIFE)(np.append(fish(), bad))["n"] == 200


def test_a_masked_length_is_left_out_with_a_warning():
    with pytest.warns(lw.LengthwiseWarning):
        row = lw.Assessor(LIFE)(np.ma.array(fish(), mask=np.arange(200) < 5))
    assert row["n"] == 195


def test_a_pickle_needs_neither_the_file_nor_the_original(tmp_path):
    path = tmp_path / "life.csv"
    path.write_bytes(FLORIDA.read_bytes())
    chosen = {"where": {"stock": "hogfish"}, "draws": 200, "reference": "community"}
    assessor, lengths = lw.Assessor(path, **chosen), fish() * 8
    assessor(lengths)
    path.unlink()
    copy = pickle.loads(pickle.dumps(assessor))
    assert_same(pickle.loads(pickle.dumps(copy(lengths))), lw.assess(lengths, FLORIDA, **chosen))
    assert copy(lengths, trips=np.arange(200) % 9)["n_effective"] <= 200


def test_threads_share_an_assessor_whose_lc_changes_between_calls():
    assessor = lw.Assessor(NO_LC, draws=100)
    every = [fish(seed=seed) + seed % 4 * 3 for seed in range(24)]
    with ThreadPoolExecutor(4) as pool:
        rows = list(pool.map(assessor, every))
    assert len({row["f_ref"] for row in rows}) > 1
    np.testing.assert_equal(rows, [lw.Assessor(NO_LC, draws=100)(each) for each in every])


def test_own_draws_and_regulations():
    chosen = {
        "draws": 100,
        "life_draws": pd.DataFrame({"m": np.linspace(0.1, 0.3, 200)}),
        "regulations": pd.DataFrame({"year": [2003], "minimum_size": [38]}),
    }
    lengths = {2000 + year: fish(seed=year) for year in range(6)}
    assert_same(lw.Assessor(LIFE, **chosen)(lengths), lw.assess(lengths, LIFE, **chosen))


@pytest.mark.parametrize(
    ("life", "chosen", "words"),
    [
        (LIFE, {"method": "lbar,kl"}, "one method"),
        ([LIFE | {"life_history": label} for label in "ab"], {}, "one life history"),
        (FLORIDA, {}, "one stock"),
        (LIFE, {"referense": "spr30"}, "did you mean reference"),
        (LIFE, {"catch_series": "catches.csv"}, "each call"),
        (LIFE, {"draws": -1}, "draws"),
        (None, {"method": "lbar"}, "life history is needed"),
    ],
)
def test_bad_settings_are_refused_at_once(life, chosen, words):
    with pytest.raises(lw.InputError, match=words):
        lw.Assessor(life, **chosen)


@pytest.mark.parametrize(
    ("lengths", "beside"),
    [
        ([], {}),
        (None, {}),
        (np.ones((3, 3)), {}),
        ([40, 50], {"counts": [1], "class_width": 2}),
        ([40, 50], {"class_width": -1}),
        ({2020: [40, 50]}, {"counts": [1, 2]}),
        ({2020: []}, {}),
    ],
)
def test_bad_arrays_are_refused(lengths, beside):
    with pytest.raises(lw.InputError):
        lw.Assessor(LIFE)(lengths, **beside)
