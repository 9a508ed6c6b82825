"""Whatever a file holds, the result is sound or the error is one of ours."""

import contextlib
import math
from datetime import date

import numpy as np
import pytest
from hypothesis import given, strategies as st

from lengthwise.biology.life_table import LIFE_COLUMNS
from lengthwise.errors import InputError, NotAssessableError
from lengthwise.lengths import ReadOptions, load
from lengthwise.lengths.periods import parse_period, period_of_header, year_of_date
from lengthwise.lengths.vocabulary import DATA_COLUMNS

ODD = [
    "",
    "NA",
    "-9",
    "0",
    "-1",
    "1e300",
    "1e-300",
    "inf",
    "1,5",
    "1.234",
    '"',
    "Total",
    "40-45",
    "60+",
    "cm",
    "TL",
    "A",
    "5 mm",
    "0.001",
    "9e14",
]
CELL = st.one_of(
    st.sampled_from(["1", "2", "45", "50", "55.5", "60", "2020"]),
    st.integers(1, 120).map(str),
    st.sampled_from(ODD),
)
STARTS = [
    ["length"],
    ["length", "count"],
    ["lower", "count"],
    ["mid", "count", "n"],
    ["stratum", "trip", "station", "length", "count"],
    ["length", "2020", "2021"],
    ["2020", "X2021"],
    ["mean_length", "se"],
    ["mean_length", "ci_low", "ci_high", "n"],
    ["year", "fleet", "Nsamps", "40", "45", "50"],
    [],
]
OPTIONS = st.sampled_from(
    [
        {},
        {"pool": "all"},
        {"unit": "mm"},
        {"class_width": 2},
        {"sample_size": 9},
        {"geometric_mean": True},
        {"conversion": "TL=1.1*FL-9"},
        {"where": "stock=1"},
        {"merge_strata": "1+2"},
    ]
)
LIFE = "linf,k,lm,m,unit\n100,0.2,45,0.2,cm\n"
STRATA = "stratum,primary_units,stations_per_unit\n1,10,5\n2,20,5\n"


@st.composite
def tables(draw, starts, names):
    header = draw(st.sampled_from(starts)) + draw(
        st.lists(st.sampled_from(sorted(names)), max_size=3)
    )
    width = len(header) or draw(st.integers(1, 3))
    rows = draw(st.lists(st.lists(CELL, min_size=width, max_size=width), max_size=7))
    return "\n".join(map(draw(st.sampled_from(";\t")).join, [header, *rows]))


@pytest.fixture(scope="module")
def survives(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fuzz")

    def check(data, life=LIFE, options=None):
        paths = [folder / f"{number}.csv" for number in range(len(data) + 1)]
        for path, text in zip(paths, [life, *data], strict=True):
            path.write_bytes(text if isinstance(text, bytes) else text.encode())
        with contextlib.suppress(InputError):
            for stock in load(paths[1:], paths[0], ReadOptions(**options or {})).stocks:
                assert stock.samples
                for sample in stock.samples:
                    is_sound(sample)

    return check


def is_sound(sample):
    rng = np.random.default_rng(1)
    with contextlib.suppress(NotAssessableError):
        mean = sample.mean_length
        assert 0 < mean.mean < math.inf
        assert 0 < mean.lc < math.inf
        assert mean.se is None or 0 <= mean.se < math.inf
        assert not sample.has_lengths or mean.mean >= mean.lc * (1 - 1e-6) or len(mean.sources) > 1
        sample.resample(rng)
    with contextlib.suppress(NotAssessableError):
        classes = sample.composition()
        assert classes.counts.sum() == pytest.approx(classes.n)
        assert np.isfinite(sample.resampled_counts(classes.edges, 2, rng)).all()
    with contextlib.suppress(NotAssessableError):
        assert all(0 <= each.se < math.inf for each in sample.density())


@given(st.lists(tables(STARTS, DATA_COLUMNS), min_size=1, max_size=2), st.booleans(), OPTIONS)
def test_any_table_of_data(survives, data, mapped, options):
    survives(data + [STRATA] * (mapped and "stratum" in data[0]), options=options)


@given(tables([["linf", "k"], ["stock", "Linf (mm)", "k", "lc_cm"]], LIFE_COLUMNS))
def test_any_life_history(survives, life):
    survives(["length_cm\n50\n60\n"], life)


@given(st.one_of(st.binary(max_size=60), st.text('length,;\t"\n\r 0159.-#|é', max_size=60)))
def test_any_bytes(survives, content):
    survives([content])
    survives(
        [b"length,year\n50,2020\n" + (content if isinstance(content, bytes) else content.encode())]
    )


@given(st.one_of(st.text(max_size=12), st.text("0129-/. :TXjan", max_size=14)))
def test_any_date(text):
    year = year_of_date(text)
    assert year is None or 1800 <= year < 2200
    assert all(p is None or p.first <= p.last for p in (parse_period(text), period_of_header(text)))


@given(
    st.dates(min_value=date(1951, 1, 1), max_value=date(2049, 12, 31)),
    st.sampled_from(
        ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d-%b-%y", "%Y%m%d", "%d.%m.%Y %H:%M", "%B %d, %Y"]
    ),
)
def test_real_dates_give_their_year(day, form):
    assert year_of_date(day.strftime(form)) == day.year


@pytest.mark.parametrize(
    ("data", "options"),
    [(["length\n1\n0.001"], {"class_width": 2}), (["lower;count\n1;", "mean_length;se\n1;1"], {})],
)
def test_lc_is_a_length_or_there_is_no_mean(survives, data, options):
    survives(data, options=options)
