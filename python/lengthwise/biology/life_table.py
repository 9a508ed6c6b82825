"""The life-history table: its columns, their synonyms, and a `LifeHistory` for each row."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from lengthwise.biology.life_history import NUMERIC_COLUMNS, LifeHistory
from lengthwise.biology.priors import fishbase
from lengthwise.biology.priors.studies import Pooled, Study
from lengthwise.errors import InputError
from lengthwise.protocols.wording import as_text, column_setting, say
from lengthwise.tables import LedgerEntry, Table, name_key
from lengthwise.tables.columns import Columns, known_keys, vocabulary
from lengthwise.tables.headers import (
    MILLIMETRES,
    column_key,
    header_words,
    heading,
    length_type_named,
    unit_named,
)
from lengthwise.tables.labels import MISSING_NUMBERS, listed, shown
from lengthwise.tables.titles import scale_in_titles

LIFE_COLUMNS = vocabulary(
    stock="stock_name species species_name common_name common name taxon especie espece spp "
    "spesies",
    scientific_name="sci_name latin_name scientific species binomial nombre_cientifico "
    "nome_cientifico nom_scientifique nama_ilmiah",
    common_name="common comname nombre_comun nome_comum nom_commun nama_lokal",
    code="species_code species_cd sp_code spec_code aphia_id valid_aphia valid_aphia_id",
    life_history="label parameter_set",
    family="familia famille famili",
    source="reference citation",
    unit="units length_unit length_units",
    length_type="measurement_type type_of_length",
    conversion="length_conversion",
    linf="l_infinity loo asymptotic_length vb_linf linf_user l_infinito l_infini",
    k="vbk growth_k k_growth growth_rate growth_coefficient",
    t0="tzero to vb_t0 a0",
    max_age="tmax amax age_max maximum_age longevity lifespan edad_maxima "
    "idade_maxima age_maximal age_maximum umur_maksimum longevidad longevidade longevite",
    m="natural_mortality nat_mort nat_m mortalidad_natural mortalidade_natural "
    "mortalite_naturelle mortalitas_alami",
    lm="l50 lm50 m50 lmat lmat50 l50_mat mat50 length_at_maturity maturity_length "
    "l50% lm50% ml50 talla_de_madurez talla_madurez comprimento_de_maturacao taille_de_maturite "
    "panjang_matang_gonad",
    lm95="l95 m95 lmat95 l95_mat mat95 l95% lm95% ml95",
    lc="length_at_first_capture length_at_capture talla_de_primera_captura "
    "comprimento_de_primeira_captura taille_de_premiere_capture",
    weight_a="wa lwa wla wlen_a a walpha alpha",
    weight_b="wb lwb wlb wlen_b b wbeta beta",
    length_cv="cv_linf cv_length len_cv cv_len",
    linf_se="se_linf se_loo loo_se",
    k_se="se_k",
    m_se="se_m",
    lm_se="se_lm l50_se se_l50",
    linf_k_corr="",
    female_b0="",
    female_b1="",
    fecundity_a="",
    fecundity_b="",
    lmax="max_length maximum_length length_max record_length talla_maxima",
    lmax_se="se_lmax lmax_sd",
    lmax_type="",
    mk="m_over_k mk_ratio",
    linf_male="male_linf linf_males",
    k_male="male_k k_males",
    t0_male="male_t0 t0_males",
    m_male="male_m m_males",
)
_NAMES = ("scientific_name", "common_name", "code")
_TEXTS = (*_NAMES, "life_history", "family", "source", "unit", "length_type", "conversion")
_LMAX_TYPES = {"99": "p99", "l99": "p99", "99th percentile": "p99", "max": "record"}
_LENGTHS = ("lm", "lm95", "lc", "linf_se", "lm_se", "linf_male")
_MAY_BE_NEGATIVE = ("t0", "t0_male", "female_b0")
_POWER_OF_TIME = dict.fromkeys(("max_age", "t0", "t0_male"), 1) | dict.fromkeys(
    ("k", "k_se", "k_male", "m", "m_se", "m_male"), -1
)
_YEARS_IN = (
    dict.fromkeys(("month", "monthly", "mese", "moi", "bulan"), 1 / 12)
    | dict.fromkeys(("week", "weekly", "semana", "semaine", "minggu"), 7 / 365.25)
    | dict.fromkeys(("day", "daily", "dia", "jour", "hari"), 1 / 365.25)
)
_ALL_KEYS = known_keys(LIFE_COLUMNS)
_MATURITY_TYPES = ("typelm", "lmtype")
_PLACES = ("state", "region", "country", "area", "locality")  # FL is also Florida
_NO_PARAMETER = frozenset({"id", "year", "ref", "code", "page", "latitude", "longitude"})
_NUMBER = re.compile(r"[-+]?[0-9.,]*[0-9]([eE][-+]?[0-9]+)?")


class LifeRow(NamedTuple):
    """A life history, with what the table says beside it."""

    life: LifeHistory
    row: int
    other_names: tuple[str, ...]
    conversion: str | None
    faults: tuple[str, ...]
    """Cells that could not be read."""
    study: Study | None = None
    """The study behind the row. Only a row of a FishBase export has one."""
    pool: Pooled | None = None
    """The pooled studies. Only a row that stands for several studies has them."""
    common_name: str = ""


class LifeTable(NamedTuple):
    name: str
    rows: tuple[LifeRow, ...]
    named: bool
    """Whether it has a column of stock names."""
    columns: Mapping[str, str]
    unused: tuple[str, ...]
    ledger: tuple[LedgerEntry, ...]
    warnings: tuple[str, ...]


def turned(table: Table) -> Table:
    """The table with a row a stock, if it came with a row a parameter."""
    if len(table.columns) < 2 or len(table) > 100:
        return table
    first, *others = table.columns
    names = {key for name in (first, *table.raw(first).used()) for key in heading(name).keys}
    found = {role for role, each in LIFE_COLUMNS.items() if names & known_keys({role: each})}
    in_cells = {key for name in table.raw(first).used() for key in heading(name).keys}
    if not ({"linf", "k"} <= found or "lmax" in in_cells):
        return table
    if table.has("unit") or table.has("units") or table.has("se"):
        raise InputError(
            f"{table.name} has a row for each parameter, beside units or errors that would be "
            "lost: give it a row for each stock, with columns such as linf, linf_se and unit."
        )
    prose = ("description", "meaning", "definition", "source", "reference", "notes", "comment")
    values = [column for column in others if column_key(column) not in prose]
    # The header is a parameter like the rest, or else it names the stocks.
    corner = first if known_keys(LIFE_COLUMNS) & set(heading(first).keys) else "stock"
    tops = ["" if column_key(column) == "value" else table.header(column) for column in values]
    return table.transposed(corner, dict(zip(values, tops, strict=True)))


def read_life_table(table: Table, mapped: Mapping[str, str], unit: str | None) -> LifeTable:
    """`mapped` gives the headers of columns with unusual names; `unit` is the user's word."""
    columns = Columns(table, LIFE_COLUMNS, mapped)
    _require_parameters(columns)
    export = fishbase.is_export(table)
    if not len(table):
        raise InputError(
            f"{table.name} has a header but no life histories: add a row for each stock."
        )
    warnings = _scales_by_content(columns)
    stocks = columns.labels("stock")
    texts = {r: found.to_array() for r in _TEXTS if (found := columns.labels(r)) is not None}
    names = np.full(len(table), "", object) if stocks is None else stocks.to_array()
    for role in _NAMES:
        names = np.where(names == "", texts.get(role, ""), names)
    named = bool((names != "").any())
    faults: dict[int, list[str]] = {}
    fields = _numbers(columns, faults, warnings)
    fields |= _scales(columns, texts, fields, unit, faults, warnings)
    fields |= _stand_ins(columns, fields, faults)
    studies: list[Study | None] = [None] * len(table)
    if export:
        fields["unit"] = [each or fishbase.UNIT for each in fields["unit"]]
        studies = [
            study._replace(doubt="a cell cannot be used") if index in faults else study
            for index, study in enumerate(fishbase.studies_in(table))
        ]
    _check_maturity_type(columns, fields, faults)
    warnings += [] if export else _unused_numbers(columns)
    fields |= {r: texts[r].tolist() for r in ("scientific_name", "family", "source") if r in texts}
    others = [texts[role].tolist() for role in _NAMES if role in texts]
    rows = {
        index: LifeRow(
            LifeHistory(
                stock=name or "stock",
                **{key: v for key, values in fields.items() if (v := values[index]) == v != ""},
            ),
            row,
            tuple(other[index] for other in others if other[index]),
            texts["conversion"][index] or None if "conversion" in texts else None,
            tuple(faults.get(index, ())),
            studies[index],
            common_name=texts["common_name"][index] if "common_name" in texts else "",
        )
        for index, (name, row) in enumerate(zip(names.tolist(), table.rows.tolist(), strict=True))
        if name or not named
    }
    _label_alternatives(rows, columns)
    nameless = table.rows[names == ""] if named else ()
    ledger = table.ledger + LedgerEntry.of(table.name, "no stock name", nameless, suspect=True)
    found_rows = tuple(rows.values())
    return LifeTable(
        table.name, found_rows, named, columns.used, columns.unused(), ledger, tuple(warnings)
    )


