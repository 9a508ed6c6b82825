"""The flag and the message of commands that write the assessment's report."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from lengthwise.assessment.scan import Progress

_QUICK_STOCKS = 30

stock_pages_flag = click.option(
    "--stock-pages/--no-stock-pages",
    default=None,
    help="A page of the report for each stock. By default, for up to 200 stocks.",
)


def announcing(
    progress: Callable[[Progress], None], out: str | None, stock_pages: bool | None
) -> Callable[[Progress], None]:
    """Also says when a scan is over and a long report begins, since that takes longer still."""
    said = False

    def on_progress(now: Progress) -> None:
        nonlocal said
        progress(now)
        if out is not None and not said and now.done >= now.total > _QUICK_STOCKS:
            from lengthwise.report.assessment import MOST_STOCK_PAGES

            said = True
            if now.total <= MOST_STOCK_PAGES if stock_pages is None else stock_pages:
                click.echo("Writing a page for each stock (--no-stock-pages is quicker).", err=True)

    return on_progress


def say_where(out: str | None, form: str) -> None:
    """With csv or json, on standard error."""
    if out is not None:
        path = click.format_filename(Path(out) / "report.html")
        click.echo(
            f"\nReport: {path}" if form == "table" else f"Report: {path}", err=form != "table"
        )
