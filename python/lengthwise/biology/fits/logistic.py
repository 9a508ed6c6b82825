"""The share of fish that are mature, and the share that are female, at each length."""

from __future__ import annotations

import math

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from lengthwise.biology.fits.curve import CURVE, Curve, few_fish, require_fish
from lengthwise.biology.fits.samples import Fish
from lengthwise.errors import NotAssessableError
from lengthwise.protocols.checks import Check
from lengthwise.protocols.models import FloatArray
from lengthwise.protocols.wording import Phrase, say

LOGIT_95 = math.log(19)
_FEW_OF_A_KIND = 10


def fit_maturity(fish: Fish) -> Curve | None:
    """Fits females and unsexed fish, because SPR is about eggs.

    Males are used if there are no others.
    """
    staged = np.isfinite(fish.mature)
    if not staged.any():
        return None
    males = staged & (fish.female == 0)
    remarks: tuple[Check, ...] = ()
    if males.any() and (staged & ~males).any():
        staged &= ~males
        remarks = (
            CURVE.remark("males-left-out", say("The males ({n:,}) are left out.", n=males.sum())),
        )
    length, mature = fish.length[staged], fish.mature[staged]
    cautions = _both_kinds(length, mature, (say("immature"), say("mature")))
    below, above = length[mature == 0].max(), length[mature == 1].min()
    if below <= above:
        # The likelihood has no maximum: any knife edge in the gap fits perfectly.
        estimates = {"lm": float(below + above) / 2}
        step = max(above - below, np.diff(np.unique(length)).min())
        covariance = np.array([[step**2 / 12]])
        cautions.append(
            CURVE.caution(
                "knife-edge",
                say(
                    "No immature fish is longer than a mature one, so lm is a knife edge between "
                    "{below:g} and {above:g}.",
                    below=below,
                    above=above,
                ),
                say("Record the maturity of more fish of about that size."),
            )
        )
    else:
        estimates, covariance = _ogive(length, mature)
        if not length.min() <= estimates["lm"] <= length.max():
            cautions.append(
                CURVE.caution(
                    "lm-extrapolated",
                    say("lm lies outside the lengths sampled."),
                    say("Record the maturity of fish of about that size."),
                )
            )
    return Curve(
        estimates=estimates,
        covariance=covariance,
        x=length,
        y=mature,
        cautions=tuple(cautions),
        remarks=remarks,
    )


def _ogive(length: FloatArray, mature: FloatArray) -> tuple[dict[str, float], FloatArray]:
    if length[mature == 1].mean() <= length[mature == 0].mean():
        raise NotAssessableError(
            CURVE.refusal(
                "no-ogive",
                say("The mature fish are no longer than the immature."),
                say("Check which stages count as mature."),
            )
        )
    (b0, b1), covariance = _regress(length, mature)
    lm, lm95 = float(-b0 / b1), float((LOGIT_95 - b0) / b1)
    if lm <= 0:
        raise NotAssessableError(
            CURVE.refusal(
                "no-ogive", say("Most fish of every length are mature."), say("Stage smaller fish.")
            )
        )
    slopes = -np.array([[1, lm], [1, lm95]]) / b1
    return {"lm": lm, "lm95": lm95}, slopes @ covariance @ slopes.T


def fit_sex_change(fish: Fish) -> Curve | None:
    """Fits the share of females at length.

    Returns None unless both sexes were sampled, because a study of one sex says nothing of their
    shares.
    """
    sexed = np.isfinite(fish.female)
    length, female = fish.length[sexed], fish.female[sexed]
    if len(np.unique(female)) < 2:
        return None
    cautions = _both_kinds(length, female, (say("male"), say("female")))
    males, females = length[female == 0], length[female == 1]
    if females.max() <= males.min() or males.max() <= females.min():
        raise NotAssessableError(
            CURVE.refusal(
                "no-overlap",
                say("The sexes do not overlap in length, so the slope is unknown."),
                say("Record the sex of more fish of the sizes between them."),
            )
        )
    (b0, b1), covariance = _regress(length, female)
    level = abs(b1) < 1.96 * math.sqrt(covariance[1, 1])
    return Curve(
        estimates={"female_b0": float(b0), "female_b1": float(b1)},
        covariance=covariance,
        x=length,
        y=female,
        cautions=tuple(cautions),
        remarks=(
            CURVE.remark(
                "no-sex-trend", say("The share of females shows no clear trend with length.")
            ),
        )
        if level
        else (),
    )


def _both_kinds(length: FloatArray, kind: FloatArray, names: tuple[Phrase, Phrase]) -> list[Check]:
    """The cautions on the number of fish. Raises when there are too few for any fit."""
    require_fish(length, say("lengths"), 3)
    count, rarer = min(
        ((int(np.sum(kind == code)), name) for code, name in enumerate(names)),
        key=lambda each: each[0],
    )
    if not count:
        raise NotAssessableError(
            CURVE.refusal(
                "one-kind",
                say("No fish is {kind}.", kind=rarer),
                say("Sample a wider range of lengths."),
            )
        )
    scarce = [
        CURVE.caution(
            "few-of-a-kind",
            say("Only {n} of the fish are {kind}.", n=count, kind=rarer),
            say("Sample more."),
        )
    ] * (count < _FEW_OF_A_KIND)
    return list(few_fish(length)) or scarce


def _regress(length: FloatArray, outcome: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Intercept and slope of the logit by maximum likelihood, and their covariance."""
    centre, spread = length.mean(), length.std()
    design = np.column_stack([np.ones(len(length)), (length - centre) / spread])

    def mean_nll(x: FloatArray) -> float:
        logit = design @ x
        return float(np.mean(np.logaddexp(0, logit) - outcome * logit))

    def slope(x: FloatArray) -> FloatArray:
        return np.asarray((expit(design @ x) - outcome) @ design / len(length))

    def curvature(x: FloatArray) -> FloatArray:
        share = expit(design @ x)
        return np.asarray(design.T * (share * (1 - share)) @ design / len(length))

    x = minimize(
        mean_nll, np.zeros(2), method="trust-exact", jac=slope, hess=curvature, tol=1e-10
    ).x
    # SciPy reports failure when rounding stops it short of so fine a tolerance; the slope decides.
    if np.abs(slope(x)).max() > 1e-6 or np.linalg.cond(curvature(x)) > 1e12:
        raise NotAssessableError("the fit did not converge. Check the lengths for typing errors.")
    to_lengths = np.array([[1, -centre / spread], [0, 1 / spread]])
    covariance = np.linalg.inv(curvature(x)) / len(length)
    return to_lengths @ x, to_lengths @ covariance @ to_lengths.T
