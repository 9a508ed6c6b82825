"""The calculation, on a thread of its own, so that the pages stay alive."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from lengthwise.api.assess import Assessment
from lengthwise.api.brief import Briefing, brief
from lengthwise.assessment.run import prepare
from lengthwise.assessment.scan import Progress, Scan, scan
from lengthwise.briefing.choices import _Trials
from lengthwise.briefing.stocks import Standing, _standing, common_names
from lengthwise.browser.problems import Problem, problem_of
from lengthwise.protocols.wording import say


class _Cancelled(BaseException):
    """Like an interrupt, it must not be taken for the failure of one stock's fit."""


class Job:
    """A job that is `reopening` fits nothing: it only opens the fits that are saved."""

    def __init__(self, key: str, arguments: Mapping[str, Any], out: Path, reopening: bool) -> None:
        self.key, self.out = key, out
        self.reopening, self.cancelled = reopening, False
        self.progress = Progress(0, 0)
        self.findings: Scan | None = None
        self.stocks: list[Standing] = []
        """Those that are finished, in the order in which they came."""
        self.briefing: Briefing | None = None
        self.problem: Problem | None = None
        self.reported = False
        self._trials: dict[Standing, _Trials] = {}
        self._thread = threading.Thread(target=self._run, args=[arguments], daemon=True)
        self._thread.start()

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    def stop(self) -> None:
        """Returns when the fits under way have been given up."""
        self.cancelled = True
        self._thread.join()

    def trials(self, stock: Standing) -> _Trials:
        assert self.findings is not None
        if stock not in self._trials:
            self._trials[stock] = _Trials(self.findings, stock, 0.0)
        return self._trials[stock]

    def _run(self, arguments: Mapping[str, Any]) -> None:
        try:
            run = prepare(**arguments)
            found = scan(run, out=self.out, progress=self._advance, on_stock=self._finished)
            self.findings = found
            briefing = brief(Assessment(found.summary(), found))
            self.stocks, self.briefing = list(briefing._content.stocks), briefing
        except _Cancelled:
            pass
        except Exception as error:
            self.problem = problem_of(error, say("The calculation could not be finished."))

    def _advance(self, progress: Progress) -> None:
        self.progress = progress
        if (self.cancelled or self.reopening) and len(self.stocks) < progress.total:
            raise _Cancelled

    def _finished(self, index: int, so_far: Scan) -> None:
        stock = _standing(so_far, index, 0, common_names(so_far.run.dataset, {}))
        self.findings, self.stocks = so_far, [*self.stocks, stock]
        if self.cancelled and len(self.stocks) < len(so_far.by_stock):
            raise _Cancelled
