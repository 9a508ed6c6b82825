"""The report of an assessment."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from lengthwise.assessment.present import headline
from lengthwise.assessment.scan import Scan
from lengthwise.assessment.subjects import subjects_of
from lengthwise.assessment.verdicts import UNLIKELY
from lengthwise.display.blocks import Block, Page, Section, Widget, slug
from lengthwise.display.html import write_page
from lengthwise.report.community_page import community_appendix, community_blocks
from lengthwise.report.inputs import input_sections
from lengthwise.report.overview import overview, worst_first
from lengthwise.report.stock_page import StockPage, stock_page

if TYPE_CHECKING:
    from pandas import DataFrame

MOST_STOCK_PAGES = 200
"""With more stocks than this, the stocks get pages only if the user asks for them."""
_UNFOLDED_STOCKS = 10


def write_report(
    findings: Scan,
    shares: DataFrame,
    folder: Path,
    *,
    stock_pages: bool | None = None,
    sections: Sequence[Section] = (),
    max_risk: float = UNLIKELY,
) -> Path:
    """Writes the report of an assessment, and returns its path.

    `shares` is the community table. Extra `sections` come after the first screen.
    """
    subjects = sorted(subjects_of(findings), key=worst_first)
    if stock_pages is None:
        stock_pages = len(subjects) <= MOST_STOCK_PAGES
    closing = input_sections(findings.run)
    taken = {"community", "appendix", *(section.name for section in (*sections, *closing))}
    anchors = {subject.name: slug(subject.name, taken) for subject in subjects if stock_pages}
    pages = {
        subject.name: stock_page(subject, len(subjects), max_risk)
        for subject in subjects
        if stock_pages
    }
    f_ranges = {name: page.f_ratio_range for name, page in pages.items()}
    fixes = {name: page.fixes for name, page in pages.items()}
    if together := list(community_blocks(findings, subjects, shares, f_ranges, fixes)):
        if len(subjects) > 1:
            sections = [
                *sections,
                Section("The stocks together", together, name="community", new_page=True),
            ]
        else:
            closing.insert(0, Section("Where the stock stands", together, name="community"))
    folded = len(subjects) > _UNFOLDED_STOCKS
    apart = {each.name for each in subjects if each.outcome.assessed and len(subjects) > 1}
    appendix = [*_appendices(pages, anchors, taken, folded)]
    if len(subjects) > 1 and (families := [*community_appendix(findings)]):
        appendix.insert(0, Section("The families", families, folder="community"))
    if appendix:
        closing.append(Section("Appendix", appendix, name="appendix", folder="", new_page=True))
    blocks: list[Block] = [
        *overview(findings, subjects, fixes, anchors, max_risk),
        Widget("contents.html", {"sections": [s for s in (*sections, *closing) if s.name]}),
        *sections,
        *(
            Section(name, page.blocks, name=anchors[name], folded=folded, new_page=name in apart)
            for name, page in pages.items()
        ),
        *closing,
    ]
    page = Page("Stock status report", headline(subjects), blocks, numbered=True)
    return write_page(page, folder)


def _appendices(
    pages: Mapping[str, StockPage], anchors: Mapping[str, str], taken: set[str], folded: bool
) -> Iterator[Section]:
    for name, page in pages.items():
        anchor = slug(f"appendix {anchors[name]}", taken)
        title = f"Diagnostics for {name}"
        yield Section(title, page.appendix, name=anchor, folder=anchors[name], folded=folded)
