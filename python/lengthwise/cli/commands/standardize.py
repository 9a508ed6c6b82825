from typing import Any

import click

from lengthwise.cli import catch_effort


@click.command("standardize")
@click.argument("data", metavar="[FILE]", required=False)
@click.option(
    "--intercepts",
    metavar="FILE",
    help="A table with one row for each trip that the survey sampled.",
)
@click.option("--trips", metavar="FILE", help="The total of trips in each stratum of the survey.")
@click.option(
    "--block",
    multiple=True,
    metavar="COLUMN",
    help="The columns that, with the year, form the blocks within which gears are compared. The "
    "default is season, area and the like.",
)
@click.option(
    "--standard",
    metavar="GEAR",
    help="The standard gear. The default is the gear that occurs in the most blocks.",
)
@catch_effort.use_flag("gears or fleets in the CPUE")
@click.option("--releases", is_flag=True, help="Count the fish released alive in the CPUE.")
@catch_effort.regulations_flag
@catch_effort.about_flag
@catch_effort.decimal_flag
@catch_effort.output_flags
def command(table: str | None, form: str, **arguments: Any) -> None:
    """One series of catch, effort and CPUE from many gears.

    FILE is a logbook with year, gear, catch and effort.
    """
    from lengthwise.api.standardize import standardize

    catch_effort.show_table(standardize(**arguments), table, form)
