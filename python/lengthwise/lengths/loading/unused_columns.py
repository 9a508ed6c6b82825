"""What to tell the user of columns that are not used, but could change the answer."""

from __future__ import annotations

import re
import shlex
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from lengthwise.lengths.columns.contents import Column, Excerpt
from lengthwise.lengths.columns.guessing import may_count
from lengthwise.lengths.grouping import group_ids
from lengthwise.lengths.loading.gear_and_sex import GEAR_AND_SEX
from lengthwise.lengths.loading.split import Piece, period_of
from lengthwise.lengths.loading.unlike import Contrast, as_measured, contrasts
from lengthwise.lengths.observations import Observations
from lengthwise.lengths.options import ReadOptions
from lengthwise.lengths.periods import Period
from lengthwise.lengths.records import DATA, Records
from lengthwise.lengths.vocabulary import DATA_COLUMNS
from lengthwise.protocols.checks import Check
from lengthwise.protocols.wording import Setting, as_text, column_setting, say, say_count, setting
from lengthwise.tables import Labels, Table, name_key
from lengthwise.tables.columns import known_keys
from lengthwise.tables.headers import column_key, heading, word_set
from lengthwise.tables.labels import listed, shown

_MATERIAL_SHARE = 0.05
"""A share of the variance in length.

Two equal groups reach it when their means are half a standard deviation apart.
"""
_MATERIAL_SHIFT = 0.1
"""Standard deviations of length. This moves Z by roughly a tenth."""
_MOST_SOURCES = 12
_SEX = frozenset({"sex", "sexo", "sexe", "kelamin", "gender"})
_OF_A_COUNT = word_set(
    "n no nb nr num number numbers count freq catch total ind individuals individuos factor "
    "raising raised expansion sampling survey ponderador fator facteur faktor rf subfactor"
)
_OF_A_SPECIES = word_set(
    "species spp sp taxon taxa especie especies espece spesies art arter fischart soort specie"
)
_BINOMIAL = re.compile(
    r"[A-Z][a-z]+(us|[aeo]s|is|a|um|on|x|o|ys)[ _][a-z]+(us|is|a|um|i|ae|[aeon]s)"
)
_LENGTH_KEYS = known_keys({"length": DATA_COLUMNS["length"]}) - {"size", "bin"} | {"fl", "tl", "sl"}
_Key = tuple[str, str, Period]


