from typing import Any

import click

from lengthwise.api.repeat import repeat
from lengthwise.cli.flags import format_flag, out_flag, threads_flag
from lengthwise.cli.output import all_flag, progress_bar, say_where, show


@click.command("repeat")
@click.argument("record")
@threads_flag
@out_flag
@format_flag
@all_flag
def command(form: str, everything: bool, **arguments: Any) -> None:
    """Repeat a saved assessment, checking that its inputs are unchanged.

    RECORD is the run.json that --out wrote, or its folder.
    """
    with progress_bar("Assessing") as progress:
        result = repeat(progress=progress, **arguments)
    try:
        show(result, form, everything)
    finally:
        say_where(arguments["out"], form)
