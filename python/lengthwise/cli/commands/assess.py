from typing import Any

import click

from lengthwise.api.assess import assess
from lengthwise.cli.cluster import executor_at, scheduler_flag
from lengthwise.cli.flags import assess_flags, sensitivity_flag
from lengthwise.cli.output import (
    all_flag,
    announcing,
    progress_bar,
    say_where,
    show,
    stock_pages_flag,
)


@click.command("assess")
@assess_flags
@sensitivity_flag
@stock_pages_flag
@scheduler_flag
@all_flag
def command(form: str, scheduler: str | None, everything: bool, **arguments: Any) -> None:
    """How likely each stock is to be overfished.

    DATA is one or more files of lengths or of mean lengths.
    """
    with executor_at(scheduler) as executor, progress_bar("Assessing") as bar:
        progress = announcing(bar, arguments["out"], arguments["stock_pages"])
        result = assess(executor=executor, progress=progress, **arguments)
    try:
        show(result, form, everything)
    finally:  # also when nothing could be assessed
        say_where(arguments["out"], form)
