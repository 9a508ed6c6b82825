"""Opening a file or DataFrame, whatever its kind. The content decides, not the extension."""

from __future__ import annotations

import bz2
import csv
import gzip
import hashlib
import io
import lzma
import os
import re
import zlib
from collections.abc import Callable, Collection, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, Union

import numpy as np

from lengthwise.errors import InputError
from lengthwise.tables import limits
from lengthwise.tables.cells import Cells, name_columns
from lengthwise.tables.delimited import parse_text, separator_of
from lengthwise.tables.labels import Labels, listed, number_text, tidy
from lengthwise.tables.objects import as_frame
from lengthwise.tables.other_tools.r_data import is_r_data, r_frames
from lengthwise.tables.parsing import Text
from lengthwise.tables.sniffing import SEPARATORS, to_utf8
from lengthwise.tables.spreadsheets.workbooks import WORKBOOKS, read_workbook
from lengthwise.tables.table import InputFile, Table
from lengthwise.tables.tidying import drop_filler

if TYPE_CHECKING:
    import pandas as pd
    from numpy.typing import ArrayLike

    from lengthwise.biology.life_history import LifeHistory

Source: TypeAlias = Union[
    str, "os.PathLike[str]", "pd.DataFrame", "ArrayLike", Mapping[Any, Any], "LifeHistory"
]
"""A path or a table. Lengths may also be an array, and a life history a `LifeHistory`."""

_PACKED: dict[str, tuple[bytes, Callable[[io.BytesIO], io.BufferedIOBase]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9]1AY&SY", bz2.open),
    "xz": (rb"\xfd7zXZ\0", lzma.open),
}
_RECORD_FORMATS = {
    "an upload file of the ICES database RDBES": rb'"?DE"?,.*\n"?SD"?,',
    "an exchange file of the ICES database InterCatch": rb'"?HI"?,.*\n(?:"?HI"?,.*\n)*"?SI"?,',
    "an exchange file of the ICES database RDB": rb'"?TR"?,.*\n(?:"?TR"?,.*\n)*"?HH"?,',
}
"""Files without a header, in which the first cell of a row says what kind of record it is."""
_SLOW_TO_HASH = 1 << 22


def read_table(
    source: Source,
    sheet: str | None = None,
    *,
    known: Collection[str] = (),
    decimal: str | None = None,
) -> Table:
    """The one table in `source`. See `lengthwise.tables` for how to get at its columns.

    `known` holds column names to expect, in lower case without punctuation; they help to tell the
    header from titles, and the wanted sheet from others. `decimal` is "." or ",".
    """
    tables = read_tables(source, [sheet] if sheet else (), known=known, decimal=decimal)
    if len(tables) > 1:
        tables = [table for table in tables if any(map(table.has, known))] or tables
    if len(tables) > 1:
        tables = [table for table in tables if len(table) and len(table.columns) > 1] or tables
    if len(tables) > 1:
        raise InputError(
            f"{tables[0].file.name} holds several tables ({listed(t.name for t in tables)}): "
            "name the sheet, or save the one you want in a file of its own."
        )
    return tables[0]


def read_tables(
    source: Source,
    sheets: Sequence[str] = (),
    *,
    known: Collection[str] = (),
    decimal: str | None = None,
    name: str = "DataFrame",
    threads: int = 1,
    for_plugins: bool = False,
) -> list[Table]:
    """Every table in `source`: at least one. `name` is what messages call a DataFrame.

    `for_plugins` also returns a known format that lengthwise does not read, with its `_refusal`.
    """
    if not isinstance(source, str | os.PathLike):
        return [replace(_from_frame(source, name), _decimal=decimal)]
    path = Path(source).expanduser()
    data = _read_bytes(path)
    file = InputFile(tidy(path.name), str(path), "", "")
    if threads > 1 and len(data) > _SLOW_TO_HASH:
        with ThreadPoolExecutor(1) as pool:
            hashing = pool.submit(hashlib.sha256, data)
            tables = _from_bytes(data, file, sheets, known, decimal, threads)
        digest = hashing.result()
    else:
        digest = hashlib.sha256(data)
        tables = _from_bytes(data, file, sheets, known, decimal, threads)
    if tables[0]._refusal and not for_plugins:
        raise InputError(tables[0]._refusal)
    return [replace(each, file=replace(each.file, sha256=digest.hexdigest())) for each in tables]


