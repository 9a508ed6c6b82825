"""`age_structured`: a stock at age, tuned to indices and mean length."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from pandas import DataFrame

from lengthwise.api import catch_effort as shared, folders
from lengthwise.arguments import one_number, whole_number
from lengthwise.assessment.scan import Progress, in_percent
from lengthwise.biology.assumptions import SPAWNING_WORDS, Assumptions
from lengthwise.biology.life_history import LifeHistory
from lengthwise.catch_effort.age_structured.ages import Ages
from lengthwise.catch_effort.age_structured.model import AgeModel, on_scale_of, selectivities
from lengthwise.catch_effort.age_structured.present import footer, lead_table
from lengthwise.catch_effort.age_structured.tables import COLUMNS, assess_ages
from lengthwise.catch_effort.common import arguments
from lengthwise.catch_effort.common.columns import FIT
from lengthwise.catch_effort.common.fit_tables import FitTables, joined
from lengthwise.catch_effort.common.progress import Advance, part
from lengthwise.catch_effort.common.read import read_series
from lengthwise.errors import NotAssessableError
from lengthwise.protocols import codes
from lengthwise.tables import Source


@dataclass(frozen=True, repr=False, eq=False)
class AgeStructuredResult(shared.CatchEffortResult):
    """The result of `age_structured`.

    Its `summary` has a row for each life history. Every table names the life history of each row.

    Examples
    --------
    >>> import lengthwise as lw
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> series = lw.example_path("hogfish_series.csv")
    >>> fit = lw.age_structured(series, life, use="cpue", draws=0)
    >>> fit.summary["life_history"].tolist()
    ['base']
    """

    _title = "Age-structured model"

    def _shown(self) -> DataFrame:
        return lead_table(self._findings)

    def _footer(self) -> list[str]:
        return footer(self._findings)


@folders.writes(folders.CATCH_EFFORT)
def age_structured(
    data: Source,
    life_history: Source,
    *,
    selectivity: Mapping[str, float | Sequence[float]] | None = None,
    steepness: float = 1.0,
    recruitment_sd: float = 0.6,
    spawning: str = Assumptions.spawning,
    use: str | Sequence[str] = (),
    smooth: int = 3,
    msst: float | None = None,
    optimum: float = 0.75,
    rebuild_probability: float = 0.5,
    rebuild_years: float = 10.0,
    p_star: float | Sequence[float] = (0.1, 0.25, 0.4),
    implementation_cv: float = 0.0,
    project: str | Sequence[str] = (),
    years: int = 20,
    regulations: Source | None = None,
    about: Mapping[str, str] | None = None,
    draws: int = 1000,
    seed: int = 1,
    pick: str | Sequence[str] = (),
    life_sheet: str | None = None,
    decimal: str | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> AgeStructuredResult:
    """Estimate F and spawning biomass from catches, indices and mean lengths.

    The result also shows whether those sources agree with each other.

    Parameters
    ----------
    data
        A table with a row for each year: `year`; `catch`, or `catch_FLEET` for each fleet; and any
        columns starting `cpue` (weight caught), `index` (numbers surveyed) or `mean_length`, each
        with an optional `_cv`, `_cv_percent`, `_se` or `_log_sd`.
    life_history
        The life history of one stock. Each row is fitted, so add a row to try another growth curve.
    selectivity
        For each fleet or source, the age from which it takes fish, or a share for each age from 1.
        By default fleets start at the age that `lc` implies, and surveys see all ages.
    steepness
        The steepness of Beverton-Holt recruitment. The default of 1 makes recruitment independent
        of the stock, as in SEDAR 6, and is the most hopeful choice.
    recruitment_sd
        The standard deviation of the logarithm of recruitment.
    spawning
        What the spawning stock counts, as in `assess`.
    smooth
        The number of years in the running mean of the table `length_mortality`.
    use, msst, optimum, rebuild_probability, rebuild_years, p_star, implementation_cv
        As in `production`.
    project, years, regulations, about, draws, seed, pick, life_sheet, decimal, out, progress
        As in `production`. `about` also takes `steepness`.

    Returns
    -------
    AgeStructuredResult
        Its `summary` has a row for each life history.

    Raises
    ------
    InputError
        If a file or an argument cannot be used.

    Examples
    --------
    >>> import lengthwise as lw
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> series = lw.example_path("hogfish_series.csv")
    >>> fit = lw.age_structured(series, life, use=["cpue", "mean_length"], draws=0)
    >>> fit.summary["stock"].tolist()
    ['Hogfish']
    """
    kinds = {"cpue", "index", "mean_length", "fleets"}
    series, reading = read_series(
        data, kinds, arguments.texts(use), arguments.decimal_mark(decimal)
    )
    lives = arguments.one_stock(
        life_history, reading, pick=pick, life_sheet=life_sheet, decimal=decimal
    )
    steepness = one_number("steepness", steepness, 0.2, 1, above=True)
    recruitment_sd = one_number("recruitment_sd", recruitment_sd, 1e-3, 3)
    smooth = whole_number("smooth", smooth, 1, 100)

    rules = arguments.regulations_of(regulations, reading, lives[0])
    common = FitTables.of(reading)
    common.record_series(series)
    topics = ["boundary", "catch", "steepness", *(source.name for source in series.sources)]
    common.record_about(about or {}, topics)
    common.check_regulations(rules, series.years, {s.name: s.values for s in series.sources})

    def fit(life: LifeHistory, advance: Advance) -> FitTables:
        found = common.copy()
        try:
            ages = Ages(Assumptions().complete(life))
            scaled = on_scale_of(ages.life, series)
        except NotAssessableError as error:
            found.refuse(FIT.adopt(error, "not_assessed", codes.REFUSED))
            return found.finish_row(COLUMNS, {"year": int(series.years[-1]), "draws": 0})
        gears = selectivities(series, ages, selectivity or {})
        asked = arguments.management(
            ages.life.m,
            (ages.generation_time(spawning), f"by {SPAWNING_WORDS[spawning]}"),
            msst=msst,
            optimum=optimum,
            rebuild_probability=rebuild_probability,
            rebuild_years=rebuild_years,
            p_star=p_star,
            implementation_cv=implementation_cv,
            project=project,
            years=years,
            draws=draws,
            seed=seed,
        )
        model = AgeModel(scaled, ages, gears, steepness, recruitment_sd, spawning)
        return assess_ages(model, asked, smooth, found, advance)

    advance, each = in_percent(progress), 1 / len(lives)
    fits = {
        life.label: fit(life, part(advance, i * each, (i + 1) * each))
        for i, life in enumerate(lives)
    }
    advance(1)
    found = joined(fits, "life_history")
    found.tables["summary"].insert(0, "stock", lives[0].stock)
    return AgeStructuredResult._of(found, out)
