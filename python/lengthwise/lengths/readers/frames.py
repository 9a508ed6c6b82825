"""A plugin's DataFrame, read by the same rules as a user's file."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from lengthwise.errors import PluginError
from lengthwise.lengths.design.strata import read_strata
from lengthwise.lengths.options import ReadOptions
from lengthwise.lengths.readers.fish import columns_of, read_fish
from lengthwise.lengths.readers.summaries import is_summary, read_summaries
from lengthwise.lengths.rows import Rows
from lengthwise.tables import Table, read_tables

if TYPE_CHECKING:
    import pandas as pd


def read_frame(frame: Table, origin: Table | None, rows: int, strata: pd.DataFrame | None) -> Rows:
    if origin is not None:
        if rows != len(origin):
            raise PluginError(
                f"A reader made {rows:,} rows of the {len(origin):,} in {origin.name}. It must "
                "leave rows out with Table.without, so that the ledger counts them."
            )
        renumbered = tuple(
            replace(entry, rows=tuple(int(origin.rows[row - 1]) for row in entry.rows))
            for entry in frame.ledger
        )
        frame = replace(frame, rows=origin.rows[frame.rows - 1], ledger=origin.ledger + renumbered)
    options = ReadOptions()
    if is_summary(columns_of(frame, options)):
        return read_summaries(frame, options)
    sizes = None
    if strata is not None:
        sizes = read_strata(read_tables(strata, name="the stratum table"), {})
    return read_fish(frame, options, sizes, tallies=False)
