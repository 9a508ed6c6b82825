"""Knows the tables popgrowth, maturity and popchar of FishBase, as rfishbase exports them."""

from __future__ import annotations

import math

from lengthwise.biology.priors.studies import Study
from lengthwise.tables import Table, name_key
from lengthwise.tables.headers import column_key, length_type_named

UNIT = "cm"
_OWN_COLUMNS = frozenset(
    [
        "popgrowthref",
        "tlinfinity",
        "auxim",
        "growthenviron",
        "maturityrefno",
        "lengthmatmin",
        "popcharrefno",
    ]
)
_REFERENCES = ("PopGrowthRef", "MaturityRefNo", "PopCharRefNo")
_CAPTIVE = ("captiv", "cultur", "aquari", "farm", "pond", "tank", "cage", "laborator")
_DOUBTFUL = ("doubt", "question", "outlier", "outside")
_FLAGGED = ("yes", "true", "1", "-1")


def is_export(table: Table) -> bool:
    keys = set(map(column_key, table.columns))
    return bool(keys & _OWN_COLUMNS) or {"speccode", "loo"} <= keys or {"speccode", "wmax"} <= keys


def studies_in(table: Table) -> list[Study]:
    """Returns a `Study` for each row of the table."""

    def texts(*names: str) -> list[str]:
        return list(map(name_key, table.text(*names))) if table.find(*names) else [""] * len(table)

    total = table.find("TLinfinity")
    totals = table.parse(total).values.tolist() if total else [math.nan] * len(table)
    places = zip(texts(*_REFERENCES), texts("Locality"), texts("C_Code"), strict=True)
    return [
        Study(
            "|".join(place) if place[0] else "",
            total_linf,
            length_type_named(lm_type),
            _doubt(environment, auxim),
            not _is_doubt(m_quality),
        )
        for place, total_linf, lm_type, environment, auxim, m_quality in zip(
            places,
            totals,
            *map(texts, ("TypeLm", "GrowthEnviron", "Auxim", "Mquality")),
            strict=True,
        )
    ]


def _is_doubt(text: str) -> bool:
    return text in _FLAGGED or any(word in text for word in _DOUBTFUL)


def _doubt(environment: str, auxim: str) -> str:
    if any(word in environment for word in _CAPTIVE):
        return "the fish grew in captivity"
    return "FishBase marks it as doubtful" if _is_doubt(auxim) else ""
