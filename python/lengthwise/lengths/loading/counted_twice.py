"""Fish that a table lists twice: in rows of totals, or in files that overlap."""

from __future__ import annotations

import re

import numpy as np

from lengthwise.lengths.grouping import group_ids, rows_by_group
from lengthwise.lengths.loading.split import Piece
from lengthwise.lengths.observations import Observations
from lengthwise.lengths.records import DATA, Records
from lengthwise.protocols.wording import say
from lengthwise.tables import Labels, Table
from lengthwise.tables.arrays import Mask
from lengthwise.tables.labels import listed, shown

_WHOLE = re.compile(
    r"(all|both|combined|pooled|overall|tod[oa]s|ambos|tou(s|tes)|ensemble|semua|gabungan)\b.*"
    r"|.* (combined|pooled)|m ?[+&] ?f|f ?[+&] ?m",
    re.IGNORECASE,
)
_MOST_GROUPS = 200
_FEWEST_LENGTHS = 10
"""Two files of fewer different lengths could be equal by chance."""


def without_totals(found: Observations, table: Table) -> Observations:
    """Drops the rows of a group such as "All gears" whose counts are the sums of the others."""
    if found._is_summary or "count" not in found.columns or not len(found):
        return found
    for header in (*found.unused, found.columns.get("source")):
        cells = table._cells.get(header or "")
        if not isinstance(cells, Labels) or not 2 < len(cells.names) <= _MOST_GROUPS:
            continue
        named = cells.test(lambda text: _WHOLE.fullmatch(text.strip()))
        if not named.any():
            continue
        whole = named[np.searchsorted(table.rows, found._rows).clip(max=len(table) - 1)]
        if (totals := _adding_up(found, whole)).any():
            reason = f"totals of the other groups in the column {shown(header or '')}"
            found = found._noting(totals, reason, suspect=True)._take(~totals)
    return found


def _adding_up(found: Observations, whole: Mask) -> Mask:
    """The rows of `whole` in each stock and period where they equal the rest, length by length."""
    length, count = np.nan_to_num(found._numbers["length"]), found._numbers["count"]
    sample, _ = group_ids(len(found), *found._codes("stock", "period"))
    cell, examples = group_ids(len(found), sample, np.unique(length, return_inverse=True)[1])
    equal = np.isclose(np.bincount(cell, count * whole), np.bincount(cell, count * ~whole))
    return np.asarray(whole & (np.bincount(sample[examples], ~equal) == 0)[sample])


def with_overlap_named(piece: Piece) -> Piece:
    """Adds a caution to the piece if two files give the same lengths for one year."""
    part, origin = piece.part, piece.origin
    if origin is None or not isinstance(part, Records) or len(origin.files.names) < 2:
        return piece
    files, years = origin.files[origin.records], origin.years[origin.records]
    ids, examples = group_ids(len(files), files.codes, years.codes)
    alike: dict[tuple[str, bytes, bytes], list[str]] = {}
    for rows in rows_by_group(ids, len(examples)):
        rows = rows[part.count[rows] > 0]
        lengths, place = np.unique(part.length[rows].round(6), return_inverse=True)
        if len(lengths) >= _FEWEST_LENGTHS:
            counts = np.bincount(place, part.count[rows])
            key = years.at(rows[0]), lengths.tobytes(), counts.tobytes()
            alike.setdefault(key, []).append(files.at(rows[0]))
    names = dict.fromkeys(name for each in alike.values() if each[1:] for name in each)
    if not names:
        return piece
    caution = DATA.caution(
        "files-overlap",
        say(
            "The files {names} hold the same lengths for this period. If these are the same fish, "
            "they count more than once, and the interval is too narrow.",
            names=listed(names),
        ),
        say("Keep those rows in only one file."),
        gist=say("Some fish seem to be listed in two files."),
    )
    return piece._replace(cautions=(*piece.cautions, caution))
