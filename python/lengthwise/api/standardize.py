"""`standardize`: one series of catch, effort and CPUE from many gears."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from lengthwise.api import catch_effort as shared, folders
from lengthwise.catch_effort.common import arguments
from lengthwise.catch_effort.common.columns import Reading
from lengthwise.catch_effort.common.fit_tables import FitTables
from lengthwise.catch_effort.standardize.present import footer
from lengthwise.catch_effort.standardize.tables import (
    describe_expansion,
    gather_rows,
    standardize_rows,
)
from lengthwise.tables import Source


@dataclass(frozen=True, repr=False, eq=False)
class StandardizeResult(shared.CatchEffortResult):
    """The result of `standardize`.

    Its `summary` has `year`, `catch`, `effort` and `cpue`, ready for `production`.

    Examples
    --------
    >>> import lengthwise as lw
    >>> met = lw.example_path("hogfish_simulated_trips.csv")
    >>> totals = lw.example_path("hogfish_simulated_totals.csv")
    >>> "cpue" in lw.standardize(intercepts=met, trips=totals).summary
    True
    """

    _title = "Standardized catch and effort"

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(map(str, self._findings.cautions))

    def _footer(self) -> list[str]:
        return footer(self._findings)


@folders.writes(folders.CATCH_EFFORT)
def standardize(
    data: Source | None = None,
    *,
    intercepts: Source | None = None,
    trips: Source | None = None,
    block: str | Sequence[str] = (),
    standard: str | None = None,
    use: str | Sequence[str] = (),
    releases: bool = False,
    regulations: Source | None = None,
    about: Mapping[str, str] | None = None,
    decimal: str | None = None,
    out: str | os.PathLike[str] | None = None,
) -> StandardizeResult:
    """Put the effort of every gear in the unit of one gear (Robson 1966), and give yearly CPUE.

    Parameters
    ----------
    data
        Logbook rows with `year`, `gear`, `catch`, `effort` and the blocks. They are not raised.
    intercepts, trips
        A table with a row for each trip that a survey met, and a table with the total number of
        `trips` in each stratum.
    block
        The columns that, with the year, name the times and places in which gears are compared. The
        default is the columns named block, season, quarter, wave, area, region or county.
    standard
        The gear whose unit of effort is kept. The default is the gear found in most blocks.
    use
        The gears or fleets of the catch per unit effort (CPUE), each as `NAME` or
        `NAME:FIRST-LAST`. The catch still counts them all.
    releases
        Whether fish released alive count in the CPUE. They never count in the catch.
    regulations
        A table of rules and their dates. A series that crosses a rule gets a caution.
    about
        Your own words for the report on `boundary`, `catch` and `cpue`.
    decimal
        "point" or "comma", for a file in which a number such as 1,234 could be read either way.
    out
        A folder for the report and its tables. By default nothing is written.

    Returns
    -------
    StandardizeResult
        Its `summary` has `year`, `catch`, `effort` and `cpue`, ready for `production`.

    Raises
    ------
    InputError
        If a file or an argument cannot be used.

    Examples
    --------
    >>> import lengthwise as lw
    >>> met = lw.example_path("hogfish_simulated_trips.csv")
    >>> totals = lw.example_path("hogfish_simulated_totals.csv")
    >>> result = lw.standardize(intercepts=met, trips=totals, standard="spear")
    >>> int(result.summary["year"].min())
    1990
    """
    reading = Reading()
    rows, blocks, expansion = gather_rows(
        data, intercepts, trips, arguments.texts(block), arguments.decimal_mark(decimal), reading
    )
    rules = arguments.regulations_of(regulations, reading)
    found = FitTables.of(reading)
    found.record_about(about or {}, ["boundary", "catch", "cpue"])
    if expansion is not None:
        describe_expansion(expansion, found)
    years = standardize_rows(rows, blocks, standard, arguments.texts(use), bool(releases), found)
    found.check_regulations(rules, years["year"].to_numpy(), {"cpue": years["cpue"].to_numpy()})
    return StandardizeResult._of(found.finish(years), out)
