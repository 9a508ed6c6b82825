import numpy as np
import pandas as pd
import pytest

import lengthwise as lw
from lengthwise.tables import sections, threads

LIFE = pd.DataFrame(
    {"stock": ["Cod", "Ling"], "linf": 100, "k": 0.2, "max_age": 15, "lm": 45, "lc": 40}
)


@pytest.mark.parametrize("columns", [["stock", "year", "length"], slice(None)])
def test_reading_on_threads_changes_no_bit(tmp_path, monkeypatch, columns):
    monkeypatch.setattr(sections, "_MOST_CELLS", 1000)
    monkeypatch.setattr(threads, "_FEWEST_ROWS", 0)
    rng, trip = np.random.default_rng(1), np.arange(2000) // 20
    frame = pd.DataFrame(
        {
            "stock": rng.choice(LIFE["stock"], len(trip)),
            "year": 2020 + trip // 50,
            "length": rng.uniform(30, 80, len(trip)).round(1),
            "trip": trip,
            "stratum": trip % 3,
        }
    )
    frame[columns].to_csv(path := tmp_path / "fish.csv", index=False)
    one, three = (lw.assess(path, LIFE, draws=50, threads=n).summary for n in (1, 3))
    assert one["n"].sum() == (frame["length"] >= 40).sum()
    pd.testing.assert_frame_equal(one, three, check_exact=True)
