"""Von Bertalanffy growth, from ages and lengths."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

from lengthwise.biology.fits.curve import CURVE, Curve, few_fish, outliers, require_fish
from lengthwise.biology.fits.samples import Fish
from lengthwise.errors import NotAssessableError
from lengthwise.protocols.checks import Check
from lengthwise.protocols.models import FloatArray
from lengthwise.protocols.wording import say, setting

PARAMETERS = ("linf", "k", "t0")
MAX_LENGTH_CV = 0.3
_OLDEST_FISH, _NEAR_LINF = 5, 0.8
_VAGUE_LINF = 0.1
_ROUNDS = 50
_PIN = say(
    "Age more young and old fish, or fix t0 ({t0}) or linf ({linf}).",
    t0=setting("fix", "X", key="t0"),
    linf=setting("fix", "X", key="linf"),
)


def length_at(age: FloatArray, linf: float, k: float, t0: float) -> FloatArray:
    return np.asarray(linf * -np.expm1(np.minimum(-k * (age - t0), 50.0)))


def fit_growth(fish: Fish, fixed: Mapping[str, float]) -> Curve | None:
    """Fits the growth curve. Returns None if no fish was aged."""
    aged = np.isfinite(fish.age)
    age, length = fish.age[aged], fish.length[aged]
    if not len(age):
        return None
    free = np.array([name not in fixed for name in PARAMETERS])
    require_fish(age, say("ages"), int(free.sum()))
    if np.ptp(age) and np.cov(age, length)[0, 1] <= 0:
        raise NotAssessableError(
            CURVE.refusal(
                "no-growth",
                say("The older fish are no longer than the young."),
                say("Check the columns."),
            )
        )
    start = [fixed.get(n, value) for n, value in zip(PARAMETERS, _start(age, length), strict=True)]
    best = _solve(age, length, np.array(start), free) if free.any() else np.array(start)

    scale = _scale(age, length, best)
    residuals = (length - length_at(age, *best)) / scale
    cv = float(np.sqrt(residuals @ residuals / (len(age) - free.sum())))
    named = dict(zip(PARAMETERS, best.tolist(), strict=True))
    curve = Curve(
        estimates={name: value for name, value in named.items() if name not in fixed},
        covariance=cv**2 * _inverse_information(_slopes(age, *best)[:, free] / scale[:, None]),
        x=age,
        y=length,
        others=named | {"length_cv": min(cv, MAX_LENGTH_CV)},
    )
    cautions = (*few_fish(age), *_doubts(curve, cv), *outliers(residuals, fish.row[aged]))
    return replace(curve, cautions=cautions)


def _slopes(age: FloatArray, linf: float, k: float, t0: float) -> FloatArray:
    grown = length_at(age, 1.0, k, t0)
    return np.column_stack([grown, linf * (age - t0) * (1 - grown), -linf * k * (1 - grown)])


def _scale(age: FloatArray, length: FloatArray, at: FloatArray) -> FloatArray:
    """Returns the expected lengths, held above 0 so that no larva dominates the fit."""
    return np.asarray(np.maximum(length_at(age, *at), 0.1 * length.mean()))


def _start(age: FloatArray, length: FloatArray) -> tuple[float, float, float]:
    """Finds starting values of Linf, k and t0 by trying a grid of k.

    At a given k, length is a straight line in exp(-k age), so least squares gives the other two.
    """
    youngest, span = float(age.min()), float(np.ptp(age)) or 1.0
    best = (np.inf, float(length.max()), 1 / span, youngest - 1)
    for k in np.geomspace(0.05, 20, 25) / span:
        design = np.column_stack([np.ones(len(age)), -np.exp(-k * (age - youngest))])
        linf, room = line = np.linalg.lstsq(design, length, rcond=None)[0]
        if linf > 0 and room > 0:
            misfit = float(np.sum((length - design @ line) ** 2))
            best = min(best, (misfit, linf, k, youngest + np.log(room / linf) / k))
    return best[1:]


def _solve(
    age: FloatArray, length: FloatArray, start: FloatArray, free: NDArray[np.bool_]
) -> FloatArray:
    """Iteratively reweighted least squares, with a spread in proportion to the fitted length."""
    low = np.array([0.1 * length.mean(), 1e-3, -99.0])[free]
    high = np.array([5 * length.max(), 50.0, age.max()])[free]

    def whole(x: FloatArray) -> FloatArray:
        parameters = start.copy()
        parameters[free] = x
        return parameters

    def residuals(x: FloatArray) -> FloatArray:
        return np.asarray((length_at(age, *whole(x)) - length) / scale)

    def slopes(x: FloatArray) -> FloatArray:
        return np.asarray(_slopes(age, *whole(x))[:, free] / scale[:, None])

    x, scale = np.clip(start[free], low, high), np.full(len(age), length.mean())
    for _ in range(_ROUNDS):
        found = least_squares(
            residuals, x, slopes, (low, high), x_scale="jac", ftol=1e-13, gtol=1e-13
        )
        x, before, scale = found.x, scale, _scale(age, length, whole(found.x))
        if found.success and np.allclose(scale, before, rtol=1e-6):
            if np.isclose(x, low, rtol=1e-3, atol=0).any() or np.isclose(x, high, rtol=1e-3).any():
                break
            return whole(x)
    raise NotAssessableError(
        CURVE.refusal(
            "no-growth", say("The lengths do not rise with age and then level off."), _PIN
        )
    )


def _inverse_information(slopes: FloatArray) -> FloatArray:
    norms = np.linalg.norm(slopes, axis=0)
    if not norms.all() or (len(norms) and np.linalg.cond(slopes / norms) > 1e6):
        raise NotAssessableError(
            CURVE.refusal(
                "vague-growth", say("These ages cannot tell the growth parameters apart."), _PIN
            )
        )
    scaled = slopes / norms
    return np.asarray(np.linalg.inv(scaled.T @ scaled) / np.outer(norms, norms))


def _doubts(curve: Curve, cv: float) -> Iterator[Check]:
    linf, k, t0 = (curve.values[name] for name in PARAMETERS)
    oldest = np.sort(curve.x)[-_OLDEST_FISH:]
    reached = float(length_at(oldest, 1.0, k, t0).mean())
    if reached < _NEAR_LINF and "linf" in curve.estimates:
        yield (
            CURVE.caution(
                "linf-extrapolated",
                say(
                    "The oldest fish reach only {share:.0%} of linf ({linf:.4g}), so it is an "
                    "extrapolation.",
                    share=reached,
                    linf=linf,
                ),
                say("Age larger fish, from a lightly fished place if you can."),
            )
        )
    if curve.y.max() > linf * (1 + max(5 * cv, 0.2)):
        yield (
            CURVE.caution(
                "linf-low",
                say(
                    "The longest fish ({longest:g}) is far above linf ({linf:.4g}). Fishing that "
                    "takes the fast growers lowers linf, and that hides overfishing.",
                    longest=curve.y.max(),
                    linf=linf,
                ),
            )
        )
    se = curve.se
    if se.get("linf", 0) > _VAGUE_LINF * linf or se.get("k", 0) > 3 * _VAGUE_LINF * k:
        yield CURVE.caution(
            "vague-growth",
            say("linf and k are so poorly determined that their errors are only rough."),
            _PIN,
        )
    if cv > MAX_LENGTH_CV:
        yield (
            CURVE.caution(
                "wide-spread",
                say(
                    "Lengths at one age vary by {cv:.0%}; length_cv is held at its limit of "
                    "{most:g}.",
                    cv=cv,
                    most=MAX_LENGTH_CV,
                ),
                say("Check the ages, and for mixed units or species."),
            )
        )