def _from_bytes(
    data: bytes,
    file: InputFile,
    sheets: Sequence[str],
    known: Collection[str],
    decimal: str | None,
    threads: int,
) -> list[Table]:
    data = _unpacked(data, file.name)
    if is_r_data(data):
        return _from_r(data, file, sheets, decimal)
    if data.startswith(b"PAR1") and data.endswith(b"PAR1"):
        return [replace(_from_parquet(data, replace(file, how="Parquet")), _decimal=decimal)]
    if data.startswith(WORKBOOKS):
        tables = read_workbook(data, file, sheets, known, decimal)
    else:
        data, encoding = to_utf8(data, file.name)
        separator = separator_of(data, file.name)
        split = f"separated by {SEPARATORS[separator]}" if separator in SEPARATORS else "one column"
        file = replace(file, how=f"{encoding} text, {split}")
        text = Text(file.name, data, file, separator, known, decimal, threads=threads)
        tables = _from_text(text)
    if not tables:
        raise InputError(f"{file.name} is empty: check that it is the right file, and was saved.")
    return tables


def _read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder: name the files in it.")
        size = path.stat().st_size
        if size <= limits.MAX_BYTES:
            with path.open("rb") as stream:
                return stream.read() if size else _read_limited(stream, str(path))
    except FileNotFoundError:
        raise InputError(f"There is no file {path}: check its name and folder.") from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            f"{path} cannot be opened ({reason}). Check that you have permission to read it."
        ) from None
    raise _too_large(str(path))


def _read_limited(stream: io.BufferedIOBase, name: str) -> bytes:
    """Reads a pipe or a compressed file, and refuses it as soon as it passes the limit on size.

    The size of such a stream is not known beforehand.
    """
    blocks, size = [], 0
    while block := stream.read(1 << 24):
        blocks.append(block)
        size += len(block)
        if size > limits.MAX_BYTES:
            raise _too_large(name)
    return b"".join(blocks)


def _too_large(name: str) -> InputError:
    return InputError(
        f"{name} is over the limit of {limits.MAX_BYTES / 1e9:g} GB: split it by stock, or delete "
        "the columns that are not needed."
    )


def _unpacked(data: bytes, name: str) -> bytes:
    for kind, (opening, unpack) in _PACKED.items():
        if re.match(opening, data):
            try:
                return _read_limited(unpack(io.BytesIO(data)), name)
            except (OSError, EOFError, zlib.error, lzma.LZMAError):
                raise InputError(
                    f"{name} is a damaged {kind} file: fetch or save it again."
                ) from None
    return data


def _from_text(text: Text) -> list[Table]:
    for kind, opening in _RECORD_FORMATS.items():
        if re.match(opening, text.data):
            refusal = (
                f"{text.name} is {kind}, which lengthwise does not read. Export the lengths as a "
                "table with the columns stock, year, length and count."
            )
            return [replace(_records(text), _refusal=refusal)]
    return list(parse_text(text))


def _records(text: Text) -> Table:
    """Rows of unequal length, as a table without a header."""
    reader = csv.reader(io.StringIO(text.data.decode(errors="replace"), newline=""))
    try:
        lines = {number: cells for number, cells in enumerate(reader, 1) if cells}
    except csv.Error as error:
        raise InputError(f"{text.name} is damaged ({error}): fetch or save it again.") from None
    limits.check_size(text.name, len(lines), max(map(len, lines.values())))
    columns = zip_longest(*lines.values(), fillvalue="")
    named, _ = name_columns([], [Labels.of(np.array(cells, object)) for cells in columns])
    return Table(text.name, named, np.array(list(lines), np.int32), text.file, has_header=False)


