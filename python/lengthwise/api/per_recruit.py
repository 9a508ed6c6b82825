"""`per_recruit`: the cohort model at chosen values of F and Lc."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lengthwise._core import Execution
from lengthwise.api.results import Result
from lengthwise.arguments import number_list
from lengthwise.assessment.pool import thread_count
from lengthwise.biology.assumptions import Assumptions
from lengthwise.biology.life_draws import LifeDraws
from lengthwise.biology.life_history import LifeHistory
from lengthwise.display.blocks import View
from lengthwise.errors import InputError, NotAssessableError
from lengthwise.lengths import ReadOptions, load_life_histories
from lengthwise.population.mortality import MAX_Z
from lengthwise.protocols.models import SizeLimit
from lengthwise.simulation.simulate import gear_of
from lengthwise.tables import Source

_VALUES = ("spr", "ypr", "ssb", "mean_length", "mean_weight", "biomass")
_COLUMNS = ("stock", "lc", "f", *_VALUES, "life_history", "status", "notes")
_MAX_ROWS = 5_000_000


@dataclass(frozen=True, repr=False, eq=False)
class PerRecruitResult(Result):
    """`summary` has a row for each stock, Lc and F."""

    def _view(self) -> View:
        table = self._table
        names = table["stock"].where(
            table["life_history"] == "base", table["stock"] + " (" + table["life_history"] + ")"
        )
        view = Result(table.assign(stock=names)[list(_COLUMNS[:8])])._view()
        notes = dict.fromkeys(f"{a}: {b}" for a, b in zip(names, table["notes"], strict=True) if b)
        footer = "All per recruit and in the long run. Weights are in the unit of weight_a."
        return replace(view, notes=list(notes), footer=[footer])


def per_recruit(
    life_history: Source,
    f: float | Sequence[float],
    lc: float | Sequence[float] | None = None,
    *,
    lc_max: float | None = None,
    release_mortality: float = 0.0,
    sel50: float | None = None,
    sel95: float | None = None,
    dome: Sequence[float] | None = None,
    m_rule: str = "survivorship",
    survivorship: float = 0.05,
    lorenzen: bool = False,
    spawning: str = "biomass",
    threads: int | None = None,
    pick: str | Sequence[str] = (),
    life_sheet: str | None = None,
    decimal: str | None = None,
) -> PerRecruitResult:
    """SPR, yield and mean size for each life history, size limit `lc` and fishing mortality `f`.

    The gear takes fish from `sel50` upward (by default the life history's `lc`): as a knife edge,
    or along a logistic curve that reaches 95% at `sel95`. `dome` holds the lengths at which it has
    fallen again to 95% and to 50%. Fish below `lc` or above `lc_max` are put back, and
    `release_mortality` of them die. The other arguments are those of `assess`.
    """
    import pandas as pd

    rates = np.array(number_list("f", f, 0.0, MAX_Z))
    limits = None if lc is None else number_list("lc", lc, 0.0, math.inf, above=True)
    slot = SizeLimit(0.0, math.inf if lc_max is None else lc_max, release_mortality)
    gear = gear_of(sel50, sel95, dome, None)
    assumptions = Assumptions(
        m_rule=m_rule, survivorship=survivorship, lorenzen=lorenzen, spawning=spawning
    )
    reading: dict[str, Any] = {"pick": pick, "life_sheet": life_sheet, "decimal": decimal}
    lives = load_life_histories(life_history, ReadOptions(**reading))
    if len(lives) * len(rates) * len(limits or [0]) > _MAX_ROWS:
        raise InputError(f"That makes over {_MAX_ROWS:,} rows: give fewer values of f or lc.")

    execution, parts = Execution(thread_count(threads)), []
    tried: list[float | None] = [*limits] if limits else [None]
    for life in lives:
        for limit in tried:
            part: dict[str, Any] = {"stock": life.stock, "life_history": life.label, "f": rates}
            part["lc"] = limit or gear.sel50 or life.lc or math.nan
            try:
                legal = replace(slot, lc=limit or 0.0)
                model = gear.model(LifeDraws.point(life, assumptions), legal, execution)
                state = model.evaluate(rates, legal)
                part |= _judged(life, {name: getattr(state, name) for name in _VALUES})
            except NotAssessableError as error:
                part |= {"status": "not_assessed", "notes": str(error)}
            parts.append(pd.DataFrame(part))
    return PerRecruitResult(pd.concat(parts, ignore_index=True).reindex(columns=_COLUMNS))


def _judged(life: LifeHistory, values: dict[str, Any]) -> dict[str, Any]:
    if np.isnan(values["spr"]).any():
        raise NotAssessableError(
            f"No fish reaches lm ({life.lm:g}) before the maximum age: "
            "check lm, linf, k and max_age."
        )
    status, notes = "ok", []
    if np.isnan(values["mean_length"]).any():
        status = "caution"
        notes.append("No fish ever reaches a legal size: check lc and its unit.")
    if life.weight_a is None:
        notes.append("weight_a is not given, so weights and yield are relative.")
    return values | {"status": status, "notes": " ".join(notes)}