class Review:
    """Collects warnings for the run, and cautions for the samples that a column concerns."""

    def __init__(self, options: ReadOptions, filtered: Collection[str], files: int) -> None:
        """`filtered` are the columns of `--where`, of which the user plainly knows."""
        self._mapped, self._pools, self._files = options.mapped_columns(), options.pools(), files
        self._filtered = set(map(column_key, filtered))
        self._refused = known_keys(
            {
                role: (DATA_COLUMNS | GEAR_AND_SEX).get(role, ())
                for role, header in self._mapped.items()
                if not header
            }
        )
        self._cautions: dict[_Key, list[Check]] = {}
        self._unused: dict[tuple[str, ...], list[str]] = {}
        self._warnings: list[str] = []

    @property
    def warnings(self) -> list[str]:
        unused = (
            say_count(
                "{files}: the column {headers} is not used. If it holds a count, a trip or a "
                "source, say so ({column}).",
                "{files}: the columns {headers} are not used. If one holds a count, a trip or a "
                "source, say so ({column}).",
                n=len(headers),
                files=listed(files, 3),
                headers=listed(map(shown, headers), 30),
                column=column_setting("ROLE", "HEADER"),
            )
            for headers, files in self._unused.items()
        )
        return [*self._warnings, *map(as_text, unused)]

    def look_at(self, found: Observations, table: Table) -> None:
        excerpt = Excerpt(found, table)
        columns = [each for each in excerpt.columns if not self._is_harmless(each, excerpt)]
        if columns and not found._is_summary:
            self._caution(found, excerpt, columns)
        if headers := [c.header for c in columns if column_key(c.header) not in self._filtered]:
            self._unused.setdefault(tuple(headers), []).append(found.file)

    def cautioned(self, pieces: Sequence[Piece]) -> list[Piece]:
        def own(piece: Piece) -> list[Check]:
            source = piece.part.source if isinstance(piece.part, Records) else ""
            return self._cautions.get((piece.stock, name_key(source), piece.period), [])

        return [
            p._replace(cautions=(*p.cautions, *more)) if (more := own(p)) else p for p in pieces
        ]

    def _is_harmless(self, column: Column, excerpt: Excerpt) -> bool:
        if not self._refused.isdisjoint(heading(column.header).keys):
            return True
        if column.describes_the_record and not column.holds_dates:
            return True
        if column.holds_dates and "period" in excerpt.text:
            return True
        if column.is_constant_text and self._files == 1:
            return True
        fish = "mean_length" not in excerpt.numbers and len(excerpt) >= 10
        return fish and (column.is_identifier or column.describes_the_fish)

    def _doubt(self, column: Column, excerpt: Excerpt, found: Observations) -> Check | None:
        """A caution for every sample, if the column may hold the species or the real lengths."""
        if "stock" not in found.columns and "stock" not in self._mapped and _names_species(column):
            return _several_species(column)
        if "length" not in self._mapped and _holds_lengths(column, excerpt):
            return _other_lengths(column)
        return None

    def _caution(self, found: Observations, excerpt: Excerpt, columns: list[Column]) -> None:
        text, blank = excerpt.text, Labels.constant("", len(excerpt))
        years = text.get("period", blank)
        periods = [period_of(name, self._pools) for name in years.names]
        pooled = years.renamed([period.label for period in periods]).codes
        sample = excerpt.groups("stock", "source", "unit", "length_type", also=(pooled,))
        examples = group_ids(len(excerpt), sample)[1]
        raised = "raised" in excerpt.numbers and bool(excerpt.numbers["raised"].any())
        fish = as_measured(excerpt.numbers["count"], raised)
        notes: dict[int, list[Check]] = {}
        groups: dict[int, list[tuple[Column, Contrast]]] = {}
        for column in columns:
            if (column.holds_dates or column.holds_years) and "period" not in text:
                if not self._pools and len(column.values) > 1:
                    for each in range(len(examples)):
                        notes.setdefault(each, []).append(_undated(column))
                continue
            if doubt := self._doubt(column, excerpt, found):
                for each in range(len(examples)):
                    notes.setdefault(each, []).append(doubt)
                continue
            weighed = "count" not in self._mapped and set(_shifted(excerpt, column, sample, fish))
            for each in weighed or ():
                notes.setdefault(each, []).append(_unweighted(column))
            if self._mapped.get("source") == "":
                continue
            differing = list(
                contrasts(sample, column.labels, excerpt.length, fish, _MATERIAL_SHARE)
            )
            is_sex = column_key(column.header) == column_key(self._mapped.get("sex", ""))
            if differing and (is_sex or column.words & _SEX):
                self._warnings.append(
                    f"{found.file}: the sexes in the column {shown(column.header)} differ in "
                    "length. They are pooled, so the life history must suit both."
                )
                continue
            for contrast in differing:
                clustered = "trip" in text and contrast.groups > _MOST_SOURCES
                if not clustered and contrast.sample not in (weighed or ()):
                    groups.setdefault(contrast.sample, []).append((column, contrast))
        for each, differences in groups.items():
            notes.setdefault(each, []).append(_pooled(differences))
        for each, texts in notes.items():
            row = int(examples[each])
            source = name_key(text.get("source", blank).at(row))
            key = text["stock"].at(row), source, periods[years.codes[row]]
            self._cautions.setdefault(key, []).extend(texts)


def _names_species(column: Column) -> bool:
    named = {word.rstrip("0123456789") for word in column.words} & _OF_A_SPECIES
    return len(column.values) > 1 and bool(named or column.share(_BINOMIAL.fullmatch) >= 0.8)


def _holds_lengths(column: Column, excerpt: Excerpt) -> bool:
    """Whether a column is headed as lengths, and its numbers are like those that were read.

    A second measurement of the same fish goes with the first, so it never gets this far.
    """
    keys = {key.rstrip("0123456789") for key in heading(column.header).keys}
    if keys.isdisjoint(_LENGTH_KEYS) or column.numbers is None or not (excerpt.length > 0).any():
        return False
    return bool(0.25 < np.nanmedian(column.numbers) / np.nanmedian(excerpt.length) < 4)


def _several_species(column: Column) -> Check:
    return DATA.caution(
        "unused-species",
        say(
            "The column {name} seems to hold several species ({values}), but all the fish are "
            "assessed as one stock.",
            name=shown(column.header),
            values=listed(column.values, 3),
        ),
        say("If it names the species, use it ({use}).", use=_as("stock", column)),
        gist=say("Several species may be assessed as one."),
    )


