"""Flags and printing that the catch and effort commands share."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import click

from lengthwise.cli import flags
from lengthwise.cli.output import show, warn

if TYPE_CHECKING:
    from lengthwise.api.catch_effort import CatchEffortResult


def name_numbers(
    context: click.Context, parameter: click.Parameter, items: tuple[str, ...]
) -> dict[str, float | list[float]]:
    """The callback of a repeated flag written NAME=1.5 or NAME=1,2,3."""
    lists = {
        name: flags.NumberList().convert(text, parameter, context)
        for name, text in flags.name_values(context, parameter, items).items()
    }
    return {name: values[0] if len(values) == 1 else values for name, values in lists.items()}


def use_flag(what: str) -> Callable[[flags.Command], flags.Command]:
    return click.option(
        "--use",
        multiple=True,
        metavar="NAME[:FIRST-LAST]",
        help=f"Use only these {what}, in these years. The whole catch is still counted.",
    )


regulations_flag = click.option(
    "--regulations", metavar="FILE", help="A dated table of size limits, bag limits and the like."
)
about_flag = click.option(
    "--about",
    multiple=True,
    metavar="TOPIC=TEXT",
    callback=flags.name_values,
    help="Notes for the record: the stock's boundary, what the catch includes, or what a source "
    "covers.",
)
decimal_flag = click.option(
    "--decimal", metavar="point|comma", help="The decimal mark, where it is ambiguous."
)
recruitment_sd_flag = click.option(
    "--recruitment-sd",
    default=0.6,
    show_default=True,
    help="The standard deviation of the log of recruitment.",
)

advice_flags = flags.together(
    click.option(
        "--msst",
        type=float,
        help="The stock is overfished below this share of Bmsy. The default is max(0.5, 1 - M).",
    ),
    click.option("--optimum", default=0.75, show_default=True, help="Target F over MFMT."),
    click.option(
        "--rebuild-probability",
        default=0.5,
        show_default=True,
        help="The chance of B >= Bmsy that counts as rebuilt.",
    ),
    click.option(
        "--rebuild-years",
        default=10.0,
        show_default=True,
        help="The years allowed for rebuilding, if the stock can rebuild in that time "
        "without fishing.",
    ),
    click.option(
        "--p-star",
        type=flags.NumberList(),
        default="0.1,0.25,0.4",
        show_default=True,
        help="The accepted chances of overfishing. Each one gives a catch limit for next year.",
    ),
    click.option("--implementation-cv", default=0.0, help="Error in meeting a catch target."),
    click.option(
        "--project", multiple=True, metavar="f=F|catch=C", help="Also project this policy."
    ),
    click.option("--years", default=20, show_default=True, help="Years to project."),
    click.option(
        "--draws",
        default=1000,
        show_default=True,
        help="The number of draws. With 0, you get only the best fit.",
    ),
    flags.seed_flag,
)

output_flags = flags.together(
    click.option(
        "--show", "table", metavar="NAME", help="Print this table in place of the summary."
    ),
    flags.out_flag,
    flags.format_flag,
)


def show_table(result: CatchEffortResult, table: str | None, form: str) -> None:
    """Prints the summary or another table. The exit status is the summary's either way."""
    from lengthwise.api.results import Result

    found = result._findings
    if table in (None, "summary") or (table not in result.tables and not result._answered()):
        if table not in (None, "summary"):
            warn(f"The fit gave no status and has no table '{table}', so this is the summary.")
        if form != "table" and found.refusal:
            warn(found.refusal.text)
        show(result, form)
        return
    chosen = Result(result.table(str(table)))
    for note in filter(None, dict.fromkeys([found.refusal, *found.cautions])):
        warn(note.text)
    show(chosen, form)
    if not result._answered():
        click.get_current_context().exit(3)
