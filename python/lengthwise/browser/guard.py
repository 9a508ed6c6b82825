"""Lets in only the user's own browser.

The token is the first part of every path. A cookie could not hold it, because a browser sends its
cookies to every port of a host, and so to any other program that listens on this machine.
"""

from __future__ import annotations

import hmac
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from werkzeug.wrappers import Response

if TYPE_CHECKING:
    from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

HOST = "127.0.0.1"
_NOTHING = "default-src 'none'; base-uri 'none'; frame-ancestors 'none'; img-src data:"
PAGE_POLICY = (
    f"{_NOTHING}; script-src 'self'; style-src 'self'; connect-src 'self'; form-action 'self'"
)
DOCUMENT_POLICY = f"{_NOTHING}; style-src 'unsafe-inline'; form-action 'none'"
"""For a briefing that is opened in a tab. It holds its own styles, and may run no script."""
_HEADERS = {
    "Content-Security-Policy": PAGE_POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_REFUSAL = (
    "This request is refused. Open the whole address that `lengthwise app` printed. The address "
    "changes each time that the app starts.\n"
)


class Guard:
    def __init__(self, inner: WSGIApplication, token: str, port: int) -> None:
        self._inner, self._token = inner, token
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in (HOST, "localhost")}

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        def start(status: str, headers: list[tuple[str, str]], error: Any = None) -> Any:
            given = {name for name, _ in headers}
            usual = [each for each in _HEADERS.items() if each[0] not in given]
            return start_response(status, headers + usual, error)

        token, slash, rest = environ.get("PATH_INFO", "").removeprefix("/").partition("/")
        if not (self._is_token(token) and self._is_own(environ)):
            return Response(_REFUSAL, 403)(environ, start)
        return self._inner(environ | {"SCRIPT_NAME": f"/{token}", "PATH_INFO": slash + rest}, start)

    def _is_token(self, text: str) -> bool:
        return hmac.compare_digest(text.encode(errors="replace"), self._token.encode())

    def _is_own(self, environ: WSGIEnvironment) -> bool:
        """A form must also send the token in a header, which no other site's page can set."""
        if (host := environ.get("HTTP_HOST", "").lower()) not in self._hosts:
            return False
        if environ["REQUEST_METHOD"] in ("GET", "HEAD"):
            return True
        same_site = environ.get("HTTP_ORIGIN", f"http://{host}") == f"http://{host}"
        return same_site and self._is_token(environ.get("HTTP_X_LENGTHWISE_TOKEN", ""))
