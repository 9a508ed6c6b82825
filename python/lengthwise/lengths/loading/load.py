"""From the user's files and options to stocks and samples."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from lengthwise._memory import keep_freed_memory
from lengthwise.biology.life_history import LifeHistory
from lengthwise.biology.life_table import LIFE_COLUMNS, LifeTable
from lengthwise.biology.priors.completion import with_ratio
from lengthwise.errors import InputError
from lengthwise.lengths.builtin_readers import BUILTIN_READERS
from lengthwise.lengths.columns.contents import Excerpt
from lengthwise.lengths.columns.guessing import guesses
from lengthwise.lengths.design.survey import DESIGN_CHANGED
from lengthwise.lengths.loading import inputs
from lengthwise.lengths.loading.counted_twice import without_totals
from lengthwise.lengths.loading.dataset import Dataset, Reading, merged
from lengthwise.lengths.loading.gear_and_sex import with_gear_and_sex
from lengthwise.lengths.loading.match import Matcher, Names, read_aliases
from lengthwise.lengths.loading.model_files import prepared, series_of, with_other_contents
from lengthwise.lengths.loading.pasted_twice import with_copies_named
from lengthwise.lengths.loading.prepare import settle
from lengthwise.lengths.loading.selection import (
    Condition,
    conditions_of,
    filter_observations,
    filter_table,
)
from lengthwise.lengths.loading.split import record_pieces, summary_pieces
from lengthwise.lengths.loading.unused_columns import Review
from lengthwise.lengths.loading.years_and_dates import with_dates_compared
from lengthwise.lengths.observations import Observations, Reader
from lengthwise.lengths.options import ReadOptions
from lengthwise.lengths.periods import parse_period
from lengthwise.protocols.checks import text_of
from lengthwise.protocols.wording import as_text, say, setting
from lengthwise.tables import InputFile, Ledger, Source, Table, name_key
from lengthwise.tables.columns import Columns
from lengthwise.tables.labels import listed, shown

_NO_OPTIONS = ReadOptions()
_PLAIN_READERS = ("fish", "wide", "summaries")


def load_life_histories(
    source: Source, options: ReadOptions = _NO_OPTIONS
) -> tuple[LifeHistory, ...]:
    """Every row of a life-history table. A cell that is not a number is an error."""
    life, _ = load_life_table(source, options)
    if faults := [fault for row in life.rows for fault in row.faults]:
        raise InputError(" ".join(faults[:5]))
    return tuple(with_ratio(row.life) for row in life.rows)


def load_life_table(source: Source, options: ReadOptions) -> tuple[LifeTable, list[str]]:
    """The rows that the options choose, and warnings about that choice."""
    table = inputs.open_life_table(source, options)
    inputs.check_mapping(options, (), table)
    return inputs.life_table_of(table, replace(options, pick=options.pick + options.where))


def load(
    data: Source | Sequence[Source],
    life_history: Source | None = None,
    options: ReadOptions = _NO_OPTIONS,
    readers: Sequence[Reader] = BUILTIN_READERS,
    threads: int = 1,
    *,
    by_gear: bool = False,
    estimating_growth: bool = False,
) -> Dataset:
    """Read the data and match them to their life histories.

    Raises `InputError` for what stops the whole run. What stops one stock is in its `faults`.
    `by_gear` reads the data for a method that fits fleets and sexes apart.
    `estimating_growth` gives a stock of unknown size a wide prior, for a method that can use one.
    """
    keep_freed_memory()
    sources = list(data) if isinstance(data, list | tuple) else [data]
    claims, files, warnings = inputs.open_data(sources, options, readers, threads)  # type: ignore[arg-type]
    claims = [prepared(claim, options) for claim in claims]
    tables = {table.name: table for claim in claims for table in claim.tables}
    life_source = None if life_history is None else inputs.open_life_table(life_history, options)
    inputs.check_mapping(options, list(tables.values()), life_source)
    conditions = conditions_of(options.where, "--where")
    on_rows = [condition for condition in conditions if not condition.on_stock]
    known = _stock_keys(life_source, options)
    every = [
        each
        for claim in claims
        for each in _observe(claim, on_rows, options, known, warnings, by_gear)
    ]
    warnings += [text for condition in on_rows for text in _few(condition.dropped)]
    life = _life(life_source, on_rows, tables, options, warnings)
    aliases, alias_files = read_aliases(options.aliases, warnings)
    names = Names(life, aliases)
    matcher = Matcher(names, options, estimating_growth)
    every = matcher.name_stocks(settle(every, options), tables, conditions)
    warnings += [warning for each in conditions if each.applied for warning in each.check()]
    pools = options.pools()
    pieces = record_pieces([each for each in every if not each._is_summary], pools, threads)
    review = Review(options, [condition.column for condition in conditions], len(every))
    plain = {table.name for claim in claims if _is_plain(claim.reader) for table in claim.tables}
    for found in every:
        if found.file in plain and found.unused and len(found):
            review.look_at(found, tables[found.file])
    pieces = review.cautioned(pieces)
    pieces += [piece for each in every if each._is_summary for piece in summary_pieces(each, pools)]
    ledger = [entry for each in every for entry in each.ledger] + list(life.ledger if life else ())
    if not pieces:
        reasons = " ".join(map(str, ledger[:5])) or "Add rows below the header."
        raise InputError(f"No lengths are left in {listed(tables)}. {reasons}")
    stocks = matcher.stocks(pieces, threads)
    entries = Ledger.of([*ledger, *merged(matcher.ledger)])
    suspect = [str(entry) for entry in entries if entry.suspect]
    warnings += [text for each in every for text in each.warnings] + matcher.warnings
    warnings += _few(review.warnings)
    warnings += [*(life.warnings if life else ()), *suspect[:10]]
    warnings += [text_of(n) for p in pieces for n in p.remarks if n.code == DESIGN_CHANGED.code]
    warnings += [f"The ledger has {len(suspect) - 10} more such entries."] * (len(suspect) > 10)
    warnings += [
        as_text(
            say(
                "The period {years} ({pool}) covers none of the data's years.",
                years=pool.label,
                pool=setting("pool", pool.label),
            )
        )
        for pool in pools
        if not any(piece.period == pool for piece in pieces)
    ]
    return Dataset(
        stocks,
        tuple(with_ratio(row.life) for row in life.rows) if life else (),
        entries,
        tuple(_input_files(files, life_source, alias_files)),
        tuple(dict.fromkeys(warnings)),
        tuple(_readings(every, tables, life, life_source)),
        frozenset(claim.reader.name for claim in claims),
        _series=tuple(series_of(every)),
        _resolve=names.resolve,
        _common_names=tuple(
            (row.life.stock, row.common_name)
            for row in (life.rows if life else ())
            if row.common_name
        ),
    )


def _few(warnings: list[str]) -> list[str]:
    more = len(warnings) - 10
    return warnings[:10] + [f"There are {more:,} more such warnings."] * (more > 0)


def _is_plain(reader: Reader) -> bool:
    """Whether users lay out the reader's tables. An agency's format fixes what each column is."""
    return reader.name in _PLAIN_READERS


def _stock_keys(life: Table | None, options: ReadOptions) -> set[str]:
    if life is None:
        return set()
    columns = Columns(life, LIFE_COLUMNS, options.mapped_columns())
    found = map(columns.labels, ("stock", "scientific_name", "common_name", "code"))
    names = (name for labels in found if labels is not None for name in labels.used())
    return {name_key(name) for name in names if len(name) > 1 and not name.isdigit()}


def _with_guesses(
    found: Observations, claim: inputs.Claim, options: ReadOptions, stocks: set[str]
) -> Observations:
    """Reads the table again if the contents of an unused column show what that column is."""
    table = next((each for each in claim.tables if each.name == found.file), None)
    if table is None or not (_is_plain(claim.reader) and found.unused and len(found)):
        return found
    guessed = guesses(found, Excerpt(found, table), stocks, options.mapped_columns())
    if not guessed:
        return found
    options = replace(
        options, columns=(*options.columns, *(f"{g.role}={g.header}" for g in guessed))
    )
    needed = claim if found._strata is not None else inputs.Claim(claim.reader, [table])
    again = next(
        each for each in inputs.observations_of(needed, options) if each.file == found.file
    )
    used = (guess for guess in guessed if guess.header not in again.unused)
    return again._warning(*(each.warning(found.file) for each in used))


def _observe(
    claim: inputs.Claim,
    conditions: list[Condition],
    options: ReadOptions,
    stocks: set[str],
    warnings: list[str],
    by_gear: bool,
) -> Iterator[Observations]:
    filtered = [filter_table(table, conditions) for table in claim.tables]
    claim = inputs.Claim(claim.reader, filtered)
    for found in inputs.observations_of(claim, options):
        found = _with_guesses(found, claim, options, stocks)
        own = [table for table in filtered if table.name == found.file] or filtered
        found = with_other_contents(found, own[0], by_gear)
        if _is_plain(claim.reader) and own[0].name == found.file and len(found):
            found = with_dates_compared(without_totals(found, own[0]), own[0], options)
            found = with_gear_and_sex(found, own[0], options) if by_gear else found
        found = with_copies_named(found)
        for condition in conditions:
            if any(table.has(condition.column) for table in own):
                continue
            if condition.role in found._text:
                found = filter_observations(found, condition)
            elif condition.applied and not any(t.has(condition.column) for t in filtered):
                warnings.append(
                    f"{found.file} has no column {condition.column}, so all of it counts."
                )
        yield found


def _life(
    table: Table | None,
    conditions: list[Condition],
    data: dict[str, Table],
    options: ReadOptions,
    warnings: list[str],
) -> LifeTable | None:
    """`--where` on a column that only the life-history table has picks its rows."""
    there = [each for each in conditions if table is not None and table.has(each.column)]
    for condition in conditions:
        if not condition.applied and condition not in there:
            columns = dict.fromkeys(shown(name) for each in data.values() for name in each.columns)
            raise InputError(
                f"--where: no file has a column {shown(condition.column)}. There are "
                f"{listed(columns, 40)}."
            )
    if table is None:
        return None
    shared = conditions_of(
        [f"{c.column}{'!' * c.negated}={v}" for c in there if c.applied for v in c.values],
        "--where",
    )
    picked = filter_table(table, only := [each for each in there if not each.applied])
    for condition in only:
        condition.check()
    life, more = inputs.life_table_of(picked, options, shared)
    warnings += more
    return life


def _input_files(
    files: list[InputFile], life: Table | None, aliases: list[InputFile]
) -> Iterator[InputFile]:
    yield from files
    if life is not None:
        yield replace(life.file, role="life_history")
    yield from (replace(file, role="aliases") for file in aliases)


def _readings(
    every: Sequence[Observations],
    tables: dict[str, Table],
    life: LifeTable | None,
    life_source: Table | None,
) -> Iterator[Reading]:
    for found in every:
        table = tables.get(found.file)
        units, types, stocks, periods = (
            [name for name in found._text[role].used() if name] if role in found._text else []
            for role in ("unit", "length_type", "stock", "period")
        )
        periods.sort(key=lambda label: parse_period(label) or (10_000, 0, label))
        yield Reading(
            found.file,
            table.file.how if table is not None else "",
            found.layout,
            len(found if table is None else table),
            dict(found.columns),
            found.unused,
            tuple(units),
            tuple(types),
            len(stocks),
            tuple(periods),
            found.remarks,
        )
    if life is not None and life_source is not None:
        lives = [row.life for row in life.rows]
        yield Reading(
            life.name,
            life_source.file.how,
            "life histories",
            len(life_source),
            dict(life.columns),
            life.unused,
            tuple(sorted({each.unit for each in lives if each.unit})),
            tuple(sorted({each.length_type for each in lives if each.length_type})),
            len({each.stock for each in lives}),
        )
