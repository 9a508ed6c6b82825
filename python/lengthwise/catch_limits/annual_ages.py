"""Any model's age schedules, averaged over its growth groups into whole years of age."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from lengthwise.catch_limits.projection import StockAtAge, check_size
from lengthwise.population.solving import take_draws
from lengthwise.protocols.models import AgeSchedules, FloatArray, PerRecruitModel

_POINTS_A_YEAR = 12
_FIRST_DRAWS = 4
_CELLS_AT_ONCE = 60_000  # A batch of this size fits in the processor's cache.


def annual_stock(
    model: PerRecruitModel, draws: int, progress: Callable[[float], None]
) -> StockAtAge:
    """Converts the model to a stock with yearly ages.

    It raises `NotAssessableError` if the model has no ages.
    """
    parts: list[dict[str, FloatArray]] = []
    sizes: list[int] = []
    done, batch = 0, _FIRST_DRAWS
    while done < model.size:
        progress(done / model.size)
        sizes.append(min(batch, model.size - done))
        cells = take_draws(model, slice(done, done + sizes[-1])).age_schedules()
        parts.append(_by_year(cells))
        done += sizes[-1]
        batch = max(_FIRST_DRAWS, _CELLS_AT_ONCE // _cells_a_draw(cells))
        ages = parts[0]["weight"].shape[1]
        check_size(draws, ages + 1)
    tables = {name: _joined([part[name] for part in parts], sizes) for name in parts[0]}
    return StockAtAge(draws=draws, ages=ages, **tables)


def _arrays(cells: AgeSchedules) -> list[FloatArray]:
    given = (cells.m, cells.weight, cells.spawning, cells.landed, cells.killed)
    return [np.array(each, float, ndmin=3, copy=None) for each in given]


def _cells_a_draw(cells: AgeSchedules) -> int:
    return max((each[0].size for each in _arrays(cells) if len(each) > 1), default=1)


def _by_year(cells: AgeSchedules) -> dict[str, FloatArray]:
    """Averages the model's schedules over each year of age.

    The model has no fish after its last step, so the plus group is an extra age with no weight.
    """
    m, weight, spawning, landed, killed = arrays = _arrays(cells)
    steps = max(np.shape(cells.length)[-1], *(each.shape[2] for each in arrays))
    ages = math.ceil(steps * cells.step - 1e-9) + 1
    times = (np.arange(ages * _POINTS_A_YEAR) + 0.5) / _POINTS_A_YEAR
    step_at = (times / cells.step).astype(np.intp)

    def mean(values: FloatArray, after_the_end: bool = False) -> FloatArray:
        if values.shape[1] > 1:
            values = (values * cells.shares[:, None]).sum(axis=1, keepdims=True)
        sampled = values[:, 0, np.minimum(step_at, values.shape[2] - 1)]
        sampled *= after_the_end | (step_at < steps)
        return np.asarray(sampled.reshape(len(values), ages, -1).mean(axis=2))

    def selected(share: FloatArray) -> tuple[FloatArray, FloatArray]:
        selectivity, total = np.broadcast_arrays(mean(share), mean(share * weight))
        mean_weight = np.divide(total, selectivity, np.zeros(total.shape), where=selectivity > 0)
        return selectivity, mean_weight

    tables = {"m": m[:, 0] if m[0].size == 1 else mean(m, True), "spawning": mean(spawning)}
    tables["selectivity"], tables["weight"] = selected(landed)
    released = np.maximum(killed - landed, 0.0) if (killed > landed).any() else np.zeros((1, 1, 1))
    tables["discard_selectivity"], tables["discard_weight"] = (
        selected(released) if released.any() else (np.zeros((1, ages)),) * 2
    )
    return tables


def _joined(parts: list[FloatArray], sizes: list[int]) -> FloatArray:
    """Joins the batches into a table with a row for each draw, or one row if all draws share it."""
    if all(len(part) == 1 and np.array_equal(part, parts[0]) for part in parts):
        return parts[0]
    whole = [np.broadcast_to(p, (size, p.shape[1])) for p, size in zip(parts, sizes, strict=True)]
    return np.concatenate(whole)
