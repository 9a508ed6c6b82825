"""Words that the results of several subjects share."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

WITH_CAUTION = " Use it with caution."


def stock_name(row: Mapping[str, Any]) -> str:
    """The name of a row's stock, with its life history where that has a name of its own."""
    label = row["life_history"]
    return f"{row['stock']}" + ("" if label in ("", "base") else f" ({label})")


def column_title(column: str) -> str:
    return column.replace("_", " ").capitalize()


def status_text(row: Mapping[str, Any]) -> str:
    return str(row["status"]).replace("_", " ")
