"""Turns the work into the arguments of `check` and `brief`, and into the same command."""

from __future__ import annotations

import functools
import hashlib
import json
import os
import shlex
import subprocess
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from lengthwise.biology.life_table import LIFE_COLUMNS, LifeRow
from lengthwise.briefing.stocks import METHOD
from lengthwise.browser.problems import Problem
from lengthwise.browser.work import ENTERED, FILES, Folder, Work
from lengthwise.lengths import ReadOptions
from lengthwise.lengths.loading.inputs import life_table_of, open_life_table
from lengthwise.protocols.wording import say
from lengthwise.tables import name_key
from lengthwise.tables.writing import write_csv

TYPED_NUMBERS = ("lmax", "linf", "k", "lm", "max_age", "m")
HEADING = ("title", "author", "paragraph")


@dataclass(frozen=True)
class Inputs:
    """Its paths are relative to the work folder."""

    data: tuple[str, ...]
    tables: Mapping[str, str]
    """By the keyword that takes each."""
    reading: Mapping[str, Any]

    def arguments(self, folder: Folder) -> dict[str, Any]:
        return {
            "data": [folder.path / each for each in self.data],
            **{keyword: str(folder.path / each) for keyword, each in self.tables.items()},
            **self.reading,
            "method": METHOD,
            "pool_life_histories": True,
        }

    def command(self, work: Work, language: str) -> str:
        """To be run in the work folder."""
        words = ["lengthwise", "brief", *self.data]
        for keyword, path in self.tables.items():
            words += ["--alias" if keyword == "aliases" else f"--{keyword.replace('_', '-')}", path]
        words += ReadOptions(**self.reading).as_flags()
        for name in filter(work.heading.get, HEADING):
            words += [f"--{name}", work.heading[name]]
        words += ["--language", language, "--out", "repeated"]
        return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def key_of(folder: Folder, work: Work) -> str:
    """It changes with any input that could change a result."""
    files = [[name, role, digest(folder.file(name))] for name, role in work.files.items()]
    settings = [work.columns, work.reading, work.sheets, work.names, work.left_out, work.gears]
    facts = [[each for each in files if each[1] != "unused"], settings, _typed(work)]
    return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()


def digest(path: Path) -> str:
    try:
        status = path.stat()
        return _digest(path, status.st_mtime_ns, status.st_size, status.st_ino)
    except OSError:  # the reader will say that it is missing
        return ""


@functools.lru_cache(maxsize=1024)
def _digest(path: Path, *stamp: int) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def inputs_of(folder: Folder, work: Work) -> Inputs:
    """What was typed is written as tables, so that the command line can read it too."""

    def entered(name: str, rows: Iterable[Mapping[str, object]]) -> str:
        import pandas as pd

        write_csv(folder.path / ENTERED / name, pd.DataFrame(list(rows)).map(_as_text))
        return f"{ENTERED}/{name}"

    reading: dict[str, Any] = work.reading | {
        "columns": [f"{role}={header}" for role, header in sorted(work.columns.items())],
        "sheet": list(work.sheets),
        "where": [f"stock!={name}" for name in work.left_out],
    }
    holders = {"life_history": ("life", "both"), "catch_series": ("catches",), "fleets": ("gears",)}
    tables = {
        keyword: f"{FILES}/{name}"
        for keyword, roles in holders.items()
        for name in work.named(*roles)
    }
    if work.names:  # As a table, because the argument NAME=STOCK could also be taken for a path.
        pairs = ({"alias": name, "stock": stock} for name, stock in sorted(work.names.items()))
        tables["aliases"] = entered("names.csv", pairs)
    if work.gears and "fleets" not in tables:
        gears = ({"fleet": name, **cells} for name, cells in sorted(work.gears.items()))
        tables["fleets"] = entered("gears.csv", gears)
    if typed := _typed(work):
        rows: list[Mapping[str, object]] = []
        if "life_history" in tables:
            rows += _other_rows(folder.path / tables["life_history"], reading, typed)
        rows += [{"stock": stock, **cells} for stock, cells in sorted(typed.items())]
        tables["life_history"] = entered("life_history.csv", rows)
    if typed or "life_history" not in tables:
        reading = {k: v for k, v in reading.items() if k not in ("life_sheet", "life_unit", "pick")}
    data = tuple(f"{FILES}/{name}" for name in work.named("lengths", "both"))
    return Inputs(data, tables, reading)


def _as_text(cell: Any) -> Any:
    """A leading space stops a spreadsheet from running a name, and our reader drops it again."""
    return f" {cell}" if isinstance(cell, str) and not cell[:1].isalnum() else cell


def _typed(work: Work) -> dict[str, dict[str, str]]:
    """A row counts once it has a number."""
    return {stock: row for stock, row in work.life.items() if any(map(row.get, TYPED_NUMBERS))}


def _other_rows(
    path: Path, reading: Mapping[str, Any], typed: Iterable[str]
) -> Iterator[dict[str, object]]:
    """The file's rows for the stocks that were not typed, under the usual headers."""
    options, replaced = ReadOptions(**reading), set(map(name_key, typed))
    table, _ = life_table_of(open_life_table(path, options), options)
    for row in table.rows:
        if not table.named or replaced & set(map(name_key, (row.life.stock, *row.other_names))):
            continue
        if row.study or row.faults:
            raise Problem(
                say(
                    "Typed values cannot be joined with {name}. Add them to that file instead, and "
                    "clear them here.",
                    name=path.name,
                ),
                " ".join(row.faults),
            )
        yield _cells(row)


def _cells(row: LifeRow) -> dict[str, object]:
    life = row.life
    given = (each for each in fields(life) if getattr(life, each.name) != each.default)
    cells = {each.name: getattr(life, each.name) for each in given if each.name in LIFE_COLUMNS}
    known = (life.stock, life.scientific_name, row.common_name)
    code = next((name for name in row.other_names if name not in known), None)
    return cells | {"common_name": row.common_name, "code": code, "conversion": row.conversion}
