"""The app's own server on loopback, and a small simulated workbook."""

import http.client
import io
from contextlib import ExitStack
from urllib.parse import urlencode, urlsplit

import numpy as np
import openpyxl
import pytest
from werkzeug.datastructures import FileStorage, MultiDict
from werkzeug.test import encode_multipart

from lengthwise.browser.server import serving


class App:
    """Starts, stops and asks one app."""

    def __init__(self, folder):
        self.folder, self._stack = folder, ExitStack()
        self.start()

    def start(self):
        self.address, self.session, _ = self._stack.enter_context(serving(self.folder))
        parts = urlsplit(self.address)
        self.port, self.token = parts.port, parts.path.strip("/")

    def stop(self):
        self._stack.close()

    def restart(self):
        self.stop()
        self.start()

    def ask(self, method, path, body=None, headers=None):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        try:
            connection.request(method, path, body, headers or {})
            response = connection.getresponse()
            response.content = response.read()
            return response
        finally:
            connection.close()

    def get(self, page):
        response = self.ask("GET", f"/{self.token}/{page}")
        assert response.status == 200
        return response.content.decode(errors="replace")

    def post(self, page, do, **fields):
        body = urlencode({"do": do, **fields}, doseq=True)
        return self._post(page, body, "application/x-www-form-urlencoded")

    def add(self, files):
        parts = [("files", FileStorage(io.BytesIO(data), name)) for name, data in files.items()]
        boundary, body = encode_multipart(MultiDict([("do", "add"), *parts]))
        return self._post("files", body, f"multipart/form-data; boundary={boundary}")

    def _post(self, page, body, kind):
        headers = {"Content-Type": kind, "X-Lengthwise-Token": self.token}
        response = self.ask("POST", f"/{self.token}/{page}", body, headers)
        assert response.status == 200
        return response.content.decode()

    def finished(self):
        job = self.session.job()
        job._thread.join(120)
        assert job.problem is None
        return job


@pytest.fixture
def app(tmp_path):
    started = App(tmp_path / "work")
    yield started
    started.stop()


@pytest.fixture(scope="session")
def hostile():
    return '<img src=x onerror=window.ran=1>{{7*7}} "o\'"'


@pytest.fixture(scope="session")
def workbook(hostile):
    """Simulated. It has a title, a blank row, a bad cell, and lengths under an unknown header."""
    book, random = openpyxl.Workbook(), np.random.default_rng(1)
    landings = book.active
    landings.title = "Landings"
    for row in (["Simulated landings"], [], ["Species", "Year", "Gear", "Board reading (cm)"]):
        landings.append(row)
    for stock, z in ("Snapper", 1.2), (hostile, 0.5):
        for gear, first in ("Trap", 2.0), ("<b>Line</b>", 2.8):
            ages = first + random.exponential(1 / z, 150) + random.normal(0, 0.25, 150)
            for length in 60 * (1 - np.exp(-0.25 * ages)) * random.normal(1, 0.08, 150):
                landings.append([stock, 2021, gear, round(length)])
    landings.append(["Snapper", 2021, "Trap", "lost"])
    biology = book.create_sheet("Biology")
    biology.append(["Species", "Linf", "K", "max_age", "Lm", "unit"])
    for stock in "Snapper", hostile:
        biology.append([stock, 60, 0.25, 15, 30, "cm"])
    book.save(saved := io.BytesIO())
    return saved.getvalue()
