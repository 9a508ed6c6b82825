"""`harvest_rule`: catch advice by the ICES rules for category 3 stocks."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from lengthwise.api import folders
from lengthwise.api.results import Result
from lengthwise.display.blocks import Page, Section, Text
from lengthwise.errors import InputError
from lengthwise.ices.advice_sheet import advice_sheet, advice_summary, advice_table
from lengthwise.ices.evidence import NEEDS_INDEX
from lengthwise.ices.inputs import read_lengths, reading_options
from lengthwise.ices.rules import RULES, Advice, NoAdvice
from lengthwise.ices.stocks import Requests, advise_each
from lengthwise.lengths.loading.fleet_tables import read_catch_series
from lengthwise.tables import Source
from lengthwise.tables.folder import Layout
from lengthwise.tables.manifest import PAGE

_LAYOUT = Layout((PAGE, "figures/", "tables/", "advice.csv"))


@dataclass(frozen=True, repr=False, eq=False)
class HarvestRuleResult(Result):
    """The result of `harvest_rule`. Its `summary` has a row for each stock.

    Examples
    --------
    >>> import pandas as pd
    >>> import lengthwise as lw
    >>> series = pd.DataFrame({"year": range(2019, 2024), "index": [6, 9, 9, 10, 10]})
    >>> result = lw.harvest_rule(catch_series=series, rule="rb", previous_advice=1000)
    >>> result.summary["capped"].item()
    True
    """

    _advice: tuple[Advice | NoAdvice, ...]
    _warnings: tuple[str, ...]

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._warnings

    @folders.staged(_LAYOUT)
    def report(self, out: str | os.PathLike[str]) -> Path:
        """Write the advice sheets and their table.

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

        self._write(out, "advice")
        sheet = advice_summary(self._advice, "page")
        blocks = [*sheet.blocks, *(Text(text, "warning") for text in self.warnings)]
        sections = [Section("The basis of the advice", blocks, name="advice")]
        for number, each in enumerate(self._advice if len(self._advice) > 1 else (), 1):
            if isinstance(each, Advice):
                own = advice_sheet(each, "page")
                sections.append(Section(each.stock, own.blocks, name=f"stock-{number}"))
        return write_page(replace(sheet, title="Catch advice", blocks=sections), out)

    def _page(self) -> Page:
        return advice_summary(self._advice, "terminal")

    def _python_page(self) -> Page:
        return advice_summary(self._advice, "python")


@folders.writes(_LAYOUT)
def harvest_rule(
    data: Source | Sequence[Source] = (),
    life_history: Source | None = None,
    *,
    catch_series: Source | None = None,
    rule: str,
    previous_advice: float | Mapping[str, float] | None = None,
    i_trigger: float | Mapping[str, float] | None = None,
    lf_m: float | Mapping[str, float] | None = None,
    harvest_rate: float | Mapping[str, float] | None = None,
    discard_rate: float = 0.0,
    index_fleet: str | None = None,
    out: str | os.PathLike[str] | None = None,
    plugins: Sequence[object] = (),
    **reading: Any,
) -> HarvestRuleResult:
    """Give catch advice for each stock by the ICES rule rfb, rb or chr.

    Parameters
    ----------
    data, life_history
        The lengths of the catch, and a life history with `linf` and `k`. The rule rb needs neither.
    catch_series
        A table with the columns `year` and `index`, and for chr also `catch`. Every rule needs it.
    rule
        "rfb", "rb" or "chr".
    previous_advice
        The last catch advice. The default is the mean of the last three catches. For several
        stocks, give this and the next three arguments as mappings from the stock's name.
    i_trigger
        The index below which the advice is cut further. The default is 1.4 times the lowest index.
    lf_m
        The mean length that is expected when F equals M. The default is 0.75 Lc + 0.25 Linf.
    harvest_rate
        The target of chr, as catch over index. The default is the mean of the years in which the
        mean length reaches `lf_m`.
    discard_rate
        The share of the catch that is discarded. The rest of the advice is the landings.
    index_fleet
        The fleet or survey whose index is used, if several have one.
    out
        A folder to write the advice sheet into.
    plugins
        Modules or objects with hooks, to use beside the installed plugins.
    **reading
        The fields of `ReadOptions`. `current_lc` fixes the length at first capture.

    Returns
    -------
    HarvestRuleResult
        The advice, the parts of the rule, and the reference values that were used.

    Raises
    ------
    InputError
        If a file or an argument cannot be used, or the rule applies to none of the stocks.

    Examples
    --------
    >>> import pandas as pd
    >>> import lengthwise as lw
    >>> data = pd.DataFrame({"mid": [21, 23, 25, 27, 29], "2023": [10, 40, 30, 15, 5]})
    >>> life = pd.DataFrame({"linf": [40], "k": [0.25]})
    >>> series = pd.DataFrame({"year": range(2019, 2024), "index": [6, 9, 9, 10, 10]})
    >>> result = lw.harvest_rule(data, life, catch_series=series, rule="rfb", previous_advice=1000)
    >>> round(result.summary["advice"].item())
    1018
    """
    options, rule = reading_options("harvest_rule", reading), str(rule).strip().lower()
    if rule not in RULES:
        raise InputError(f"There is no rule {rule!r}: choose rfb, rb or chr.")
    if catch_series is None:
        raise InputError(NEEDS_INDEX)
    given = {
        "previous_advice": previous_advice,
        "i_trigger": i_trigger,
        "lf_m": lf_m,
        "harvest_rate": harvest_rate,
    }
    requests = Requests.of(rule, discard_rate, given)
    rows, _, warnings = read_catch_series(catch_series, options.decimal_mark)
    no_lengths = data is None or (isinstance(data, list | tuple) and not data)
    dataset = None if no_lengths else read_lengths(data, life_history, options, plugins)
    every, more = advise_each(requests, dataset, rows, options, index_fleet)
    warnings = [*(dataset.warnings if dataset else ()), *warnings, *more]
    result = HarvestRuleResult(advice_table(every), every, tuple(warnings))
    if out is not None:
        result.report(out)
    return result
