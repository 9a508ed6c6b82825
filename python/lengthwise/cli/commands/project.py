from typing import Any

import click

from lengthwise.api.project import project
from lengthwise.cli import flags
from lengthwise.cli.flags import policy_flags
from lengthwise.cli.output import show


@click.command("project")
@click.argument("at_age")
@policy_flags
@click.option("--f-ref", type=float, help="The F above which there is overfishing.")
@click.option("--f-ref-sd", default=0.0, help="Its log-sd.")
@click.option(
    "--f-ref-samples", metavar="FILE", help="Independent samples of that F, in place of --f-ref."
)
@click.option("--r0", type=float, help="The recruits of the unfished stock.")
@click.option(
    "--steepness", type=float, help="The steepness of Beverton-Holt recruitment, from 0.2 to 1."
)
@click.option("--recruitment-sd", type=float, help="The log-sd of recruitment.")
@click.option(
    "--bias-correction/--no-bias-correction",
    default=True,
    help="Whether the curve gives mean or median recruitment.",
)
@click.option(
    "--numbers-sd", type=float, help="The log-sd of starting numbers; by default recruitment's."
)
@click.option("--numbers-shared", is_flag=True, help="One error for all ages, not one for each.")
@click.option(
    "--landings",
    type=flags.NumberList(),
    default=(),
    help="The landings of each year before management starts.",
)
@click.option(
    "--targets", type=flags.NumberList(), default=(), help="Catches to try in the managed years."
)
@click.option("--first-year", default=1, help="The year of the starting numbers.")
@click.option(
    "--draws",
    type=int,
    help="The number of draws. The default is the number in the table, or else 10,000.",
)
@flags.seed_flag
@flags.threads_flag
@flags.out_flag
@flags.format_flag
def command(form: str, **arguments: Any) -> None:
    """Catch limits for a stock that was assessed elsewhere.

    AT_AGE is a table with age, numbers, m, weight, selectivity, and spawning or maturity.
    """
    show(project(**arguments), form)
