"""`demo hogfish` and its result."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lengthwise.api import folders
from lengthwise.api.assess import Assessment
from lengthwise.display.blocks import Page, Section, Text
from lengthwise.examples.hogfish.present import study_page, study_summary
from lengthwise.examples.hogfish.study import Study, run_study


@dataclass(frozen=True, repr=False, eq=False)
class CaseStudy(Assessment):
    """`summary` has a row for each method. The rest of it is the mean-length assessment."""

    _study: Study

    @folders.staged(folders.CASE_STUDY)
    def report(self, out: str | os.PathLike[str], *, stock_pages: bool | None = None) -> Path:
        """Writes the case study into `out`, with the mean-length report in its folder `lengths`."""
        from lengthwise.display.html import write_page

        whole = Section("This is one part of a case study", [Text(self._study.headline, "warning")])
        lengths = Assessment(self._findings.summary(), self._findings)
        lengths._report(Path(out) / "lengths", stock_pages=stock_pages, sections=[whole])
        self._write(out, "summary")
        return write_page(study_page(self._study), out)

    def _page(self) -> Page:
        return study_summary(self._study)

    def _python_page(self) -> Page:
        return self._page()


@folders.writes(folders.CASE_STUDY)
def case_study(*, out: str | os.PathLike[str] | None = None, **keywords: Any) -> CaseStudy:
    """Runs the case study. The keywords are those of `assess`."""
    study, lengths = run_study(keywords)
    result = CaseStudy(study.methods, lengths._findings, study)
    if out is not None:
        result.report(out)
    return result
