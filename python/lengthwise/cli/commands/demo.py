from typing import Any

import click

from lengthwise.api import folders
from lengthwise.cli.flags import format_flag, seed_flag, threads_flag
from lengthwise.cli.output import all_flag, progress_bar, say_where, show, stock_pages_flag
from lengthwise.examples.demos import DEMOS, demo


@click.command("demo")
@click.argument("name", type=click.Choice(list(DEMOS)), default="florida")
@click.option("--draws", type=int, help="By default 90,000.")
@seed_flag
@threads_flag
@click.option(
    "--out", metavar="DIR", default="lengthwise-demo", show_default=True, help="For the report."
)
@stock_pages_flag
@format_flag
@all_flag
def command(
    name: str, form: str, out: str, stock_pages: bool | None, everything: bool, **arguments: Any
) -> None:
    """Run an example from the bundled data, and write its report."""
    with folders.holding(out, folders.CASE_STUDY if name == "hogfish" else folders.ASSESS):
        with progress_bar("Assessing") as progress:
            result = demo(name, progress=progress, **arguments)
        show(result, form, everything)
        result.report(out, stock_pages=stock_pages)  # a demo is too short to be worth resuming
    say_where(out, form)
