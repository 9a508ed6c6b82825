from typing import Any

import click

from lengthwise.cli import catch_effort


@click.command("abundance")
@click.argument("data", metavar="FILE")
@click.option("--m", type=float, required=True, help="Natural mortality.")
@click.option(
    "--catch-sd", default=0.2, show_default=True, help="The standard deviation of the log of catch."
)
@catch_effort.recruitment_sd_flag
@catch_effort.regulations_flag
@catch_effort.about_flag
@catch_effort.decimal_flag
@catch_effort.output_flags
def command(table: str | None, form: str, **arguments: Any) -> None:
    """F, numbers and recruitment from yearly catch and effort.

    FILE has year, catch and effort, or catch_FLEET and effort_FLEET for each fleet. Catch is in
    numbers, or in weight beside a column mean_weight.
    """
    from lengthwise.api.abundance import abundance

    catch_effort.show_table(abundance(**arguments), table, form)
