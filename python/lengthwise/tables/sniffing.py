"""What the first lines of a text file say about its encoding, separator and header."""

from __future__ import annotations

import codecs
import csv
import io
import re
import statistics
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import islice

import numpy as np

from lengthwise._core.columns import plain_line_ends
from lengthwise.errors import InputError
from lengthwise.tables.headers import LENGTH_UNITS, heading
from lengthwise.tables.labels import MISSING_WORDS
from lengthwise.tables.numbers import is_number

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
ONE_COLUMN = "\x1f"
"""Stands for the separator of a file that has none."""
HEAD_ROWS = 200
_HEADER_ROWS = 60
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def to_utf8(data: bytes, name: str) -> tuple[bytes, str]:
    """The text as UTF-8 with plain line ends, and the encoding that it had."""
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and len(data) > 3 and 0 in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    if encoding != "utf-8":
        try:
            data = data.decode(encoding).encode()
        except UnicodeDecodeError:
            raise InputError(f"{name} is damaged or not text: save it again as CSV.") from None
    start = len(codecs.BOM_UTF8) if data.startswith(codecs.BOM_UTF8) else 0
    if start or b"\r" in data:
        data = plain_line_ends(np.frombuffer(data, np.uint8)[start:])
    if not data.isascii():
        try:
            data = data.replace(codecs.BOM_UTF8, b"") if "\ufeff" in data.decode() else data
        except UnicodeDecodeError:
            data, encoding = data.decode("cp1252", errors="replace").encode(), "cp1252"
    if data.endswith((b"\x1a", b"\x00")):
        data = data.rstrip(b"\x1a\x00")
    if b"\x00" in data:
        data = re.sub(rb"\x00+(?=[,;|\t\n\"])", b"", data)  # the padding of fixed-width exports
        if b"\x00" in data:
            raise InputError(f"{name} is not text, Excel or Parquet: save it as one of those.")
    if b"```" in data[:200]:  # pasted with its code fence
        data = re.sub(rb"(?m)^```[^\n]*", b"", data)
    return data, encoding.upper() if encoding != "cp1252" else encoding


