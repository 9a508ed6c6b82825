"""Reads biological samples: a row a fish, with its length and any other measurements."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lengthwise.errors import InputError
from lengthwise.protocols.models import FloatArray
from lengthwise.tables import LedgerEntry, Table, name_key
from lengthwise.tables.columns import Columns, vocabulary
from lengthwise.tables.headers import heading, length_type_named, unit_named
from lengthwise.tables.labels import listed, shown
from lengthwise.tables.titles import scale_in_titles

SAMPLE_COLUMNS = vocabulary(
    stock="stock_name species species_name scientific_name common_name taxon especie espece spp",
    length="len fish_length fl tl sl size talla longitud longueur comprimento",
    age="fractional_age otolith_age final_age age_months age_days edad idade",
    weight="wt whole_weight total_weight body_weight fish_weight mass peso poids",
    mature="is_mature maturity mat maturity_stage stage madurez",
    sex="sexo sexe gender",
    eggs="fecundity batch_fecundity annual_fecundity egg_count",
    count="frequency freq n_fish number_of_fish",
    unit="length_unit length_units",
    length_type="measurement_type",
)
MEASUREMENTS = ("age", "weight", "mature", "sex", "eggs")
MAX_FISH = 5_000_000

_MATURE = dict.fromkeys(("1", "y", "yes", "true", "t", "m", "mat", "mature"), 1.0)
_MATURE |= dict.fromkeys(("0", "n", "no", "false", "f", "i", "imm", "immature", "juvenile"), 0.0)
_FEMALE = dict.fromkeys(("f", "female", "hembra", "femelle"), 1.0)
_FEMALE |= dict.fromkeys(("m", "male", "macho"), 0.0)
_UNKNOWN = ("", "u", "unk", "unknown", "undetermined")
_UNSEXED = (*_UNKNOWN, "i", "j", "imm", "immature", "juvenile", "indeterminate")
_NAMELESS = "stock"
_IN_A_YEAR = {"month": 12.0, "day": 365.25}


@dataclass(frozen=True, kw_only=True, eq=False)
class Fish:
    """One stock's samples. Each array has a value for each fish, or NaN if it was not measured."""

    stock: str
    unit: str | None
    length_type: str | None
    row: NDArray[np.integer]
    length: FloatArray
    age: FloatArray
    weight: FloatArray
    mature: FloatArray
    female: FloatArray
    eggs: FloatArray


@dataclass(frozen=True, eq=False)
class Samples:
    stocks: tuple[Fish, ...]
    ledger: tuple[LedgerEntry, ...]
    unused: tuple[str, ...]

    @property
    def named(self) -> bool:
        return [fish.stock for fish in self.stocks] != [_NAMELESS]


def read_samples(
    table: Table,
    mapped: Mapping[str, str],
    mature: Sequence[str],
    unit: str | None,
    length_type: str | None,
) -> Samples:
    """`mature` lists the stages that count as mature, where the column is not a yes or no."""
    reader = _Reader(_checked_columns(table, mapped))
    values = {
        "length": reader.amounts("length"),
        "age": reader.ages(),
        "weight": reader.amounts("weight"),
        "mature": reader.maturity(mature),
        "female": reader.sexes(),
        "eggs": reader.amounts("eggs"),
    }
    column = reader.columns.require("length")
    stated_unit = heading(column).unit or table.parse(column).unit
    units = reader.scales("unit", unit_named, unit, stated_unit)
    types = reader.scales(
        "length_type", length_type_named, length_type, heading(column).length_type
    )
    stocks = tuple(
        Fish(
            stock=name,
            unit=_only(units, rows, name, "units of length"),
            length_type=_only(types, rows, name, "length types"),
            row=table.rows[rows],
            **{role: each[rows] for role, each in values.items()},
        )
        for name, rows in reader.rows_by_stock(np.isfinite(values["length"])).items()
    )
    if not stocks:
        raise InputError(f"{table.name} has no fish with a length: add one row for each fish.")
    return Samples(stocks, (*table.ledger, *reader.ledger), reader.columns.unused())


def _checked_columns(table: Table, mapped: Mapping[str, str]) -> Columns:
    for role, header in mapped.items():
        if role not in SAMPLE_COLUMNS:
            raise InputError(f"--column {shown(role)}: choose from {', '.join(SAMPLE_COLUMNS)}.")
        if header:
            table.require(header)
    columns = Columns(table, SAMPLE_COLUMNS, mapped)
    columns.require("length")
    if not any(map(columns.has, MEASUREMENTS)):
        raise InputError(
            f"{table.name} has nothing to fit against length. Its columns are "
            f"{listed(map(shown, table.columns), 30)}: add any of {', '.join(MEASUREMENTS)}, or "
            "name one with --column NAME=HEADER."
        )
    return columns


def _only(
    stated: Sequence[NDArray[np.object_]], rows: NDArray[np.intp], stock: str, what: str
) -> str | None:
    found = sorted({str(text) for each in stated for text in set(each[rows]) if text})
    if len(found) > 1:
        raise InputError(
            f"The samples of {stock} state several {what} ({', '.join(found)}): convert them to "
            "one, or pick one with --where."
        )
    return found[0] if found else None


