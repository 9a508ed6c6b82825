"""Checks the arguments that only the production model takes."""

from __future__ import annotations

import math
from collections.abc import Sequence

from lengthwise.arguments import number_list, one_number
from lengthwise.biology.assumptions import Assumptions
from lengthwise.biology.life_history import LifeHistory
from lengthwise.catch_effort.age_structured.ages import Ages
from lengthwise.errors import InputError, NotAssessableError


def only_life_history(lives: Sequence[LifeHistory]) -> LifeHistory:
    if len(lives) > 1:
        raise InputError(f"There are {len(lives)} life histories: choose one with --pick.")
    try:
        return Assumptions().complete(lives[0])
    except NotAssessableError as error:
        raise InputError(str(error)) from None


def generation_of(given: float | None, life: LifeHistory | None) -> tuple[float | None, str]:
    if given is not None:
        return one_number("generation_time", given, 0, 200, above=True), "as given"
    if life is None:
        return None, "give it, or a life history"
    return Ages(life).generation_time("biomass"), "by the weight of all mature fish"


def bounds_of(name: str, given: Sequence[float]) -> tuple[float, float]:
    numbers = number_list(name, given, 0, math.inf)
    if len(numbers) != 2:
        raise InputError(f"The bounds of {name} need two numbers, the lower and then the upper.")
    return numbers[0], numbers[1]
