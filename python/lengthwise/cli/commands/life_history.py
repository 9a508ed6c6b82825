from typing import Any

import click

from lengthwise.api.life_history import life_history
from lengthwise.cli import flags
from lengthwise.cli.output import show


@click.command("life-history")
@click.argument("samples")
@click.option(
    "--fix",
    multiple=True,
    metavar="NAME=VALUE",
    callback=flags.name_values,
    help="A known value of the life history, such as t0=-0.5 or max_age=23. Repeatable.",
)
@click.option("--mature", default="", metavar="3,4,5", help="The stages that count as mature.")
@click.option(
    "--draws",
    default=1000,
    show_default=True,
    help="The number of joint draws for each stock. They are written under --out.",
)
@flags.seed_flag
@click.option(
    "--where",
    multiple=True,
    metavar="COLUMN=VALUE",
    help="Use only these rows; != leaves them out. Repeatable.",
)
@click.option(
    "--column",
    "columns",
    multiple=True,
    metavar="NAME=HEADER",
    help="The column headed HEADER holds NAME. Repeatable.",
)
@click.option("--sheet", metavar="NAME", help="The sheet that holds the samples.")
@click.option("--unit", metavar="mm|cm|in", help="The unit of the lengths, if they state none.")
@click.option("--length-type", metavar="FL|TL|SL", help="How the fish were measured.")
@click.option("--decimal", metavar="point|comma", help="The decimal mark, where it is ambiguous.")
@flags.out_flag
@flags.format_flag
def command(form: str, **arguments: Any) -> None:
    """Fit growth, weight, maturity, sex change and fecundity to sampled fish.

    SAMPLES has a row a fish: length, and any of age, weight, mature, sex and eggs. With
    --format csv the output is a life-history table for `assess`.
    """
    show(life_history(**arguments), form)
