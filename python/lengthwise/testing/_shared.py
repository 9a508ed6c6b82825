"""What the checks share: a simulated stock, and the gathering of faults."""

from __future__ import annotations

import io
import pickle
import re
from collections.abc import Callable, Iterable
from contextlib import redirect_stderr, redirect_stdout
from typing import Any

import numpy as np
import pandas as pd

from lengthwise.biology.life_draws import LifeDraws
from lengthwise.biology.life_history import LifeHistory
from lengthwise.errors import PluginError
from lengthwise.population.cohort import CohortModel

LIFE: dict[str, Any] = {
    "stock": "Simulated snapper",
    "family": "Lutjanidae",
    "unit": "mm",
    "linf": 600.0,
    "k": 0.2,
    "max_age": 15.0,
    "m": 0.25,
    "lm": 320.0,
    "lc": 260.0,
}
_YEARS, _FISH = range(2011, 2019), 600

Probe = Callable[[], Iterable[str]]
"""Yields its faults, each to follow the word "It". Its docstring says when an error came."""


def simulated_lengths(f: float) -> pd.DataFrame:
    """A row a fish, from a stock in equilibrium under `f`."""
    rng, edges = np.random.default_rng(1), np.arange(100.0, 800.0, 2.0)
    model = CohortModel(LifeDraws.point(LifeHistory(**LIFE)), 220.0, 260.0)
    lengths = rng.choice(edges[:-1], len(_YEARS) * _FISH, p=model.composition(f, edges))
    lengths += rng.uniform(0, 2, len(lengths))
    return pd.DataFrame({"year": np.repeat(_YEARS, _FISH), "length": lengths})


def labels(thing: object, pattern: str) -> Iterable[str]:
    name, summary = getattr(thing, "name", None), getattr(thing, "summary", None)
    if not (isinstance(name, str) and re.fullmatch(pattern, name)):
        yield f"has the name {name!r}: give one that matches {pattern}"
    if not (isinstance(summary, str) and summary.strip()):
        yield "has no summary: give it one line for `lengthwise plugins`"


def pickling(thing: object) -> Iterable[str]:
    try:
        pickle.loads(pickle.dumps(thing))
    except Exception as error:
        yield (
            f"cannot be pickled ({error}), so neither can its results, and it cannot run on a "
            "cluster: define it at the top level of a module"
        )


def close(found: Any, expected: Any, rtol: float = 1e-6) -> bool:
    return bool(np.allclose(found, expected, rtol=rtol, atol=1e-9, equal_nan=True))


def run_probes(kind: str, thing: object, probes: Iterable[Probe]) -> None:
    faults, printed, cause = [], io.StringIO(), None
    for probe in probes:
        try:
            with redirect_stdout(printed), redirect_stderr(printed):
                for fault in probe():
                    faults.append(fault)  # those before an error count too
        except Exception as error:
            faults.append(f"raised {type(error).__name__} ({error}) {probe.__doc__}")
            cause = cause or error
    if text := printed.getvalue().strip():
        faults.append(f"printed {text[:200]!r}, which would spoil --format csv: print nothing")
    if faults:
        lines = "".join(f"\n- It {fault}." for fault in dict.fromkeys(faults))
        name = getattr(thing, "name", type(thing).__name__)
        raise PluginError(f"The {kind} {name} breaks its contract:{lines}") from cause
