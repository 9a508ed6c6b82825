from typing import Any

import click

from lengthwise.api.catch import catch
from lengthwise.cli.cluster import executor_at, scheduler_flag
from lengthwise.cli.flags import assess_flags, policy_flags, sensitivity_flag, stock_amounts
from lengthwise.cli.output import all_flag, progress_bar, show


@click.command("catch")
@policy_flags
@click.option(
    "--catch",
    multiple=True,
    metavar="[STOCK=]AMOUNT",
    callback=stock_amounts,
    help="The recent dead catch of all sectors. Without it, limits are multiples of that catch.",
)
@click.option("--catch-cv", default=0.0, help="The relative error of that catch.")
@click.option(
    "--steepness",
    default=1.0,
    help="The steepness of recruitment in later years. At 1, recruitment stays as it is.",
)
@click.option(
    "--recruitment-sd",
    default=0.0,
    help="The standard deviation of log recruitment in later years.",
)
@click.option(
    "--biomass",
    multiple=True,
    metavar="[STOCK=]AMOUNT",
    callback=stock_amounts,
    help="A survey's biomass of catchable fish, for a second answer.",
)
@click.option("--biomass-cv", default=0.0, help="The relative error of that biomass.")
@assess_flags
@sensitivity_flag
@scheduler_flag
@all_flag
def command(form: str, scheduler: str | None, everything: bool, **arguments: Any) -> None:
    """Catch limits at a chosen chance of overfishing, from lengths.

    DATA is one or more files of lengths or of mean lengths. The advice is from the latest period.
    """
    with executor_at(scheduler) as executor, progress_bar("Setting limits") as progress:
        result = catch(executor=executor, progress=progress, **arguments)
    show(result, form, everything)
