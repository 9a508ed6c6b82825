"""Opening the user's files, and handing each table to the reader that knows it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lengthwise._memory import stop_if_out_of_memory
from lengthwise.biology.life_table import LIFE_COLUMNS, LifeTable, read_life_table, turned
from lengthwise.errors import InputError, LengthwiseError, PluginError
from lengthwise.lengths.builtin_readers import BUILTIN_READERS
from lengthwise.lengths.loading.gear_and_sex import GEAR_AND_SEX
from lengthwise.lengths.loading.objects import length_sources, life_source
from lengthwise.lengths.loading.selection import Condition, conditions_of, filter_table
from lengthwise.lengths.loading.unread_formats import refuse_parameter_blocks, refuse_unread_format
from lengthwise.lengths.observations import Observations, Reader
from lengthwise.lengths.options import ReadOptions
from lengthwise.lengths.periods import period_of_header
from lengthwise.lengths.vocabulary import DATA_COLUMNS
from lengthwise.protocols.wording import as_text, say
from lengthwise.tables import InputFile, Labels, Source, Table, read_tables
from lengthwise.tables.columns import Columns, known_keys
from lengthwise.tables.headers import column_key
from lengthwise.tables.labels import listed, shown
from lengthwise.tables.spreadsheets.workbooks import SAVE_FORMULAS, hidden_sheets
from lengthwise.tables.titles import scale_in_titles

_DATA_KEYS = known_keys(DATA_COLUMNS) | {"fl", "tl", "sl"}
_LIFE_KEYS = known_keys(LIFE_COLUMNS)


class Claim(NamedTuple):
    reader: Reader
    tables: list[Table]


def open_data(
    sources: Sequence[Source], options: ReadOptions, readers: Sequence[Reader], threads: int = 1
) -> tuple[list[Claim], list[InputFile], list[str]]:
    """The tables of all the sources by reader, the files in their given order, and warnings."""
    if not sources:
        raise InputError("No data were given: name at least one file of lengths.")
    sources = length_sources(sources)
    known = _DATA_KEYS | set(map(column_key, options.mapped_columns().values()))
    files = [
        read_tables(
            source,
            options.sheet,
            known=known,
            decimal=options.decimal_mark,
            name="DataFrame" if len(sources) == 1 else f"DataFrame {number}",
            threads=threads,
            for_plugins=True,
        )
        for number, source in enumerate(sources, 1)
    ]
    if not any(len(table) for file in files for table in file):
        raise InputError(f"{files[0][0].name} has a header but no rows: check that it is complete.")
    files = _named_apart(files)
    full = [file for file in files if any(map(len, file))]
    warnings = _check_repeats(full)
    warnings += [
        f"{file[0].name} has a header but no rows, so it is skipped: check that it is complete."
        for file in files
        if file not in full
    ]
    claims, left = _claims([table for file in full for table in file], options, readers)
    for table in left:
        if table._refusal:
            raise InputError(table._refusal)
    if not options.reader and not options.mapped_columns().keys() & {"length", "mid", "lower"}:
        ours = [table for claim in claims if _is_builtin(claim.reader) for table in claim.tables]
        for table in ours or left:
            refuse_unread_format(table)
    for file in full:
        unread = [table for table in file if table in left]
        hidden = [hidden_sheets(file[0]._hidden_sheets)] if file[0]._hidden_sheets else []
        needed = [table for table in unread if len(table)]
        if len(unread) == len(file) or (needed and (options.sheet or file[0].sheet is None)):
            refuse_unread_format(needed[0])
            raise InputError(" ".join([_unknown_layout(needed[0], options), *hidden]))
        if unread:
            warnings.append(f"No lengths were found in {listed(t.name for t in unread)}.")
        read = [table for table in file if table not in left]
        _check_sheets(read, claims, options)
        warnings += [text for table in read for text in table._warnings]
        for text in hidden:
            name, sheets = file[0].file.name, listed(map(shown, file[0]._hidden_sheets))
            words = say("{file}: hidden sheets were not read ({sheets}).", file=name, sheets=sheets)
            warnings.append(as_text(words, f"{name}: {text}"))
    return claims, [next(t for t in file if t not in left).file for file in files], warnings


def _is_builtin(reader: Reader) -> bool:
    return any(reader.name == each.name for each in BUILTIN_READERS)


def _check_repeats(files: list[list[Table]]) -> list[str]:
    warnings = []
    seen: dict[str, Table] = {}
    for table, *_ in files:
        other = seen.setdefault(table.file.sha256, table)
        if other is table:
            continue
        if table.file.path and other.file.path and Path(table.file.path).samefile(other.file.path):
            raise InputError(
                f"{table.file.name} is given twice, which would count its fish twice. Give it once."
            )
        warnings.append(f"{table.file.name} is a copy of {other.file.name}: its fish count twice.")
    return warnings


def _named_apart(files: list[list[Table]]) -> list[list[Table]]:
    """Names files by their paths, where files in different folders have the same name."""
    names = [file[0].file.name for file in files]

    def renamed(table: Table) -> Table:
        name = table.name.replace(table.file.name, table.file.path or table.file.name, 1)
        ledger = tuple(replace(entry, file=name) for entry in table.ledger)
        return replace(table, name=name, ledger=ledger)

    return [
        list(map(renamed, file)) if names.count(name) > 1 else file
        for name, file in zip(names, files, strict=True)
    ]


def _claims(
    tables: list[Table], options: ReadOptions, readers: Sequence[Reader]
) -> tuple[list[Claim], list[Table]]:
    builtin = [reader.name for reader in BUILTIN_READERS]
    ordered = sorted(readers, key=lambda r: builtin.index(r.name) if r.name in builtin else -1)
    if options.reader is not None:
        chosen = [reader for reader in ordered if reader.name == options.reader]
        if not chosen:
            names = listed(sorted(reader.name for reader in readers))
            raise InputError(f"There is no reader {shown(options.reader)}: choose from {names}.")
        ordered = chosen
    claims = []
    for reader in ordered:
        if offered := [t for t in tables if not (t._refusal and reader.name in builtin)]:
            try:
                wanted = list(reader.claim(offered, options))
            except LengthwiseError:
                raise
            except Exception as error:
                if reader.name in builtin:
                    raise
                raise _broken(reader, error) from error
            if taken := [table for table in tables if table in wanted]:
                claims.append(Claim(reader, taken))
                tables = [table for table in tables if table not in wanted]
    return claims, tables


def _broken(reader: Reader, error: Exception) -> PluginError:
    stop_if_out_of_memory(error)
    return PluginError(
        f"The reader {reader.name} failed ({type(error).__name__}: {error}). Tell its author, or "
        "choose another with --reader."
    )


def _unknown_layout(table: Table, options: ReadOptions) -> str:
    if options.reader:
        return f"{table.name} is not in the format of the reader {options.reader}: drop --reader."
    if Columns(table, LIFE_COLUMNS, {}).has("linf"):
        return f"{table.name} looks like a life-history table: give it with --life-history."
    agency = any(map(table.has, ("RecordType", "NTOT", "SPECIES_CD", "WP_SIZE")))
    hint = " RVC, MRIP and DATRAS files need the package lengthwise-surveys." if agency else ""
    return (
        f"{table.name} has no column length, mid, lower or mean_length, and its columns are not "
        f"years. Its columns are {listed(map(shown, table.columns), 30)}: name the one that "
        f"holds the lengths with --column length=HEADER.{hint}"
    )


def _check_sheets(tables: list[Table], claims: list[Claim], options: ReadOptions) -> None:
    """Several sheets of lengths may be copies of each other, so the user must choose."""
    ours = [t for claim in claims if _is_builtin(claim.reader) for t in claim.tables]
    sheets = {t.sheet: None for t in tables if t in ours and len(t) and not t.has("primary_units")}
    if len(sheets) > 1 and not options.sheet:
        raise InputError(
            f"{tables[0].file.name} has lengths on several sheets ({listed(sheets)}): choose with "
            "--sheet, once for each sheet that should count."
        )


def observations_of(claim: Claim, options: ReadOptions) -> list[Observations]:
    reader = claim.reader
    builtin = _is_builtin(reader)
    for table in claim.tables if builtin and not options.reader else ():
        if table.has("PRIMARY_SAMPLE_UNIT", "SPECIES_CD", "NUM") or table.has("WP_SIZE", "PSU_ID"):
            raise InputError(
                f"{table.name} is from a weighted survey (RVC or MRIP), and would be misread as "
                "a plain list: install lengthwise-surveys, or insist with --reader fish."
            )
    try:
        every = list(reader.read(claim.tables, options))
    except LengthwiseError:
        raise
    except Exception as error:
        if builtin:
            raise
        raise _broken(reader, error) from error
    if not all(isinstance(each, Observations) for each in every):
        raise PluginError(f"The reader {reader.name} must return Observations from read().")
    tables = {table.name: table for table in claim.tables}
    every = [_as_seen(each, tables[each.file]) if each.file in tables else each for each in every]
    if builtin:
        every = [_titled(each, tables.get(each.file), options) for each in every]
    sheets = {table.name: table.sheet for table in claim.tables if len(options.sheet) > 1}
    return [_dated_by_sheet(each, sheets.get(each.file)) for each in every]


def _as_seen(found: Observations, table: Table) -> Observations:
    """Cautions the samples that hold rows which look different in the sheet."""
    if table._unsaved and "count" in found._numbers and not found._numbers["count"].any():
        raise InputError(f"{table.name} has formulas without a saved value. {SAVE_FORMULAS}")
    if table._hidden_rows:
        message = f"Some of these fish are in rows that are hidden or filtered in {table.name}."
        found = found._doubting(np.isin(found._rows, table._hidden_rows), message)
    if table._struck_rows:
        message = f"Some of these fish are in rows of {table.name} with a cell struck through."
        found = found._doubting(np.isin(found._rows, table._struck_rows), message)
    others = {*found.unused, *(h for role, h in found.columns.items() if role != "count")}
    for header, rows in table._merged.items():
        if "count" in found.columns and header not in others:
            message = (
                f"{table.name}, row {rows[0]}, column {shown(header)}: a count is merged over "
                "several cells. It is read again for each row, and only for its first column. "
                "Unmerge the cells, and give each its own count."
            )
            found = found._doubting(np.isin(found._rows, rows), message)
    return found


def _titled(found: Observations, table: Table | None, options: ReadOptions) -> Observations:
    """Takes the unit and the length type from the table's title, if nothing else states them."""
    if table is None or not table._titles:
        return found
    for role, given in (("unit", options.unit), ("length_type", options.length_type)):
        stated = found._text[role].used() if role in found._text else []
        value, warnings = scale_in_titles(table, role, [*stated, given])
        found = found._warning(*warnings)
        if value:
            found = found._with(**{role: Labels.constant(value, len(found))})
    return found


