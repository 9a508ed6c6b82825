from typing import Any

import click

from lengthwise.api.per_recruit import per_recruit
from lengthwise.cli import flags
from lengthwise.cli.output import show


@click.command("per-recruit")
@flags.life_history_flag
@click.option(
    "--f",
    type=flags.NumberList(),
    required=True,
    help="Fishing mortalities, as 0.1,0.2 or 0:1:0.05.",
)
@click.option("--lc", type=flags.NumberList(), help="Size limits; by default the life history's.")
@flags.gear_flags
@flags.assumption_flags
@flags.life_table_flags
@flags.threads_flag
@flags.format_flag
def command(form: str, **arguments: Any) -> None:
    """SPR, yield and mean size at chosen values of F and Lc."""
    show(per_recruit(**arguments), form)
