"""Checks whether a fit can be trusted.

The notes name no flag, because the same text is shown in the terminal, in Python and on pages.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

import lengthwise as lw
from lengthwise_lbspr.fit import LEAST_F_OVER_M, MOST_F_OVER_M, Fit, Period, Refits
from lengthwise_lbspr.likelihood import FLOOR, LOG_Z_OVER_M, SEL50, SPREAD

_FEWEST_CLASSES = 5  # three parameters and the total leave one degree of freedom
_HIGH_SEL50 = 0.85
_SHARP = 0.5  # SL95 - SL50 in class widths
_VAGUE = math.log(2) / 1.645  # the standard error at which a 90% interval spans a factor of 4
_SOME_IGNORED, _MANY_TOO_LONG = 0.01, 0.25
_LARGE_GAP, _KOLMOGOROV_1_PERCENT = 0.05, 1.63
_MANY_ON_BOUND = 0.05
_LIFE = "Check linf, length_cv, and the unit and type of length."
_SAY_LITTLE = "The lengths say little about mortality."
_GEAR_UNKNOWN = "The sizes that the gear catches are poorly known."


def refuse_unfit_data(period: Period) -> None:
    data = period.data
    if (share := data.counts[data.edges[:-1] >= period.reach].sum() / data.n) > _MANY_TOO_LONG:
        raise lw.NotAssessableError(
            f"{share:.0%} of the fish are longer than any that the model grows "
            f"({period.reach:.4g}). {_LIFE}"
        )
    if (filled := np.count_nonzero(data.counts)) < _FEWEST_CLASSES:
        raise lw.NotAssessableError(
            f"Only {filled} length classes hold fish, too few to fit selectivity and F. Measure "
            "more fish, measure them more finely, or use the method lbar."
        )


def checks(fit: Fit) -> Iterator[lw.Check]:
    if not fit.converged:
        text = "The fit did not converge. Check the life history, or try the method lbar."
        yield lw.Check(
            "convergence", "not_assessed", text, "not-converged", "The fit did not converge."
        )
        return
    yield _bounds(fit)
    yield _identifiability(fit)
    yield _agreement(fit)
    yield from _extremes(fit)
    if share := float(fit.observed[fit.expected < FLOOR].sum()):
        text = (
            f"{100 * share:.3g}% of the fish have lengths that the fitted model makes almost "
            "impossible, so they have little effect on the fit."
        )
        many = share > _SOME_IGNORED
        yield lw.Check(
            "outliers",
            "caution" if many else "ok",
            f"{text} {_LIFE}" if many else text,
            "stray-fish",
            "Some fish have lengths that the growth curve does not allow.",
        )


def draw_checks(fit: Fit, refits: Refits) -> Iterator[lw.Check]:
    least = 0.0 if fit.period.compat else LEAST_F_OVER_M
    ratios = refits.f_over_m
    held = np.count_nonzero((ratios <= least + 1e-9) | (ratios >= MOST_F_OVER_M - 1e-6))
    if held > _MANY_ON_BOUND * len(ratios):
        text = (
            f"In {held:,} of {len(ratios):,} draws F/M was held at its bound of {least:g} or "
            f"{MOST_F_OVER_M:g}. Measure more fish, or check the life history and its errors."
        )
        yield lw.Check("bounds of the draws", "caution", text, "draws-at-bound", _SAY_LITTLE)


def _bounds(fit: Fit) -> lw.Check:
    name, (low, high) = "bounds", fit.period.bounds
    at_low, at_high = fit.theta <= low + 1e-6, fit.theta >= high - 1e-6
    if at_low[LOG_Z_OVER_M]:
        theirs = " (the R package reports an SPR of 1 here)" if fit.period.compat else ""
        text = (
            f"F/M is at its lower bound{theirs}: the fish are larger than the life history allows "
            "even unfished, which does not show a healthy stock. Check linf, k, max_age or m, and "
            "the unit and type of length."
        )
        return lw.Check(
            name,
            "not_assessed",
            text,
            "fish-too-large",
            "The fish are larger than the life history allows.",
        )
    if at_high.any():
        what = ("sel50", "sel95", "F/M")[int(np.flatnonzero(at_high)[-1])]
        text = (
            f"{what} is at its upper bound, so these lengths do not determine F. The gear may "
            f"miss large fish, or the sample may be of one year class. {_LIFE}"
        )
        return lw.Check(name, "not_assessed", text, "fit-at-bound", _SAY_LITTLE)
    if at_low[SEL50]:
        text = "sel50 is at its bound of 0: the lengths show no rise in selectivity. Try lbar."
        return lw.Check(name, "caution", text, "selectivity-at-bound", _GEAR_UNKNOWN)
    if fit.theta[SPREAD] < _SHARP:
        text = (
            "Selectivity rises within half a length class, so sel50 and sel95 are not identified. "
            "That is usual under a size limit; compare with lbar, which assumes a knife edge."
        )
        return lw.Check(name, "caution", text, "selectivity-at-bound", _GEAR_UNKNOWN)
    return lw.Check(name, "ok", "No parameter is on a bound.", "passed")


def _identifiability(fit: Fit) -> lw.Check:
    name = "identifiability"
    variance = np.linalg.inv(fit.information + 1e-6 * np.eye(3)).diagonal()
    errors = np.sqrt(np.abs(variance))
    cure = "Measure more fish, or pool several years."
    if errors[LOG_Z_OVER_M] > _VAGUE:
        text = f"These lengths do not determine total mortality within a factor of 2. {cure}"
        return lw.Check(name, "caution", text, "vague-mortality", _SAY_LITTLE)
    if errors[SPREAD] > fit.theta[SPREAD] >= _SHARP:
        return lw.Check(
            name,
            "caution",
            f"These lengths say little about the selectivity. {cure}",
            "vague-selectivity",
            _GEAR_UNKNOWN,
        )
    text = f"Given the life history, total mortality has an error of {errors[LOG_Z_OVER_M]:.0%}."
    return lw.Check(name, "ok", text, "passed")


def _agreement(fit: Fit) -> lw.Check:
    """A misfit must be both large and beyond chance, because a large sample rejects any model."""
    name = "fit to the composition"
    gap = float(np.abs(np.cumsum(fit.observed - fit.expected)).max())
    text = f"The fitted and observed cumulative shares differ by at most {gap:.1%}."
    if gap > max(_LARGE_GAP, _KOLMOGOROV_1_PERCENT / math.sqrt(fit.period.data.n)):
        cause = "Look at the fit for a strong year class, mixed gears or a dome-shaped selectivity."
        return lw.Check(
            name,
            "caution",
            f"{text} {cause}",
            "poor-fit",
            "The model does not match the fish measured.",
        )
    return lw.Check(name, "ok", text, "passed")


def _extremes(fit: Fit) -> Iterator[lw.Check]:
    if (share := fit.model.sel50[0] / fit.period.life.life.linf) > _HIGH_SEL50:
        text = f"sel50 is {share:.0%} of linf, where lengths say little about F. {_LIFE}"
        yield lw.Check("selectivity", "caution", text, "vague-mortality", _SAY_LITTLE)
