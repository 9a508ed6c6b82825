"""The scan folder: finished stocks, saved as they come, so that a killed scan can resume.

Each file holds some stocks' outcomes and the fingerprint of the run that made them. Files appear
whole or not at all, so a kill at any moment loses only the stocks not yet saved.
"""

from __future__ import annotations

import hashlib
import inspect
import json
import os
import re
import time
import uuid
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from lengthwise._caching import cached_property
from lengthwise.assessment.checks.checklist import observed_mean
from lengthwise.assessment.fit_store import FitStore
from lengthwise.assessment.outcomes import COLUMNS, KEY_COLUMNS, Outcome
from lengthwise.assessment.run import Run
from lengthwise.assessment.verdicts import VERDICT_WORDS
from lengthwise.errors import LengthwiseWarning, OutputError
from lengthwise.lengths import Stock
from lengthwise.protocols import codes
from lengthwise.protocols.checks import (
    STATUSES,
    Check,
    from_json,
    to_json,
)
from lengthwise.tables.writing import remove_drafts, write_file

FORMAT, FORMAT_VERSION = "lengthwise-scan", 2
# Raise it when a release corrects a result, so that no scan mixes old numbers with new. Until then
# a scan resumes under any later version. `_migrated` says what still holds of revision 1.
RESULTS_REVISION = 2
FOLDER_NAME = "scan"
_SECONDS_BETWEEN_SAVES = 0.5
_OPENING = f'{{"format":"{FORMAT}"'.encode()
_TEXTS = (*KEY_COLUMNS, "status", "verdict", "notes")
_NUMBERS = set(COLUMNS) - set(_TEXTS)


class Checkpoint:
    def __init__(self, out: Path, run: Run) -> None:
        self._folder = out / FOLDER_NAME
        self._run = run
        self._fingerprint = fingerprint(run)
        self.fits = FitStore(self._folder, self._fingerprint)
        self._unsaved: dict[int, list[Outcome]] = {}
        self._saved_at = time.monotonic()

    def resume(self) -> dict[int, list[Outcome]]:
        """Returns the saved outcomes by stock index, and deletes those that another run saved."""
        done: dict[int, list[Outcome]] = {}
        first_release: dict[int, list[Outcome]] = {}
        stale = False
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            parts = list(filter(_is_part, sorted(self._folder.glob("stocks-*.json"))))
            if any(map(_is_newer, parts)) or self.fits.holds_newer():
                raise OutputError(
                    f"A newer lengthwise saved the scan in {self._folder.parent}: upgrade to "
                    "resume it, or choose another folder."
                )
            for path in parts:
                found, stocks = read_part(path)
                fits = all(map(self._fits, stocks, stocks.values()))
                if fits and found == self._fingerprint:
                    done |= stocks
                elif fits and found == self._first_fingerprint:
                    first_release |= stocks
                else:
                    stale = True
                    path.unlink()
            remove_drafts(self._folder)
            self.fits.remove_others()
        except OSError as error:
            raise OutputError(
                f"Could not use {self._folder}: {error.strerror}. Choose another folder for --out."
            ) from None
        if stale:
            warnings.warn(
                f"The inputs, settings or software changed since the run in {self._folder.parent}, "
                "or its files are damaged, so its stocks are assessed afresh.",
                LengthwiseWarning,
                stacklevel=4,
            )
        return self._migrated({i: first_release[i] for i in first_release.keys() - done}) | done

    @cached_property
    def _first_fingerprint(self) -> str:
        return fingerprint(self._run, revision=1)

    def _migrated(self, saved: dict[int, list[Outcome]]) -> dict[int, list[Outcome]]:
        """Returns the stocks saved by revision 1 whose numbers and verdicts are still correct.

        Revision 1 did not check the shape of the lengths, so only results from published means are
        kept.
        """
        stocks = self._run.dataset.stocks
        kept = {
            index: [replace(each, row=_capped(each.row)) for each in outcomes]
            for index, outcomes in saved.items()
            if _rests_on_the_same_means(stocks[index], outcomes)
        }
        if afresh := len(saved) - len(kept):
            warnings.warn(
                f"An earlier release of lengthwise saved the scan in {self._folder.parent}. It "
                f"lacked checks that can change a verdict, so {afresh:,} of its {len(saved):,} "
                "stocks are assessed again.",
                LengthwiseWarning,
                stacklevel=5,
            )
        return kept

    def _fits(self, index: int, outcomes: list[Outcome]) -> bool:
        stocks, methods = self._run.dataset.stocks, self._run.plan.methods
        return (
            0 <= index < len(stocks)
            and len(outcomes) == len(stocks[index].samples) * len(methods)
            and all(each.row["stock"] == stocks[index].name for each in outcomes)
        )

    def add(self, index: int, outcomes: list[Outcome]) -> None:
        if not any(outcome.failed for outcome in outcomes):
            self._unsaved[index] = outcomes
        if time.monotonic() - self._saved_at > _SECONDS_BETWEEN_SAVES:
            self.save()

    def save(self) -> None:
        unsaved, self._unsaved = self._unsaved, {}
        if unsaved:
            stocks = {index: list(map(_stored, outcomes)) for index, outcomes in unsaved.items()}
            header = {"format": FORMAT, "format_version": FORMAT_VERSION}
            part = header | {"fingerprint": self._fingerprint, "stocks": stocks}
            paths = (self._folder / f"stocks-{number:08}.json" for number in count(min(unsaved)))
            free = next(path for path in paths if not os.path.lexists(path))
            write_file(free, json.dumps(part | {"sha256": _checksum(stocks)}))
        self._saved_at = time.monotonic()


