"""The flag and the message of commands that write the assessment's report."""

from __future__ import annotations

from pathlib import Path

import click

stock_pages_flag = click.option(
    "--stock-pages/--no-stock-pages",
    default=None,
    help="A page of the report for each stock. By default, for up to 200 stocks.",
)


def say_where(out: str | None, form: str) -> None:
    """With csv or json, on standard error."""
    if out is not None:
        path = click.format_filename(Path(out) / "report.html")
        click.echo(
            f"\nReport: {path}" if form == "table" else f"Report: {path}", err=form != "table"
        )
