import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import lengthwise as lw
from lengthwise import arrays
from tests.oracle import cohort as oracle

GROWTH = {"linf": 100, "k": 0.2, "lc": 40}
STOCK = GROWTH | {"m": 0.2, "lm": 45, "max_age": 6}


def test_the_solver_broadcasts_and_inverts():
    assert arrays.total_mortality(60, **GROWTH) == pytest.approx(0.4)
    z, linf = np.array([[0.1], [0.5], [2]]), [90, 100]
    means = arrays.expected_mean_length(z, **GROWTH | {"linf": linf}, max_age=20)
    assert means.shape == (3, 2)
    solved = arrays.total_mortality(means, **GROWTH | {"linf": linf}, max_age=20)
    np.testing.assert_allclose(solved, np.hstack([z, z]))
    assert arrays.total_mortality([], **GROWTH).shape == (0,)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("m", [0.1, 0.3]),
        ("linf", [90, 110]),
        ("sel95", [45, 60]),
        ("max_age", [4, 7]),
        ("weight_b", [2.8, 3.1]),
    ],
)
def test_any_argument_of_the_cohort_model_broadcasts(name, values):
    found = arrays.per_recruit([[0.1], [0.4], [0.9]], **STOCK | {name: values})
    assert found.spr.shape == found.mean_weight.shape == (3, 2)
    given = {"sel95": None, "weight_b": 3} | STOCK | {name: values[1]}
    stock = oracle.Stock(
        given["linf"],
        0.2,
        0,
        given["m"],
        given["max_age"],
        0.07,
        (1, given["weight_b"]),
        (45, None),
        (40, given["sel95"]),
    )
    np.testing.assert_allclose(
        [each[1, 1] for each in vars(found).values()], oracle.per_recruit(stock, 0.4)
    )


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"k": -1}, "k is -1"),
        ({"m": [1, 2, 3]}, "broadcast"),
        ({"lm": None}, "give numbers"),
        ({"k": "x"}, "convert"),
    ],
)
def test_bad_arguments_are_refused(change, words):
    with pytest.raises(lw.InputError, match=words):
        arrays.per_recruit([0.1, 0.2], **STOCK | change)


def test_several_threads_get_the_answers_of_one():
    def spr(f):
        return arrays.per_recruit(np.linspace(0, f, 500), **STOCK).spr

    rates = np.linspace(0.1, 2, 200)
    with ThreadPoolExecutor(8) as pool:
        np.testing.assert_array_equal(list(pool.map(spr, rates)), list(map(spr, rates)))


def test_it_loads_no_pandas():
    program = "import sys, lengthwise.arrays; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
