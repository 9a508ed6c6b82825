"""Writing tables and files: whole or not at all, and with users' text kept as text."""

from __future__ import annotations

import contextlib
import csv
import io
import json
import math
import os
import re
import time
import uuid
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lengthwise.errors import OutputError

if TYPE_CHECKING:
    from pandas import DataFrame

_DRAFT = re.compile(r"\.[0-9a-f]{32}\.part")
_WAITS = (0.01, 0.05, 0.2, 0.7) if os.name == "nt" else ()
CLOSE_IT = (
    "If a program such as Excel has it open, close it and run again. Otherwise choose another "
    "folder."
)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_file(path: Path, content: str | bytes) -> None:
    """Replaces `path` in one step, making its folder if need be."""
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            file.write(content.encode(errors="replace") if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        move(draft, path)
    except OSError as error:
        cure = "Free some space or choose another folder, and run again."
        if isinstance(error, PermissionError):
            cure = CLOSE_IT
        raise OutputError(f"Could not write {path}: {error.strerror or error}. {cure}") from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def move(source: Path, target: Path) -> None:
    """Renames a file, over `target` if that exists.

    Windows refuses while either is open. A virus scanner opens each new file for a moment, so the
    move is tried again for about a second.
    """
    for wait in _WAITS:
        try:
            source.replace(target)
            return
        except PermissionError:
            time.sleep(wait)
    source.replace(target)


def remove_drafts(folder: Path) -> None:
    """Removes what `write_file` left when it was killed."""
    for path in folder.glob(".*.part"):
        if _DRAFT.fullmatch(path.name):
            path.unlink()


def write_csv(path: Path, table: DataFrame) -> None:
    text = csv_text(table)
    # Without the mark, Excel reads accented names as cp1252.
    write_file(path, text if text.isascii() else "\ufeff" + text)


def csv_text(table: DataFrame) -> str:
    """Returns the table as CSV text, with numbers at full precision.

    Text that a spreadsheet would run as a formula gets a leading quote.
    """
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    for row in (list(table.columns), *_rows(table)):
        writer.writerow(
            f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
            for cell in row
        )
    return out.getvalue()


def json_text(table: DataFrame) -> str:
    """A list with an object a row. JSON has no infinity, so that is null like a missing value."""
    records = (
        {
            str(name): None if isinstance(cell, float) and math.isinf(cell) else cell
            for name, cell in zip(table.columns, row, strict=True)
        }
        for row in _rows(table)
    )
    return "[\n" + ",\n".join(json.dumps(record, default=str) for record in records) + "\n]\n"


def _rows(table: DataFrame) -> list[list[Any]]:
    rows: list[list[Any]] = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    return rows
