"""The work folder: all that the user has entered, saved as it changes."""

from __future__ import annotations

import json
import re
import unicodedata
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, get_args, get_origin, get_type_hints

from filelock import FileLock, Timeout

from lengthwise.display.languages import LANGUAGES
from lengthwise.errors import InputError, OutputError
from lengthwise.tables.writing import remove_drafts, write_file

FORMAT, FORMAT_VERSION = "lengthwise-app", 1
FILES, ENTERED, RESULTS = "files", "entered", "results"
ROLES = ("lengths", "life", "both", "catches", "gears", "unused")
"""What a file holds. A workbook may hold both the lengths and the life histories."""
READING = ("unit", "life_unit", "length_type", "decimal", "life_sheet", "pick")
"""The reading options that a page may set. None of them can name a path."""
_STATE, _LOCK = "work.json", ".lengthwise-app-lock"
_DEVICES = re.compile(r"(con|prn|aux|nul|(com|lpt)\d) *(\.|$)", re.IGNORECASE)
_NAME_BYTES = 150


@dataclass
class Work:
    """Its fields are those of work.json, so a change to them needs a new format version."""

    language: str = ""
    """Empty until the user chooses one."""
    files: dict[str, str] = field(default_factory=dict)
    """The role of each file, by its name."""
    columns: dict[str, str] = field(default_factory=dict)
    reading: dict[str, str] = field(default_factory=dict)
    sheets: list[str] = field(default_factory=list)
    names: dict[str, str] = field(default_factory=dict)
    """The stock that each corrected name stands for."""
    left_out: list[str] = field(default_factory=list)
    life: dict[str, dict[str, str]] = field(default_factory=dict)
    """The cells that were typed, by stock and column."""
    gears: dict[str, dict[str, str]] = field(default_factory=dict)
    heading: dict[str, str] = field(default_factory=dict)
    ran: str = ""
    """The key of the inputs whose fits are in the folder."""

    def named(self, *roles: str) -> list[str]:
        return [name for name, role in self.files.items() if role in roles]


def safe_name(name: str) -> str:
    """A file name without a folder, which any system and any shell takes as it is."""
    last = re.split(r"[/\\]", unicodedata.normalize("NFC", name))[-1]
    plain = re.sub(r"[^\w .()-]", "_", last).encode()[-_NAME_BYTES:].decode(errors="ignore")
    plain = plain.strip(" .") or "file"
    return f"_{plain[1 - _NAME_BYTES :]}" if _DEVICES.match(plain) else plain


class Folder:
    """It is locked until `close`. The system frees the lock of an app that crashed."""

    def __init__(self, path: Path) -> None:
        self.path = path.expanduser().resolve()
        self._lock = FileLock(self.path / _LOCK, timeout=0, thread_local=False)
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            self._refuse_strangers()
            self._lock.acquire()
        except Timeout:
            raise OutputError(
                f"Another lengthwise app is using {self.path}. Use that app, or stop it, or give "
                "this one another folder with --folder."
            ) from None
        except OSError as error:
            raise OutputError(
                f"Could not use {self.path}: {error.strerror}. Choose another with --folder."
            ) from None

    def _refuse_strangers(self) -> None:
        others = [each for each in self.path.iterdir() if not each.name.startswith(".")]
        if others and not (self.path / _STATE).exists():
            raise OutputError(
                f"{self.path} holds files that are not the app's. Choose a new or empty folder "
                "with --folder."
            )
        if link := next((each for each in self.path.rglob("*") if each.is_symlink()), None):
            raise OutputError(
                f"{link} is a link, and the app uses only its own folder: replace it with a copy."
            )

    def close(self) -> None:
        self._lock.release()

    def file(self, name: str) -> Path:
        return self.path / FILES / name

    def save(self, work: Work) -> None:
        stored = {"format": FORMAT, "format_version": FORMAT_VERSION} | asdict(work)
        write_file(self.path / _STATE, json.dumps(stored, indent=1) + "\n")

    def load(self) -> Work:
        path = self.path / _STATE
        remove_drafts(self.path)
        if not path.exists():
            self.save(Work())
        try:
            stored = json.loads(path.read_bytes())
            kind, version = stored.pop("format"), stored.pop("format_version")
            if kind == FORMAT and version > FORMAT_VERSION:
                raise OutputError(
                    f"A later version of lengthwise saved {path}. Update lengthwise, or choose "
                    "another folder with --folder."
                )
            if kind == FORMAT and _is_sound(work := Work(**stored)):
                return work
        except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
            pass
        raise InputError(
            f"{path} is damaged, or is not the app's. Choose another folder with --folder, and add "
            f"your files again: they are in {self.path / FILES}."
        )


def _is_sound(work: Work) -> bool:
    return (
        all(_is_a(getattr(work, name), kind) for name, kind in get_type_hints(Work).items())
        and all(name == safe_name(name) and role in ROLES for name, role in work.files.items())
        and work.reading.keys() <= set(READING)
        and work.language in ("", *LANGUAGES)
    )


def _is_a(value: Any, kind: Any) -> bool:
    if not isinstance(value, get_origin(kind) or kind):
        return False
    items = value.values() if isinstance(value, dict) else value
    return kind is str or all(_is_a(each, get_args(kind)[-1]) for each in items)
