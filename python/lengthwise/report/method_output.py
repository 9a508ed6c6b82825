"""The figures and tables that estimators supply. If one fails, only that one is lost."""

from __future__ import annotations

from collections.abc import Iterator

from lengthwise.assessment.settings import Method
from lengthwise.assessment.subjects import Subject
from lengthwise.display import style
from lengthwise.display.blocks import Block, CsvFiles, Section, SizedFigure
from lengthwise.protocols import codes
from lengthwise.protocols.estimators import Estimator, Figure
from lengthwise.report.stock_figures import failure


def method_sections(subject: Subject) -> Iterator[Section]:
    """Yields a section for each method with figures or tables, under the leading life history."""
    methods = subject.findings.run.plan.methods
    for index, method in enumerate(methods):
        kind = type(method.estimator)
        silent = (kind.figures, kind.tables) == (Estimator.figures, Estimator.tables)
        rows = subject.findings.by_stock[subject.place.stock][index :: len(methods)]
        if silent or not any(row.assessed or row.found(codes.INDICATORS_ONLY) for row in rows):
            continue
        if blocks := list(_output(subject, index)):
            yield Section(f"Diagnostics of the method {method.name}", blocks)


def _output(subject: Subject, index: int) -> Iterator[Block]:
    method = subject.findings.run.plan.methods[index]
    findings, estimator = subject.findings, method.estimator
    try:
        found = findings.fit(subject.place.stock, index)
        task, estimates = found.task, list(found.estimates)
    except Exception as error:
        yield failure("Its point estimates", error)
        return
    try:
        for each in estimator.figures(task, estimates):
            yield _sized(each, method)
    except Exception as error:
        yield failure("A figure", error)
    try:
        tables = estimator.tables(task, estimates)
        if frames := {f"{method.name}-{name}": frame for name, frame in tables.items()}:
            yield CsvFiles(frames)
    except Exception as error:
        yield failure("A table", error)


def _sized(figure: Figure, method: Method) -> SizedFigure:
    name, size = f"{method.name}-{figure.name}", style.METHOD
    return SizedFigure(name, figure.title, figure.draw, figure.caption, size, maths=True)
