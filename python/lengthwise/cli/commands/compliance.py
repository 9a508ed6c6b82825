from typing import Any

import click

from lengthwise.cli import catch_effort


@click.command("compliance")
@click.argument("data", metavar="FILE")
@catch_effort.regulations_flag
@click.option(
    "--conversion",
    metavar="TL=1.08*FL+2",
    help="The equation from the length type of the data to that of the size limit.",
)
@catch_effort.decimal_flag
@catch_effort.output_flags
def command(table: str | None, form: str, **arguments: Any) -> None:
    """How often a size limit and a bag limit are broken.

    FILE has year with length or bag, or the yearly counts n_sublegal, n_legal, n_over_bag and
    n_within_bag.
    """
    from lengthwise.api.compliance import compliance

    catch_effort.show_table(compliance(**arguments), table, form)
