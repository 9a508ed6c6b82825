"""`life_history` and its result."""

from __future__ import annotations

import itertools
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lengthwise.api import folders
from lengthwise.api.results import Result
from lengthwise.arguments import whole_number
from lengthwise.biology.fits.samples import Samples
from lengthwise.biology.life_draws import DRAWN
from lengthwise.display.blocks import Page
from lengthwise.lengths import ReadOptions
from lengthwise.lengths.loading.biological_samples import load_samples, mature_stages
from lengthwise.protocols.streams import Stream
from lengthwise.tables import Ledger, Source, name_key
from lengthwise.tables.writing import write_csv

if TYPE_CHECKING:
    from pandas import DataFrame

    from lengthwise.biology.fits.stock import StockFits

_FEWEST_DRAWS, _MOST_DRAWS = 10, 10_000_000


@dataclass(frozen=True, repr=False, eq=False)
class LifeHistoryResult(Result):
    """The result of `life_history`.

    Its `summary` is a life-history table with a row for each stock, which `assess` reads as it is.

    Examples
    --------
    >>> import lengthwise as lw
    >>> fits = lw.life_history(lw.example_path("hogfish_simulated_biology.csv"), draws=0)
    >>> "linf" in fits.summary
    True
    """

    _stocks: tuple[StockFits, ...]
    _samples: Samples
    _warnings: tuple[str, ...]
    _draws: int
    _seed: int

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self._warnings, *(str(entry) for entry in self._samples.ledger if entry.suspect))

    @property
    def ledger(self) -> DataFrame:
        """The rows that were left out of all the fits or of one, and why."""
        return Ledger.of(self._samples.ledger).to_frame()

    @property
    def parameters(self) -> DataFrame:
        """Every fitted parameter, with its standard error and the number of fish behind it."""
        import pandas as pd

        rows = [
            (fits.fish.stock, fit, name, estimate, curve.se[name], len(curve.x))
            for fits in self._stocks
            for fit, curve in fits.curves.items()
            for name, estimate in curve.estimates.items()
        ]
        return pd.DataFrame(rows, columns=["stock", "fit", "parameter", "estimate", "se", "n"])

    @property
    def correlations(self) -> DataFrame:
        """The correlation of each pair of parameters in one fit. Fits are taken as independent."""
        import pandas as pd

        rows = [
            (fits.fish.stock, fit, *pair, curve.correlation(*pair))
            for fits in self._stocks
            for fit, curve in fits.curves.items()
            for pair in itertools.combinations(curve.estimates, 2)
        ]
        return pd.DataFrame(rows, columns=["stock", "fit", "parameter", "other", "correlation"])

    def draws(self) -> DataFrame:
        """Joint draws of linf, k, t0 and lm, where fitted, for the `life_draws` of `assess`."""
        import pandas as pd

        parts = []
        for fits in self._stocks:
            stream = Stream(self._seed).child(name_key(fits.fish.stock), "fitted life history")
            if self._draws and (draws := fits.draws(self._draws, stream)):
                parts.append(pd.DataFrame({"stock": fits.fish.stock, **draws}))
        table = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame({"stock": []})
        owner = ["stock"] if self._samples.named else []
        return table[[*owner, *(name for name in DRAWN if name in table)]]

    @folders.staged(folders.LIFE_HISTORY)
    def report(self, out: str | os.PathLike[str]) -> Path:
        """Write the fitted life history, its draws and a page of figures.

        Parameters
        ----------
        out
            The folder to write into.

        Returns
        -------
        pathlib.Path
            The path of the page.
        """
        from lengthwise.display.html import write_page

        parameters = self.parameters
        # The names avoid life_history.csv and life_draws.csv, because the user may have files with
        # those names in this folder.
        self._write(out, "fitted_life_history")
        write_csv(Path(out) / "fitted_life_draws.csv", self.draws())
        write_csv(Path(out) / "parameters.csv", parameters)
        write_csv(Path(out) / "correlations.csv", self.correlations)
        return write_page(self._report_page(), out)

    def _report_page(self) -> Page:
        from lengthwise.biology.present import life_history_page

        return life_history_page(self._stocks, self.parameters)

    def _page(self) -> Page:
        from lengthwise.biology.present import life_history_summary

        return life_history_summary(self._stocks, self.parameters, self._samples.unused)


@folders.writes(folders.LIFE_HISTORY)
def life_history(
    samples: Source,
    *,
    fix: Mapping[str, float | str] | None = None,
    mature: str | Sequence[str | int] = (),
    draws: int = 1000,
    seed: int = 1,
    out: str | os.PathLike[str] | None = None,
    where: str | Sequence[str] | Mapping[str, Any] = (),
    columns: str | Sequence[str] | Mapping[str, str] = (),
    sheet: str | None = None,
    unit: str | None = None,
    length_type: str | None = None,
    decimal: str | None = None,
) -> LifeHistoryResult:
    """Fit growth, weight, maturity, sex change and fecundity, as far as the samples allow.

    Parameters
    ----------
    samples
        A table with a row for each fish: `length` and any of `age`, `weight`, `mature`, `sex` and
        `eggs`. It needs `stock` if there are several stocks.
    fix
        Values that are known for every stock and are not to be fitted, such as `{"t0": -0.5}`.
    mature
        The stages that count as mature, where the column holds stages and not yes or no.
    draws
        The number of joint draws of the fitted parameters, for each stock.
    seed
        The seed of the random numbers. The same seed gives the same result.
    out
        A folder for the life history, its draws and a page of figures.
    where, columns, sheet, unit, length_type, decimal
        How to read the file, as in `ReadOptions`.

    Returns
    -------
    LifeHistoryResult
        Its `summary` is a life-history table that `assess` reads as it is.

    Raises
    ------
    InputError
        If the file or an argument cannot be used.

    Examples
    --------
    >>> import lengthwise as lw
    >>> samples = lw.example_path("hogfish_simulated_biology.csv")
    >>> fits = lw.life_history(samples, fix={"max_age": 23}, draws=0)
    >>> fits.summary["linf"].round().item()
    918.0
    """
    from lengthwise.biology.fits.stock import fit_stock
    from lengthwise.biology.fits.table import fitted_table, fixed_values

    fixed, key = fixed_values(fix or {}), Stream(seed).key
    reading: dict[str, Any] = {"where": where, "columns": columns, "unit": unit}
    options = ReadOptions(**reading, length_type=length_type, decimal=decimal)
    found, warnings = load_samples(samples, sheet, options, mature_stages(mature))
    if draws != 0:
        draws = whole_number("draws", draws, _FEWEST_DRAWS, _MOST_DRAWS // len(found.stocks))
    stocks = tuple(fit_stock(fish, fixed) for fish in found.stocks)
    table = fitted_table(stocks, found.named)
    result = LifeHistoryResult(table, stocks, found, warnings, draws, key)
    if out is not None:
        result.report(out)
    return result
