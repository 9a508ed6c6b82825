"""Checks the arguments of `options`, and makes the menu of options to try from them."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from lengthwise.arguments import number_list, one_number, share
from lengthwise.errors import InputError
from lengthwise.protocols.models import SizeLimit
from lengthwise.size_limits.grid import DEFAULT_LIMITS, Menu

_DEFAULT_EFFORTS = (1.0, 0.75, 0.5, 0.25)


MAX_EFFORT = 10.0


_MAX_OPTIONS, MAX_ROWS = 100_000, 5_000_000


_TRANSITIONS_UP_TO = 100


def gear_argument(gear: object) -> str | None:
    if gear is None or (isinstance(gear, str) and gear.strip()):
        return gear
    raise InputError(f"The gear is {gear!r}: give the name of one gear as text, or leave it out.")


def menu_of(
    lc: Any, effort: Any, max_risk: Any, lc_max: Any, release: Any, transitions: bool | None
) -> Menu:
    if lc is None and effort is None:
        limits, efforts = None, list(_DEFAULT_EFFORTS)
    else:
        limits = number_list("lc", 0.0 if lc is None else lc, 0.0, math.inf)
        efforts = number_list("effort", 1.0 if effort is None else effort, 0.0, MAX_EFFORT)
    count = len(efforts) * (len(limits or ()) or DEFAULT_LIMITS)
    if count > _MAX_OPTIONS:
        raise InputError(
            f"There would be {count:,} options for each stock, over the limit of "
            f"{_MAX_OPTIONS:,}: give fewer values of lc or effort."
        )
    highest = (
        math.inf if lc_max is None else one_number("lc_max", lc_max, 0.0, math.inf, above=True)
    )
    slot = SizeLimit(
        max(limits or [0.0]), highest, one_number("release_mortality", release, 0.0, 1.0)
    )
    follow = count <= _TRANSITIONS_UP_TO if transitions is None else bool(transitions)
    return Menu(limits, efforts, replace(slot, lc=0.0), share("max_risk", max_risk), follow)
