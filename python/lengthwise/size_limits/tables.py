"""The advice as tables."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from lengthwise.assessment.agreement import dispute_text, with_notes
from lengthwise.assessment.outcomes import KEY_COLUMNS
from lengthwise.protocols.wording import say
from lengthwise.size_limits.community import CommunityCut, community_cut
from lengthwise.size_limits.fixes import CLOSURE, Fix
from lengthwise.size_limits.gears import GearCost
from lengthwise.size_limits.grid import Advice, Menu
from lengthwise.size_limits.transition import TRANSITION_COLUMNS

if TYPE_CHECKING:
    from pandas import DataFrame

_FIGURES = ("spr_median", "p_overfished", "yield_ratio")
_OPTION_COLUMNS = (
    *(*KEY_COLUMNS, "status", "lc", "lc_max", "effort", *_FIGURES, "meets_risk"),
    *(*TRANSITION_COLUMNS, "notes", "share_banned"),
)
_FIX_NUMBERS = ("lc", "lc_max", "effort", *_FIGURES, "p_overfished_stressed", *TRANSITION_COLUMNS)


def options_table(advice: Sequence[Advice], menu: Menu) -> DataFrame:
    import pandas as pd

    parts = [_option_numbers(each, menu) for each in advice]
    table = pd.DataFrame({name: np.concatenate([p[name] for p in parts]) for name in parts[0]})
    owner = np.repeat(np.arange(len(advice)), [len(part["lc"]) for part in parts])
    for name in (*KEY_COLUMNS, "status", "notes"):
        table[name] = pd.Series([each.row[name] for each in advice]).array.take(owner)
    table["lc_max"] = _finite(menu.slot.lc_max)
    risk = table["p_overfished"]
    table["meets_risk"] = (risk <= menu.max_risk).astype("boolean").mask(risk.isna())
    return _with_gear(table[list(_OPTION_COLUMNS)], advice)


def _with_gear(table: DataFrame, advice: Sequence[Advice]) -> DataFrame:
    gear = gear_of(advice)
    return table if gear is None else table.assign(gear=gear)


def gear_of(advice: Sequence[Advice]) -> str | None:
    """The one gear on which the options act."""
    return next((each.gear for each in advice if each.gear is not None), None)


def gears_table(advice: Sequence[Advice]) -> DataFrame:
    import pandas as pd

    kinds = {each.name: each.type for each in fields(GearCost)}
    rows = [{**each.row, **asdict(cost)} for each in advice for cost in each.costs]
    return pd.DataFrame(rows, columns=[*KEY_COLUMNS, *kinds]).astype(kinds)


def _option_numbers(advice: Advice, menu: Menu) -> dict[str, Any]:
    grid, efforts = advice.grid, menu.efforts
    lc = [each.lc for each in grid.limits] if grid else [lc or math.nan for lc in menu.lc or [0]]
    missing = np.full(len(lc) * len(efforts), math.nan)
    paths, banned = advice.transitions, advice.banned
    return {
        "lc": np.repeat(lc, len(efforts)),
        "share_banned": missing if banned is None else np.repeat(banned, len(efforts)),
        "effort": np.tile(efforts, len(lc)),
        **{name: getattr(grid, name).ravel() if grid else missing for name in _FIGURES},
        **{
            name: missing if paths is None else paths[..., i].ravel()
            for i, name in enumerate(TRANSITION_COLUMNS)
        },
    }


def fixes_table(advice: Sequence[Advice]) -> DataFrame:
    import pandas as pd

    columns = [*KEY_COLUMNS, "status", "measure", *_FIX_NUMBERS, "notes", "share_banned"]
    table = pd.DataFrame([row for each in advice for row in _fix_rows(each)], columns=columns)
    return _with_gear(table.astype(dict.fromkeys((*_FIX_NUMBERS, "share_banned"), float)), advice)


def _fix_rows(advice: Advice) -> Iterator[dict[str, Any]]:
    fixes = advice.fixes
    for measure, fix, failure in (
        (
            "size_limit",
            fixes and fixes.by_limit,
            say("No size limit alone brings the risk low enough."),
        ),
        (
            "effort",
            fixes and fixes.by_effort,
            say("Not even a closure brings the risk low enough."),
        ),
    ):
        row = {**advice.row, "measure": measure, "p_overfished": math.nan}
        if fix:
            row |= _fix_numbers(fix)
            if fix.closes:
                row = dict(with_notes(row, CLOSURE))
        elif fixes:
            row["notes"] = f"{failure} {row['notes']}".strip()
        yield row


def _fix_numbers(fix: Fix) -> dict[str, float]:
    return {
        "lc": fix.limit.lc,
        "share_banned": fix.share_banned,
        "lc_max": _finite(fix.limit.lc_max),
        **{name: getattr(fix, name) for name in ("effort", *_FIGURES, "p_overfished_stressed")},
        **{name: getattr(fix.transition, name, math.nan) for name in TRANSITION_COLUMNS},
    }


def latest(advice: Sequence[Advice]) -> list[Advice]:
    """Returns the advice for each stock's last period, which is the closest to the present."""
    last = {each.row["stock"]: each.row["period"] for each in advice}
    return [each for each in advice if each.row["period"] == last[each.row["stock"]]]


def community_cuts(advice: Sequence[Advice], protect: float) -> dict[str, CommunityCut]:
    """Returns the effort cut of the community for each method, by the method's name."""
    now = latest(advice)
    return {
        method: community_cut(
            (
                (each.row["stock"], each.fixes, each.in_doubt)
                for each in now
                if each.row["method"] == method
            ),
            protect,
        )
        for method in dict.fromkeys(each.row["method"] for each in now)
    }


def community_table(advice: Sequence[Advice], protect: float) -> DataFrame:
    import pandas as pd

    dispute = dispute_text([each.row["stock"] for each in latest(advice) if each.disputed])
    rows = [
        {"method": method, **asdict(cut)}
        | {"in_doubt": len(cut.in_doubt), "notes": cut.sentence_for(gear_of(advice)) + dispute}
        for method, cut in community_cuts(advice, protect).items()
    ]
    return _with_gear(pd.DataFrame(rows), advice)


def _finite(length: float) -> float:
    return length if math.isfinite(length) else math.nan
