from typing import Any

import click

from lengthwise.cli import catch_effort, flags
from lengthwise.cli.output import progress_bar


@click.command("production")
@click.argument("data", metavar="FILE")
@click.option(
    "--shape",
    default=2.0,
    show_default=True,
    help="The shape of the production curve: 2 is Schaefer's model, and 1 is Fox's.",
)
@click.option("--discrete", is_flag=True, help="Yearly steps, with indices at the year's start.")
@click.option(
    "--fix",
    multiple=True,
    metavar="NAME=VALUE",
    callback=catch_effort.name_numbers,
    help="Fix msy, f_msy or depletion (the first biomass over K).",
)
@click.option(
    "--bounds",
    multiple=True,
    metavar="NAME=LOW,HIGH",
    callback=catch_effort.name_numbers,
    help="Replace a parameter's bounds.",
)
@catch_effort.use_flag("indices")
@click.option(
    "--life-history", metavar="FILE", help="A life history, which gives M and the generation time."
)
@click.option("--m", type=float, help="Natural mortality, for the default of --msst.")
@click.option(
    "--generation-time",
    type=float,
    help="The generation time in years. It sets the time allowed for a stock that rebuilds slowly.",
)
@catch_effort.advice_flags
@flags.threads_flag
@catch_effort.regulations_flag
@catch_effort.about_flag
@flags.life_table_flags
@catch_effort.output_flags
def command(table: str | None, form: str, **arguments: Any) -> None:
    """MSY and stock status from yearly catch and CPUE.

    FILE has year, catch, and one or more columns whose names start with cpue or index.
    """
    from lengthwise.api.production import production

    with progress_bar("Fitting") as progress:
        result = production(progress=progress, **arguments)
    catch_effort.show_table(result, table, form)