def _require_parameters(columns: Columns) -> None:
    """Any parameter may be left out.

    But a prior must not silently replace a parameter that the table gives under an unknown header.
    """
    if not any(map(columns.has, ("linf", "lmax", "lm", "family", "max_age", "m", "mk"))):
        columns.require("linf")
    found = [role for role in ("linf", "k") if columns.find(role)]
    if (
        len(found) == 1
        and not fishbase.is_export(columns.table)
        and not any(map(columns.has, ("lmax", "mk")))
    ):
        strange = [each for each in _numeric(columns) if not _ALL_KEYS & set(heading(each).keys)]
        missing = "k" if found == ["linf"] else "linf"
        if columns.is_open(missing) and set(strange) - set(columns.mapped.values()):
            try:
                columns.require(missing)
            except InputError as error:
                cure = f"If it is not known, give --column {missing}= with nothing after it."
                raise InputError(f"{error} {cure}") from None


def _stand_ins(
    columns: Columns, fields: Mapping[str, list[Any]], faults: dict[int, list[str]]
) -> dict[str, list[Any]]:
    """Reads `lmax` and `mk`. A bad value in them is no fault in a row that does not need them."""
    table, units = columns.table, list(fields["unit"])
    found: dict[str, list[Any]] = {"unit": units}

    def lacks(index: int, name: str) -> bool:
        return name not in fields or bool(np.isnan(fields[name][index]))

    def needs(index: int, role: str) -> bool:
        if role != "mk":
            return lacks(index, "linf")
        return lacks(index, "k") or (lacks(index, "m") and lacks(index, "max_age"))

    for role in ("lmax", "lmax_se", "mk"):
        needed = role != "mk" or any(needs(index, role) for index in range(len(table)))
        if not needed or (column := columns.find(role)) is None:
            continue
        values, unreadable, _ = table.parse(column)
        for index in np.flatnonzero(unreadable).tolist():
            if needs(index, role):
                faults.setdefault(index, []).append(_not_a_number(table, index, column))
        found[role] = values.tolist()
        if role != "mk" and (
            own := _unit_of(table, column) or _unit_of(table, columns.used.get("lmax", column))
        ):
            for index, unit in enumerate(units):
                units[index] = unit or (own if lacks(index, "linf") else "")
                found[role][index] *= MILLIMETRES[own] / MILLIMETRES.get(units[index], np.nan)
    if (kinds := columns.labels("lmax_type")) is not None:
        found["lmax_type"] = [_LMAX_TYPES.get(key, key) for key in map(name_key, kinds.to_array())]
    if "lmax" in found and (kind := heading(columns.used["lmax"]).length_type):
        found["length_type"] = [
            stated or (kind if lacks(index, "linf") else "")
            for index, stated in enumerate(fields["length_type"])
        ]
    return found


