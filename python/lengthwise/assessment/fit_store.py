"""Where a run keeps the fits of costly estimators: in files, so that memory stays bounded."""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import tempfile
import threading
import uuid
import warnings
import weakref
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from lengthwise.assessment.fit_format import OPENING, is_newer
from lengthwise.errors import LengthwiseWarning, OutputError
from lengthwise.tables.writing import write_file

MOST_IN_MEMORY = 32
"""At most this many fits that cannot be saved are held in memory."""
MOST_PICKLED = 256 * 2**20
"""A pickled result holds at most this many bytes of fits. The other fits are made again if needed.
"""


class Kept(NamedTuple):
    """One fit in the format of `fit_format`."""

    content: bytes
    left_out: list[object]
    """The parts that the format cannot hold. A fit that has any is not saved."""
    lasting: bool = True
    """False for a fit that a fault of the code cut short, which a resumed scan must try again."""


class FitStore:
    """Stores fits by name, in a scan's folder or in a temporary folder that is deleted with it.

    The store only saves time. A fit that is lost is made again, with the same numbers.
    """

    def __init__(self, folder: Path | None = None, fingerprint: str = "") -> None:
        self._folder = folder and folder.resolve()
        self._prefix = f"fit-{(fingerprint or uuid.uuid4().hex)[:16]}-"
        self._temporary: Path | None = None
        self._in_memory: dict[str, Kept] = {}
        self._lock = threading.Lock()
        self._warned = False

    def holds_newer(self) -> bool:
        """Whether the folder holds a fit in a later version of the format."""
        for path in filter(_is_fit, self._folder.glob("fit-*.bin") if self._folder else ()):
            with path.open("rb") as file:
                if is_newer(file.readline(len(OPENING) + 10)):
                    return True
        return False

    def remove_others(self) -> None:
        """Deletes the fits that another run saved in the folder, and no other file."""
        for path in self._folder.glob("fit-*.bin") if self._folder else ():
            if not path.name.startswith(self._prefix) and _is_fit(path):
                with suppress(OSError):
                    # A leftover file only takes space, because it is never read.
                    path.unlink()

    def get(self, name: str) -> Kept | None:
        if kept := self._in_memory.get(name):
            return kept
        for folder in filter(None, (self._temporary, self._folder)):
            if _is_fit(path := folder / self._file_name(name)):
                with suppress(OSError):
                    return Kept(path.read_bytes(), [])
        return None

    def put(self, name: str, kept: Kept) -> None:
        if kept.left_out:
            reason = (
                f"It holds an object of the type {type(kept.left_out[0]).__name__}, and only "
                "numbers, text, arrays, tables and plain classes of the method's own package can "
                "be saved. Please tell the method's authors."
            )
            self._hold(name, kept, reason)
            return
        path = self._folder / self._file_name(name) if self._folder and kept.lasting else None
        try:
            if path is None or (os.path.lexists(path) and not _is_fit(path)):
                path = self._temporary_folder() / self._file_name(name)
                path.write_bytes(kept.content)
            else:
                write_file(path, kept.content)
        except OSError as error:
            self._hold(name, kept, f"The temporary folder cannot be used ({error.strerror}).")
        except OutputError as error:
            self._hold(name, kept, str(error))

    def warn(self, reason: str) -> None:
        """Warns that a fit was not saved. The warning is given only once in a run."""
        with self._lock:
            warned, self._warned = self._warned, True
        if not warned:
            warnings.warn(
                "A fit could not be saved, so its stock may be fitted again, with the same "
                f"numbers. {reason}",
                LengthwiseWarning,
                stacklevel=2,
            )

    def _hold(self, name: str, kept: Kept, reason: str) -> None:
        with self._lock:
            self._in_memory[name] = kept
            if len(self._in_memory) > MOST_IN_MEMORY:
                del self._in_memory[next(iter(self._in_memory))]
        self.warn(reason)

    def _file_name(self, name: str) -> str:
        return f"{self._prefix}{hashlib.sha256(name.encode()).hexdigest()[:24]}.bin"

    def _temporary_folder(self) -> Path:
        with self._lock:
            if self._temporary is None:
                self._temporary = Path(tempfile.mkdtemp(prefix="lengthwise-fits-"))
                weakref.finalize(self, _remove, self._temporary, os.getpid())
            return self._temporary

    def __getstate__(self) -> dict[str, Any]:
        fits, room = {}, MOST_PICKLED
        for folder in filter(None, (self._folder, self._temporary)):
            for path in filter(_is_fit, sorted(folder.glob(f"{self._prefix}*"))):
                with suppress(OSError):
                    if (room := room - path.stat().st_size) >= 0:
                        fits[path.name] = path.read_bytes()
        return {"prefix": self._prefix, "fits": fits}

    def __setstate__(self, state: dict[str, Any]) -> None:
        FitStore.__init__(self)
        self._prefix = state["prefix"]
        with suppress(OSError):
            for file_name, content in state["fits"].items():
                (self._temporary_folder() / file_name).write_bytes(content)


class Collector(FitStore):
    """A worker's store. It only collects the fits, so that they can be sent back."""

    def __init__(self) -> None:
        super().__init__()
        self.fits: dict[str, Kept] = {}
        self.unsaved = False

    def get(self, name: str) -> Kept | None:
        return None

    def put(self, name: str, kept: Kept) -> None:
        if kept.left_out:
            self.unsaved = True
        else:
            self.fits[name] = kept


def _remove(folder: Path, owner: int) -> None:
    if os.getpid() == owner:  # a forked process shares the folder, and must leave it
        shutil.rmtree(folder, ignore_errors=True)


def _is_fit(path: Path) -> bool:
    """Whether a run wrote the file, even if it was cut short. Any other file is left alone."""
    if not re.fullmatch(r"fit-[0-9a-f]{16}-[0-9a-f]{24}\.bin", path.name) or path.is_symlink():
        return False
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return OPENING.startswith(file.read(len(OPENING)))
    return False
