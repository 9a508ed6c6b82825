"""The report's figures, for your own pages and papers.

Each function takes an `Assessment`, draws on `ax` (or on the axes of a new figure, without pyplot)
and returns the axes:

    lengthwise.figures.kobe(result).figure.savefig("kobe.png", dpi=200)

`stock`, `period`, `method` and `life_history` pick a row of the summary. `stock` may be left out
when there is one. The others default to the row that leads in the report: the latest period that
could be assessed, and there the first life history and method with a verdict. A figure that the
row cannot have raises `NotAssessableError` with the reason.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, TypedDict, Unpack

from lengthwise.api.assess import Assessment
from lengthwise.assessment.case import Case
from lengthwise.errors import InputError
from lengthwise.report.charts import (
    distributions as _distributions,
    lengths as _lengths,
    model as _model,
    status as _status,
)
from lengthwise.report.subjects import Subject, subjects_of
from lengthwise.size_limits import surfaces as _surfaces

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = [
    "distribution",
    "family_spr",
    "growth",
    "isopleths",
    "kobe",
    "length_composition",
    "mean_lengths",
    "per_recruit",
    "ranking",
    "z_against_lc",
]


class _Keys(TypedDict, total=False):
    period: str | int | None
    method: str | None
    life_history: str | None


def distribution(
    result: Assessment,
    stock: str | None = None,
    *,
    of: str = "spr",
    ax: Axes | None = None,
    **keys: Unpack[_Keys],
) -> Axes:
    """The draws of `mean_length`, `z`, `lifespan`, `m` or `f`; or of `f_ratio` or `spr`, with the
    risk shaded."""
    _check(of, _distributions.QUANTITIES)
    return _distributions.distribution(_case(result, stock, keys, draws=None), of)(ax)


def growth(
    result: Assessment, stock: str | None = None, *, ax: Axes | None = None, **keys: Unpack[_Keys]
) -> Axes:
    """Length at age by growth group, with the lengths at maturity and at first capture."""
    return _model.growth(_case(result, stock, keys))(ax)


def length_composition(
    result: Assessment, stock: str | None = None, *, ax: Axes | None = None, **keys: Unpack[_Keys]
) -> Axes:
    """The lengths measured against those expected at F = 0, F_ref and today's F."""
    return _lengths.composition(_case(result, stock, keys))(ax)


def per_recruit(
    result: Assessment,
    stock: str | None = None,
    *,
    of: str = "ypr",
    ax: Axes | None = None,
    **keys: Unpack[_Keys],
) -> Axes:
    """`ypr`, `biomass`, `spr` or `mean_length` against F."""
    _check(of, _model.CURVES)
    return _model.curve(_case(result, stock, keys), of)(ax)


def mean_lengths(
    result: Assessment, stock: str | None = None, *, ax: Axes | None = None, **keys: Unpack[_Keys]
) -> Axes:
    """Mean length by year and source, with the band in which SPR is above its limit."""
    subject = _subject(result, stock, keys)
    findings, sample = subject.findings, subject.stock.samples[subject.place.period]
    case = findings.case(subject.place, draws=0) if subject.outcome.assessed else None
    return _lengths.mean_lengths(findings.run.plan, subject.stock, sample, case)(ax)


def isopleths(
    result: Assessment,
    stock: str | None = None,
    *,
    of: str = "spr",
    ax: Axes | None = None,
    **keys: Unpack[_Keys],
) -> Axes:
    """`spr` or `ypr` over F and the size limit, with the eumetric line and today's position."""
    _check(of, _model.SURFACES)
    case = _case(result, stock, keys)
    return _model.isopleth(case, _surfaces.isopleths(case), of)(ax)


def z_against_lc(
    result: Assessment, stock: str | None = None, *, ax: Axes | None = None, **keys: Unpack[_Keys]
) -> Axes:
    """The Z that mean length would give at other values of Lc."""
    return _lengths.z_against_lc(_case(result, stock, keys))(ax)


def kobe(result: Assessment, *, ax: Axes | None = None, **keys: Unpack[_Keys]) -> Axes:
    """Every stock's F ratio against its B ratio; with names and 90% ranges for up to 30."""
    subjects = _subjects(result, keys)
    return _status.kobe(subjects, _status.f_ratio_ranges(subjects))(ax)


def ranking(result: Assessment, *, ax: Axes | None = None, **keys: Unpack[_Keys]) -> Axes:
    """The stocks in order of SPR, with 90% ranges; with names for up to 60."""
    return _status.ranking(_subjects(result, keys))(ax)


def family_spr(result: Assessment, *, ax: Axes | None = None) -> Axes:
    """SPR at F = M and Lc = Lm for each species of the life-history table, by family."""
    _subjects(result, {})
    return _status.family_spr(result._findings.run)(ax)


def _check(of: str, choices: Sequence[str]) -> None:
    if of not in choices:
        raise InputError(f"of is {of!r}: choose from {', '.join(choices)}.")


def _subjects(result: Assessment, keys: _Keys, stock: str | None = None) -> list[Subject]:
    if not isinstance(result, Assessment):
        raise InputError(f"A figure needs the result of assess, not a {type(result).__name__}.")
    if unknown := keys.keys() - _Keys.__optional_keys__:
        raise InputError(
            f"There is no argument {min(unknown)} here: pick rows by period, method or "
            "life_history."
        )
    return subjects_of(result._findings, stock=stock, **keys)


def _subject(result: Assessment, stock: str | None, keys: _Keys) -> Subject:
    first, *others = _subjects(result, keys, stock)
    if others:
        result._findings.find(stock=stock)  # raises, with the names to choose from
    return first


def _case(result: Assessment, stock: str | None, keys: _Keys, draws: int | None = 0) -> Case:
    subject = _subject(result, stock, keys)
    return subject.findings.case(subject.place, draws=draws)
