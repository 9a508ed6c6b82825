from typing import Any

import click

from lengthwise.api.options import options
from lengthwise.cli.cluster import executor_at, scheduler_flag
from lengthwise.cli.flags import NumberList, assess_flags, sensitivity_flag
from lengthwise.cli.output import all_flag, progress_bar, say_where, show, stock_pages_flag


@click.command("options")
@click.option("--lc", type=NumberList(), help="Minimum sizes to try, as 300,350 or 300:500:25.")
@click.option(
    "--effort", type=NumberList(), help="Multiples of the present effort to try, as 1,0.5."
)
@click.option("--gear", help="The one gear that --lc and --effort act on. By default, all gears.")
@click.option(
    "--max-risk",
    default=0.25,
    show_default=True,
    help="The highest chance of being overfished that you accept.",
)
@click.option("--lc-max", type=float, help="The upper end of a slot limit.")
@click.option("--release-mortality", default=0.0, help="The share of released fish that die.")
@click.option(
    "--lower-limit",
    is_flag=True,
    help="The present Lc is a legal limit, so a lower --lc opens the smaller fish to fishing.",
)
@click.option(
    "--protect",
    default=1.0,
    show_default=True,
    help="The share of the stocks that the community's one effort cut must protect.",
)
@click.option(
    "--transitions/--no-transitions",
    default=None,
    help="Follow each option year by year; by default, up to 100 options for each stock.",
)
@click.option(
    "--show",
    "table",
    type=click.Choice(["options", "fixes", "community", "gears"]),
    default="options",
    help="Which table --format csv or json prints.",
)
@assess_flags
@sensitivity_flag
@stock_pages_flag
@scheduler_flag
@all_flag
def command(
    form: str, table: str, scheduler: str | None, everything: bool, **arguments: Any
) -> None:
    """What size limit or effort cut would bring the risk down, and at what cost in catch.

    DATA is one or more files of lengths or of mean lengths.
    """
    with executor_at(scheduler) as executor, progress_bar("Trying options") as progress:
        result = options(executor=executor, progress=progress, **arguments)
    try:
        show(result if table == "options" else result._with_table(table), form, everything)
    finally:  # also when there is no advice
        say_where(arguments["out"], form)
