from typing import Any

import click

from lengthwise.api.life_prior import life_prior
from lengthwise.cli import flags
from lengthwise.cli.output import show


@click.command("life-prior")
@flags.life_history_flag
@click.option("--draws", default=10_000, show_default=True, help="Joint draws for each stock.")
@flags.seed_flag
@flags.m_rule_flags
@click.option(
    "--where",
    multiple=True,
    metavar="COLUMN=VALUE",
    help="Use only these rows; != leaves them out. Repeatable.",
)
@flags.life_options
@flags.out_flag
@flags.format_flag
def command(form: str, **arguments: Any) -> None:
    """Complete a life history from whatever is known, and show its uncertainty.

    A row needs only a maximum length (lmax) and its unit, and does better with a family. The
    studies of a FishBase export are pooled. --out also draws the figures.
    """
    show(life_prior(**arguments), form)
