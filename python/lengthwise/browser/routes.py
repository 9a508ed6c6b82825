"""The addresses of the app. No route takes a path from a request."""

from __future__ import annotations

import io
from pathlib import Path
from typing import IO, Any

import jinja2
from flask import Flask, Request, Response, abort, redirect, request, send_file
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from lengthwise import display
from lengthwise.browser import actions, downloads, pages, uploads
from lengthwise.browser.guard import DOCUMENT_POLICY
from lengthwise.browser.problems import Problem, problem_of
from lengthwise.browser.session import Session
from lengthwise.protocols.wording import Phrase, say

MAX_REQUEST = uploads.MAX_UPLOAD + 1_000_000
_ASSETS = {
    "page.css": (Path(display.__file__).parent / "templates", "text/css"),
    "app.css": (Path(__file__).parent / "static", "text/css"),
    "app.js": (Path(__file__).parent / "static", "text/javascript"),
}


class _Request(Request):
    def _get_file_stream(self, *_: Any, **__: Any) -> IO[bytes]:
        """An upload waits in memory, so that nothing is written outside the work folder."""
        return io.BytesIO()


def make_app(session: Session) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.request_class = _Request
    app.config["MAX_CONTENT_LENGTH"] = MAX_REQUEST
    app.jinja_options = {"undefined": jinja2.StrictUndefined, "trim_blocks": True}

    @app.get("/")
    def home() -> Any:
        return redirect("results" if session.job() else "files")

    @app.get("/<step>")
    def page(step: str) -> str:
        return pages.render(session, step) if step in pages.STEPS else abort(404)

    @app.post("/<step>")
    def form(step: str) -> str:
        """A user's mistake is no failure of the request: the page comes back with its message."""
        if step not in pages.STEPS:
            abort(404)
        try:
            messages = _act(session, request.form["do"])
        except RequestEntityTooLarge:
            messages = [Problem(uploads.too_large())]
        except HTTPException:
            raise
        except Exception as error:
            messages = [problem_of(error, say("This change could not be saved."))]
        return pages.render(session, step, messages)

    @app.get("/answer")
    def answer() -> str:
        return pages.render_answer(session)

    @app.get("/assets/<name>")
    def asset(name: str) -> Response:
        folder, kind = _ASSETS.get(name) or abort(404)
        return Response((folder / name).read_bytes(), mimetype=kind)

    @app.get("/get/<name>")
    def download(name: str) -> Response:
        with session.writing:
            job = session.job()
            if name not in downloads.DOWNLOADS or not (job and job.briefing):
                abort(404)
            content = downloads.content_of(name, job, session.work, pages.language_of(session))
        shown = name == "briefing.html" and "show" in request.args
        response = send_file(io.BytesIO(content), as_attachment=not shown, download_name=name)
        response.headers["Content-Security-Policy"] = DOCUMENT_POLICY
        response.headers["Cache-Control"] = "no-store"
        return response

    @app.errorhandler(Exception)
    def failed(error: Exception) -> Any:
        if isinstance(error, HTTPException):
            return error
        problem = problem_of(error, say("This could not be made."))
        return pages.render(session, "files", [problem]), 500

    return app


def _act(session: Session, action: str) -> list[Problem | Phrase]:
    if action == "add":
        given = request.files.getlist("files")
        files = ((each.filename, each.read()) for each in given if each.filename)
        return list(actions.add_files(session, files))
    if action == "example":
        return list(actions.add_files(session, actions.example_files()))
    if action == "remove":
        actions.remove_file(session, request.form)
    elif action == "run":
        session.run()
    elif action == "cancel":
        if job := session.job():
            job.cancelled = True
    else:
        edit = actions.EDITS.get(action) or abort(400)
        with session.changing() as work:
            edit(work, request.form)
    return []
