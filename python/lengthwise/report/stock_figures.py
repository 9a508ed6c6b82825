"""The figures of a stock's page, with their titles and captions."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache, partial

from lengthwise._memory import stop_if_out_of_memory
from lengthwise.assessment.case import Case
from lengthwise.assessment.subjects import Subject, has_spr
from lengthwise.display.blocks import Block, Text
from lengthwise.display.chart import Chart, Panels
from lengthwise.errors import NotAssessableError
from lengthwise.protocols.estimators import Figure
from lengthwise.report.charts import lengths, model, trend
from lengthwise.report.charts.distributions import distribution
from lengthwise.size_limits.fixes import Fixes
from lengthwise.size_limits.limits import today_lc
from lengthwise.size_limits.surfaces import isopleths

_STEPS = {
    "mean_length": "Mean length",
    "z": "Total mortality",
    "lifespan": "Lifespan",
    "m": "Natural mortality",
    "f": "Fishing mortality",
}
_CURVES = {
    "ypr": "Yield per recruit",
    "biomass": "Fishable biomass per recruit",
    "spr": "SPR",
    "mean_length": "Mean length",
}


def figure(
    name: str, title: str, make: Callable[[], Chart | Panels], caption: str = ""
) -> Iterator[Block]:
    """Yields the figure, or nothing if the chart does not apply.

    If a plugin's model fails, only this figure is lost.
    """
    try:
        yield Figure(name.replace("_", "-"), title, make(), caption)
    except NotAssessableError:
        return
    except Exception as error:
        yield failure(f"The figure “{title}”", error)


def failure(what: str, error: Exception) -> Text:
    stop_if_out_of_memory(error)
    return Text(f"{what} could not be made ({type(error).__name__}: {error}).", "warning")


def evidence(subject: Subject, case: Case | None) -> Iterator[Block]:
    yield from figure(
        "spr_by_year",
        "Spawning left (SPR) through time",
        lambda: trend.trend(subject),
        "Each dot is the share of the unfished spawning that would be left if the fishing of that "
        "period continued. Each bar is its 90% range. Below the limit, the stock is overfished.",
    )
    plan, stock = subject.findings.run.plan, subject.stock
    # A method that models each source draws its own fit. This figure would blend its gears.
    if case and case.sample.has_lengths and not case.method.estimator.models_its_data:
        yield from figure(
            "length_composition",
            "Lengths, measured and expected",
            lambda: lengths.composition(case),
            "The lines are the lengths that the model expects in the long run. The bars should "
            "follow the solid line.",
        )
    yield from figure(
        "mean_lengths",
        "Mean length of the fish",
        lambda: lengths.mean_lengths(plan, stock, stock.samples[subject.place.period], case),
        "Only fish from Lc upward count, so the mean jumps where Lc changes. Any band runs from "
        "fishing at the limit to no fishing. Bars are 90% ranges.",
    )
    yield from figure(
        "survey_density",
        "Density in the survey",
        lambda: trend.survey_density(stock),
        "Fish of all sizes are counted. Bars are 90% ranges.",
    )


def options(case: Case, fixes: Fixes | None) -> Iterator[Block]:
    surface = cache(lambda: isopleths(case))
    size, below = "size limit", ""
    if today_lc(case):
        size = "size at first capture"
        below = " A size limit can only move the stock upward from the present point."
    yield from figure(
        "spr_isopleths",
        f"Spawning left, by {size} and fishing",
        lambda: model.isopleth(case, surface(), "spr"),
        f"Each grey line joins the choices that leave the same SPR.{below}",
    )
    yield from figure(
        "yield_isopleths",
        f"Catch, by {size} and fishing",
        lambda: model.isopleth(case, surface(), "ypr"),
        "The grey lines give the yield per recruit, as a share of the highest. The eumetric line "
        "is the size that gives the most at each F.",
    )
    if fixes:
        yield from figure(
            "transition",
            "Catch in the years after a fix",
            lambda: model.transition(case, fixes),
            "This is the best estimate, if the same number of young fish arrives each year.",
        )


def workings(case: Case) -> Iterator[Block]:
    if not case.sample.has_lengths:
        title = "Lengths expected in the catch"
        yield from figure("length_composition", title, lambda: lengths.composition(case))
    elif not case.method.estimator.models_its_data:
        yield from figure(
            "z_against_lc",
            "Does the choice of Lc matter?",
            lambda: lengths.z_against_lc(case),
            "Z comes from the fish above each Lc. It should be level from the Lc used onward.",
        )
    yield from figure(
        "growth",
        "Length at age",
        lambda: model.growth(case),
        "The pale lines are groups of fish, from the slowest growers to the fastest.",
    )
    for name, title in _CURVES.items():
        yield from figure(
            f"{name}_against_f", f"{title} against F", partial(model.curve, case, name)
        )


def histograms(subject: Subject, case: Case) -> Iterator[Block]:
    for name, title in _STEPS.items():
        yield from figure(f"{name}_draws", title, partial(distribution, case, name))
    if has_spr(subject.outcome):
        negative = subject.outcome.number("p_negative_f")
        yield from figure(
            "f_ratio",
            "Fishing pressure",
            lambda: distribution(case, "f_ratio"),
            "This is F divided by its reference level, Fref. At 2, fishing is twice that level.",
        )
        yield from figure(
            "spr",
            "Spawning left",
            lambda: distribution(case, "spr"),
            "The risk is the share of the draws that are below the limit."
            + (" Draws with F below 0 are shown at 100%." if negative > 0 else ""),
        )
