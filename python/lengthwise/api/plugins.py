"""`plugins`: what is installed."""

from __future__ import annotations

from dataclasses import dataclass

from lengthwise.api.results import Result
from lengthwise.display.blocks import Page, Table, summary_page
from lengthwise.protocols.estimators import Option
from lengthwise.registry import Registry


@dataclass(frozen=True, repr=False, eq=False)
class PluginsResult(Result):
    """The result of `plugins`, whose `summary` has a row for each estimator, rule and reader.

    Examples
    --------
    >>> import lengthwise as lw
    >>> lw.plugins().summary["kind"].unique().tolist()
    ['estimator', 'rule', 'reader']
    """

    def _page(self) -> Page:
        table = self._table
        return summary_page(
            "",
            Table(
                ["Kind", "Name", "Package", "Summary"],
                table[["kind", "name", "package", "summary"]].to_numpy().tolist(),
                text_columns=4,
            ),
            notes=[
                f"{name}: -o {option}"
                for name, options in zip(table["name"], table["options"], strict=True)
                for option in options.splitlines()
            ],
        )


def plugins() -> PluginsResult:
    """List the installed estimators with their options, the reference rules and the readers.

    Returns
    -------
    PluginsResult
        Its `summary` has a row for each estimator, rule and reader.

    Raises
    ------
    PluginError
        If two plugins claim one name.

    Examples
    --------
    >>> import lengthwise as lw
    >>> "lbar" in lw.plugins().summary["name"].tolist()
    True
    """
    import pandas as pd

    rows = [
        (
            *(entry.kind, entry.name, entry.package, entry.thing.summary),
            "\n".join(map(_described, entry.thing.options if entry.kind == "estimator" else ())),
        )
        for entry in Registry().entries()
    ]
    return PluginsResult(
        pd.DataFrame(rows, columns=["kind", "name", "package", "summary", "options"])
    )


def _described(option: Option) -> str:
    kind = "|".join(option.choices) or option.type.__name__.upper()
    default = "" if option.default is None else f" (default {str(option.default).lower()})"
    return f"{option.name}={kind}{default}  {option.help}"
