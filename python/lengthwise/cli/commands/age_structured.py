from typing import Any

import click

from lengthwise.biology.assumptions import SPAWNING, Assumptions
from lengthwise.cli import catch_effort, flags
from lengthwise.cli.output import progress_bar


@click.command("age-structured")
@click.argument("data", metavar="FILE")
@flags.life_history_flag
@click.option(
    "--selectivity",
    multiple=True,
    metavar="NAME=AGE|SHARES",
    callback=catch_effort.name_numbers,
    help="The selectivity of a fleet or source: the age from which all fish are caught, or a "
    "share for each age from 1, as in 0.2,1,0.5.",
)
@click.option("--steepness", default=1.0, show_default=True, help="Of Beverton-Holt recruitment.")
@catch_effort.recruitment_sd_flag
@click.option(
    "--spawning",
    type=click.Choice(SPAWNING),
    default=Assumptions.spawning,
    show_default=True,
    help="What counts as spawning output.",
)
@catch_effort.use_flag("sources")
@click.option(
    "--smooth", default=3, show_default=True, help="Years averaged in the table length_mortality."
)
@catch_effort.advice_flags
@catch_effort.regulations_flag
@catch_effort.about_flag
@flags.life_table_flags
@catch_effort.output_flags
def command(table: str | None, form: str, **arguments: Any) -> None:
    """Whether catch, indices and mean length tell one story.

    FILE has year; catch, or catch_FLEET for each fleet; and columns whose names start with cpue,
    index or mean_length.
    """
    from lengthwise.api.age_structured import age_structured

    with progress_bar("Fitting") as progress:
        result = age_structured(progress=progress, **arguments)
    catch_effort.show_table(result, table, form)