def _not_a_number(table: Table, index: int, column: str) -> str:
    return (
        f"{table.where_is(index, column)}: {shown(table.cell(index, column))} is not a number. "
        "Give one number, or leave the cell empty."
    )


def _scales_by_content(columns: Columns) -> list[str]:
    """Finds units and length types under any header, such as FishBase's `Type`, and says so."""
    table, warnings = columns.table, []
    for role, parse in (("unit", unit_named), ("length_type", length_type_named)):
        for column in table.columns if columns.is_open(role) else ():
            key = column_key(column)
            if key in _ALL_KEYS or key in _MATURITY_TYPES or column in columns.mapped.values():
                continue
            cells = [text for text in table.raw(column).cleaned().used() if text.lower() != "m"]
            known = [parse(text) is not None for text in cells if text]
            if any(known) and (all(known) or key == "type") and key not in _PLACES:
                columns.mapped[role] = column
                words = say(
                    "{file}: the column {header} is read as {role}, because of what it holds. If "
                    "that is wrong, turn this guess off ({column}).",
                    file=table.name,
                    header=shown(column),
                    role=role,
                    column=column_setting(role),
                )
                warnings.append(as_text(words))
                break
    return warnings


def _check_maturity_type(
    columns: Columns, fields: Mapping[str, list[Any]], faults: dict[int, list[str]]
) -> None:
    """FishBase gives the length at maturity a length type of its own."""
    table = columns.table
    if "lm" not in fields or (column := table.find(*_MATURITY_TYPES)) is None:
        return
    for index, text in enumerate(table.text(column)):
        own, curve = length_type_named(text), fields["length_type"][index]
        if own and curve and own != curve and fields["lm"][index] > 0:
            faults.setdefault(index, []).append(
                f"{table.where_is(index, column)}: lm is in {own} but linf is in {curve}. "
                "Convert both to one length type."
            )


