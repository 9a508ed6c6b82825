"""`simulate`: lengths from a stock whose truth is known."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lengthwise.api import folders
from lengthwise.api.results import Result
from lengthwise.arguments import MAX_SEED, one_number, whole_number
from lengthwise.biology.assumptions import Assumptions
from lengthwise.display.blocks import Page
from lengthwise.errors import InputError
from lengthwise.lengths import ReadOptions, load_life_histories
from lengthwise.population.gear import Curve, gear_of
from lengthwise.population.mortality import MAX_Z
from lengthwise.population.simulator import History, season_of
from lengthwise.protocols.models import SizeLimit
from lengthwise.protocols.streams import Stream
from lengthwise.simulation.fishery import MAX_LIMITS, Fishery, Tables
from lengthwise.simulation.fleets import MAX_FISH, FleetDesign, read_fleets
from lengthwise.simulation.present import simulation_summary
from lengthwise.simulation.years import ByYear, by_year, calendar, months_of
from lengthwise.tables import Source, read_table
from lengthwise.tables.writing import write_csv

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, repr=False, eq=False)
class SimulationResult(Result):
    """The result of `simulate`.

    Its `summary` has a row for each simulated fish, and `assess` reads it as it is.

    Examples
    --------
    >>> import lengthwise as lw
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> lw.simulate(life, f=[0.2, 0.4], fish=10).truth["f"].tolist()
    [0.2, 0.4]
    """

    _tables: Tables
    _warnings: tuple[str, ...]
    _writes_catches: bool

    @property
    def truth(self) -> DataFrame:
        """What really happened: a row for each stock and year."""
        return self._tables.truth.copy()

    @property
    def catch_series(self) -> DataFrame:
        """The catch, effort and index that each fleet reported in each year, for `assess`."""
        return self._tables.catch_series.copy()

    @property
    def fleets(self) -> DataFrame:
        """The kind, share of the catch and minimum size of each fleet, for `assess`."""
        return self._tables.fleets.copy()

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._warnings

    @folders.staged(folders.SIMULATE)
    def _save(self, out: str | os.PathLike[str]) -> Path:
        self._write(out, "lengths")
        write_csv(Path(out) / "truth.csv", self._tables.truth)
        if self._writes_catches:
            write_csv(Path(out) / "catch_series.csv", self._tables.catch_series)
            write_csv(Path(out) / "fleets.csv", self._tables.fleets)
        return Path(out)

    def _answered(self) -> bool:
        return not self._tables.truth.empty

    def _page(self) -> Page:
        return simulation_summary(len(self._table), self._tables.truth)


@folders.writes(folders.SIMULATE)
def simulate(
    life_history: Source,
    f: ByYear,
    *,
    years: int | None = None,
    first_year: int = 2001,
    initial_f: float | None = None,
    lc: ByYear | None = None,
    lc_max: float | None = None,
    release_mortality: float = 0.0,
    sel50: float | None = None,
    sel95: float | None = None,
    dome: Sequence[float] | None = None,
    selectivity: Curve | Mapping[float, float] | None = None,
    recruitment_sd: float = 0.0,
    recruitment_trend: float = 0.0,
    steepness: float = 1.0,
    fish: int = 500,
    trips: int | None = None,
    trip_correlation: float = 0.1,
    rounding: float | None = None,
    source: str = "simulated",
    seed: int = 1,
    m_rule: str = Assumptions.m_rule,
    survivorship: float = Assumptions.survivorship,
    lorenzen: bool = Assumptions.lorenzen,
    spawning: str = Assumptions.spawning,
    out: str | os.PathLike[str] | None = None,
    pick: str | Sequence[str] = (),
    life_sheet: str | None = None,
    decimal: str | None = None,
    fleets: Source | None = None,
    catch_sd: float | None = None,
    recruitment_correlation: float = 0.0,
    spawning_months: Sequence[int] | None = None,
    **assumptions: Any,
) -> SimulationResult:
    """Follow each stock of the life history month by month, and sample its catch each year.

    Parameters
    ----------
    life_history
        The growth, maturity and mortality of each stock: a path or a DataFrame. With `linf_male`,
        `k_male`, `t0_male` or `m_male`, the sexes are two populations and SPR counts females.
    f
        Fishing mortality, per year: a number, a list with one value a year, or `{year: value}`.
        Each value holds until the next one.
    years, first_year
        The number of years, and the first of them. The default number is the length of a list in
        `f` or `lc`, or else at least ten.
    initial_f
        The F with which the stock starts in equilibrium. The default is the first year's F. Give 0
        for an unfished stock.
    lc
        The minimum size, in any of the forms of `f`. By default only the gear limits the sizes.
    lc_max, release_mortality, sel50, sel95, dome
        As in `per_recruit`.
    selectivity
        Any other gear: `{length: share}`, joined by straight lines, or a function of an array.
    recruitment_sd
        The standard deviation of the logarithm of recruitment.
    recruitment_trend
        The change in recruitment each year. For example, -0.05 is a fall of 5% a year.
    steepness
        The steepness of Beverton-Holt recruitment. At 1, spawners never limit recruitment.
    fish
        The number of fish measured each year.
    trips, trip_correlation
        The number of trips that the fish come from, and the correlation between the lengths of one
        trip. Without `trips` the fish are independent.
    rounding
        Lengths are recorded to the nearest multiple of this length.
    source
        The label of the samples. Calls with one seed share their recruitment, so another source is
        another sample of the same stock.
    seed, m_rule, survivorship, lorenzen, spawning
        As in `assess`.
    out
        A folder for lengths.csv and truth.csv. With `fleets` or `catch_sd`, it also gets
        catch_series.csv and fleets.csv.
    pick
        The rows of the life-history table to use, each choice written as `COLUMN=VALUE`.
    life_sheet
        The sheet of a workbook that holds the life histories.
    decimal
        "point" or "comma", for a file in which a number such as 1,234 could be read either way.
    fleets
        Several fisheries and surveys: a path or a DataFrame with a row for each. Its columns are
        `fleet`, and any of `kind`, `f_share`, `sel50`, `sel95`, `dome95`, `dome50`, `fish` and
        `trips`. The fisheries share `f`, and each fleet's name replaces `source`.
    catch_sd
        The standard deviation of the logarithm of the errors in catch, effort and index. By default
        they are reported exactly.
    recruitment_correlation
        The correlation between the logarithms of recruitment in two neighbouring years.
    spawning_months
        The months, from 1 to 12, in which recruits are born. The default is all of them.
    **assumptions
        Any other assumption about mortality or spawning that `assess` takes.

    Returns
    -------
    SimulationResult
        Its `summary` has a row for each simulated fish, and its `truth` has what really happened.

    Raises
    ------
    InputError
        If the file or an argument cannot be used, or if there would be too many fish.

    Examples
    --------
    >>> import lengthwise as lw
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> len(lw.simulate(life, f=0.3, years=2, fish=50).summary)
    100
    """
    span = calendar(first_year, years, f=f, lc=lc)
    rates = by_year("f", f, span, MAX_Z)
    minima = by_year("lc", 0.0 if lc is None else lc, span, math.inf, before=0.0)
    distinct = list(dict.fromkeys(minima))
    if len(distinct) > MAX_LIMITS:
        raise InputError(f"lc holds {len(distinct)} size limits: give at most {MAX_LIMITS}.")
    longest = math.inf if lc_max is None else one_number("lc_max", lc_max, 0.0, math.inf)
    released = one_number("release_mortality", release_mortality, 0.0, 1.0)
    fish = whole_number("fish", fish, 1, MAX_FISH)
    trend = 1 + one_number("recruitment_trend", recruitment_trend, -1.0, 1.0, above=True)
    if (len(span) - 1) * math.log10(trend) > 3:
        raise InputError("That trend multiplies recruitment by over 1,000: give a smaller one.")
    history = History(
        f=rates,
        initial_f=rates[0] if initial_f is None else one_number("initial_f", initial_f, 0.0, MAX_Z),
        pattern=[distinct.index(minimum) for minimum in minima],
        trip_correlation=one_number("trip_correlation", trip_correlation, 0.0, 1.0),
        steepness=one_number("steepness", steepness, 0.2, 1.0, above=True),
        recruitment=[trend**year for year in range(len(span))],
        season=() if spawning_months is None else season_of(months_of(spawning_months)),
    )
    gear = gear_of(sel50, sel95, dome, selectivity)
    trips = 0 if trips is None else whole_number("trips", trips, 1, fish)
    designs = [FleetDesign(str(source), gear, fish, trips)]
    if fleets is not None:
        designs = read_fleets(read_table(fleets, decimal=decimal), designs[0])
    if len(designs) * len(distinct) > MAX_LIMITS:
        raise InputError(f"Fleets times size limits must be at most {MAX_LIMITS}: give fewer.")
    fishery = Fishery(
        span,
        history,
        designs,
        [SizeLimit(minimum, longest, released) for minimum in distinct],
        one_number("recruitment_sd", recruitment_sd, 0.0, 2.0),
        one_number("recruitment_correlation", recruitment_correlation, 0.0, 0.99),
        0.0 if catch_sd is None else one_number("catch_sd", catch_sd, 0.0, 2.0),
        None if rounding is None else one_number("rounding", rounding, 1e-6, 1e6),
        Assumptions(
            m_rule=m_rule,
            survivorship=survivorship,
            lorenzen=lorenzen,
            spawning=spawning,
            **assumptions,
        ),
        Stream(whole_number("seed", seed, 0, MAX_SEED)),
    )
    reading: dict[str, Any] = {"pick": pick, "life_sheet": life_sheet, "decimal": decimal}
    lives = load_life_histories(life_history, ReadOptions(**reading))
    if len(lives) * len(span) * sum(each.fish for each in designs) > MAX_FISH:
        raise InputError(
            f"The simulation would have over {MAX_FISH:,} fish: give fewer fish, years or stocks."
        )
    tables, warnings = fishery.simulate(lives)
    result = SimulationResult(
        tables.lengths, tables, warnings, fleets is not None or catch_sd is not None
    )
    if out is not None and result._answered():
        result._save(out)
    return result