def read_part(path: Path) -> tuple[str | None, dict[int, list[Outcome]]]:
    """Returns the fingerprint and the stocks that a file holds.

    The fingerprint is None if the file is damaged or has a later format.
    """
    try:
        part = json.loads(path.read_bytes())
        if part["format"] != FORMAT or part["format_version"] not in (1, FORMAT_VERSION):
            return None, {}
        read = _of_version_1 if part["format_version"] == 1 else _restored
        stocks = {int(index): list(map(read, each)) for index, each in part["stocks"].items()}
        checksum = _checksum(part["stocks"])  # the first release saved none
        whole = all(_is_whole(each) for outcomes in stocks.values() for each in outcomes)
        if whole and part.get("sha256", checksum) == checksum:
            return part["fingerprint"], stocks
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        pass
    return None, {}


def _stored(outcome: Outcome) -> dict[str, Any]:
    return {
        "row": outcome.row,
        "checks": [to_json(check) for check in outcome.checks],
        "remarks": [to_json(remark) for remark in outcome.remarks],
    }


def _restored(stored: dict[str, Any]) -> Outcome:
    checks, remarks = (tuple(map(from_json, stored[key])) for key in ("checks", "remarks"))
    return Outcome(stored["row"], checks, remarks=remarks)


def _of_version_1(stored: dict[str, Any]) -> Outcome:
    """Version 1 stored only finished texts. Its remarks are the notes that belong to no check."""
    checks = tuple(_coded(Check(*check)) for check in stored["checks"])
    rest = stored["row"]["notes"]
    for check in checks:
        rest = rest.replace(check.text, "")
    remarks = (Check("remark", "ok", rest.strip()),) if rest.strip() else ()
    return Outcome(stored["row"], checks, remarks=remarks)


def _coded(check: Check) -> Check:
    """Adds the codes that the report needs. These words are fixed as part of version 1."""
    if check.name == "stressed life history":
        return replace(
            check, code=codes.STRESS_HOLDS if check.status == "ok" else codes.STRESS_CHANGES
        )
    if check.text == "Not tested: it needs four periods with one Lc within ten years.":
        return replace(check, code=codes.NOT_TESTED)
    return check


def _rests_on_the_same_means(stock: Stock, outcomes: list[Outcome]) -> bool:
    if any(sample.has_lengths for sample in stock.samples) or stock.faults:
        return False
    means = {each.period: (mean := observed_mean(each)) and mean.mean for each in stock.samples}
    return all(
        each.number("f") >= 0 and each.row.get("mean_length") == means.get(each.row["period"])
        for each in outcomes
    )


def _capped(row: Mapping[str, Any]) -> dict[str, Any]:
    quantiles = row.keys() & {"spr_p05", "spr_median", "spr_p95"}
    return {**row, **{name: min(row[name], 1.0) for name in quantiles}}


def _is_part(path: Path) -> bool:
    """Whether a scan wrote the file, even if it was cut short. Any other file is left alone."""
    if not re.fullmatch(r"stocks-\d{8}\.json", path.name) or path.is_symlink() or path.is_dir():
        return False
    opening = _opening(path)
    return opening.startswith(_OPENING) or _OPENING.startswith(opening)


def _is_newer(part: Path) -> bool:
    version = re.search(rb'"format_version":(\d+)', _opening(part))
    return version is not None and int(version[1]) > FORMAT_VERSION


def _opening(path: Path) -> bytes:
    with path.open("rb") as file:
        return b"".join(file.read(100).split())


def _checksum(stocks: dict[Any, Any]) -> str:
    return hashlib.sha256(json.dumps(stocks).encode()).hexdigest()


def _is_whole(outcome: Outcome) -> bool:
    row = outcome.row
    texts = [row[name] for name in _TEXTS]
    texts += [
        text
        for check in (*outcome.checks, *outcome.remarks)
        for text in (check.name, check.text, check.code, check.gist)
    ]
    numbers = [row[name] for name in (("draws", "f", "spr") if outcome.assessed else ("draws",))]
    numbers += [row[name] for name in row.keys() & _NUMBERS if row[name] is not None]
    numbers += [row["p_overfished"]] if row["verdict"] != "unknown" else []
    return (
        all(status in STATUSES for status in (row["status"], *(c.status for c in outcome.checks)))
        and row["verdict"] in VERDICT_WORDS
        and all(isinstance(text, str) for text in texts)
        and all(isinstance(number, int | float) for number in numbers)
    )


def fingerprint(run: Run, revision: int = RESULTS_REVISION) -> str:
    """The fingerprint changes with anything that could change a result."""
    plan = run.plan
    facts = [
        [(each.role, each.sha256) for each in run.inputs],
        [(stock.name, stock.life and stock.life.label) for stock in run.dataset.stocks],
        # Flags leave out the defaults, so a setting that is added later changes no fingerprint.
        plan.settings.as_flags(),
        run.reading.as_flags(),
        run.packages | {"lengthwise": revision},
        list(_plugin_sources([plan.rule, *(method.estimator for method in plan.methods)])),
    ]
    if completed := [each.name for each in run.dataset.stocks if each.life and each.life._prior]:
        facts.append(completed)  # A scan that was saved without priors refused these stocks.
    return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()


def _plugin_sources(things: list[object]) -> Iterator[str]:
    """Yields the source code of each plugin, which can change without a new version number."""
    for thing in things:
        # An estimator made from a plain function keeps it as `function`.
        code = getattr(thing, "function", type(thing))
        if not getattr(code, "__module__", "").startswith("lengthwise."):
            try:
                yield inspect.getsource(inspect.getmodule(code) or code)
            except (OSError, TypeError):
                yield uuid.uuid4().hex  # code that cannot be read may have changed
