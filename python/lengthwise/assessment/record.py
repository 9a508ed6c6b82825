"""The run record, `run.json`: what went in, so that the run can be repeated and checked."""

from __future__ import annotations

import json
import os
import shlex
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from lengthwise.assessment.run import Run
from lengthwise.errors import InputError
from lengthwise.tables import InputFile
from lengthwise.tables.folder import destination
from lengthwise.tables.writing import write_file

FORMAT, FORMAT_VERSION = "lengthwise-run", 1
FILE_NAME = "run.json"
_FLAGS = {
    "life_history": "--life-history",
    "life_draws": "--life-draws",
    "regulations": "--regulations",
    "catch_series": "--catch-series",
    "fleets": "--fleets",
}


def sources(run: Run) -> list[InputFile]:
    """The inputs, with a workbook named once however many of its sheets were read."""
    return list({(each.role, each.path or each.name): each for each in run.inputs}.values())


def command_line(run: Run) -> str:
    """Returns the command that repeats the run. A DataFrame has no path, so its name is used."""
    words = ["lengthwise", "assess"]
    for each in sorted(sources(run), key=lambda each: each.role != "data"):
        if each.role == "data" or each.role in _FLAGS:
            words += [*([_FLAGS[each.role]] if each.role in _FLAGS else []), each.path or each.name]
    words += run.plan.settings.as_flags()
    methods = run.plan.methods
    if "--m-rule" not in words and any(
        each.estimator.default_m_rule and not each.options.get("m_rule") for each in methods
    ):  # The user chose the default rule, which is not this method's own.
        words += ["--m-rule", run.plan.settings.assumptions.m_rule]
    return shlex.join([*words, *run.reading.as_flags()])


def write_record(run: Run, folder: Path) -> None:
    record = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "version": run.packages["lengthwise"],
        "packages": run.packages,
        "command": command_line(run),
        "inputs": [_described(each, destination(folder)) for each in sources(run)],
        "settings": run.plan.settings.as_keywords(),
        "reading": asdict(run.reading),
    }
    write_file(folder / FILE_NAME, json.dumps(record, indent=2) + "\n")


def _described(file: InputFile, folder: Path) -> dict[str, str | None]:
    path = relative = None
    if file.path is not None:
        path = str(Path(file.path).resolve())
        try:
            relative = Path(os.path.relpath(path, folder.resolve())).as_posix()
        except ValueError:  # On Windows, the file is on another drive.
            relative = None
    return {
        "role": file.role,
        "name": file.name,
        "path": path,
        "relative_path": relative,
        "sha256": file.sha256,
    }


@dataclass(frozen=True)
class Record:
    path: Path
    version: str
    inputs: list[dict[str, Any]]
    keywords: dict[str, Any]
    """The settings and the reading options."""

    @classmethod
    def read(cls, path: Path) -> Record:
        """Reads a run record. `path` is the file or its folder."""
        path = path / FILE_NAME if path.is_dir() else path
        try:
            record = json.loads(path.read_bytes())
            if record["format"] != FORMAT:
                raise KeyError("format")
            newer = record["format_version"] > FORMAT_VERSION
            if not newer:
                names = ("role", "name", "path", "relative_path", "sha256")
                inputs = [{name: each[name] for name in names} for each in record["inputs"]]
                keywords = {**record["settings"], **record["reading"]}
                return cls(path, record["version"], inputs, keywords)
        except OSError as error:
            raise InputError(f"Could not read {path}: {error.strerror}. Check the path.") from None
        except (ValueError, KeyError, TypeError):
            raise InputError(
                f"{path} is not a run record: give the {FILE_NAME} that --out wrote, unedited."
            ) from None
        raise InputError(f"{path} was written by a newer lengthwise: upgrade to open it.")

    @property
    def folder(self) -> Path:
        return self.path.parent

    def is_in(self, folder: Path) -> bool:
        return (folder / FILE_NAME).exists() and self.path.samefile(folder / FILE_NAME)

    @property
    def roles(self) -> set[str]:
        """The inputs that have an argument of their own.

        The other inputs are named in the options.
        """
        return {"data"} | (_FLAGS.keys() & {each["role"] for each in self.inputs})

    def paths(self, role: str) -> list[Path]:
        """Returns the paths of the inputs with this role.

        It looks beside the record first, so that a folder can be moved together with its inputs.
        """
        if paths := [self._find(each) for each in self.inputs if each["role"] == role]:
            return paths
        raise InputError(f"The record in {self.folder} names no {role}: restore the original.")

    def _find(self, file: dict[str, Any]) -> Path:
        if file["path"] is None:
            raise InputError(
                f"The run's {file['role']} was a DataFrame, which the record does not hold: pass "
                f"it again, as in lengthwise.repeat(record, {file['role']}=frame)."
            )
        places = [file["relative_path"], file["path"], Path(file["path"]).name]
        for place in (self.folder / place for place in places if place):
            if place.is_file():
                return place
        raise InputError(
            f"The run's input {file['path']} is gone: put it back, or copy it into {self.folder}."
        )

    def verify(self, run: Run) -> None:
        """Refuses inputs that are not the recorded ones."""
        recorded = {each["sha256"] for each in self.inputs}
        if changed := [each.name for each in sources(run) if each.sha256 not in recorded]:
            raise InputError(
                f"{', '.join(changed)} changed since the run, so it cannot be repeated: restore "
                "the original, or assess the new version with `lengthwise assess`."
            )
