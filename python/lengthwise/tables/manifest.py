"""The manifest of an output folder: which files lengthwise wrote there, and what they held."""

from __future__ import annotations

import hashlib
import json
import os
import re
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from lengthwise.errors import OutputError
from lengthwise.tables.writing import write_file

FORMAT, FORMAT_VERSION = "lengthwise-folder", 1
FILE_NAME = "lengthwise-files.json"
PAGE, REPORT = "report.html", "report"
_INSIDE = re.compile(r"(\w[\w.-]*/)*\w[\w.-]*")

# Folders from before the manifest. Their page lists its files, and other files show a first line.
_LISTING = b'<meta name="lengthwise-files"'
_LISTED = re.compile(r'(?<=[ "])((?:[a-z0-9_-]+/)*[a-z0-9_-]+\.[a-z]+):([0-9a-f]{16})')
_FIRST_LINES = {
    "truth.csv": r"stock,year,f,m,lc,spr,spawners,recruits,landings,mean_length",
    "lengths.csv": r"stock,year,source,(trip,)?length,lc(,unit)?(,length_type)?",
    "fitted_life_history.csv": r"stock,status,linf,k,t0,.*,length_type,notes",
    "fitted_life_draws.csv": r"((stock|linf|k|t0|lm),?)*",
    "check_density.csv": r"stock,period,life_history,source,units,density,.*",
    "check_files.csv": r"file,format,layout,rows,.*",
    "check_lc.csv": r"stock,period,life_history,chosen,.*",
    "check_ledger.csv": r"file,reason,count,rows",
    "check_periods.csv": r"stock,life_history,first,second,.*",
    "check_sources.csv": r"stock,period,life_history,source,used,.*",
    "check_stocks.csv": r"stock,period,life_history,status,.*",
}
_BESIDE_A_RECORD = re.compile(
    r"(summary|checks|community|ledger)\.csv|run\.json|figures/.*\.svg|tables/.*\.csv"
)


@dataclass
class Manifest:
    folder: Path
    groups: dict[str, dict[str, list[str]]] = field(default_factory=dict)
    """The files that are replaced together, each with the digests that it may have."""
    unfinished: list[str] = field(default_factory=list)
    """The groups whose replacement began and did not end."""

    @classmethod
    def read(cls, folder: Path) -> Manifest:
        path, manifest = folder / FILE_NAME, cls(folder)
        if os.path.lexists(path):
            try:
                saved = json.loads(path.read_bytes())
                if saved["format"] != FORMAT or path.is_symlink():
                    raise ValueError(path)
                if saved["format_version"] > FORMAT_VERSION:
                    raise OutputError(
                        f"A newer lengthwise wrote {folder}: upgrade, or choose another folder."
                    )
                manifest.unfinished = [str(group) for group in saved["unfinished"]]
                for group, files in saved["groups"].items():
                    manifest.groups[group] = {
                        name: [str(each) for each in digests]
                        for name, digests in files.items()
                        if _INSIDE.fullmatch(name)
                    }
            except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
                raise OutputError(
                    f"{path} is damaged, or lengthwise did not write it, so lengthwise cannot tell "
                    "its own files from yours. Choose another folder."
                ) from None
        for name, short in _listed_by(folder / PAGE):
            known = manifest.groups.setdefault(REPORT, {}).setdefault(name, [])
            known += [] if short in known else [short]
        return manifest

    def write(self) -> None:
        header = {"format": FORMAT, "format_version": FORMAT_VERSION}
        saved = header | {"unfinished": self.unfinished, "groups": self.groups}
        write_file(self.folder / FILE_NAME, json.dumps(saved, indent=1, sort_keys=True) + "\n")

    def digests(self, name: str) -> list[str]:
        return [each for files in self.groups.values() for each in files.get(name, ())]

    def looks_ours(self, name: str) -> bool:
        """Whether a file without a digest has the marks of a release that kept no manifest."""
        path = self.folder / name
        if path.name == PAGE:
            return any(line.startswith(_LISTING) for line in _head(path))
        if name in _FIRST_LINES:
            first = b"".join(_head(path)[:1]).decode("utf-8-sig", "replace")
            alone = name == "lengths.csv" and not self.looks_ours("truth.csv")
            return bool(re.fullmatch(f"{_FIRST_LINES[name]}\n", first)) and not alone
        # An assessment that was stopped before its page was written.
        return (
            bool(_BESIDE_A_RECORD.fullmatch(name))
            and not self.digests("run.json")
            and b'  "format": "lengthwise-run",\n' in _head(self.folder / "run.json")
        )


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]


def _head(path: Path) -> list[bytes]:
    if not path.is_file():
        return []
    with path.open("rb") as file:
        return list(islice(file, 10))


def _listed_by(page: Path) -> list[tuple[str, str]]:
    listing = next((line for line in _head(page) if line.startswith(_LISTING)), b"")
    return _LISTED.findall(listing.decode(errors="replace"))
