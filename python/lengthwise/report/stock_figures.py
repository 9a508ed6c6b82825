"""The figures of a stock's page, with their titles and captions."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache, partial

from lengthwise._memory import stop_if_out_of_memory
from lengthwise.assessment.case import Case
from lengthwise.assessment.subjects import Subject, has_spr
from lengthwise.display.blocks import Block, Text
from lengthwise.display.chart import Chart
from lengthwise.errors import NotAssessableError
from lengthwise.protocols.estimators import Figure
from lengthwise.report.charts import lengths, model, status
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


def figure(name: str, title: str, make: Callable[[], Chart], caption: str = "") -> Iterator[Block]:
    """Nothing where the chart does not apply. A plugin's model that fails costs this one alone."""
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
    if case and has_spr(subject.outcome):
        negative = subject.outcome.number("p_negative_f")
        yield from figure(
            "spr",
            "Spawning left",
            lambda: distribution(case, "spr"),
            "Each draw is one possibility that the data allow. The risk is the share of them "
            "below the limit." + (" Draws with F below 0 stand at 100%." if negative > 0 else ""),
        )
        yield from figure(
            "f_ratio",
            "Fishing pressure",
            lambda: distribution(case, "f_ratio"),
            "Fishing mortality F over the reference level Fref. At 2, fishing is twice that level.",
        )
    plan, stock = subject.findings.run.plan, subject.stock
    yield from figure(
        "mean_lengths",
        "Mean length of the fish",
        lambda: lengths.mean_lengths(plan, stock, stock.samples[subject.place.period], case),
        "With 90% ranges, where the error is known. Fishing makes the average fish smaller. The "
        "band runs from fishing at the limit to no fishing.",
    )
    yield from figure(
        "spr_by_year",
        "Spawning left, by period",
        lambda: status.history(subject),
        "What each period's fishing would leave if kept up, with 90% ranges.",
    )
    if case and case.sample.has_lengths:
        yield from figure(
            "length_composition",
            "Lengths, measured and expected",
            lambda: lengths.composition(case),
            "The lines are the model's long-run catch. The bars should follow the solid one.",
        )
    if case and case.sample.has_lengths and not case.method.estimator._models_its_data:
        yield from figure(
            "z_against_lc",
            "Does the choice of Lc matter?",
            lambda: lengths.z_against_lc(case),
            "Z from the mean length above each Lc. It should be level from the Lc used onward.",
        )


def options(case: Case, fixes: Fixes | None) -> Iterator[Block]:
    surface = cache(lambda: isopleths(case))
    size, below = "size limit", ""
    if today_lc(case):
        size = "size at first capture"
        below = (
            " A size limit can only move the stock up from today's point. Below that point, the "
            "gear takes smaller fish than it does today."
        )
    yield from figure(
        "spr_isopleths",
        f"Spawning left, by {size} and fishing",
        lambda: model.isopleth(case, surface(), "spr"),
        f"Lines of equal SPR, at the point estimate.{below}",
    )
    yield from figure(
        "yield_isopleths",
        f"Catch, by {size} and fishing",
        lambda: model.isopleth(case, surface(), "ypr"),
        "Yield per recruit, in % of the highest. The eumetric line is the best size for each F.",
    )
    if fixes:
        yield from figure(
            "transition",
            "Catch in the years after a fix",
            lambda: model.transition(case, fixes),
            "At the point estimate, with as many young fish arriving each year as now.",
        )


def workings(case: Case) -> Iterator[Block]:
    for name, title in _STEPS.items():
        yield from figure(f"{name}_draws", f"{title}: the draws", partial(distribution, case, name))
    yield from figure(
        "growth",
        "Length at age",
        lambda: model.growth(case),
        "Pale lines are growth groups, from the slowest fish to the fastest.",
    )
    for name, title in _CURVES.items():
        yield from figure(
            f"{name}_against_f", f"{title} against F", partial(model.curve, case, name)
        )
    if not case.sample.has_lengths:
        title = "Lengths expected in the catch"
        yield from figure("length_composition", title, lambda: lengths.composition(case))
