"""Takes in a file: checks its size, sees what it holds, and only then keeps it."""

from __future__ import annotations

import io
import lzma
import re
import shutil
import zipfile
import zlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from lengthwise.biology.life_table import LIFE_COLUMNS, turned
from lengthwise.browser.problems import Problem
from lengthwise.browser.work import Folder, Work, safe_name
from lengthwise.errors import InputError
from lengthwise.lengths.loading.fleet_tables import _FLEET_COLUMNS, _SERIES_COLUMNS
from lengthwise.lengths.vocabulary import DATA_COLUMNS
from lengthwise.protocols.wording import Phrase, say
from lengthwise.tables import Table, read_tables
from lengthwise.tables.columns import Columns, Vocabulary, known_keys
from lengthwise.tables.sources import _PACKED
from lengthwise.tables.writing import move, write_file

MAX_UPLOAD, MAX_UNPACKED, MAX_FILES = 100_000_000, 500_000_000, 200
_ROWS_OF_NOTES = 30
"""A longer sheet beside a life history is taken for lengths, whatever its headers."""
_KNOWN = known_keys(DATA_COLUMNS, LIFE_COLUMNS, _SERIES_COLUMNS) | {"fl", "tl", "sl"}


def too_large() -> Phrase:
    return say(
        "The app takes up to {limit:,} MB at a time. Delete the columns that are not needed, or "
        "split the file.",
        limit=MAX_UPLOAD // 10**6,
    )


def tables_in(path: Path) -> list[Table]:
    return read_tables(path, known=_KNOWN)


def add_file(folder: Folder, work: Work, name: str, content: bytes) -> Phrase | None:
    """A file replaces one of the same name, if it can be read. The answer then says so."""
    name = safe_name(name)
    earlier = next((each for each in work.files if each.casefold() == name.casefold()), None)
    if earlier is None and len(work.files) >= MAX_FILES:
        raise Problem(say("The app takes up to {n} files. Join some of them.", n=MAX_FILES))
    if _unpacked_size(content) > MAX_UNPACKED:
        raise Problem(
            say(
                "{name} unpacks to more than {limit:,} MB. Save the sheet that you need as CSV.",
                name=name,
                limit=MAX_UNPACKED // 10**6,
            )
        )
    name = earlier or name
    trial = folder.path / ".incoming" / name
    try:
        write_file(trial, content)
        role = _role(tables_in(trial))
        folder.file(name).parent.mkdir(exist_ok=True)
        move(trial, folder.file(name))
    finally:
        shutil.rmtree(trial.parent, ignore_errors=True)
    if earlier:
        return say("{name} has replaced the earlier file of that name.", name=name)
    give_role(work, name, role)
    return None


def give_role(work: Work, name: str, role: str) -> None:
    """Only lengths may come from several files, so any other role is taken from its holder."""
    rivals = {"life": ("life", "both"), "both": ("life", "both"), "lengths": (), "unused": ()}
    for other in work.named(*rivals.get(role, (role,))):
        work.files[other] = "lengths" if work.files[other] == "both" else "unused"
    work.files[name] = role


def _unpacked_size(content: bytes) -> int:
    """A damaged file counts as small, because the reader will say what is wrong with it."""
    with suppress(OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile):
        for opening, unpack in _PACKED.values():
            if re.match(opening, content):
                content = unpack(io.BytesIO(content)).read(MAX_UNPACKED + 1)
                break
        if content.startswith(b"PK") and len(content) <= MAX_UNPACKED:
            return sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
    return len(content)


def has_lengths(table: Table) -> bool:
    named = _has(table, DATA_COLUMNS, "length", "mid", "lower", "mean_length")
    return named or any(map(table.matches, ("fl", "tl", "sl")))


def has_life(table: Table) -> bool:
    with suppress(InputError):
        table = turned(table)
    return _has(table, LIFE_COLUMNS, "linf", "lmax")


def _has(table: Table, names: Vocabulary, *roles: str) -> bool:
    return any(map(Columns(table, names, {}).has, roles))


def _role(tables: Sequence[Table]) -> str:
    if any(map(has_life, tables)):
        others = (table for table in tables if not has_life(table))
        return "both" if any(has_lengths(t) or len(t) > _ROWS_OF_NOTES for t in others) else "life"
    if not any(map(has_lengths, tables)):
        if any(_has(each, _SERIES_COLUMNS, "catch", "effort", "index") for each in tables):
            return "catches"
        if any(_has(each, _FLEET_COLUMNS, "selectivity", "catch_share") for each in tables):
            return "gears"
    return "lengths"