def _dated_by_sheet(found: Observations, sheet: str | None) -> Observations:
    period = period_of_header(sheet) if sheet else None
    if period is None or "period" in found._text:
        return found
    return found._with(period=Labels.constant(period.label, len(found)))


def open_life_table(source: Source, options: ReadOptions) -> Table:
    if isinstance(source, Table):  # A caller that reads many data sets opens it only once.
        return source
    mapped = options.mapped_columns()
    tables = read_tables(
        life_source(source),
        [options.life_sheet] if options.life_sheet else (),
        known=_LIFE_KEYS | {"parameter", "value"} | set(map(column_key, mapped.values())),
        decimal=options.decimal_mark,
        name="the life-history DataFrame",
    )
    for table in tables:
        refuse_parameter_blocks(table)
    tables = [turned(table) for table in tables]
    with_linf, with_lmax = (
        [table for table in tables if Columns(table, LIFE_COLUMNS, mapped).has(role)]
        for role in ("linf", "lmax")
    )
    found = with_linf or with_lmax
    if len(found) > 1:
        raise InputError(
            f"There are life histories in {listed(table.name for table in found)}: choose with "
            "--life-sheet, or put them in one table."
        )
    if not found and tables[0]._hidden_sheets:
        raise InputError(
            f"No visible sheet of {tables[0].file.name} has a column linf. "
            + hidden_sheets(tables[0]._hidden_sheets, "--life-sheet")
        )
    return (found or tables)[0]


