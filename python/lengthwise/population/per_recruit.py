"""The table of `per_recruit`: the cohort model at chosen values of F and Lc."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from lengthwise._core import Execution
from lengthwise.biology.assumptions import Assumptions
from lengthwise.biology.life_draws import LifeDraws
from lengthwise.biology.life_history import LifeHistory
from lengthwise.errors import InputError, NotAssessableError
from lengthwise.population.gear import Gear
from lengthwise.protocols.models import FloatArray, SizeLimit

if TYPE_CHECKING:
    from pandas import DataFrame


_VALUES = ("spr", "ypr", "ssb", "mean_length", "mean_weight", "biomass")


COLUMNS = ("stock", "lc", "f", *_VALUES, "life_history", "status", "notes")


_MAX_ROWS = 5_000_000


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


def per_recruit_table(
    lives: Sequence[LifeHistory],
    rates: FloatArray,
    limits: list[float] | None,
    slot: SizeLimit,
    gear: Gear,
    assumptions: Assumptions,
    execution: Execution,
) -> DataFrame:
    """Returns a row for each life history, minimum size in `limits` and F in `rates`."""
    import pandas as pd

    if len(lives) * len(rates) * len(limits or [0]) > _MAX_ROWS:
        raise InputError(f"That makes over {_MAX_ROWS:,} rows: give fewer values of f or lc.")

    parts = []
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
    return pd.concat(parts, ignore_index=True).reindex(columns=COLUMNS)
