"""`selftest`: how a method fares on simulated stocks like the user's."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lengthwise.api import folders
from lengthwise.api.results import Result
from lengthwise.arguments import one_number, whole_number
from lengthwise.assessment.pool import thread_count
from lengthwise.assessment.run import make_plan
from lengthwise.assessment.scan import Progress
from lengthwise.assessment.settings import Settings
from lengthwise.biology.assumptions import Assumptions
from lengthwise.biology.joint_table import read_joint_draws
from lengthwise.biology.life_draws import JointDraws
from lengthwise.display.blocks import Page
from lengthwise.lengths import ReadOptions, load_life_histories
from lengthwise.population.mortality import MAX_Z
from lengthwise.protocols.estimators import Estimator
from lengthwise.protocols.references import ReferenceRule
from lengthwise.simulation import replicates as trials
from lengthwise.simulation.present import selftest_page, selftest_summary
from lengthwise.simulation.scenarios import scenario_names
from lengthwise.simulation.selftest import (
    MAX_FISH,
    MAX_REPLICATES,
    check_total,
    score_trials,
    selftest_warnings,
    trials_of,
)
from lengthwise.simulation.years import MAX_YEARS
from lengthwise.tables import Source, name_key, read_table

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, repr=False, eq=False)
class SelftestResult(Result):
    """The result of `selftest`.

    Its `summary` has a row for each stock, life history, method and scenario.

    Examples
    --------
    >>> import lengthwise as lw
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> len(lw.selftest(life, replicates=2, draws=0).replicates)
    2
    """

    _replicates: DataFrame
    _warnings: tuple[str, ...]

    @property
    def replicates(self) -> DataFrame:
        """Each replicate's truth beside its assessment, refused ones included."""
        return self._replicates.copy()

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._warnings

    @folders.staged(folders.SELFTEST)
    def report(self, out: str | os.PathLike[str]) -> Path:
        """Write the scores, the replicates and a page of figures.

        Parameters
        ----------
        out
            The folder to write into.

        Returns
        -------
        pathlib.Path
            The path of report.html.
        """
        from lengthwise.display.html import write_page
        from lengthwise.tables.writing import write_csv

        folder = Path(out)
        self._write(folder, "selftest")
        write_csv(folder / "replicates.csv", self._replicates)
        return write_page(self._report_page(), folder)

    def _report_page(self) -> Page:
        return selftest_page(self._page(), self._warnings, self._replicates)

    def _page(self) -> Page:
        return selftest_summary(self._table)


