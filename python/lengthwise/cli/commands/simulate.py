from typing import Any

import click

from lengthwise.api.simulate import simulate
from lengthwise.cli import flags
from lengthwise.cli.output import show


class _Points(flags.NumberList):
    """Reads `0.1,0.2` as a list, or `2001=0.1,2011=0.5` as a mapping."""

    def convert(self, value: Any, param: Any, ctx: Any) -> Any:
        if "=" not in value:
            numbers = super().convert(value, param, ctx)
            return numbers if len(numbers) > 1 else numbers[0]
        try:
            pairs = [tuple(map(float, item.split("="))) for item in value.split(",")]
            points = {where: number for where, number in pairs}  # noqa: C416 (it checks each pair)
        except ValueError:
            self.fail(f"{value!r} is not a list of pairs, like 2001=0.1,2011=0.5.", param, ctx)
        if len(points) < len(pairs):
            self.fail(f"{value!r} gives two values for one point.", param, ctx)
        return points


@click.command("simulate")
@flags.life_history_flag
@click.option(
    "--f",
    type=_Points(),
    required=True,
    help="Fishing mortality: 0.3, one a year as 0.1,0.2,0.4, or changes as 2001=0.1,2008=0.4.",
)
@click.option(
    "--years",
    type=int,
    help="The number of years. The default is the length of a list that you give, or at least 10.",
)
@click.option("--first-year", default=2001, show_default=True, help="The first year's label.")
@click.option(
    "--initial-f",
    type=float,
    help="F before the first year. The default is the F of the first year.",
)
@click.option("--lc", type=_Points(), help="The minimum size, written like --f.")
@flags.gear_flags
@click.option(
    "--selectivity",
    type=_Points(),
    metavar="LENGTH=SHARE,...",
    help="Any other gear, as points joined by straight lines.",
)
@click.option(
    "--recruitment-sd",
    default=0.0,
    help="The standard deviation of log recruitment from year to year.",
)
@click.option(
    "--recruitment-trend", default=0.0, help="The change in recruitment each year, such as -0.05."
)
@click.option("--recruitment-correlation", default=0.0, help="Between neighbouring years.")
@click.option(
    "--spawning-months",
    type=flags.NumberList(),
    help="The months in which recruits are born, such as 5,6,7.",
)
@click.option(
    "--steepness",
    default=1.0,
    help="The steepness of recruitment. Below 1, fewer spawners give fewer recruits.",
)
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
@click.option("--rounding", type=float, help="Record lengths to the nearest multiple of this.")
@click.option("--source", default="simulated", show_default=True, help="The samples' label.")
@click.option("--fleets", metavar="FILE", help="Several fisheries and surveys, each with its gear.")
@click.option(
    "--catch-sd",
    type=float,
    help="The standard deviation of the log errors in catch, effort and index.",
)
@flags.seed_flag
@flags.assumption_flags
@flags.life_table_flags
@flags.out_flag
@flags.format_flag
def command(form: str, **arguments: Any) -> None:
    """Simulated lengths from a stock whose truth is known.

    It prints the truth. With --format csv it prints the lengths, which `assess` reads as they are;
    --out writes both. With --fleets or --catch-sd, --out also writes the tables for
    `assess --catch-series` and `assess --fleets`.
    """
    show(simulate(**arguments), form)
