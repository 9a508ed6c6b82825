"""`compliance`: how often a size limit and a bag limit are broken."""

from __future__ import annotations

import os
from dataclasses import dataclass

import pandas as pd

from lengthwise.api import catch_effort as shared, folders
from lengthwise.catch_effort.common import arguments
from lengthwise.catch_effort.common.columns import Reading
from lengthwise.catch_effort.common.fit_tables import FitTables
from lengthwise.catch_effort.compliance.breaches import count_breaches
from lengthwise.catch_effort.compliance.present import breach_sentence, footer, lead_table
from lengthwise.catch_effort.compliance.read import KNOWN
from lengthwise.lengths.regulations import Regulations
from lengthwise.tables import Source, read_table


@dataclass(frozen=True, repr=False, eq=False)
class ComplianceResult(shared.CatchEffortResult):
    """The result of `compliance`.

    Its `summary` has a row for each limit and year, then rows pooled before and after each rule.

    Examples
    --------
    >>> import pandas as pd
    >>> import lengthwise as lw
    >>> counts = pd.DataFrame({"year": [2020], "n_sublegal": [16], "n_legal": [84]})
    >>> lw.compliance(counts).summary["pooled"].tolist()
    [False, True]
    """

    _title = "Compliance"

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(map(str, self._findings.cautions))

    def _shown(self) -> pd.DataFrame:
        return lead_table(self._findings)

    def _footer(self) -> list[str]:
        return footer(self._findings)


@folders.writes(folders.CATCH_EFFORT)
def compliance(
    data: Source,
    regulations: Source | None = None,
    *,
    conversion: str | None = None,
    decimal: str | None = None,
    out: str | os.PathLike[str] | None = None,
) -> ComplianceResult:
    """Give the percentage of fish under the size limit, and of bags over the bag limit.

    Parameters
    ----------
    data
        A table with a row for each fish (`year`, `length`) or each bag (`year`, `bag`), or with
        yearly counts (`n_sublegal`, `n_legal`, `n_over_bag`, `n_within_bag`).
    regulations
        A table of each limit and its date. A limit is also applied to the years before it, as a
        baseline.
    conversion
        An equation between two length types, such as `TL=1.08*FL+2`.
    decimal
        "point" or "comma", for a file in which a number such as 1,234 could be read either way.
    out
        A folder for the report and its tables. By default nothing is written.

    Returns
    -------
    ComplianceResult
        Its `summary` has a row for each limit and year, then rows pooled before and after each
        rule.

    Raises
    ------
    InputError
        If a file cannot be used, or holds no fish or bags to count.

    Examples
    --------
    >>> import lengthwise as lw
    >>> result = lw.compliance(lw.example_path("hogfish_compliance.csv"))
    >>> len(result.summary)
    43
    """
    table, reading = (
        read_table(data, known=KNOWN, decimal=arguments.decimal_mark(decimal)),
        Reading(),
    )
    reading.add(table)
    rules = arguments.regulations_of(regulations, reading) or Regulations()
    parts = count_breaches(table, rules, conversion, reading)
    found = FitTables.of(reading)
    found.headline = " ".join(filter(None, map(breach_sentence, parts)))
    found.record("input", {f"Rule of {rule.date}": rule.description for rule in rules.rules})
    found.record("assumption", {"At the limit": "a fish or a bag exactly at the limit complies"})
    return ComplianceResult._of(found.finish(pd.concat(parts, ignore_index=True)), out)
