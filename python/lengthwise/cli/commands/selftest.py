from typing import Any

import click

from lengthwise.api.selftest import selftest
from lengthwise.cli import flags
from lengthwise.cli.cluster import executor_at, scheduler_flag
from lengthwise.cli.output import progress_bar, show
from lengthwise.simulation.scenarios import SCENARIOS


@click.command("selftest")
@flags.life_history_flag
@click.option(
    "--scenario",
    default="baseline",
    show_default=True,
    help=f"all, or any of these, with commas: {', '.join(SCENARIOS)}.",
)
@click.option("--replicates", default=200, show_default=True, help="Simulated stocks for each row.")
@click.option("--fish", default=500, show_default=True, help="Measured each year.")
@click.option(
    "--trips",
    type=int,
    help="The number of trips sampled each year. Without it, the fish are independent.",
)
@click.option(
    "--trip-correlation",
    default=0.1,
    show_default=True,
    help="The correlation between the lengths of fish from one trip.",
)
@click.option(
    "--years",
    type=int,
    help="The number of years sampled. The default is 1, or 20 for a method that needs a series.",
)
@click.option("--f", type=float, help="The true F; by default drawn from 0.3 to 4 times M.")
@click.option("--lc", type=float, help="Length at first capture, in place of the life history's.")
@click.option("--catches/--no-catches", default=True, help="Whether a method may use catches.")
@flags.method_flags
@click.option(
    "--stress/--no-stress",
    default=True,
    help="Whether the stress test, which assumes errors in growth and M, may raise cautions.",
)
@click.option(
    "--draws",
    type=int,
    help="The number of draws. The default is 2,000, or 200 for methods that refit.",
)
@flags.seed_flag
@flags.threads_flag
@scheduler_flag
@flags.assumption_flags
@click.option("--floor-f", is_flag=True, help="Set a negative F to 0.")
@click.option("--life-draws", metavar="FILE", help="Your own joint draws of linf, k, t0, lm or m.")
@flags.life_table_flags
@flags.out_flag
@flags.format_flag
def command(form: str, scheduler: str | None, **arguments: Any) -> None:
    """How a method fares on simulated stocks like yours.

    It reports the bias in F and SPR, how often the 90% interval holds the true SPR, and how often
    the verdict is wrong.
    """
    with executor_at(scheduler) as executor, progress_bar("Testing") as progress:
        result = selftest(executor=executor, progress=progress, **arguments)
    show(result, form)
