from typing import Any

import click

from lengthwise.api.assess import assess
from lengthwise.cli.cluster import executor_at, scheduler_flag
from lengthwise.cli.flags import assess_flags
from lengthwise.cli.output import progress_bar, show


@click.command("assess")
@assess_flags
@scheduler_flag
def command(form: str, scheduler: str | None, **arguments: Any) -> None:
    """How likely each stock is to be overfished.

    DATA is one or more files of lengths or of mean lengths.
    """
    with executor_at(scheduler) as executor, progress_bar("Assessing") as progress:
        result = assess(executor=executor, progress=progress, **arguments)
    show(result, form)
