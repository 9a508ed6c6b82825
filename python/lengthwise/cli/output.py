"""Printing. With csv or json, standard output holds the table alone."""

from __future__ import annotations

import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from lengthwise.api.results import Result
    from lengthwise.assessment.scan import Progress
    from lengthwise.display.blocks import Page

_TERMINAL_ROWS = 500
_SECONDS_BEFORE_A_BAR = 0.5
_SECONDS_BETWEEN_LINES = 5.0
_SECONDS_BETWEEN_LOOKS = 0.25
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_TONES = {"lead": "bold", "warning": "yellow", "small": "dim"}
_STYLES = {
    "likely overfished": "bold red",
    "probably not overfished": "blue",
    "caution": "yellow",
    "not assessed": "dim",
    "unknown": "dim",
}


def warn(text: str, label: str = "Warning") -> None:
    click.echo(f"{label}: {_printable(text)}", err=True)


def show(result: Result, form: str, everything: bool = False) -> None:
    """Prints a result, and exits with status 3 if it holds no answer."""
    from lengthwise.display.blocks import Bullets, shortened
    from lengthwise.tables.writing import csv_text, json_text

    for text in result.warnings:
        warn(text)
    if form == "table":
        print_page(result._whole_page() if everything else result._page())
    else:
        for text in result._columns_read():
            warn(text, "Note")
        table = result.summary
        click.echo(
            (csv_text if form == "csv" else json_text)(table).encode(errors="replace"), nl=False
        )
        if "status" in table and (refused := table["status"] == "not_assessed").any():
            for block in shortened(result._whole_page(), 20).blocks if refused.all() else ():
                for note in block.items if isinstance(block, Bullets) else ():
                    warn(note)
            warn(f"{refused.sum():,} of {len(table):,} rows are not assessed; their notes say why.")
    if not result._answered():
        click.get_current_context().exit(3)


def print_page(page: Page) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    from lengthwise.display.blocks import shortened
    from lengthwise.display.text import Passage, cell_texts, passages

    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="replace")
    console = Console(highlight=False)
    if not console.is_terminal:
        console.width = 1000  # in a file or a pipe, a row or a note is one line
    for number, part in enumerate(passages(shortened(page, _TERMINAL_ROWS))):
        if number:
            console.print()
        if isinstance(part, Passage):
            for text in part.texts:
                console.print(Text(_printable(text), _TONES.get(part.tone, "")))
            continue
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for index, name in enumerate(part.header):
            table.add_column(Text(_printable(name)), justify=part.side(index), overflow="fold")
        for row in cell_texts(part):
            table.add_row(*(Text(_printable(cell), _STYLES.get(cell, "")) for cell in row))
        console.print(table)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[Progress], None]]:
    """Shows progress on standard error, once the work has taken a while.

    A terminal gets a bar, and any other output gets lines. Progress is also shown during a long
    step that reports nothing.
    """
    import threading

    lock, stack, over = threading.Lock(), ExitStack(), threading.Event()
    shown_at = time.monotonic()
    latest: Progress | None = None
    update: Callable[[float], None] | None = None

    def on_progress(progress: Progress) -> None:
        nonlocal latest
        with lock:
            if latest is None and progress.resumed:
                click.echo(f"Resumed {progress.resumed} of {progress.total}", err=True)
            latest = progress
        refresh()

    def refresh() -> None:
        nonlocal shown_at, update
        with lock:
            waited = time.monotonic() - shown_at
            if latest is None:
                return
            if update:
                update(latest.done)
            elif sys.stderr.isatty() and waited > _SECONDS_BEFORE_A_BAR:
                update = _start_bar(stack, label, latest)
            elif waited > _SECONDS_BETWEEN_LINES:
                shown_at = time.monotonic()
                click.echo(f"{label}: {latest.done / max(latest.total, 1):.0%}", err=True)

    def keep_showing() -> None:
        while not over.wait(_SECONDS_BETWEEN_LOOKS):
            refresh()

    clock = threading.Thread(target=keep_showing, daemon=True)
    with stack:
        clock.start()
        try:
            yield on_progress
        finally:
            over.set()
            clock.join()


def _start_bar(stack: ExitStack, label: str, progress: Progress) -> Callable[[float], None]:
    from rich import progress as bars
    from rich.console import Console

    bar = stack.enter_context(bars.Progress(console=Console(stderr=True), transient=True))
    task = bar.add_task(label, total=progress.total, completed=int(progress.done))
    return lambda done: bar.update(task, completed=done)


def _printable(text: str) -> str:
    """Removes control characters, so that a user's text cannot control the terminal."""
    return _CONTROL.sub("\ufffd", text)


_QUICK_STOCKS = 30

all_flag = click.option(
    "--all",
    "everything",
    is_flag=True,
    help="Print every note in full and, for an assessment, every period.",
)
stock_pages_flag = click.option(
    "--stock-pages/--no-stock-pages",
    default=None,
    help="A page of the report for each stock. By default, for up to 200 stocks.",
)


def announcing(
    progress: Callable[[Progress], None], out: str | None, stock_pages: bool | None
) -> Callable[[Progress], None]:
    """Wraps `progress` so that it also says when the scan is over and a long report begins."""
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
    """Prints the path of the report. With csv or json output, it goes to standard error."""
    if out is not None:
        path = click.format_filename(Path(out) / "report.html")
        click.echo(
            f"\nReport: {path}" if form == "table" else f"Report: {path}", err=form != "table"
        )
