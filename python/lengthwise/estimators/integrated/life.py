"""The run's life history as the model's prior, and the posterior as a life history again."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from lengthwise.biology.assumptions import Assumptions
from lengthwise.biology.life_draws import STRESS_ERRORS, JointDraws, LifeDraws, draw_life, stressed
from lengthwise.estimators.integrated.posterior import LIFE
from lengthwise.estimators.integrated.problem import FloatArray, LifePrior, life_covariance
from lengthwise.protocols.estimators import Task
from lengthwise.protocols.streams import Stream

DRAWN = LIFE[:4]
M_RULE_SD = 0.31
"""The SD of ln M, when M follows from the maximum age (Hamel and Cope 2022)."""
_LARGEST_CV = 0.33
_PRIOR_DRAWS = 4000


def life_prior(task: Task) -> LifePrior:
    """Lognormal. An error that the life history does not state is that of the stressed run."""
    life, assumptions = task.life, task.life_point.assumptions
    medians = np.array([getattr(life, name) for name in DRAWN])
    errors = STRESS_ERRORS | {"lm": 0.0}
    if m_from_age(task):
        errors["m"] = M_RULE_SD
        medians[2] = _assumptions(task).complete(replace(life, m=math.nan)).m
    for name, median in zip(DRAWN, medians, strict=True):
        if (se := getattr(life, f"{name}_se")) is not None:
            errors[name] = math.sqrt(math.log1p((se / median) ** 2))
    covariance = life_covariance(**errors, correlation=life.linf_k_corr)
    joint = _joint_draws(task)
    if own := [i for i, name in enumerate(DRAWN) if name in joint]:
        logs = np.log([joint[DRAWN[i]] for i in own])
        medians[own] = np.exp(logs.mean(axis=1))
        covariance[own, :] = covariance[:, own] = 0.0
        centred = logs - logs.mean(axis=1, keepdims=True)
        covariance[np.ix_(own, own)] = np.einsum("ij,kj->ik", centred, centred) / logs.shape[1]
    named: dict[str, Any] = dict(zip(DRAWN, medians.tolist(), strict=True))
    if life.female_b0 is not None and life.female_b1 is not None:
        named["sex_change"] = life.female_b0, life.female_b1
    if life.fecundity_a is not None and life.fecundity_b is not None:
        named["fecundity"] = life.fecundity_a, life.fecundity_b
    return LifePrior(
        **named,
        covariance=covariance,
        t0=float(np.median(joint.get("t0", life.t0))),
        lm95=life.lm95 and life.lm95 * named["lm"] / life.lm,
        length_cv=life.length_cv or None,
        weight_a=life.weight_a or 1.0,
        weight_b=life.weight_b,
        linf_male=life.linf_male,
        k_male=life.k_male,
        t0_male=life.t0_male,
        m_male=life.m_male,
        lorenzen=assumptions.lorenzen,
        spawning=assumptions.spawning,  # type: ignore[arg-type]
    )


def _assumptions(task: Task) -> Assumptions:
    assumptions = task.life_point.assumptions
    return replace(assumptions, m_rule=task.options["m_rule"] or assumptions.m_rule)


def _joint_draws(task: Task) -> JointDraws:
    """The user's own draws, and those of a life history that a prior has completed."""
    given, joint = task.life_as_given, task.given_draws or {}
    if given is None or (prior := given._prior) is None:
        return joint
    point = LifeDraws.point(given, _assumptions(task))
    stream = Stream(0, task.execution).child("life")
    drawn = draw_life(stressed(given, joint), point, _PRIOR_DRAWS, stream, joint)
    names = [name for name in DRAWN if isinstance(getattr(drawn, name), np.ndarray)]
    if m_from_age(task) and "max_age" in prior.given:
        names = [name for name in names if name != "m"]
    return {**joint, **{name: getattr(drawn, name) for name in names}}


def m_from_age(task: Task) -> bool:
    given = task.life_as_given
    return given is not None and math.isnan(given.m) and "m" not in (task.given_draws or {})


def distance_from_lognormal(joint: JointDraws) -> dict[str, float]:
    """Measures how far each parameter's draws are from the lognormal that stands for them.

    The distance is the largest difference between the two cumulative distributions.
    """
    found = {}
    for name in (name for name in DRAWN if name in joint):
        logs = np.sort(np.log(joint[name]))
        if logs[0] < logs[-1]:
            z = np.linspace(-3, 3, 61)
            below = np.searchsorted(logs, logs.mean() + z * logs.std()) / len(logs)
            normal = [(1 + math.erf(each / math.sqrt(2))) / 2 for each in z]
            found[name] = float(np.abs(below - normal).max())
    return found


def life_after(before: LifeDraws, prior: LifePrior, life: FloatArray) -> LifeDraws:
    """`life` has a row for each draw of `before`, with the columns `LIFE`."""
    values = dict(zip(DRAWN, life.T, strict=False))
    return before.replace(**values, t0=prior.t0, length_cv=life[:, 4].clip(max=_LARGEST_CV))
