"""Completes a life history, before a stock's lengths are converted and screened by it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from lengthwise.biology.life_history import LifeHistory
from lengthwise.errors import InputError
from lengthwise.lengths.loading.split import Piece
from lengthwise.tables.labels import listed


def completed(life: LifeHistory, pieces: Sequence[Piece]) -> LifeHistory:
    """`life` with what its row leaves out. A row without a unit takes that of the data.

    An M that follows from `max_age` is not filled in here, since each draw has its own.
    """
    if life.unit is not None:
        return life
    units = {unit for piece in pieces for unit, _ in piece.scales if unit}
    if len(units) > 1:
        raise InputError(
            f"The data are in {listed(sorted(units))}, and the life history states no unit: add "
            "a column unit to it, or give --life-unit."
        )
    return replace(life, unit=units.pop()) if units else life
