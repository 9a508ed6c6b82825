from typing import Any

import click

from lengthwise.api.sensitivity import sensitivity
from lengthwise.cli.cluster import executor_at, scheduler_flag
from lengthwise.cli.flags import assess_flags
from lengthwise.cli.output import progress_bar, say_where, show, stock_pages_flag


@click.command("sensitivity")
@assess_flags
@stock_pages_flag
@scheduler_flag
def command(form: str, scheduler: str | None, **arguments: Any) -> None:
    """Which choices change the verdict.

    It changes natural mortality, growth, selectivity and the reference, one at a time, and leaves
    out each source and the last years. DATA is one or more files of lengths or of mean lengths.
    """
    with executor_at(scheduler) as executor, progress_bar("Trying changes") as progress:
        result = sensitivity(executor=executor, progress=progress, **arguments)
    try:
        show(result, form)
    finally:  # also when nothing could be assessed
        say_where(arguments["out"], form)
