"""Whether to trust a period's fit. docs/length-frequency.md lists the rules."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from lengthwise._core import length_frequency as core
from lengthwise.estimators import notes
from lengthwise.estimators.kl.series import Year
from lengthwise.protocols import codes
from lengthwise.protocols.checks import (
    Check,
    Topic,
)
from lengthwise.protocols.models import FloatArray
from lengthwise.protocols.wording import Phrase, option, say, say_count, setting

_NEARLY_ALL, _MANY = 0.975, 0.05
_RIDGE = 0.98  # correlation of F with sel50
_VAGUE = 0.5  # the standard error of F, divided by Z
_FEW_SELECTED = 0.05  # share of the fish from sel95 up
_FEW_STRAYS = 0.01
_SURVIVORS = 0.06
_MISFIT = 0.05  # deviance for each fish, beyond what chance gives
_CHECK_GROWTH = say("Check linf, k, max_age or m, and the unit and type of length.")
_TRY_YEARLY = say(
    "Try a selectivity for each period ({yearly}).", yearly=option("selectivity", "yearly")
)


def judge(year: Year, f_draws: FloatArray | None) -> Iterator[Check]:
    yield Topic("convergence").ok(codes.PASSED, say("The fit converged."))
    yield _bounds_of_f(year, f_draws)
    yield _bounds_of_selectivity(year)
    yield _identifiability(year)
    yield _goodness_of_fit(year)
    for optional in (_strays, _maximum_age, _changed_limit):
        if check := optional(year):
            yield check


def remarks(year: Year) -> list[Check]:
    """Stray fish are mentioned even where they are too few for a caution."""
    strays = _strays(year)
    return [strays] if strays and strays.status == "ok" else []


def _bounds_of_f(year: Year, f_draws: FloatArray | None) -> Check:
    topic, fit, max_f = Topic("bounds of F"), year.fit, year.fit.problem.max_f
    if year.f <= 0:
        if f_draws is None:  # a score test: how many standard errors below 0 would F go?
            beyond_doubt = fit.f_gradient[year.row] * fit.errors[year.row] > 1.96
        else:
            beyond_doubt = np.mean(f_draws <= 0) > _NEARLY_ALL
        if beyond_doubt:
            cause = say(
                "The fish are larger than the life history allows even without fishing (F would "
                "be below 0). This does not show a healthy stock."
            )
            gist = say("The fish are larger than the life history allows.")
            return topic.refusal(codes.FISH_TOO_LARGE, cause, _CHECK_GROWTH, gist=gist)
        cause = say(
            "F is on its bound of 0, so there is no verdict. Either fishing is light, or the life "
            "history is wrong."
        )
        gist = say("The fish are large for the growth and lifespan that were assumed.")
        return topic.caution(codes.NO_FISHING, cause, _CHECK_GROWTH, gist=gist)
    cure = say(
        "Measure more fish, check linf and the unit of length, or raise the bound ({max_f}).",
        max_f=option("max_f"),
    )
    gist = say("Fishing may be heavier than the model allows.")
    if year.f >= max_f:
        cause = say("F is on its bound of {most:g} and may be higher.", most=max_f)
        return topic.caution("fit-at-bound", cause, cure, gist=gist)
    if f_draws is not None and (share := np.mean(f_draws >= max_f)) > _MANY:
        cause = say(
            "F is on its bound of {most:g} in {share:.0%} of draws.", most=max_f, share=share
        )
        return topic.caution("draws-at-bound", cause, cure, gist=gist)
    return topic.ok(codes.PASSED, say("F is between its bounds of 0 and {most:g}.", most=max_f))


def _bounds_of_selectivity(year: Year) -> Check:
    topic, fit = Topic("bounds of selectivity"), year.fit
    linf = float(fit.problem.population.linf)
    if fit.sel50 >= linf:
        cause = say("sel50 is on its bound of linf, so few fish are ever fully selected.")
        cure = say("Check linf.")
    elif fit.sel50 <= 0:
        cause = say("sel50 is on its bound of 0, as if every size were caught.")
        cure = say("Check t0 and the lengths.")
    elif fit.scale >= core.MAX_SCALE * linf * (1 - 1e-9):
        cause = say("The selectivity is on its bound, as flat as the model allows.")
        cure = say("Check for a mix of gears.")
    elif fit.scale <= core.MIN_SCALE * linf * (1 + 1e-9):
        cause = say(
            "The selectivity is on its bound, a knife edge. That is right if smaller fish are "
            "never caught. If they die unrecorded, SPR is too high."
        )
        cure = notes.COMPARE_WITH_LBAR
    else:
        return topic.ok(codes.PASSED, say("The selectivity is within its bounds."))
    return topic.caution(
        "selectivity-at-bound",
        cause,
        cure,
        gist=say("The sizes that the gear catches are poorly known."),
    )


def _identifiability(year: Year) -> Check:
    topic, fit, problem = Topic("identifiability"), year.fit, year.fit.problem
    error, correlation = fit.errors[year.row], fit.correlations[year.row, -2]
    found = say(
        "F has a standard error of {error:.2g} and a correlation of {correlation:.2f} with sel50.",
        error=error,
        correlation=correlation,
    )
    confounded = say(
        "F and selectivity are confounded, which means that the lengths cannot tell them apart."
    )
    cure = say(
        "Measure more fish over a wider range of sizes, fit more years together, or use the "
        "mean-length method ({method}).",
        method=setting("method", "lbar"),
    )
    counts = problem.fitted_counts
    upper_edges = np.append(problem.edges[1:], math.inf)
    selected = counts[:, upper_edges > fit.sel95].sum() / counts.sum()
    if problem.steps_fished[year.row] == 0:
        cause = [
            say(
                "Fishing starts in this period, so it has left no mark on the lengths and F is "
                "barely identified."
            )
        ]
        cure = say(
            "If the period was fished throughout, give an earlier start ({start}).",
            start=option("fishing_start"),
        )
    elif abs(correlation) > _RIDGE or error > _VAGUE * (year.f + problem.population.m):
        cause = [confounded, found]
    elif selected < _FEW_SELECTED:
        cause = [
            confounded,
            say(
                "Under {share:.0%} of the fish reach sel95 ({sel95:.4g}).",
                share=_FEW_SELECTED,
                sel95=fit.sel95,
            ),
        ]
    elif (classes := np.count_nonzero(counts.sum(axis=0))) <= 3:
        cause = [
            confounded,
            say("The fish fill only {classes} of the length classes.", classes=classes),
        ]
    else:
        return topic.ok(codes.PASSED, found)
    # Where a bound is all that stops the fit, every draw stops there too, and looks certain.
    pinned = year.f >= problem.max_f or fit.sel50 >= problem.population.linf
    return topic.note(
        "not_assessed" if pinned else "caution",
        "vague-mortality",
        cause,
        cure,
        gist=say("The lengths say little about mortality."),
    )


def _goodness_of_fit(year: Year) -> Check:
    """A misfit counts if it is both beyond chance (1 in 1,000) and large for each fish."""
    topic, fit = Topic("fit to the lengths"), year.fit
    counts, expected = fit.problem.fitted_counts[year.row], fit.expected[year.row]
    deviance = 2 * float(fit.divergence[year.row])
    classes = np.count_nonzero((expected > 0.2) | (counts > 0))
    freedom = max(classes - 2 - 2 / fit.problem.years, 1.0)
    # Wilson and Hilferty's approximation of the chi-squared quantile.
    by_chance = freedom * (1 - 2 / (9 * freedom) + 3.09 * math.sqrt(2 / (9 * freedom))) ** 3
    if deviance > by_chance and deviance - freedom > _MISFIT * counts.sum():
        cause = say(
            "The model fits the lengths badly (deviance {deviance:.4g} on {freedom:.0f} degrees "
            "of freedom), so the interval is too narrow.",
            deviance=deviance,
            freedom=freedom,
        )
        cure = [
            say(
                "Look at the residuals for a strong year class or a gear that misses large fish, "
                "and name the trips in the data."
            ),
            _TRY_YEARLY if fit.problem.years > 1 else notes.COMPARE_WITH_LBAR,
        ]
        return topic.caution(
            "poor-fit", cause, cure, gist=say("The model does not match the fish measured.")
        )
    return topic.ok(
        codes.PASSED,
        say(
            "The model fits the lengths (deviance {deviance:.4g} on {freedom:.0f} degrees of "
            "freedom).",
            deviance=deviance,
            freedom=freedom,
        ),
    )


def _strays(year: Year) -> Check | None:
    problem = year.fit.problem
    too_long, left_out = problem.too_long[year.row], problem.left_out[year.row]
    if not too_long + left_out:
        return None
    total = problem.counts[year.row].sum()
    found = [
        words(count, total, year.sample._n_is_fish)
        for count, words in ((too_long, _too_long), (left_out, _left_out))
        if count
    ]
    topic = Topic("reach of the model")
    if too_long + left_out <= _FEW_STRAYS * total:
        return topic.ok("stray-fish", found)
    cure = say(
        "Check linf, k, t0 and length_cv, or use wider length classes ({width}).",
        width=option("bin_width"),
    )
    return topic.caution(
        "stray-fish",
        found,
        cure,
        gist=say("Some fish have lengths that the growth curve does not allow."),
    )


def _too_long(count: float, total: float, counted: bool) -> Phrase:
    if not counted:
        return say(
            "{percent:.2g}% of the fish are larger than the growth curve allows, and count in the "
            "model's last class.",
            percent=100 * count / total,
        )
    return say_count(
        "{n:,} of {total:,.0f} fish is larger than the growth curve allows, and counts in the "
        "model's last class.",
        "{n:,} of {total:,.0f} fish are larger than the growth curve allows, and count in the "
        "model's last class.",
        n=max(round(count), 1),
        total=total,
    )


def _left_out(count: float, total: float, counted: bool) -> Phrase:
    if not counted:
        return say(
            "{percent:.2g}% of the fish have lengths that the growth curve does not allow, and "
            "are left out.",
            percent=100 * count / total,
        )
    return say_count(
        "{n:,} of {total:,.0f} fish has a length that the growth curve does not allow, and is "
        "left out.",
        "{n:,} of {total:,.0f} fish have lengths that the growth curve does not allow, and are "
        "left out.",
        n=max(round(count), 1),
        total=total,
    )


def _maximum_age(year: Year) -> Check | None:
    population = year.fit.problem.population
    survivors = math.exp(-float(population.m) * population.max_age)
    if survivors <= _SURVIVORS:
        return None
    return Topic("maximum age").caution(
        "short-max-age",
        say(
            "{share:.0%} of unfished fish would outlive max_age ({age:g}). The model drops them, "
            "which overstates SPR.",
            share=survivors,
            age=population.max_age,
        ),
        say("Give the true maximum age, or leave it out."),
        gist=say("The maximum age seems too low."),
    )


def _changed_limit(year: Year) -> Check | None:
    if year.fit.problem.years == 1:
        return None
    limits = [lc for sample in year.series.samples if math.isfinite(lc := sample.lc)]
    edges = year.fit.problem.edges
    if not limits or max(limits) - min(limits) <= edges[-1] - edges[-2]:
        return None
    return Topic("shared selectivity").caution(
        "lc-varies",
        say(
            "Lc ranges from {least:g} to {most:g}, but all periods share one selectivity.",
            least=min(limits),
            most=max(limits),
        ),
        _TRY_YEARLY,
        gist=say("The size at which fish are first caught has changed."),
    )
