import pandas as pd

import lengthwise as lw
from lengthwise.catch_effort.production import model as production_model
from tests.catch_effort.test_age_command import LIFE, NO_SURVEY, SERIES
from tests.catch_effort.test_production_command import DEPLETED


def assert_steady(seen):
    done = [each.done / each.total for each in seen]
    assert len(set(done)) > 10
    assert done == sorted(done)
    assert done[-1] == 1


def test_production_shows_progress_and_its_parts_change_no_draw(monkeypatch):
    whole, seen = lw.production(DEPLETED, draws=60, threads=1), []
    monkeypatch.setattr(production_model, "_PART", 7)
    parts = lw.production(DEPLETED, draws=60, threads=1, progress=seen.append)
    pd.testing.assert_frame_equal(parts.table("draws"), whole.table("draws"), check_exact=True)
    assert_steady(seen)


def test_age_structured_shows_progress():
    seen = []
    lw.age_structured(SERIES, LIFE, use=NO_SURVEY, draws=0, progress=seen.append)
    assert_steady(seen)