def split_head(text: str, separator: str) -> list[tuple[list[str], int]]:
    """The first records, each with the number of lines up to its end."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    records = []
    try:
        for cells in islice(reader, HEAD_ROWS):
            records.append((cells, reader.line_num))
    except csv.Error:  # a cell of absurd length; the full parse reports it
        pass
    return records


def find_separator(text: str) -> str:
    """The separator that splits most lines into one same number of cells."""
    if declared := re.match(r'"?sep=([\t;|,])"?\s*\n', text):
        return declared[1]
    lines = [line.strip(" ") for line in text.split("\n", HEAD_ROWS)[:HEAD_ROWS] if line.strip()]
    text = "\n".join([line for line in lines if not line.startswith("#")] or lines)
    if _one_column_with_decimal_commas(lines):
        return ONE_COLUMN
    scores = {mark: _agreement(text, mark) for mark in "\t;|," if mark in text}
    # Decimal commas can split lines as evenly as the true separator, but never more evenly.
    best = max(scores, key=lambda mark: scores[mark], default=ONE_COLUMN)
    if best != ONE_COLUMN and scores[best] > 0:
        return best
    return " " if _split_by_spaces(lines) else ONE_COLUMN


def _agreement(text: str, separator: str) -> float:
    widths = [len(cells) for cells, _ in split_head(text, separator)]
    split = Counter(width for width in widths if width > 1)
    if not split or (widths[-1] == 1 and 4 * split.total() < len(widths)):
        return 0
    return split.total() + max(split.values())


def _one_column_with_decimal_commas(lines: list[str]) -> bool:
    numeric = [_looks_numeric(line.strip()) for line in lines]
    first = numeric.index(True) if any(numeric) else 0
    if first == 0 or re.search("[,;\t|]", lines[first - 1]) or is_number(lines[first - 1]):
        return False
    header = heading(lines[first - 1])
    is_name = bool(header.unit or header.length_type) or len(lines[first - 1].split()) == 1
    missing = sum(line.lower() in MISSING_WORDS for line in lines)
    return is_name and sum(numeric) >= 0.8 * (len(lines) - first - missing)


def _split_by_spaces(lines: list[str]) -> bool:
    rows = [line.split() for line in lines]
    wide = [row for row in rows if len(row) > 1 and any(map(is_number, row))]
    with_unit = sum(len(row) == 2 and row[1].lower() in LENGTH_UNITS for row in wide)
    return 2 * (len(wide) - with_unit) >= len(rows) > 1


def find_header(rows: Sequence[Sequence[str]], known: Collection[str]) -> tuple[int, bool]:
    """The index of the table's first row, below any titles, and whether it is a header.

    A row with names from `known` is the header. Failing that, the shape of the rows decides.
    """
    filled = {
        index: cells
        for index, row in enumerate(rows)
        if (cells := [cell.strip() for cell in row if cell.strip()])
    }
    plain = [cells for cells in filled.values() if not cells[0].startswith("#")]
    usual = statistics.median_high(map(len, plain or filled.values()))
    wide = [index for index, cells in filled.items() if 2 * len(cells) > usual][:_HEADER_ROWS]
    best, best_score = None, (0, 0)
    for index in wide:
        cells = filled[index]
        if best is not None and index > best + 1 and cells[0] == filled[best][0]:
            break  # the header of the next table down
        numbers = sum(map(_looks_numeric, cells))
        words = (cell for cell in cells if not _looks_numeric(cell) and not cell.endswith(":"))
        hits = sum(any(key in known for key in heading(word[:99]).keys) for word in words)
        score = (hits, 0 if numbers else len(cells))
        if hits and score > best_score and not _is_record(rows, filled, index):
            best, best_score = index, score
        if best is not None and index > best + 8:
            break
    if best is not None and not any(_all_numeric(filled[i]) for i in wide if i < best - 8):
        return _top_of_list(filled, best), True
    start = _first_by_shape(filled, wide, usual)
    return start, not _all_numeric(filled[start])


def _top_of_list(filled: dict[int, list[str]], index: int) -> int:
    """Moves `index` to the top of a list that has a name and a value in each row.

    A row in the middle of such a list cannot be the header. In any other table, `index` is returned
    as it is.
    """

    def is_entry(row: int) -> bool:
        cells = filled.get(row, [])
        return len(cells) > 1 and not _is_value(cells[0]) and bool(re.match("[-.]?[0-9]", cells[1]))

    years = any(re.fullmatch("(19|20)[0-9]{2}", cell) for cell in filled[index])
    if years or not is_entry(index) or not is_entry(index - 1):
        return index
    if index + 1 in filled and (_is_value(filled[index + 1][0]) or len(filled[index]) > 4):
        return index
    while is_entry(index - 1) or (len(filled.get(index - 1, [])) == 1 and is_entry(index - 2)):
        index -= 1  # past the title of a second block too
    return index - 1 if len(filled.get(index - 1, [])) > 1 else index


def _is_record(rows: Sequence[Sequence[str]], filled: dict[int, list[str]], index: int) -> bool:
    """Whether a row is data, though one of its cells reads like the name of a column.

    It then has numbers and words in the same columns as a row next to it, below a row of names.
    """

    def is_like(other: int) -> bool:
        pairs = zip(map(str.strip, rows[index]), map(str.strip, rows[other]), strict=False)
        kinds = [(_is_value(a), _is_value(b)) for a, b in pairs if a and b]
        return any(a for a, _ in kinds) and all(a == b for a, b in kinds)

    named_above = any(
        len(cells) >= len(filled[index]) and not any(map(_is_value, cells))
        for above, cells in filled.items()
        if above < index and not cells[0].endswith(":") and not cells[0].startswith("#")
    )
    return named_above and any(is_like(i) for i in (index + 1, index - 1) if i in filled)


def _first_by_shape(filled: dict[int, list[str]], wide: list[int], usual: int) -> int:
    def is_title(index: int) -> bool:
        cells = filled[index]
        return cells[0].endswith(":") or (cells[0].startswith("# ") and len(cells) != usual)

    rows = [index for index in wide if not is_title(index)] or wide
    first_data = next((i for i in rows if any(map(_is_value, filled[i]))), None)
    above = [index for index in rows if first_data is not None and index < first_data]
    if first_data is None or not above:
        return rows[0]
    if all(re.fullmatch("(19|20)[0-9]{2}", cell) for cell in filled[first_data]):
        return first_data
    widest = max(len(filled[index]) for index in above)
    if widest < len(filled[first_data]) - 1:
        return first_data
    header = next(index for index in reversed(above) if len(filled[index]) == widest)
    while widest > 2 and header - 1 in above and len(filled[header - 1]) == widest:
        header -= 1  # no title is this wide, so the rows below are records without numbers
    return header


def _is_value(cell: str) -> bool:
    return _looks_numeric(cell) or cell.lower() in MISSING_WORDS


def _looks_numeric(cell: str) -> bool:
    return not cell[0].isalpha() and is_number(cell)


def _all_numeric(cells: list[str]) -> bool:
    present = [cell for cell in cells if cell.lower() not in MISSING_WORDS]
    return bool(present) and all(map(_looks_numeric, present))