def _numeric(columns: Columns) -> list[str]:
    """The unused columns which could be parameters."""
    table = columns.table
    return [
        column
        for column in columns.unused()
        if any(_NUMBER.fullmatch(text) for text in table.raw(column).cleaned().used())
        and not _NO_PARAMETER.intersection(header_words(column))
    ]


def _unused_numbers(columns: Columns) -> list[str]:
    table, numeric = columns.table, list(map(shown, _numeric(columns)))
    if not numeric:
        return []
    words = say(
        "{file}: the numbers under {headers} are not used. If a column holds a parameter such as "
        "m, t0, lm95 or lc, name it ({column}).",
        file=table.name,
        headers=listed(numeric, 30),
        column=column_setting("PARAMETER", "HEADER"),
    )
    return [as_text(words)]


def _numbers(
    columns: Columns, faults: dict[int, list[str]], warnings: list[str]
) -> dict[str, list[Any]]:
    table, fields = columns.table, {}
    for role in NUMERIC_COLUMNS:
        if (column := columns.find(role)) is None:
            continue
        values, unreadable, _ = table.parse(column, missing_codes=False)
        coded = np.isin(values, MISSING_NUMBERS)
        if role in _MAY_BE_NEGATIVE and (values == -9).any():
            where = table.where_is(int((values == -9).argmax()), column)
            warnings.append(f"{where}: -9 is read as missing. If it is the value, write -9.001.")
        values[coded] = np.nan
        if role in _POWER_OF_TIME and (years := _years_in_unit(column)):
            values *= years ** _POWER_OF_TIME[role]
            warnings.append(
                f"{table.name}: the header {shown(column)} names a unit of time, so its values "
                "are converted to years."
            )
        for index in np.flatnonzero(unreadable).tolist():
            faults.setdefault(index, []).append(_not_a_number(table, index, column))
        fields[role] = values.tolist()
    return fields


