from typing import Any

import click

from lengthwise.api.indicators import indicators
from lengthwise.cli import flags, output


@click.command("indicators")
@click.argument("data", nargs=-1, required=True)
@click.option("--life-history", metavar="FILE", help="Linf and Lm of each stock.")
@click.option("--yearly-lc", is_flag=True, help="Find Lc in each year, not from all together.")
@click.option("--mk", type=float, help="M/k; by default the life history's, or else 1.5.")
@click.option(
    "--draws",
    default=1000,
    show_default=True,
    help="The number of draws for the intervals. With 0, there are no intervals.",
)
@flags.seed_flag
@flags.reading_options
@flags.out_flag
@flags.format_flag
def command(form: str, **arguments: Any) -> None:
    """The ICES and Froese length indicators, by year and by gear.

    They need only Linf and Lm. With --out, the report has the traffic lights.
    """
    output.show(indicators(**arguments), form)
    output.say_where(arguments["out"], form)