def life_table_of(
    table: Table, options: ReadOptions, shared: Sequence[Condition] = ()
) -> tuple[LifeTable, list[str]]:
    """The rows that `--pick` selects. `shared` conditions only choose among a stock's rows."""
    picks = conditions_of(options.pick, "--pick")
    for pick in picks:
        table.require(pick.column)
    table = filter_table(table, picks)
    warnings = [warning for pick in picks for warning in pick.check()] + list(table._warnings)
    mapped = options.mapped_columns()
    for condition in shared:
        stocks = Columns(table, LIFE_COLUMNS, mapped).labels("stock")
        codes = np.zeros(len(table), int) if stocks is None else stocks.codes
        rejected = condition.rejects(table.labels(condition.column))
        has_better = np.bincount(codes, ~rejected)[codes] > 0
        table = table.without(rejected & has_better, condition.reason)
    return read_life_table(table, mapped, options.life_unit), warnings


def check_mapping(options: ReadOptions, data: Sequence[Table], life: Table | None) -> None:
    of_data = DATA_COLUMNS | GEAR_AND_SEX
    for role, header in options.mapped_columns().items():
        tables = [*(data if role in of_data else ())]
        tables += [life] if life is not None and role in LIFE_COLUMNS else []
        if role not in of_data and role not in LIFE_COLUMNS:
            names = listed(sorted({*of_data, *LIFE_COLUMNS}), 99)
            raise InputError(
                f"--column {shown(role)} names nothing that lengthwise reads. The name before the "
                f"= sign must be one of {names}."
            )
        if header and tables and not any(table.has(header) for table in tables):
            columns = dict.fromkeys(shown(column) for table in tables for column in table.columns)
            raise InputError(
                f"--column {role}: no file has a column {shown(header)}. There are "
                f"{listed(columns, 40)}."
            )