def _other_lengths(column: Column) -> Check:
    return DATA.caution(
        "unused-lengths",
        say("The column {name} also holds lengths, but it is not used.", name=shown(column.header)),
        say(
            "If it is the right column, name it ({use}). If it holds more fish, put all the "
            "lengths in one column.",
            use=_as("length", column),
        ),
        gist=say("A second column of lengths is not used."),
    )


def _are_tallies(column: Column, numbers: np.ndarray) -> bool:
    """Whether the numbers are mostly 1, or whole and ever rarer above 2, as tallies are."""
    ones, twos, threes, fours = (np.mean(numbers == each) for each in (1, 2, 3, 4))
    whole = np.nanmin(numbers) == 1 and not (numbers % 1 > 0).any()
    falling = whole and ones >= 0.25 and min(ones, twos) > threes > fours > 0
    return bool(ones >= 0.5 or falling) and len(column.values) > 3


def _shifted(
    excerpt: Excerpt, column: Column, sample: np.ndarray, fish: np.ndarray
) -> Iterator[int]:
    """The samples whose mean length would move, were the column their counts or weights."""
    if column.numbers is None or not may_count(column):
        return
    tallies = _are_tallies(column, column.numbers)
    steps = np.diff(excerpt.length)
    in_order = len(steps) > 1 and np.mean(steps > 0) >= 0.75 and steps.all()
    listing = in_order and np.mean(np.diff(column.numbers) != 0) > 0.5 and fish.max() == 1
    if not (tallies or listing or column.words & _OF_A_COUNT):
        return
    if column.words & {"trip", "haul", "site", "station", "boat", "vessel", "tag", "id", "fish"}:
        return  # as in "trip no"
    length = np.nan_to_num(excerpt.length)
    plain = np.where(length > 0, fish, 0.0)
    weighed = plain * np.nan_to_num(column.numbers)
    with np.errstate(all="ignore"):
        old, new = (
            np.bincount(sample, w * length) / np.bincount(sample, w) for w in (plain, weighed)
        )
        squares = np.bincount(sample, plain * (length - old[sample]) ** 2)
        spread = np.sqrt(squares / np.bincount(sample, plain))
    yield from np.flatnonzero(np.abs(new - old) > _MATERIAL_SHIFT * spread + 1e-9).tolist()


def _as(role: str, column: Column) -> Setting:
    flag = "--column " + shlex.quote(f"{role}={column.header}")
    return Setting(flag, f"columns={{{role!r}: {column.header!r}}}")


def _undated(column: Column) -> Check:
    name, role = shown(column.header), "year" if column.holds_years else "date"
    return DATA.caution(
        "unused-dates",
        say(
            "The column {name} holds years or dates but is not used, so all years are pooled.",
            name=name,
        ),
        say("If it tells when the fish were caught, use it ({use}).", use=_as(role, column)),
        gist=say("All years are pooled, because a column of dates is not used."),
    )


def _unweighted(column: Column) -> Check:
    return DATA.caution(
        "unused-counts",
        say(
            "The column {name} is not used, but as counts or weights it would change the mean "
            "length.",
            name=shown(column.header),
        ),
        say(
            "Use it if it holds counts ({count}) or weights ({weight}).",
            count=_as("count", column),
            weight=_as("sample_weight", column),
        ),
        gist=say("A column that may hold counts is not used."),
    )


def _pooled(differences: list[tuple[Column, Contrast]]) -> Check:
    (column, contrast), *others = sorted(differences, key=lambda each: each[1].groups)
    name = shown(column.header)
    if contrast.groups > _MOST_SOURCES:  # the names of trips and vessels may be confidential
        cause = [
            say("The groups in the column {name} are pooled, but they differ in length.", name=name)
        ]
        cure = say("If they are trips or sites, say so ({use}).", use=_as("trip", column))
    else:
        cause = [
            say(
                "The groups in the column {name} are pooled, but they differ in length: the mean "
                "is {ends}.",
                name=name,
                ends=contrast.ends,
            )
        ]
        cure = say(
            "If they are gears or fleets, choose one ({where}) or keep them apart ({use}).",
            where=setting("where"),
            use=_as("source", column),
        )
    if others:
        cause.append(
            say("So do those of {names}.", names=listed(shown(each.header) for each, _ in others))
        )
    return DATA.caution(
        "unlike-groups", cause, cure, gist=say("Groups of fish that differ in size are pooled.")
    )
