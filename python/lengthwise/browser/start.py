"""`app`."""

from __future__ import annotations

import os
import sys
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path

from lengthwise.arguments import whole_number

FOLDER = "lengthwise-work"


def app(
    *, port: int = 0, no_browser: bool = False, folder: str | os.PathLike[str] = FOLDER
) -> None:
    """Start the app in the browser, and serve it until Ctrl-C is pressed.

    The app leads from files of lengths to a briefing. It serves this machine alone, and uses no
    network. The first line that it prints is its address, which holds a secret token.

    Parameters
    ----------
    port
        The port to listen on. By default a free one is taken.
    no_browser
        Whether to leave the browser closed, and only print the address.
    folder
        Where the work is saved. The app opens the work that it saved there before.

    Raises
    ------
    InputError
        If the port cannot be used, or the saved work is damaged.
    OutputError
        If the folder cannot be used, or another app is using it.

    Examples
    --------
    >>> import lengthwise as lw
    >>> def start():
    ...     lw.app(folder="reef-survey")  # It returns when you press Ctrl-C.
    """
    from lengthwise.browser.server import serving

    port = whole_number("port", port, 0, 65535)
    with suppress(KeyboardInterrupt), serving(Path(folder), port) as served:
        print(served.address, flush=True)
        print(
            f"Open this address in a browser. Your work is saved in {served.session.folder.path}."
            "\nKeep this window open while you work. Press Ctrl-C to stop the app.",
            file=sys.stderr,
        )
        if not no_browser:  # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=[served.address], daemon=True).start()
        while served.thread.is_alive():
            served.thread.join(0.5)  # The timeout lets Ctrl-C in on Windows.