class _Reader:
    """Each method gives a column, all NaN if the table lacks it."""

    def __init__(self, columns: Columns) -> None:
        self.columns, self.table = columns, columns.table
        self.ledger: list[LedgerEntry] = []

    def numbers(self, role: str) -> FloatArray:
        if (column := self.columns.find(role)) is None:
            return np.full(len(self.table), np.nan)
        values = self.table.numbers(column)
        self._refuse(column, (values < 0) | (values > 1e12), "Correct it, or leave the cell empty.")
        return values

    def amounts(self, role: str) -> FloatArray:
        """A 0 in this column nearly always means that the value was not measured."""
        values = self.numbers(role)
        if role != "length":
            self._note(values == 0, f"{role} is 0, so they are not in that fit")
        return np.where(values > 0, values, np.nan)

    def ages(self) -> FloatArray:
        ages, header = self.numbers("age"), (self.columns.find("age") or "").casefold()
        return ages / next((count for word, count in _IN_A_YEAR.items() if word in header), 1.0)

    def maturity(self, stages: Sequence[str]) -> FloatArray:
        texts = self._texts("mature")
        found = set(texts) - set(_UNKNOWN)
        meanings = _MATURE
        if wanted := set(map(name_key, stages)):
            column = self.columns.require("mature")
            if not wanted & found:
                raise InputError(
                    f"--mature names no stage of the column {shown(column)}, which holds "
                    f"{listed(map(shown, sorted(found)))}: choose among those."
                )
            meanings = {text: float(text in wanted) for text in found}
        if strange := found - set(meanings):
            cure = "Write yes or no, or list the stages that are mature, as in --mature 3,4,5."
            self._refuse(self.columns.require("mature"), np.isin(texts, list(strange)), cure)
        return np.array([meanings.get(text, np.nan) for text in texts])

    def sexes(self) -> FloatArray:
        texts = self._texts("sex")
        if strange := sorted(set(texts) - {*_FEMALE, *_UNSEXED}):
            reason = (
                f"sex is {listed(map(shown, strange), 4)}, not F or M, so they count as unsexed"
            )
            self._note(np.isin(texts, strange), reason)
        return np.array([_FEMALE.get(text, np.nan) for text in texts])

    def scales(
        self, role: str, parse: Callable[[str], str | None], *stated: str | None
    ) -> list[NDArray[np.object_]]:
        """What the flag, the header and the column each say of every row, or else the title."""
        texts = self._texts(role)
        meanings = {text: parse(text) for text in set(texts) if text}
        if strange := [text for text, meaning in meanings.items() if meaning is None]:
            cure = "Give mm, cm or in." if role == "unit" else "Give FL, TL or SL."
            self._refuse(self.columns.require(role), np.isin(texts, strange), cure)
        by_row = np.array([meanings.get(text) for text in texts], object)
        titled, _ = scale_in_titles(self.columns.table, role, [*stated, *meanings.values()])
        return [by_row, *(np.full(len(texts), text, object) for text in (*stated, titled) if text)]

    def rows_by_stock(self, measured: NDArray[np.bool_]) -> dict[str, NDArray[np.intp]]:
        """Returns the rows of each stock, with the stocks in order of appearance.

        A row that counts several fish is repeated that many times.
        """
        self._note(~measured, "no length")
        labels = self.columns.labels("stock")
        codes, names = np.zeros(len(self.table), int), [_NAMELESS]
        if labels is not None and not labels.blank().all():
            self._note(measured & labels.blank(), "no stock name")
            measured, codes, names = measured & ~labels.blank(), labels.codes, list(labels.names)
        rows = np.repeat(np.arange(len(self.table)), self._counts() * measured)
        rows = rows[np.argsort(codes[rows], kind="stable")]
        groups = np.split(rows, np.flatnonzero(np.diff(codes[rows])) + 1) if len(rows) else []
        return {names[codes[each[0]]]: each for each in sorted(groups, key=lambda each: each[0])}

    def _counts(self) -> NDArray[np.intp]:
        counts = np.ones(len(self.table))
        if column := self.columns.find("count"):
            counts = self.numbers("count")
            self._refuse(column, ~(counts == np.round(counts)), "Give a whole number of fish.")
        if counts.sum() > MAX_FISH:
            raise InputError(
                f"{self.table.name} holds {counts.sum():,.0f} fish, and the limit is "
                f"{MAX_FISH:,}: split it by stock, and give fish measured, not raised counts."
            )
        return counts.astype(np.intp)

    def _texts(self, role: str) -> NDArray[np.object_]:
        if (labels := self.columns.labels(role)) is None:
            return np.full(len(self.table), "", object)
        keys = [re.sub(r"^(\d+)[.,]0*$", r"\1", name_key(name)) for name in labels.names]
        return np.array(keys, object)[labels.codes]

    def _note(self, rows: NDArray[np.bool_], reason: str) -> None:
        self.ledger += LedgerEntry.of(self.table.name, reason, self.table.rows[rows], suspect=True)

    def _refuse(self, column: str, bad: NDArray[np.bool_], cure: str) -> None:
        if bad.any():
            row = int(bad.argmax())
            cell = shown(self.table.cell(row, column))
            raise InputError(f"{self.table.where_is(row, column)}: {cell} cannot be used. {cure}")
