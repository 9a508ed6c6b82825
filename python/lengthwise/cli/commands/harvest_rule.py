from collections.abc import Callable
from typing import Any

import click

from lengthwise.api.harvest_rule import harvest_rule
from lengthwise.cli import flags, output
from lengthwise.ices.rules import RULES


def _for_each_stock(flag: str, help: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    return click.option(
        flag, multiple=True, metavar="[STOCK=]NUMBER", callback=flags.stock_amounts, help=help
    )


@click.command("harvest-rule")
@click.argument("data", nargs=-1)
@click.option("--life-history", metavar="FILE", help="Linf and k of each stock.")
@click.option("--catch-series", metavar="FILE", help="The biomass index, and the catch, by year.")
@click.option("--rule", type=click.Choice(RULES), required=True, help="The ICES rule to apply.")
@_for_each_stock("--previous-advice", "The last catch advice; by default the recent mean catch.")
@_for_each_stock("--i-trigger", "Itrigger; by default 1.4 times the lowest index.")
@_for_each_stock("--lf-m", "LF=M; by default 0.75 Lc + 0.25 Linf.")
@_for_each_stock("--harvest-rate", "The target of chr, as catch over index.")
@click.option("--discard-rate", default=0.0, help="The share of the catch that is discarded.")
@click.option(
    "--index-fleet", metavar="NAME", help="The fleet whose index is used, if there are several."
)
@flags.reading_options
@flags.out_flag
@flags.format_flag
def command(form: str, **arguments: Any) -> None:
    """Catch advice by the ICES rules rfb, rb and chr.

    Every rule needs a biomass index. DATA are the lengths of the catch, which rb does not need.
    Keep the reference values of earlier advice with --i-trigger, --current-lc, --lf-m and
    --harvest-rate.
    """
    output.show(harvest_rule(**arguments), form)
    output.say_where(arguments["out"], form)
