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
from lengthwise.assessment.subjects import Subject, subjects_of
from lengthwise.errors import InputError
from lengthwise.report.charts import (
    distributions as _distributions,
    lengths as _lengths,
    model as _model,
    status as _status,
)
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
    """Draw a histogram of the Monte Carlo draws of one quantity.

    Parameters
    ----------
    result
        The assessment to draw.
    stock
        The name of the stock. You may leave it out when there is only one.
    of
        "mean_length", "z", "lifespan", "m", "f", "f_ratio" or "spr". For the last two, the share of
        draws beyond the limit is shaded.
    ax
        The Matplotlib axes to draw on. By default a new figure is made.
    **keys
        `period`, `method` and `life_history` choose a row of the summary. The default is the row
        that leads in the report.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If an argument is not an assessment, or names something that it does not have.
    NotAssessableError
        If the chosen row cannot have this figure. The message gives the reason.

    Examples
    --------
    >>> import lengthwise as lw
    >>> data = lw.example_path("hogfish_mean_length.csv")
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> result = lw.assess(data, life, draws=200)
    >>> ax = lw.figures.distribution(result)
    """
    _check(of, _distributions.QUANTITIES)
    return _distributions.distribution(_case(result, stock, keys, draws=None), of)(ax)


def growth(
    result: Assessment, stock: str | None = None, *, ax: Axes | None = None, **keys: Unpack[_Keys]
) -> Axes:
    """Draw length at age for each growth group, with the lengths at maturity and first capture.

    Parameters
    ----------
    result
        The assessment to draw.
    stock
        The name of the stock. You may leave it out when there is only one.
    ax
        The Matplotlib axes to draw on. By default a new figure is made.
    **keys
        `period`, `method` and `life_history` choose a row of the summary. The default is the row
        that leads in the report.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If an argument is not an assessment, or names something that it does not have.
    NotAssessableError
        If the chosen row cannot have this figure. The message gives the reason.

    Examples
    --------
    >>> import lengthwise as lw
    >>> data = lw.example_path("hogfish_mean_length.csv")
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> result = lw.assess(data, life, draws=0)
    >>> ax = lw.figures.growth(result)
    """
    return _model.growth(_case(result, stock, keys))(ax)


def length_composition(
    result: Assessment, stock: str | None = None, *, ax: Axes | None = None, **keys: Unpack[_Keys]
) -> Axes:
    """Draw the measured lengths beside those expected at F = 0, at F_ref and at today's F.

    Parameters
    ----------
    result
        The assessment to draw.
    stock
        The name of the stock. You may leave it out when there is only one.
    ax
        The Matplotlib axes to draw on. By default a new figure is made.
    **keys
        `period`, `method` and `life_history` choose a row of the summary. The default is the row
        that leads in the report.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If an argument is not an assessment, or names something that it does not have.
    NotAssessableError
        If the chosen row cannot have this figure. The message gives the reason.

    Examples
    --------
    >>> import lengthwise as lw
    >>> data = lw.example_path("simulated_lengths.csv")
    >>> life = lw.example_path("simulated_life_history.csv")
    >>> result = lw.assess(data, life, draws=0)
    >>> ax = lw.figures.length_composition(result, "Simulated grouper")
    """
    return _lengths.composition(_case(result, stock, keys))(ax)


def per_recruit(
    result: Assessment,
    stock: str | None = None,
    *,
    of: str = "ypr",
    ax: Axes | None = None,
    **keys: Unpack[_Keys],
) -> Axes:
    """Draw one result of the per-recruit model against F.

    Parameters
    ----------
    result
        The assessment to draw.
    stock
        The name of the stock. You may leave it out when there is only one.
    of
        The quantity to draw: "ypr" (yield per recruit), "biomass", "spr" or "mean_length".
    ax
        The Matplotlib axes to draw on. By default a new figure is made.
    **keys
        `period`, `method` and `life_history` choose a row of the summary. The default is the row
        that leads in the report.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If an argument is not an assessment, or names something that it does not have.
    NotAssessableError
        If the chosen row cannot have this figure. The message gives the reason.

    Examples
    --------
    >>> import lengthwise as lw
    >>> data = lw.example_path("hogfish_mean_length.csv")
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> result = lw.assess(data, life, draws=0)
    >>> ax = lw.figures.per_recruit(result)
    """
    _check(of, _model.CURVES)
    return _model.curve(_case(result, stock, keys), of)(ax)


