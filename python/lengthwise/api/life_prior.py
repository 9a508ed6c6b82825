"""`life_prior` and its result."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lengthwise.api import folders
from lengthwise.api.results import Result
from lengthwise.arguments import whole_number
from lengthwise.biology.assumptions import Assumptions
from lengthwise.biology.priors.description import Description, described, joint_draws
from lengthwise.biology.priors.pooling import of_table
from lengthwise.biology.priors.present import life_prior_page, life_prior_summary
from lengthwise.biology.priors.sampling import PARAMETERS
from lengthwise.display.blocks import Page
from lengthwise.errors import InputError
from lengthwise.lengths import ReadOptions
from lengthwise.lengths.loading.load import load_life_table
from lengthwise.protocols.checks import paragraph
from lengthwise.protocols.streams import Stream
from lengthwise.tables import Ledger, Source
from lengthwise.tables.writing import write_csv

if TYPE_CHECKING:
    from pandas import DataFrame

_FEWEST_DRAWS, _MOST_DRAWS, _MOST_ROWS = 10, 2_000_000, 20_000_000
_COLUMNS = (
    *("stock", "parameter", "p05", "p50", "p95", "basis"),
    *("life_history", "unit", "length_type", "status", "measure_next", "notes"),
)


@dataclass(frozen=True, repr=False, eq=False)
class LifePriorResult(Result):
    """The result of `life_prior`.

    Its `summary` has a row for each stock and parameter, with three quantiles and their basis.

    Examples
    --------
    >>> import lengthwise as lw
    >>> prior = lw.life_prior(lw.example_path("hogfish_life_history.csv"), draws=100)
    >>> prior.draws().shape
    (100, 8)
    """

    _stocks: tuple[Description, ...]
    _ledger: Ledger
    _warnings: tuple[str, ...]
    _assumptions: Assumptions
    _draws: int
    _seed: int

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self._warnings, *[str(entry) for entry in self._ledger if entry.suspect][:10])

    @property
    def ledger(self) -> DataFrame:
        """The rows of the table that were left out, and why."""
        return self._ledger.to_frame()

    def draws(self) -> DataFrame:
        """The joint draws. For the same seed, `assess` gives these to its estimators."""
        import pandas as pd

        lives = [each.life for each in self._stocks if each.quantiles]
        if len(lives) * self._draws > _MOST_ROWS:
            raise InputError(
                f"The result would have over {_MOST_ROWS:,} rows: ask for fewer draws or stocks."
            )
        parts = [
            pd.DataFrame(
                {"stock": life.stock, "life_history": life.label}
                | joint_draws(life, self._assumptions, self._draws, self._seed)
            )
            for life in lives
        ]
        return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame({"stock": []})

    @folders.staged(folders.LIFE_PRIOR)
    def report(self, out: str | os.PathLike[str]) -> Path:
        """Write the table and a page of figures.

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

        self._write(out, "life_prior")
        write_csv(Path(out) / "ledger.csv", self.ledger)
        return write_page(self._report_page(), out)

    def _report_page(self) -> Page:
        return life_prior_page(self._stocks)

    def _page(self) -> Page:
        return life_prior_summary(self._stocks, "terminal")

    def _python_page(self) -> Page:
        return life_prior_summary(self._stocks, "python")


@folders.writes(folders.LIFE_PRIOR)
def life_prior(
    life_history: Source,
    *,
    draws: int = 10_000,
    seed: int = 1,
    m_rule: str = Assumptions.m_rule,
    survivorship: float = Assumptions.survivorship,
    out: str | os.PathLike[str] | None = None,
    where: str | Sequence[str] | Mapping[str, Any] = (),
    pick: str | Sequence[str] | Mapping[str, Any] = (),
    columns: str | Sequence[str] | Mapping[str, str] = (),
    life_sheet: str | None = None,
    life_unit: str | None = None,
    decimal: str | None = None,
    pool_life_histories: bool = False,
) -> LifePriorResult:
    """Complete each life history from whatever is known, and show how uncertain it then is.

    Parameters
    ----------
    life_history
        A life-history table or a FishBase export. A row needs at least `lmax`, `linf` or `lm`.
    draws
        The number of joint draws for each stock.
    seed
        The same seed gives the same numbers, in any order of stocks.
    m_rule, survivorship
        How natural mortality follows from a maximum age, as in `assess`.
    out
        A folder for the table and a page of figures.
    where, pick, columns, life_sheet, life_unit, decimal, pool_life_histories
        How to read the table, as in `ReadOptions`.

    Returns
    -------
    LifePriorResult
        Its `summary` has the quantiles and the basis of linf, k, m, max_age and lm.

    Raises
    ------
    InputError
        If the table or an argument cannot be used.

    Examples
    --------
    >>> import pandas as pd
    >>> import lengthwise as lw
    >>> known = pd.DataFrame({"stock": ["Snapper"], "family": "Lutjanidae", "lmax_cm": 85})
    >>> lw.life_prior(known).summary["basis"][0]
    'the stepwise model for Lutjanidae'
    """
    import pandas as pd

    draws, key = whole_number("draws", draws, _FEWEST_DRAWS, _MOST_DRAWS), Stream(seed).key
    assumptions = Assumptions(m_rule=m_rule, survivorship=survivorship)
    chosen: dict[str, Any] = {"where": where, "pick": pick, "columns": columns}
    options = ReadOptions(**chosen, life_sheet=life_sheet, life_unit=life_unit, decimal=decimal)
    table, warnings = load_life_table(life_history, options)
    rows, left_out = of_table(table, pool_life_histories)
    stocks = tuple(described(row, assumptions, draws, key) for row in rows)
    summary = [
        (
            *(each.life.stock, name, *each.quantiles.get(name, [math.nan] * 3)),
            *(str(each.bases.get(name, "")), each.life.label, each.life.unit or ""),
            *(each.life.length_type or "", each.status, each.measure_next, paragraph(each.notes)),
        )
        for each in stocks
        for name in PARAMETERS
    ]
    ledger, said = Ledger.of([*table.ledger, *left_out]), (*warnings, *table.warnings)
    frame = pd.DataFrame(summary, columns=_COLUMNS)
    result = LifePriorResult(frame, stocks, ledger, said, assumptions, draws, key)
    if out is not None:
        result.report(out)
    return result
