from typing import Any

import click

from lengthwise.api.demo import DEMOS, demo
from lengthwise.cli.flags import format_flag, out_flag, seed_flag, threads_flag
from lengthwise.cli.output import progress_bar, show


@click.command("demo")
@click.argument("name", type=click.Choice(list(DEMOS)), default="florida")
@click.option("--draws", type=int, help="By default 90,000.")
@seed_flag
@threads_flag
@out_flag
@format_flag
def command(form: str, **arguments: Any) -> None:
    """Run an example from the bundled data."""
    with progress_bar("Assessing") as progress:
        result = demo(progress=progress, **arguments)
    show(result, form)