def mean_lengths(
    result: Assessment, stock: str | None = None, *, ax: Axes | None = None, **keys: Unpack[_Keys]
) -> Axes:
    """Draw mean length by year and source, with the band in which SPR is above its limit.

    Parameters
    ----------
    result
        The assessment to draw.
    stock
        The name of the stock. You may leave it out when there is only one.
    ax
        The Matplotlib axes to draw on. By default a new figure is made.
    **keys
        `period`, `method` and `life_history` choose a row of the summary. The default is the row
        that leads in the report.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If an argument is not an assessment, or names something that it does not have.
    NotAssessableError
        If the chosen row cannot have this figure. The message gives the reason.

    Examples
    --------
    >>> import lengthwise as lw
    >>> data = lw.example_path("hogfish_mean_length.csv")
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> result = lw.assess(data, life, draws=0)
    >>> ax = lw.figures.mean_lengths(result)
    """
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
    """Draw contours over F and the size limit, with today's position.

    The figure also has the eumetric line, which joins the size limits of greatest yield at each F.

    Parameters
    ----------
    result
        The assessment to draw.
    stock
        The name of the stock. You may leave it out when there is only one.
    of
        The quantity to draw: "spr", or "ypr" for yield per recruit.
    ax
        The Matplotlib axes to draw on. By default a new figure is made.
    **keys
        `period`, `method` and `life_history` choose a row of the summary. The default is the row
        that leads in the report.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If an argument is not an assessment, or names something that it does not have.
    NotAssessableError
        If the chosen row cannot have this figure. The message gives the reason.

    Examples
    --------
    >>> import lengthwise as lw
    >>> data = lw.example_path("hogfish_mean_length.csv")
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> result = lw.assess(data, life, draws=0)
    >>> ax = lw.figures.isopleths(result)
    """
    _check(of, _model.SURFACES)
    case = _case(result, stock, keys)
    return _model.isopleth(case, _surfaces.isopleths(case), of)(ax)


def z_against_lc(
    result: Assessment, stock: str | None = None, *, ax: Axes | None = None, **keys: Unpack[_Keys]
) -> Axes:
    """Draw the total mortality that mean length would give at other lengths of first capture.

    Parameters
    ----------
    result
        The assessment to draw.
    stock
        The name of the stock. You may leave it out when there is only one.
    ax
        The Matplotlib axes to draw on. By default a new figure is made.
    **keys
        `period`, `method` and `life_history` choose a row of the summary. The default is the row
        that leads in the report.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If an argument is not an assessment, or names something that it does not have.
    NotAssessableError
        If the chosen row cannot have this figure. The message gives the reason.

    Examples
    --------
    >>> import lengthwise as lw
    >>> data = lw.example_path("simulated_lengths.csv")
    >>> life = lw.example_path("simulated_life_history.csv")
    >>> result = lw.assess(data, life, draws=0)
    >>> ax = lw.figures.z_against_lc(result, "Simulated grouper")
    """
    return _lengths.z_against_lc(_case(result, stock, keys))(ax)


def kobe(result: Assessment, *, ax: Axes | None = None, **keys: Unpack[_Keys]) -> Axes:
    """Draw every stock's F ratio against its biomass ratio.

    Up to 30 stocks are drawn with their names and 90% ranges.

    Parameters
    ----------
    result
        The assessment to draw.
    ax
        The Matplotlib axes to draw on. By default a new figure is made.
    **keys
        `period`, `method` and `life_history` choose a row of the summary. The default is the row
        that leads in the report.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If an argument is not an assessment, or names something that it does not have.

    Examples
    --------
    >>> import lengthwise as lw
    >>> data = lw.example_path("hogfish_mean_length.csv")
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> result = lw.assess(data, life, draws=200)
    >>> ax = lw.figures.kobe(result)
    """
    subjects = _subjects(result, keys)
    return _status.kobe(subjects, _status.f_ratio_ranges(subjects))(ax)


def ranking(result: Assessment, *, ax: Axes | None = None, **keys: Unpack[_Keys]) -> Axes:
    """Draw the stocks in order of SPR, with 90% ranges.

    Up to 60 stocks are drawn with their names.

    Parameters
    ----------
    result
        The assessment to draw.
    ax
        The Matplotlib axes to draw on. By default a new figure is made.
    **keys
        `period`, `method` and `life_history` choose a row of the summary. The default is the row
        that leads in the report.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If an argument is not an assessment, or names something that it does not have.

    Examples
    --------
    >>> import lengthwise as lw
    >>> data = lw.example_path("hogfish_mean_length.csv")
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> result = lw.assess(data, life, draws=200)
    >>> ax = lw.figures.ranking(result)
    """
    return _status.ranking(_subjects(result, keys))(ax)


def family_spr(result: Assessment, *, ax: Axes | None = None) -> Axes:
    """Draw each species' SPR at F = M and Lc = Lm, grouped by family.

    Parameters
    ----------
    result
        The assessment to draw.
    ax
        The Matplotlib axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    InputError
        If an argument is not an assessment, or names something that it does not have.

    Examples
    --------
    >>> import lengthwise as lw
    >>> data = lw.example_path("hogfish_mean_length.csv")
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> result = lw.assess(data, life, draws=0)
    >>> ax = lw.figures.family_spr(result)
    """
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
