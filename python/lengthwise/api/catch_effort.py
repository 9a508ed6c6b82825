"""What the results of the catch and effort commands share, and the arguments that they take."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, ClassVar, Self

from pandas import DataFrame

from lengthwise.api import folders
from lengthwise.api.results import Result
from lengthwise.arguments import number_list, one_number, whole_number
from lengthwise.biology.life_history import LifeHistory
from lengthwise.catch_effort.common.columns import Reading
from lengthwise.catch_effort.common.control import HORIZON, ControlRule, default_msst
from lengthwise.catch_effort.common.fit_tables import FitTables
from lengthwise.catch_effort.common.management import Management
from lengthwise.catch_limits.projection import Noise
from lengthwise.display.blocks import View
from lengthwise.display.numbers import cell_text
from lengthwise.errors import InputError
from lengthwise.lengths import ReadOptions
from lengthwise.lengths.loading.inputs import life_table_of, open_life_table
from lengthwise.lengths.regulations import Regulations, read_regulations
from lengthwise.protocols.streams import Stream
from lengthwise.tables import Source
from lengthwise.tables.labels import listed, shown

MAX_DRAWS = 100_000


@dataclass(frozen=True, repr=False, eq=False)
class CatchEffortResult(Result):
    """A summary, with the further tables named in `tables`."""

    _findings: FitTables
    _title: ClassVar[str]

    @classmethod
    def _of(cls, findings: FitTables, out: str | os.PathLike[str] | None) -> Self:
        result = cls(findings.tables["summary"], findings)
        if out is not None:
            result.report(out)
        return result

    @property
    def tables(self) -> tuple[str, ...]:
        """The names that `table` takes. A fit has only the tables that its data can support."""
        return tuple(self._findings.tables)

    def table(self, name: str) -> DataFrame:
        """A copy of one table."""
        if name not in self._findings.tables:
            why = _ABSENT.get(name, "") if self._answered() else "The fit gave no status. "
            raise InputError(
                f"This result has no table {shown(name)}. {why}Choose from "
                f"{', '.join(self.tables)}."
            )
        return self._findings.tables[name].copy()

    @folders.staged(folders.CATCH_EFFORT)
    def report(self, out: str | os.PathLike[str]) -> Path:
        """Writes the report and the tables into `out`, and returns the path of report.html."""
        from lengthwise.catch_effort.common.present import fit_page
        from lengthwise.display.html import write_page

        self._write(out, "summary")
        page = fit_page(self._title, self._findings, self._shown(), self._footer())
        return write_page(page, out)

    def _shown(self) -> DataFrame:
        """The table that people see first."""
        return self._table.drop(columns=["status", "notes"], errors="ignore")

    def _footer(self) -> list[str]:
        return []

    def _view(self) -> View:
        found = self._findings
        answered = found.status == "caution" and "Status unknown" not in found.headline
        caution = " Use it with caution." * answered
        said = (*self.warnings, found.headline)
        cautions = [text for text in found.cautions if not any(text in each for each in said)]
        return replace(
            Result(self._shown())._view(),
            headline=found.headline + caution,
            notes=list(dict.fromkeys([*(f"Caution: {c}" for c in cautions), *found.remarks])),
            footer=[*self._footer(), f"Tables: {', '.join(self.tables)}."],
        )


_ABSENT = {
    "rebuilding": "Rebuilding times are only for a stock that is likely overfished. ",
    "catch": "Catch at P* needs draws and a status. ",
    "regulations": "It needs a table of regulations. ",
}


def advice_lines(tables: dict[str, DataFrame]) -> list[str]:
    """The catch limits and rebuilding times of one fit, in words."""
    lines = []
    if (catch := tables.get("catch")) is not None:
        limits = ", ".join(
            f"{cell_text(acl, 3)} at {p_star:g}" + f" (target {cell_text(act, 3)})" * int(act < acl)
            for p_star, acl, act in catch[["p_star", "acl", "act"]].to_numpy()
        )
        lines.append(f"Catch limit for {catch['year'].iloc[0]}, by P*: {limits}.")
        lines += filter(None, dict.fromkeys(catch["notes"]))
    if (plan := tables.get("rebuilding")) is not None:
        times = ", ".join(
            f"{by} at {policy}" + f" = {f:.3g}" * (policy == "F rebuild")
            for policy, f, by in zip(
                plan["policy"], plan["first_f"], plan["rebuilt_by"], strict=True
            )
        )
        lines.append(f"Rebuilt by: {times}.")
    return lines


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
    reading.remarks += [*warnings, *life.warnings]
    return tuple(row.life for row in life.rows)


def regulations_of(
    source: Source | None, reading: Reading, life: LifeHistory | None = None
) -> Regulations | None:
    if source is None:
        return None
    regulations = read_regulations(source)
    reading.files += filter(None, [regulations.file])
    if life is not None and life.stock != "stock":
        regulations = regulations.of_stock(life.stock, life.scientific_name)
        if not regulations.rules:
            reading.cautions.append(f"None of the regulations is for {life.stock}.")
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


def quantity_table(rows: Sequence[tuple[str, float, float, float]], interval: str) -> DataFrame:
    """Named values, each with the two ends of an interval or with NaN."""

    def ends(low: float, high: float) -> str:
        return "" if math.isnan(low) else f"{cell_text(low, 3)} to {cell_text(high, 3)}"

    cells = [(name, value, ends(low, high)) for name, value, low, high in rows]
    return DataFrame(cells, columns=["Quantity", "Value", interval])
