"""What the data files of other tools hold besides their lengths."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from lengthwise.lengths.loading.inputs import Claim
from lengthwise.lengths.observations import Observations
from lengthwise.lengths.options import ReadOptions
from lengthwise.lengths.readers.stock_synthesis import StockSynthesisReader
from lengthwise.tables import Table
from lengthwise.tables.other_tools.model_table import FleetYear, ModelTable, series_in_words


def prepared(claim: Claim, options: ReadOptions) -> Claim:
    """A Stock Synthesis row depends on nearby rows, so it is interpreted before any filter."""
    if claim.reader.name != StockSynthesisReader.name:
        return claim
    return claim._replace(
        tables=[StockSynthesisReader().prepared(each, options) for each in claim.tables]
    )


def with_other_contents(found: Observations, table: Table, uses_series: bool) -> Observations:
    """Adds the catches and indices of a model's data file, and warns of the parts not used."""
    if not isinstance(table, ModelTable):
        return found
    used = ["lengths", *(series_in_words(table.series) if uses_series else ())]
    others = [each for each in table.not_used if each not in used]
    warning = (
        f"Only the {_joined(used, 'and')} of {table.name} ({table.layout}) were used, and not its "
        f"{_joined(others, 'or')}."
    )
    return replace(
        found,
        layout=table.layout,
        warnings=found.warnings + (warning,) * bool(others),
        _other_names=table.other_names,
        _series=table.series,
    )


def _joined(words: Sequence[str], last: str) -> str:
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def series_of(every: Sequence[Observations]) -> Iterator[FleetYear]:
    """Each file's catches and indices, under the name that its one stock has been given."""
    for found in every:
        stocks = found._text["stock"].used() if found._series else ()
        for stock in filter(None, stocks):
            yield from (row._replace(stock=stock) for row in found._series)