@folders.writes(folders.SELFTEST)
def selftest(
    life_history: Source,
    *,
    method: str | Estimator | Sequence[str | Estimator] = Settings.method[0],
    scenario: str | Sequence[str] = "baseline",
    replicates: int = 200,
    fish: int = 500,
    trips: int | None = None,
    trip_correlation: float = 0.1,
    years: int | None = None,
    f: float | None = None,
    lc: float | None = None,
    options: Mapping[str, Any] | None = None,
    reference: str | ReferenceRule = Settings.reference,
    spr_limit: float | None = None,
    stress: bool = Settings.stress,
    draws: int | None = None,
    seed: int = Settings.seed,
    m_rule: str = Assumptions.m_rule,
    survivorship: float = Assumptions.survivorship,
    lorenzen: bool = Assumptions.lorenzen,
    spawning: str = Assumptions.spawning,
    floor_f: bool = Settings.floor_f,
    life_draws: Source | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
    plugins: Sequence[object] = (),
    pick: str | Sequence[str] = (),
    life_sheet: str | None = None,
    decimal: str | None = None,
    catches: bool = True,
    **assumptions: Any,
) -> SelftestResult:
    """Simulate stocks like those of the life history, assess them, and score the answers.

    Parameters
    ----------
    life_history
        The growth, maturity and mortality of each stock: a path or a DataFrame.
    method
        One or more estimators to test.
    scenario
        One or more of the scenarios in docs/selftest.md, or "all". In the default scenario, the
        method's own assumptions hold.
    replicates
        The number of simulated stocks for each life history, method and scenario. The default
        measures a coverage of 90% to about 2 percentage points.
    fish, trips, trip_correlation
        Your yearly sample, as in `simulate`. Without `trips` the fish are independent.
    years
        The number of years sampled. Only the last is scored. The default is one year, or 20 for a
        method that does not assume equilibrium. In `everything` it is drawn from 1 to 10.
    f
        The true F, per year. By default each replicate draws its own, from 0.3 to 4 times M, so
        that stocks fall on both sides of the limit.
    lc
        The length at first capture, in place of the life history's.
    draws
        The number of draws for each replicate. The default is 2,000 for estimators in closed form
        and 200 for those that refit. These are enough, because the scores average over replicates.
    options, reference, spr_limit, stress, seed, m_rule, survivorship, lorenzen, spawning
        As in `assess`.
    floor_f, life_draws, threads, executor, out, progress, plugins
        As in `assess`.
    pick
        The rows of the life-history table to use, each choice written as `COLUMN=VALUE`.
    life_sheet
        The sheet of a workbook that holds the life histories.
    decimal
        "point" or "comma", for a file in which a number such as 1,234 could be read either way.
    catches
        Whether a method that takes catches gets them. Give False if your stock has none.
    **assumptions
        Any other assumption about mortality or spawning that `assess` takes.

    Returns
    -------
    SelftestResult
        Its `summary` has the scores for each stock, life history, method and scenario.

    Raises
    ------
    InputError
        If the file or an argument cannot be used, or if the test would be too large.

    Examples
    --------
    >>> import lengthwise as lw
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> test = lw.selftest(life, replicates=3, draws=50)
    >>> test.summary["scenario"].item(), len(test.replicates)
    ('baseline', 3)
    """
    names = scenario_names(scenario)
    replicates = whole_number("replicates", replicates, 1, MAX_REPLICATES)
    fish = whole_number("fish", fish, 1, MAX_FISH)
    design = trials.Design(
        None if f is None else one_number("f", f, 0.0, MAX_Z, above=True),
        fish,
        None if trips is None else whole_number("trips", trips, 1, fish),
        one_number("trip_correlation", trip_correlation, 0.0, 1.0),
        None if years is None else whole_number("years", years, 1, MAX_YEARS),
        bool(catches),
    )
    reading: dict[str, Any] = {"pick": pick, "life_sheet": life_sheet, "decimal": decimal}
    lives = load_life_histories(life_history, ReadOptions(**reading))
    if lc is not None:
        lc = one_number("lc", lc, 0.0, math.inf, above=True)
        lives = tuple(replace(life, lc=lc) for life in lives)
    assumed = Assumptions(
        m_rule=m_rule,
        survivorship=survivorship,
        lorenzen=lorenzen,
        spawning=spawning,
        **assumptions,
    )
    plan = make_plan(
        lives,
        plugins,
        method=method,
        options=options,
        reference=reference,
        spr_limit=spr_limit,
        stress=stress,
        draws=draws,
        seed=seed,
        floor_f=floor_f,
        **asdict(assumed),
    )
    check_total(len(lives) * len(plan.methods) * len(names) * replicates)
    joint: dict[str, JointDraws] = {}
    unseen: tuple[str, ...] = ()
    if life_draws is not None:
        unpicked = replace(ReadOptions(**reading), pick=())
        whole = load_life_histories(life_history, unpicked)
        tested, others = ({name_key(life.stock) for life in each} for each in (lives, whole))
        table = read_table(life_draws)
        joint, unseen = read_joint_draws(table, tested, others), table._warnings
    todo = trials_of(plan, lives, names, design, joint)
    summary, rows = score_trials(todo, replicates, thread_count(threads), executor, progress)
    result = SelftestResult(summary, rows, (*unseen, *selftest_warnings(lives, names, joint)))
    if out is not None:
        result.report(out)
    return result
