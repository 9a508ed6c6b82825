from pathlib import Path
from typing import Any

import click

from lengthwise.api.brief import brief
from lengthwise.assessment.verdicts import UNLIKELY
from lengthwise.briefing.stocks import METHOD
from lengthwise.cli.cluster import executor_at, scheduler_flag
from lengthwise.cli.flags import format_flag, name_values, settings_flags
from lengthwise.cli.output import progress_bar, say_where, show, stock_pages_flag
from lengthwise.display.languages import LANGUAGES, SOURCE


@click.command("brief")
@click.argument("data", nargs=-1, required=True)
@click.option(
    "--life-history",
    metavar="FILE",
    help="What is known of each stock's growth, maturity and mortality. Priors fill the gaps.",
)
@click.option(
    "--out", metavar="DIR", required=True, help="The folder for the briefing and the full report."
)
@click.option(
    "--language",
    type=click.Choice(list(LANGUAGES), case_sensitive=False),
    default=SOURCE,
    show_default=True,
    help="The language of the briefing. The translations are model-made.",
)
@click.option("--title", metavar="TEXT", help="The title of the briefing.")
@click.option("--author", metavar="TEXT", help="Who the briefing is from.")
@click.option("--paragraph", metavar="TEXT", help="Your own words, to open the briefing.")
@click.option(
    "--name",
    "names",
    multiple=True,
    metavar="STOCK=NAME",
    callback=name_values,
    help="The local name of a stock. Repeatable.",
)
@click.option(
    "--max-risk",
    default=UNLIKELY,
    show_default=True,
    help="The highest chance of being overfished that the choices aim for.",
)
@click.option("--release-mortality", default=0.0, help="The share of released fish that die.")
@settings_flags
@format_flag
@stock_pages_flag
@scheduler_flag
def command(form: str, scheduler: str | None, **arguments: Any) -> None:
    """A short briefing for managers and fishers, as a page and as a Word file.

    DATA is one or more files of lengths or of mean lengths.
    """
    arguments["pool_life_histories"] = True
    with executor_at(scheduler) as executor, progress_bar("Assessing") as progress:
        result = brief(executor=executor, progress=progress, **arguments)
    try:
        show(result, form)
    finally:  # also when nothing could be assessed
        say_where(arguments["out"], form)
        for label, name in ("Briefing", "briefing.html"), ("To edit", "briefing.docx"):
            path = click.format_filename(Path(arguments["out"]) / name)
            click.echo(f"{label}: {path}", err=form != "table")


next(each for each in command.params if each.name == "method").default = [METHOD]
