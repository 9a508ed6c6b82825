"""Whether to trust a period's fit. docs/length-frequency.md lists the rules."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from lengthwise._core import length_frequency as core
from lengthwise.estimators.kl.series import Year
from lengthwise.protocols import codes
from lengthwise.protocols.estimators import Check
from lengthwise.protocols.models import FloatArray

_NEARLY_ALL, _MANY = 0.975, 0.05
_RIDGE = 0.98  # correlation of F with sel50
_VAGUE = 0.5  # standard error of F over Z
_FEW_SELECTED = 0.05  # share of the fish from sel95 up
_FEW_STRAYS = 0.01
_SURVIVORS = 0.06
_MISFIT = 0.05  # deviance for each fish, beyond what chance gives
_CHECK_GROWTH = "Check linf, k, max_age or m, and the unit and type of length."


def judge(year: Year, f_draws: FloatArray | None) -> Iterator[Check]:
    yield Check("convergence", "ok", "The fit converged.")
    yield _bounds_of_f(year, f_draws)
    yield _bounds_of_selectivity(year)
    yield _identifiability(year)
    yield _goodness_of_fit(year)
    for optional in (_strays, _maximum_age, _changed_limit):
        if check := optional(year):
            yield check


def remarks(year: Year) -> list[str]:
    """Too few stray fish for a caution are still told."""
    strays = _strays(year)
    return [strays.text] if strays and strays.status == "ok" else []


def _bounds_of_f(year: Year, f_draws: FloatArray | None) -> Check:
    name, fit, max_f = "bounds of F", year.fit, year.fit.problem.max_f
    if year.f <= 0:
        if f_draws is None:  # a score test: how many standard errors below 0 would F go?
            beyond_doubt = fit.f_gradient[year.row] * fit.errors[year.row] > 1.96
        else:
            beyond_doubt = np.mean(f_draws <= 0) > _NEARLY_ALL
        if beyond_doubt:
            text = (
                "The fish are larger than the life history allows even unfished (F would be below "
                f"0), which does not show a healthy stock. {_CHECK_GROWTH}"
            )
            return Check(name, "not_assessed", text, codes.FISH_TOO_LARGE)
        text = (
            "F is on its bound of 0, so there is no verdict: fishing is light, or the life "
            f"history is wrong. {_CHECK_GROWTH}"
        )
        return Check(name, "caution", text, codes.NO_FISHING)
    cure = "measure more fish, check linf and the unit of length, or raise -o max_f."
    if year.f >= max_f:
        return Check(name, "caution", f"F is on its bound of {max_f:g} and may be higher: {cure}")
    if f_draws is not None and (share := np.mean(f_draws >= max_f)) > _MANY:
        return Check(
            name, "caution", f"F is on its bound of {max_f:g} in {share:.0%} of draws: {cure}"
        )
    return Check(name, "ok", f"F is between its bounds of 0 and {max_f:g}.")


def _bounds_of_selectivity(year: Year) -> Check:
    name, fit = "bounds of selectivity", year.fit
    linf = float(fit.problem.population.linf)
    if fit.sel50 >= linf:
        text = "sel50 is on its bound of linf, so few fish are ever fully selected: check linf."
    elif fit.sel50 <= 0:
        text = "sel50 is on its bound of 0, as if every size were caught: check t0 and the lengths."
    elif fit.scale >= core.MAX_SCALE * linf * (1 - 1e-9):
        text = "The selectivity is on its bound, as flat as allowed: check for a mix of gears."
    elif fit.scale <= core.MIN_SCALE * linf * (1 + 1e-9):
        text = (
            "The selectivity is on its bound, a knife edge. That is right if smaller fish are "
            "never caught; if they die unrecorded, SPR is too high. Compare with lbar."
        )
    else:
        return Check(name, "ok", "The selectivity is within its bounds.")
    return Check(name, "caution", text)


def _identifiability(year: Year) -> Check:
    name, fit, problem = "identifiability", year.fit, year.fit.problem
    error, correlation = fit.errors[year.row], fit.correlations[year.row, -2]
    found = (
        f"F has a standard error of {error:.2g} and a correlation of {correlation:.2f} with sel50"
    )
    cure = "Measure more fish over a wider range of sizes, fit more years together, or use lbar."
    counts = problem.fitted_counts
    upper_edges = np.append(problem.edges[1:], math.inf)
    selected = counts[:, upper_edges > fit.sel95].sum() / counts.sum()
    if problem.steps_fished[year.row] == 0:
        text = (
            "Fishing starts in this period, so it has left no mark on the lengths and F is barely "
            "identified. If the period was fished throughout, give an earlier fishing_start."
        )
    elif abs(correlation) > _RIDGE or error > _VAGUE * (year.f + problem.population.m):
        text = f"F and selectivity are confounded: {found}. {cure}"
    elif selected < _FEW_SELECTED:
        text = (
            f"F and selectivity are confounded: under {_FEW_SELECTED:.0%} of the fish reach "
            f"sel95 ({fit.sel95:.4g}). {cure}"
        )
    elif (classes := np.count_nonzero(counts.sum(axis=0))) <= 3:
        text = (
            f"F and selectivity are confounded: the fish fill only {classes} of the length "
            f"classes. {cure}"
        )
    else:
        return Check(name, "ok", f"{found}.")
    # Where a bound is all that stops the fit, every draw stops there too, and looks certain.
    pinned = year.f >= problem.max_f or fit.sel50 >= problem.population.linf
    return Check(name, "not_assessed" if pinned else "caution", text)


def _goodness_of_fit(year: Year) -> Check:
    """A misfit counts if it is both beyond chance (1 in 1,000) and large for each fish."""
    name, fit = "fit to the lengths", year.fit
    counts, expected = fit.problem.fitted_counts[year.row], fit.expected[year.row]
    deviance = 2 * float(fit.divergence[year.row])
    classes = np.count_nonzero((expected > 0.2) | (counts > 0))
    freedom = max(classes - 2 - 2 / fit.problem.years, 1.0)
    # Wilson and Hilferty's approximation of the chi-squared quantile.
    by_chance = freedom * (1 - 2 / (9 * freedom) + 3.09 * math.sqrt(2 / (9 * freedom))) ** 3
    found = f"deviance {deviance:.4g} on {freedom:.0f} degrees of freedom"
    if deviance > by_chance and deviance - freedom > _MISFIT * counts.sum():
        cure = "try -o selectivity=yearly" if fit.problem.years > 1 else "compare with lbar"
        text = (
            f"The model fits the lengths badly ({found}), so the interval is too narrow: look at "
            f"the residuals for a strong year class or a dome, name the trips, or {cure}."
        )
        return Check(name, "caution", text)
    return Check(name, "ok", f"The model fits the lengths ({found}).")


def _strays(year: Year) -> Check | None:
    problem = year.fit.problem
    too_long, left_out = problem.too_long[year.row], problem.left_out[year.row]
    if not too_long + left_out:
        return None
    total = problem.counts[year.row].sum()
    found = [
        f"{_fish(count)} of {_fish(total)} fish are {what}."
        if year.sample.n_is_fish
        else f"{100 * count / total:.2g}% of the fish are {what}."
        for count, what in (
            (too_long, "longer than any in the model, and count in its last class"),
            (left_out, "of lengths that the model never has, and are left out"),
        )
        if count
    ]
    if too_long + left_out <= _FEW_STRAYS * total:
        return Check("reach of the model", "ok", " ".join(found))
    cure = "Check linf, k, t0 and length_cv, or give a larger -o bin_width."
    return Check("reach of the model", "caution", " ".join([*found, cure]))


def _fish(count: float) -> str:
    return f"{count:,.0f}" if count >= 10 else f"{count:.2g}"


def _maximum_age(year: Year) -> Check | None:
    population = year.fit.problem.population
    survivors = math.exp(-float(population.m) * population.max_age)
    if survivors <= _SURVIVORS:
        return None
    text = (
        f"{survivors:.0%} of unfished fish would outlive max_age ({population.max_age:g}), and the "
        "model drops them, which overstates SPR: give the true maximum age, or leave it out."
    )
    return Check("maximum age", "caution", text)


def _changed_limit(year: Year) -> Check | None:
    if year.fit.problem.years == 1:
        return None
    limits = [lc for sample in year.series.samples if math.isfinite(lc := sample.lc)]
    edges = year.fit.problem.edges
    if not limits or max(limits) - min(limits) <= edges[-1] - edges[-2]:
        return None
    text = (
        f"Lc ranges from {min(limits):g} to {max(limits):g}, but all periods share one "
        "selectivity: try -o selectivity=yearly."
    )
    return Check("shared selectivity", "caution", text)
