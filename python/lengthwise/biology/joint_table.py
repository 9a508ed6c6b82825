"""Reads a user's own table of joint life-history draws."""

from __future__ import annotations

import numpy as np

from lengthwise.biology.life_draws import DRAWN, JointDraws
from lengthwise.errors import InputError
from lengthwise.tables import Table, name_key

_MIN_ROWS = 10
_SYNONYMS = {"linf": ("l_inf",), "lm": ("l50", "m50")}
# Columns of the life history that cannot differ among draws, and must not be ignored in silence.
_FIXED = ("max_age", "lm95", "lc", "weight_a", "weight_b", "length_cv")


def read_joint_draws(table: Table, stocks: set[str], others: set[str]) -> dict[str, JointDraws]:
    """Each stock's draws, under the `name_key` of its name.

    `stocks` are the keys of those to be assessed; `others` may have draws too, which go unused.
    """
    names = {name: (name, *_SYNONYMS.get(name, ())) for name in DRAWN}
    columns = {name: table.numbers(*also) for name, also in names.items() if table.find(*also)}
    if fixed := [name for name in _FIXED if table.find(name)]:
        raise InputError(
            f"{table.name} has draws of {', '.join(fixed)}, but only {', '.join(DRAWN)} can be "
            "drawn: delete those columns, or give alternative rows in the life history."
        )
    if not columns:
        raise InputError(f"{table.name} has no draws: give any of the columns {', '.join(DRAWN)}.")

    if table.find("stock", "species"):
        owners = np.array([name_key(name) for name in table.text("stock", "species")])
    elif len(stocks) == 1:
        owners = np.full(len(table), next(iter(stocks)))
    else:
        raise InputError(f"{table.name} does not say whose draws it holds: add a column stock.")

    joint: dict[str, JointDraws] = {}
    for owner in np.unique(owners).tolist():
        rows = np.flatnonzero(owners == owner)
        known = owner in stocks or owner in others
        if not known or len(rows) < _MIN_ROWS:
            fault = f"has only {len(rows)} draws" if known else "is not a known stock"
            raise InputError(
                f"{table.name}, row {table.rows[rows[0]]}: {owner!r} {fault}. Give at least "
                f"{_MIN_ROWS} draws for each stock, under its name in the life history."
            )
        given = {
            name: each[rows] for name, each in columns.items() if not np.isnan(each[rows]).all()
        }
        for name, values in given.items():
            bad = ~(values > (-100 if name == "t0" else 0))
            if bad.any():
                place = table.where_is(int(rows[bad.argmax()]), table.require(*names[name]))
                raise InputError(f"{place}: this draw is missing or too low. Correct or delete it.")
        joint[owner] = given
    return joint
