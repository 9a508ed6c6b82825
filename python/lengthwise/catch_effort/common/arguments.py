"""Checks the arguments that the catch and effort commands share, and reads their side tables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from lengthwise.arguments import number_list, one_number, whole_number
from lengthwise.biology.life_history import LifeHistory
from lengthwise.catch_effort.common.columns import FIT, Reading
from lengthwise.catch_effort.common.control import HORIZON, ControlRule, default_msst
from lengthwise.catch_effort.common.management import Management
from lengthwise.catch_limits.projection import Noise
from lengthwise.errors import InputError
from lengthwise.lengths import ReadOptions
from lengthwise.lengths.loading.inputs import life_table_of, open_life_table
from lengthwise.lengths.regulations import Regulations, read_regulations
from lengthwise.protocols.streams import Stream
from lengthwise.protocols.wording import say
from lengthwise.tables import Source
from lengthwise.tables.labels import listed

MAX_DRAWS = 100_000


def texts(given: str | Sequence[str]) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else tuple(map(str, given))


def decimal_mark(decimal: str | None) -> str | None:
    return ReadOptions(decimal=decimal).decimal_mark


def one_stock(source: Source, reading: Reading, **options: Any) -> tuple[LifeHistory, ...]:
    """The alternative life histories of the one stock that a series describes."""
    chosen = ReadOptions(**options)
    table = open_life_table(source, chosen)
    life, warnings = life_table_of(table, chosen)
    if faults := [fault for row in life.rows for fault in row.faults]:
        raise InputError(" ".join(faults[:5]))
    stocks = list(dict.fromkeys(row.life.stock for row in life.rows))
    if len(stocks) != 1:
        raise InputError(
            f"{table.name} holds {len(stocks)} stocks ({listed(stocks)}): choose the one in the "
            "series with --pick stock=NAME."
        )
    reading.files.append(replace(table.file, role="life history"))
    reading.remarks += [FIT.adopt(text, "ok", "reader") for text in (*warnings, *life.warnings)]
    return tuple(row.life for row in life.rows)


def regulations_of(
    source: Source | None, reading: Reading, life: LifeHistory | None = None
) -> Regulations | None:
    if source is None:
        return None
    regulations = read_regulations(source)
    reading.files += filter(None, [regulations.file])
    reading.cautions += [FIT.adopt(text, "caution", "reader") for text in regulations.warnings]
    if life is not None and life.stock != "stock":
        regulations = regulations.of_stock(life.stock, life.scientific_name)
        if not regulations.rules:
            text = say("None of the regulations is for {stock}.", stock=life.stock)
            reading.cautions.append(FIT.caution("no-regulations", text))
    elif len(regulations.stocks) > 1:
        raise InputError(
            f"The regulations are for several stocks ({listed(regulations.stocks)}), and the data "
            "name none: keep the rows of one."
        )
    return regulations


def management(
    m: float | None,
    generation: tuple[float | None, str],
    *,
    msst: float | None,
    optimum: float,
    rebuild_probability: float,
    rebuild_years: float,
    p_star: float | Sequence[float],
    implementation_cv: float,
    project: str | Sequence[str],
    years: int,
    draws: int,
    seed: int,
) -> Management:
    """The arguments on control rules and advice, checked. `generation` comes with its reason."""
    if msst is not None:
        reason = "as given"
    elif m is None:
        reason = "the lowest that max(0.5, 1 - M) can be, since M is not given"
    else:
        reason = f"max(0.5, 1 - M), with M = {m:.4g}"
    rule = ControlRule(
        default_msst(m) if msst is None else one_number("msst", msst, 0, 1, above=True),
        one_number("optimum", optimum, 0, 1, above=True),
        one_number("rebuild_probability", rebuild_probability, 0, 1, above=True),
        one_number("rebuild_years", rebuild_years, 1, HORIZON),
    )
    return Management(
        rule,
        reason,
        msst is not None or m is not None,
        *generation,
        p_star=tuple(number_list("p_star", p_star, 0, 0.5, above=True)),
        noise=Noise(implementation_cv=implementation_cv),
        project=texts(project),
        years=whole_number("years", years, 1, HORIZON),
        draws=whole_number("draws", draws, 0, MAX_DRAWS),
        stream=Stream(seed),
    )
