from typing import Any

import click

from lengthwise.browser.start import FOLDER, app


@click.command("app")
@click.option("--port", default=0, metavar="N", help="The port to use; a free one by default.")
@click.option("--no-browser", is_flag=True, help="Print the address, but open no browser.")
@click.option(
    "--folder", default=FOLDER, metavar="DIR", show_default=True, help="Where the work is saved."
)
def command(**arguments: Any) -> None:
    """An app in the browser, which leads from your files to a briefing.

    It serves this machine alone, and uses no network. Press Ctrl-C to stop it.
    """
    app(**arguments)
