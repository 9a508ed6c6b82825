from typing import Any

import click

from lengthwise.api.catch import catch
from lengthwise.cli.cluster import executor_at, scheduler_flag
from lengthwise.cli.flags import assess_flags, policy_flags
from lengthwise.cli.output import all_flag, progress_bar, show


def _amounts(_: click.Context, __: click.Parameter, items: tuple[str, ...]) -> dict[str, float]:
    found = {}
    for item in items:
        stock, _equals, amount = (part.strip() for part in item.rpartition("="))
        if stock in found:
            raise click.BadParameter("give it once for each stock, as STOCK=AMOUNT.")
        try:
            found[stock] = float(amount)
        except ValueError:
            raise click.BadParameter(f"{item!r} is not like 88.7 or Hogfish=88.7.") from None
    return found


@click.command("catch")
@policy_flags
@click.option(
    "--catch",
    multiple=True,
    metavar="[STOCK=]AMOUNT",
    callback=_amounts,
    help="The recent dead catch of all sectors. Without it, limits are multiples of that catch.",
)
@click.option("--catch-cv", default=0.0, help="The relative error of that catch.")
@click.option("--steepness", default=1.0, help="For later years. At 1, recruitment stays as it is.")
@click.option("--recruitment-sd", default=0.0, help="For later years: the log-sd of recruitment.")
@click.option(
    "--biomass",
    multiple=True,
    metavar="[STOCK=]AMOUNT",
    callback=_amounts,
    help="A survey's biomass of catchable fish, for a second answer.",
)
@click.option("--biomass-cv", default=0.0, help="The relative error of that biomass.")
@assess_flags
@scheduler_flag
@all_flag
def command(form: str, scheduler: str | None, everything: bool, **arguments: Any) -> None:
    """Catch limits at a chosen chance of overfishing, from lengths.

    DATA is one or more files of lengths or of mean lengths. The advice is from the latest period.
    """
    with executor_at(scheduler) as executor, progress_bar("Setting limits") as progress:
        result = catch(executor=executor, progress=progress, **arguments)
    show(result, form, everything)
