"""One open work folder, with how its files read and with the calculation on them."""

from __future__ import annotations

import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from pathlib import Path

from lengthwise.assessment.checkpoint import FOLDER_NAME
from lengthwise.browser.inputs import key_of
from lengthwise.browser.job import Job
from lengthwise.browser.reading import Reading, read
from lengthwise.browser.work import RESULTS, Folder, Work


class Session:
    def __init__(self, path: Path) -> None:
        self.folder = Folder(path)
        try:
            self.work = self.folder.load()
        except BaseException:
            self.folder.close()
            raise
        self.writing = threading.Lock()
        """Held while a download is written. It is taken before the other lock."""
        self._lock = threading.RLock()
        self._reading: Reading | None = None
        self._job: Job | None = None

    def close(self) -> None:
        self.stop()
        self.folder.close()

    def stop(self) -> None:
        if self._job:
            self._job.stop()

    @contextmanager
    def changing(self) -> Iterator[Work]:
        """Gives a copy, which is saved and becomes the work unless an error is raised."""
        with self._lock:
            work = deepcopy(self.work)
            yield work
            self.folder.save(work)
            self.work = work
            if self._job and self._job.key != key_of(self.folder, work):
                self._job.cancelled = True

    def reading(self) -> Reading:
        with self._lock:
            key = key_of(self.folder, self.work)
            if self._reading is None or self._reading.key != key:
                self._reading = read(self.folder, self.work, key)
            return self._reading

    def job(self) -> Job | None:
        """The calculation on the present inputs. Results of other inputs are never shown."""
        with self._lock:
            if self.work.ran != key_of(self.folder, self.work):
                return None
            if self._job is None:
                self._begin(reopening=True)
            return self._job

    def run(self) -> None:
        with self.writing, self._lock:
            job, reading = self._job, self.reading()
            going = job and (job.briefing or (job.running and not (job.cancelled or job.reopening)))
            if reading.problem or (going and self.work.ran == reading.key):
                return
            self.stop()
            if self.work.ran != reading.key:
                shutil.rmtree(self.folder.path / RESULTS / FOLDER_NAME, ignore_errors=True)
                with self.changing() as work:
                    work.ran = reading.key
            self._begin(reopening=False)

    def _begin(self, reopening: bool) -> None:
        reading = self.reading()
        if reading.inputs:
            arguments = reading.inputs.arguments(self.folder)
            self._job = Job(reading.key, arguments, self.folder.path / RESULTS, reopening)
