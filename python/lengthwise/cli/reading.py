"""The flags that say how to read the data. Each arrives under its `ReadOptions` name."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import click

_Command = TypeVar("_Command", bound=Callable[..., Any])


def _many(flag: str, name: str, metavar: str, text: str) -> Callable[[Any], Any]:
    return click.option(flag, name, multiple=True, metavar=metavar, help=f"{text} Repeatable.")


def _one(flag: str, metavar: str, text: str, kind: type = str) -> Callable[[Any], Any]:
    return click.option(flag, type=kind, metavar=metavar, help=text)


_LIFE_OPTIONS = (
    _many("--pick", "pick", "COLUMN=VALUE", "Use only these rows of the life-history table."),
    _many("--column", "columns", "NAME=HEADER", "The column headed HEADER holds NAME."),
    _one("--life-sheet", "NAME", "The sheet that holds the life histories."),
    _one("--life-unit", "mm|cm|in", "The unit of the life history, if it states none."),
    _one("--decimal", "point|comma", "The decimal mark, where 1,234 could be read either way."),
)
_DATA_OPTIONS = (
    _many("--where", "where", "COLUMN=VALUE", "Use only these rows; != leaves them out."),
    _many("--pool", "pool", "FIRST-LAST", "Join these years, or all, into one period."),
    _one("--current-lc", "LENGTH", "Length at first capture, in place of the files'.", float),
    _many("--alias", "aliases", "NAME=STOCK", "Another name of a stock, or a file of them."),
    _many("--sheet", "sheet", "NAME", "The sheet that holds the data."),
    _one("--reader", "NAME", "The format of the data, if it is not to be detected."),
    _one("--unit", "mm|cm|in", "The unit of the data, if they state none."),
    _one("--length-type", "FL|TL|SL", "How the fish were measured, if the data do not say."),
    _one("--conversion", "TL=a*FL+b", "From the data's length type to the life history's."),
    _one("--class-width", "WIDTH", "Lengths are in classes this wide; 0 if exact.", float),
    _one("--sample-size", "N", "Fish measured a year, when the counts are raised.", float),
    _many("--merge-strata", "merge_strata", "A+B", "Treat these strata as one."),
    _many("--exclude-stratum", "exclude_strata", "NAME", "Leave this stratum out."),
    click.option("--drop-imputed", is_flag=True, help="Leave out lengths marked as imputed."),
    click.option("--geometric-mean", is_flag=True, help="Average log lengths; overstates Z."),
)


def reading_options(command: _Command) -> _Command:
    """Add every reading flag to a command."""
    for option in reversed((*_DATA_OPTIONS, *_LIFE_OPTIONS)):
        command = option(command)
    return command
