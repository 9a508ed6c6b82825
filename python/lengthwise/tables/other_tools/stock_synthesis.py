"""A whole Stock Synthesis data file, of version 3.30 or 3.24.

Its comments are free text, so the blocks are found by their shapes alone.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise, takewhile
from typing import NamedTuple

import numpy as np

from lengthwise.errors import InputError
from lengthwise.tables.cells import Cells
from lengthwise.tables.labels import Labels, number_text, tidy
from lengthwise.tables.other_tools.model_table import FleetYear, ModelTable, series_in_words
from lengthwise.tables.table import InputFile

_END = -9999
_FLAGS = ("year", "month", "fleet", "sex", "part", "Nsamp")
_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,2})?")
_SURVEY, _EFFORT, _NORMAL = 3, 2, -1
_MAX_BYTES = 50_000_000


class _Line(NamedTuple):
    row: int
    numbers: list[float]
    words: str
    """What follows the numbers, short of any comment."""


class _Fleet(NamedTuple):
    name: str
    kind: int
    catch_unit: float


def is_synthesis_file(data: bytes) -> bool:
    """It begins with two years and the number of seasons, and has comments and wide rows."""
    if b"#" not in data[:20_000]:
        return False
    lines = list(_lines(data[:20_000]))
    if len(lines) < 6 or any(len(line.numbers) != 1 or line.words for line in lines[:3]):
        return False
    first, last, seasons = (line.numbers[0] for line in lines[:3])
    wide = any(len(line.numbers) >= 3 for line in lines)
    return wide and first <= last and seasons in range(1, 13)


def read_synthesis_file(data: bytes, file: InputFile) -> ModelTable:
    if len(data) > _MAX_BYTES:
        raise _refusal(file, f"it is over the limit of {_MAX_BYTES / 1e6:g} MB")
    lines = list(_lines(data))
    start = next((at for at, line in enumerate(lines) if line.words), 0)
    old = not lines[start].numbers  # 3.24 has the fleets' names on a line of their own
    fleets, series = _head_324(lines, start) if old else _head_330(lines, start)
    if not fleets:
        raise _refusal(file, "its fleets are not listed as in version 3.30 or 3.24")
    edges, rows = _length_block(lines, start, len(fleets), old, file)
    grid = np.array([line.numbers for line in rows])
    halves = "fm" if grid.shape[1] > len(_FLAGS) + len(edges) else "l"
    header = [*_FLAGS, *(half + number_text(edge) for half in halves for edge in edges)]
    cells: dict[str, Cells] = dict(zip(header, grid.T, strict=True))
    own = np.abs(grid[:, 2]).astype(int) - 1
    names = [fleet.name for fleet in fleets]
    cells["source"] = Labels(own, names).renamed(names)
    cells["fleet_type"] = np.array([fleet.kind for fleet in fleets], float)[own]
    return ModelTable(
        file.name,
        cells,
        np.array([line.row for line in rows]),
        file,
        layout=f"Stock Synthesis {'3.24' if old else '3.30'} data file",
        series=series,
        not_used=(*series_in_words(series), "other blocks, such as ages"),
    )


def _refusal(file: InputFile, reason: str) -> InputError:
    return InputError(
        f"{file.name} is a Stock Synthesis data file, but {reason}. Copy its length composition to "
        "a table with the columns year, month, fleet, sex, part and Nsamp, and a column a class."
    )


def _lines(data: bytes) -> Iterator[_Line]:
    for row, line in enumerate(data.splitlines(), 1):
        if cells := line.partition(b"#")[0].decode(errors="replace").split():
            numbers = [float(cell) for cell in takewhile(_NUMBER.fullmatch, cells)]
            yield _Line(row, numbers, tidy(" ".join(cells[len(numbers) :])))


def _run(lines: Sequence[_Line], at: int, *widths: int) -> list[list[float]]:
    """The rows from `at` that have one of these widths, short of a terminator."""
    rows = (line.numbers for line in lines[at:])
    return list(takewhile(lambda row: len(row) in widths and row[0] != _END, rows))


def _head_330(lines: list[_Line], at: int) -> tuple[list[_Fleet], tuple[FleetYear, ...]]:
    listed = takewhile(lambda line: line.words and len(line.numbers) == 5, lines[at:])
    fleets = [_Fleet(line.words, int(line.numbers[0]), line.numbers[3]) for line in listed]
    at += len(fleets)
    at += len(_run(lines, at, 6))  # the settings of bycatch fleets
    catches = _run(lines, at, 5)
    at += len(catches) + 1
    kinds = _run(lines, at, 3, 4)
    indices = _run(lines, at + len(kinds), 5) if kinds else []
    return fleets, _series(fleets, [(r[0], r[2], r[3]) for r in catches], kinds, indices)


def _head_324(lines: list[_Line], at: int) -> tuple[list[_Fleet], tuple[FleetYear, ...]]:
    names = re.split(r"\s*%\s*", lines[at].words)
    counts = [number for line in lines[:at] for number in line.numbers][-3:-1]
    if at < 3 or sum(counts) != len(names) or not 0 < counts[0] <= len(names):
        return [], ()
    fishing = int(counts[0])
    units = [*(lines[at + 3].numbers if at + 3 < len(lines) else ()), *[0.0] * len(names)]
    fleets = [_Fleet(n, 1 if i < fishing else _SURVEY, units[i]) for i, n in enumerate(names)]
    at += 9  # timing, areas, units, errors, sexes, ages, the first catch and the number of rows
    rows = _run(lines, at, fishing + 2)
    at += len(rows) + 1
    kinds = _run(lines, at, 3)
    catches = [(row[-2], i + 1.0, row[i]) for row in rows for i in range(fishing)]
    return fleets, _series(fleets, catches, kinds, _run(lines, at + len(kinds), 5))


def _series(
    fleets: list[_Fleet],
    catches: list[tuple[float, float, float]],
    kinds: list[list[float]],
    indices: list[list[float]],
) -> tuple[FleetYear, ...]:
    """The seasons of a year are added for the catch and effort, and averaged for an index."""
    found: dict[tuple[float, float], dict[str, list[float]]] = {}

    def note(year: float, fleet: float, name: str, value: float) -> None:
        if year >= 0 and fleet in range(1, len(fleets) + 1):
            found.setdefault((fleet, year), {}).setdefault(name, []).append(value)

    for year, fleet, catch in catches:
        note(year, fleet, "catch", catch)
    kind_of = {row[0]: row[1:3] for row in kinds}
    for year, _, fleet, value, se in indices:
        unit, error = kind_of.get(fleet, (1, 0))
        if unit == _EFFORT:
            note(year, fleet, "effort", value)
        elif unit < _EFFORT and value > 0:  # higher codes are not abundance in the catch
            note(year, fleet, "index", value)
            cv = se / value if error == _NORMAL else math.sqrt(math.expm1(min(se * se, 700)))
            note(year, fleet, "index_cv", cv)
    series = []
    for (fleet, year), values in sorted(found.items()):
        own = fleets[int(fleet) - 1]
        totals = [sum(values.get(name, [math.nan])) for name in ("catch", "effort")]
        means = [float(np.mean(values.get(name, math.nan))) for name in ("index", "index_cv")]
        weighed = {1.0: "t", 2.0: "thousand fish"}.get(own.catch_unit, "") * ("catch" in values)
        series.append(
            FleetYear("", int(year), own.name, totals[0], totals[1], means[0], means[1], weighed)
        )
    return tuple(series)


def _length_block(
    lines: list[_Line], start: int, fleets: int, old: bool, file: InputFile
) -> tuple[list[float], list[_Line]]:
    """The number of classes, their edges, in 3.24 the number of rows, and then the rows."""

    def samples(first: int) -> list[_Line]:
        def fits(line: _Line) -> bool:
            row = line.numbers
            if len(row) != len(lines[first].numbers) or row[0] == _END:
                return False
            return abs(row[2]) in range(1, fleets + 1) and row[3] in range(4) and row[4] in range(3)

        return list(takewhile(fits, lines[first:]))

    for at in range(start, len(lines)):
        if not (found := _edges_at(lines, at)):
            continue
        edges, first = found[0], found[1] + old
        if first >= len(lines):
            break
        head = lines[first].numbers
        if len(head) - len(_FLAGS) not in (len(edges), 2 * len(edges)):
            continue
        rows = samples(first)
        if not rows:
            continue
        after = lines[min(first + len(rows), len(lines) - 1)]
        if not (lines[first - 1].numbers == [len(rows)] if old else after.numbers[:1] == [_END]):
            raise _refusal(file, f"its length composition breaks off at line {after.row}")
        return edges, rows
    raise InputError(
        f"{file.name} is a Stock Synthesis data file in which no length composition was found. If "
        "it has one, put each sample on one line; if it has only ages, give lengths instead."
    )


def _edges_at(lines: list[_Line], at: int) -> tuple[list[float], int] | None:
    """A count followed by so many rising numbers, and the place of the line after them."""
    if len(lines[at].numbers) != 1 or not 3 <= (count := lines[at].numbers[0]) <= 1000:
        return None
    edges: list[float] = []
    while len(edges) < count and (at := at + 1) < len(lines):
        edges += lines[at].numbers
        if not lines[at].numbers or any(a >= b for a, b in pairwise(edges)):
            return None
    return (edges, at + 1) if len(edges) == count and edges[0] >= 0 else None
