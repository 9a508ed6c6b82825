import pandas as pd
import pytest

import lengthwise as lw
from lengthwise.lengths import ReadOptions, load_life_histories

FEMALES = {"k": 0.2, "max_age": 15, "lm": 300}


def test_male_columns_are_read_in_the_unit_of_linf():
    males = {"Linf male (cm)": 52, "male_k": 0.25, "t0_male": -0.4, "M male": 0.3}
    table = pd.DataFrame([{"linf (mm)": 600} | FEMALES | males])
    (life,) = load_life_histories(table, ReadOptions())
    assert (life.linf, life.k) == (600, 0.2)
    assert (life.linf_male, life.k_male, life.t0_male, life.m_male) == (520, 0.25, -0.4, 0.3)


@pytest.mark.parametrize(
    ("name", "value"), [("linf_male", 52), ("k_male", -1), ("t0_male", 20), ("m_male", 99)]
)
def test_impossible_male_values_are_faults(name, value):
    (fault,) = lw.LifeHistory(linf=600, **FEMALES, **{name: value}).faults()
    assert fault.startswith(name)