def _from_r(data: bytes, file: InputFile, names: Sequence[str], decimal: str | None) -> list[Table]:
    """The tables of an R file are chosen like the sheets of a workbook."""
    frames, tables = r_frames(data, file.name, names), []
    for name, frame in frames.items():
        title = f"{file.name} [{tidy(name)}]" if len(frames) > 1 else file.name
        table = _from_frame(frame, title, replace(file, how="R data"))
        tables.append(replace(table, sheet=name or None, _decimal=decimal))
    return tables


def _from_parquet(data: bytes, file: InputFile) -> Table:
    try:
        import pyarrow as pa  # type: ignore[import-untyped]
        import pyarrow.parquet as pq  # type: ignore[import-untyped]
    except ImportError:
        raise InputError(
            f"{file.name} is a Parquet file, which needs an extra: "
            "pip install 'lengthwise[parquet]'."
        ) from None
    try:
        parquet = pq.ParquetFile(pa.BufferReader(data))
        limits.check_size(file.name, parquet.metadata.num_rows, parquet.metadata.num_columns)
        frame = parquet.read(use_threads=False).to_pandas(use_threads=False)
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{file.name} is damaged ({error}): save it again.") from None
    return _from_frame(frame, file.name, file)


def _from_frame(frame: Any, name: str, file: InputFile | None = None) -> Table:
    frame = as_frame(frame)
    limits.check_size(name, *frame.shape)
    levels = [level for level in frame.index.names if level is not None]
    if levels and not set(levels) & set(frame.columns):
        frame = frame.reset_index(levels)
    has_header = list(frame.columns) != list(range(frame.shape[1]))
    header = list(map(_header_text, frame.columns))
    columns = [frame_cells(column) for _, column in frame.items()]
    named, twins = name_columns(header if has_header else [], columns)
    file = file or InputFile(name, None, _checksum(named), "DataFrame")
    rows = np.arange(1, len(frame) + 1, dtype=np.int32)
    return drop_filler(Table(name, named, rows, file, has_header=has_header, _twins=twins))


def _header_text(label: object) -> str:
    if isinstance(label, tuple):  # from a pivot table, whose last level tells its columns apart
        parts = [text for part in label if (text := _header_text(part))]
        return parts[-1] if parts and parts[-1][0].isdigit() else " ".join(parts)
    return number_text(label) if isinstance(label, float) else str(label)


def frame_cells(column: pd.Series[Any]) -> Cells:
    """A DataFrame's column as numbers if it has a numeric type, and otherwise as text."""
    import pandas as pd

    if isinstance(column.dtype, pd.SparseDtype):
        column = pd.Series(np.asarray(column))
    if isinstance(column.dtype, pd.CategoricalDtype) and column.dtype.categories.dtype.kind == "f":
        column = column.astype(column.dtype.categories.dtype)
    if column.dtype.kind in "OS" and isinstance(next(iter(column.iloc[:100].dropna()), ""), bytes):
        column = column.map(lambda c: c.decode(errors="replace") if isinstance(c, bytes) else c)
    if column.dtype.kind in "iu" and not column.hasnans:
        return column.to_numpy(np.int64 if column.dtype.kind == "i" else np.uint64)
    if column.dtype.kind == "f" and column.dtype.itemsize == 4:  # type: ignore[union-attr]
        # If it were converted directly to 64 bits, a length of 30.3 would fall just short of an Lc
        # of 30.3.
        distinct, codes = np.unique(
            column.to_numpy(np.float32, na_value=np.nan), return_inverse=True
        )
        return distinct.astype(str).astype(float)[codes]
    if column.dtype.kind == "f":
        return column.to_numpy(float, na_value=np.nan)
    return Labels.of(column)


def _checksum(columns: dict[str, Cells]) -> str:
    digest = hashlib.sha256()
    for name, cells in columns.items():
        words = [name, *cells.names] if isinstance(cells, Labels) else [name]
        digest.update("\0".join(words).encode(errors="replace"))
        digest.update(
            np.ascontiguousarray(cells.codes if isinstance(cells, Labels) else cells).data
        )
    return digest.hexdigest()
