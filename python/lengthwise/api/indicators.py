"""`indicators`: the length indicators of ICES and of Froese."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lengthwise.api import folders
from lengthwise.api.results import Result
from lengthwise.arguments import MAX_SEED, one_number, whole_number
from lengthwise.assessment.settings import Settings
from lengthwise.display.blocks import Page
from lengthwise.ices.inputs import every_series, read_lengths, reading_options
from lengthwise.ices.present import indicators_page, indicators_summary
from lengthwise.ices.series import Choices, Series
from lengthwise.ices.tables import indicator_table
from lengthwise.tables import Source
from lengthwise.tables.folder import Layout
from lengthwise.tables.manifest import PAGE
from lengthwise.tables.writing import write_csv

if TYPE_CHECKING:
    from pandas import DataFrame

_LAYOUT = Layout((PAGE, "figures/", "tables/", "indicators.csv", "indicators_by_gear.csv"))
_MOST_DRAWS = 20_000


@dataclass(frozen=True, repr=False, eq=False)
class IndicatorsResult(Result):
    """The result of `indicators`. Its `summary` has a row for each stock and period.

    Examples
    --------
    >>> import lengthwise as lw
    >>> result = lw.indicators(lw.example_path("simulated_lengths.csv"), draws=0)
    >>> bool((result.summary["l25"] < result.summary["l95"]).all())
    True
    """

    _series: tuple[Series, ...]
    _choices: Choices
    _warnings: tuple[str, ...]

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._warnings

    @property
    def by_gear(self) -> DataFrame:
        """The indicators of each gear, fleet or source, for the stocks that have several."""
        return indicator_table([each for each in self._series if each.gear], by_gear=True)

    @folders.staged(_LAYOUT)
    def report(self, out: str | os.PathLike[str]) -> Path:
        """Write the report, with its traffic lights, and the tables.

        Parameters
        ----------
        out
            The folder to write into.

        Returns
        -------
        pathlib.Path
            The report's page.
        """
        from lengthwise.display.html import write_page

        self._write(out, "indicators")
        if len(gears := self.by_gear):
            write_csv(Path(out) / "indicators_by_gear.csv", gears)
        return write_page(self._report_page(), out)

    def _report_page(self) -> Page:
        return indicators_page(self._series, self._choices)

    def _page(self) -> Page:
        return indicators_summary(self._series, self._choices, "terminal")

    def _python_page(self) -> Page:
        return indicators_summary(self._series, self._choices, "python")


@folders.writes(_LAYOUT)
def indicators(
    data: Source | Sequence[Source],
    life_history: Source | None = None,
    *,
    yearly_lc: bool = False,
    mk: float | None = None,
    draws: int = 1000,
    seed: int = Settings.seed,
    out: str | os.PathLike[str] | None = None,
    plugins: Sequence[object] = (),
    **reading: Any,
) -> IndicatorsResult:
    """Work out the ICES and Froese length indicators, and the share of immature fish.

    Parameters
    ----------
    data, life_history
        As in `assess`, but the life history needs only `linf` and `lm`. A stock without them
        still gets the indicators that need neither.
    yearly_lc
        Whether to find the length at first capture in each period. By default it is found once,
        from all periods together.
    mk
        The ratio M/k for all stocks. By default it comes from the life history, or else is 1.5,
        which is the ICES convention.
    draws
        The number of bootstrap replicates behind the 90% intervals. 0 gives no intervals.
    seed
        The same seed gives the same intervals.
    out
        A folder to write the report and the tables into.
    plugins
        Modules or objects with hooks, to use beside the installed plugins.
    **reading
        The fields of `ReadOptions`. `current_lc` fixes the length at first capture.

    Returns
    -------
    IndicatorsResult
        The indicators of each stock and period, and of each gear.

    Raises
    ------
    InputError
        If a file or an argument cannot be used.

    Examples
    --------
    >>> import pandas as pd
    >>> import lengthwise as lw
    >>> data = pd.DataFrame({"mid": [21, 23, 25, 27, 29], "count": [10, 40, 30, 15, 5]})
    >>> life = pd.DataFrame({"linf": [40], "lm": [24]})
    >>> lw.indicators(data, life).summary[["lc", "lf_m", "pmat"]].round(2).values.tolist()
    [[23.0, 27.25, 0.5]]
    """
    options = reading_options("indicators", reading)
    choices = Choices(
        bool(yearly_lc),
        options.current_lc,
        None if mk is None else one_number("mk", mk, 0.05, 20),
        whole_number("draws", draws, 0, _MOST_DRAWS),
        whole_number("seed", seed, 0, MAX_SEED),
    )
    dataset = read_lengths(data, life_history, options, plugins)
    series = tuple(every_series(dataset, choices))
    table = indicator_table([each for each in series if not each.gear])
    result = IndicatorsResult(table, series, choices, dataset.warnings)
    if out is not None:
        result.report(out)
    return result
