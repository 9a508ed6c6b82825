import html
import re

import numpy as np
import pandas as pd
import pytest

import lengthwise as lw

ODD_NAMES = [
    "<script>window.ran = 1</script>",
    '"><img src=x onerror="window.ran = 1">',
    "O'Brien's $x^$ & {{ 7 * 7 }} cod",
    "../../up",
    "石斑鱼",
    "Data",
]


@pytest.fixture(scope="session")
def florida():
    """Its mean lengths and life histories."""
    names = ("mean_lengths", "life_history")
    return [pd.read_csv(lw.example_path(f"florida_{name}.csv")) for name in names]


@pytest.fixture(scope="session")
def hogfish(florida):
    return [table[table["stock"] == "Hogfish"] for table in florida]


@pytest.fixture(scope="session")
def assessed(florida):
    return lw.assess(*florida, draws=2000)


@pytest.fixture(scope="session")
def florida_report(assessed, tmp_path_factory):
    return assessed.report(tmp_path_factory.mktemp("florida"))


@pytest.fixture(scope="session")
def odd_names():
    return ODD_NAMES


@pytest.fixture(scope="session")
def odd_report(florida, tmp_path_factory):
    """The stocks, their families and their sources all have awkward names."""
    means, life = florida
    names = dict(zip(life["stock"], ODD_NAMES, strict=True))
    means = means.assign(stock=means["stock"].map(names), source="<b>" + means["source"])
    life = life.assign(stock=ODD_NAMES, family=ODD_NAMES[0], scientific_name=None)
    return lw.assess(means, life, draws=200).report(tmp_path_factory.mktemp("odd") / "out")


@pytest.fixture(scope="session")
def fish(hogfish):
    """Simulated hogfish, by trip, from two sources in three years."""
    rng, size = np.random.default_rng(1), 900
    return pd.DataFrame(
        {
            "stock": "Hogfish",
            "year": np.repeat([2019, 2020, 2021], size // 3),
            "source": np.tile(["survey", "landings"], size // 2),
            "trip": [f"VESSEL-{i // 10}" for i in range(size)],
            "length": np.round(285 + rng.exponential(70, size)),
        }
    )


@pytest.fixture(scope="session")
def community(florida):
    def assess(stocks, **settings):
        life = florida[1].sample(stocks, replace=True, random_state=1)
        life = life.assign(stock=[f"Long-named fish {i}" for i in range(stocks)])
        room = (life["linf"] - life["lc"]) * np.random.default_rng(1).uniform(0.1, 0.4, stocks)
        means = life[["stock"]].assign(mean_length=life["lc"] + room, se=room / 15)
        return lw.assess(means, life, **settings)

    return assess


@pytest.fixture(scope="session")
def words():
    """What a reader sees of a page, or of its first screen. No part of it may have failed."""

    def read(path, first_screen=False, failures=False):
        page = path.read_text(encoding="utf-8").partition("<body>")[2].rpartition("<footer>")[0]
        assert failures or not re.findall(r"could not be (?:made|drawn)[^<]*", page)
        page = page.partition("<nav")[0] if first_screen else page
        return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())

    return read
