"""The app under waitress, on this machine's loopback address alone."""

from __future__ import annotations

import logging
import secrets
import socket
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from waitress import wasyncore
from waitress.server import create_server

from lengthwise.browser.guard import HOST, Guard
from lengthwise.browser.routes import MAX_REQUEST, make_app
from lengthwise.browser.session import Session
from lengthwise.errors import InputError


class Served(NamedTuple):
    address: str
    session: Session
    thread: threading.Thread


@contextmanager
def serving(folder: Path, port: int = 0) -> Iterator[Served]:
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        raise InputError(
            f"The port {port} cannot be used ({error.strerror}). Choose another, or leave out "
            "--port to get a free one."
        ) from None
    with listener, closing(Session(folder)) as session:
        token, port = secrets.token_urlsafe(24), listener.getsockname()[1]
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        channels: dict[int, Any] = {}
        server: Any = create_server(
            Guard(make_app(session), token, port),
            map=channels,
            sockets=[listener],
            threads=6,
            ident="lengthwise",
            # A larger request is refused by its stated length, before its body is read.
            max_request_body_size=MAX_REQUEST,
            # These keep bodies in memory, and so out of the system's temporary folder.
            inbuf_overflow=MAX_REQUEST + 1,
            outbuf_overflow=1 << 30,
        )
        thread = threading.Thread(target=server.run, daemon=True)
        thread.start()
        try:
            yield Served(f"http://{HOST}:{port}/{token}/", session, thread)
        finally:
            server.task_dispatcher.shutdown()
            server.trigger.pull_trigger(lambda: wasyncore.close_all(channels))
            thread.join()
