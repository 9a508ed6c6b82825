from typing import Any

import click

from lengthwise.api.check import check
from lengthwise.cli import output
from lengthwise.cli.flags import format_flag, out_flag, settings_flags
from lengthwise.lengths.review_tables import TABLES


@click.command("check")
@click.argument("data", nargs=-1)
@click.option(
    "--life-history", metavar="FILE", help="A life history, to check whether the lengths fit it."
)
@click.option("--show", type=click.Choice(TABLES), help="The table to print; stocks by default.")
@click.option(
    "--compare",
    nargs=2,
    metavar="FIRST SECOND",
    help="Test whether the mean lengths of two periods differ.",
)
@click.option("--shortest", type=float, help="Density counts fish from this length up.")
@click.option("--longest", type=float, help="Density counts fish below this length.")
@click.option("--templates", metavar="DIR", help="Write blank input files into this folder.")
@settings_flags
@out_flag
@format_flag
def command(form: str, **arguments: Any) -> None:
    """How the files are read, and whether the lengths fit the life history.

    It also gives Z against Lc, compares periods and sources, and estimates survey density. It
    takes the flags of assess, but draws nothing. `--templates DIR` writes blank files to fill in.
    """
    output.show(check(**arguments), form)