def _years_in_unit(header: str) -> float | None:
    """The length in years of the month, week or day that a header names."""
    words = (word.removesuffix("s") for word in header_words(header))
    return next((_YEARS_IN[word] for word in words if word in _YEARS_IN), None)


def _unit_of(table: Table, column: str) -> str | None:
    return heading(column).unit or table.parse(column).unit


def _scales(
    columns: Columns,
    texts: Mapping[str, np.ndarray],
    fields: Mapping[str, list[Any]],
    given: str | None,
    faults: dict[int, list[str]],
    warnings: list[str],
) -> dict[str, list[Any]]:
    """Each row's unit and length type, and its other lengths in the unit of its `linf`."""
    table, linf = columns.table, columns.used.get("linf", "")
    headers = {role: columns.used[role] for role in _LENGTHS if role in columns.used}
    own_units = {role: unit for role, h in headers.items() if (unit := _unit_of(table, h))}
    stated = _unit_of(table, linf) if linf else None
    if given and stated and given != stated:
        raise InputError(
            f"{table.name} says that linf is in {stated}, but --life-unit says {given}: "
            "correct one of them."
        )
    types = {kind for h in (linf, *headers.values()) if (kind := heading(h).length_type)}
    if len(types) > 1:
        raise InputError(
            f"{table.name} mixes the length types {listed(sorted(types))}: convert all to one."
        )
    titled = {}
    for role, parse, known in (
        ("unit", unit_named, [given, stated]),
        ("length_type", length_type_named, list(types)),
    ):
        in_cells = map(parse, set(texts.get(role, ())))
        titled[role], more = scale_in_titles(table, role, [*known, *in_cells])
        warnings += more
    unit = given or stated or titled["unit"] or next(iter(own_units.values()), "")
    scales: dict[str, list[Any]] = {}
    for role, default, parse, choices in (
        ("unit", unit, unit_named, "mm, cm or in"),
        (
            "length_type",
            next(iter(types), titled["length_type"] or ""),
            length_type_named,
            "FL, TL or SL",
        ),
    ):
        scales[role] = [default] * len(table)
        meanings = {text: parse(text) for text in set(texts.get(role, ())) if text}
        for index, text in enumerate(texts.get(role, ())):
            if text and (meanings[text] is None or default not in ("", meanings[text])):
                cure = f"give {choices}" if meanings[text] is None else f"{default} is also stated"
                where = table.where_is(index, columns.used[role])
                faults.setdefault(index, []).append(f"{where}: {shown(text)} is wrong: {cure}.")
            elif text:
                scales[role][index] = meanings[text]
    for role, own in own_units.items():
        if own != unit:
            scales[role] = [v * MILLIMETRES[own] / MILLIMETRES[unit] for v in fields[role]]
    return scales


def _label_alternatives(rows: dict[int, LifeRow], columns: Columns) -> None:
    """Where a stock has several rows, label each by a column that tells them apart."""
    by_stock: dict[str, list[int]] = {}
    for index, row in rows.items():
        by_stock.setdefault(name_key(row.life.stock), []).append(index)
    repeated = [indices for indices in by_stock.values() if len(indices) > 1]
    if not repeated:
        return
    table = columns.table
    preferred = [columns.used[role] for role in ("life_history", "source") if role in columns.used]
    wordy = [column for column in columns.unused() if table.parse(column).unreadable.any()]
    candidates = [table.raw(column).cleaned().to_array() for column in (*preferred, *wordy)]
    for indices in repeated:
        labels = _distinct(candidates, indices) or [f"row {rows[i].row}" for i in indices]
        stock = rows[indices[0]].life.stock
        for index, label in zip(indices, labels, strict=True):
            life = replace(rows[index].life, stock=stock, label=label)
            rows[index] = rows[index]._replace(life=life)


def _distinct(candidates: Sequence[np.ndarray], indices: list[int]) -> list[str] | None:
    found = (column[indices].tolist() for column in candidates)
    return next((each for each in found if all(each) and len(set(each)) == len(each)), None)
