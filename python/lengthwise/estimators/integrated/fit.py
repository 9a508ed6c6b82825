"""Samples the posterior, and goes on until the chains agree."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lengthwise import _core
from lengthwise._core import draws as random, elementary, integrated as core, sampling
from lengthwise.errors import InputError, NotAssessableError
from lengthwise.estimators.integrated.model import Model
from lengthwise.estimators.integrated.posterior import Draws
from lengthwise.estimators.integrated.priors import Priors
from lengthwise.estimators.integrated.problem import FloatArray

LARGEST_MODEL_ERROR = 5.0


@dataclass(frozen=True)
class Effort:
    """How long the sampler runs. Numbers of draws are for each chain."""

    chains: int = 4
    starts: int = 8
    """The number of starting points in the search for the mode."""
    warmup: int = 100
    draws: int = 150
    most_draws: int = 6000
    kept_draws: int = 1500
    """Longer chains are thinned to at most this many."""
    effective_draws: float = 400
    r_hat: float = 1.05
    target_acceptance: float = 0.8


@dataclass(frozen=True)
class Fit:
    """The posterior, chain after chain, and how far it can be trusted."""

    draws: Draws
    chains: int
    effective_draws: float
    """The effective sample size of the last year's SPR, without model error.

    `r_hat` is of that too.
    """
    r_hat: float
    converged: bool
    diverged: float
    """The share of the transitions after the warm-up that diverged."""
    gradients: int


def fit(
    model: Model,
    key: int,
    *,
    model_error: float = Priors.model_error,
    effort: Effort | None = None,
    execution: _core.Execution | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Fit:
    """The posterior of a model. The same key gives the same draws on any number of threads."""
    effort, execution = effort or Effort(), execution or _core.Execution()
    _f_factors(0, key, model_error, execution)
    target = core.target(model.compiled(), execution)
    try:
        peak = sampling.fit_laplace(
            target, effort.starts, random.child_key(key, b"mode"), execution
        )
    except ValueError:
        raise NotAssessableError(
            "The integrated model cannot produce these lengths with this life history: check "
            "that both are in the same unit."
        ) from None
    sampler = sampling.Sampler(
        target,
        peak,
        random.child_key(key, b"chains"),
        chains=effort.chains,
        warmup=effort.warmup,
        target_acceptance=effort.target_acceptance,
    )
    spr, more = np.empty((effort.chains, 0)), effort.draws
    while True:
        made = sampler.run(more, execution, progress)
        if made.length == 0:
            raise NotAssessableError(
                "The sampler reached its limit of work before it made any draws: check the life "
                "history, or pool some years or fleets."
            )
        chains = made.x.reshape(made.chains, made.length, -1)
        spr = np.hstack([spr, _last_spr(model, chains[:, spr.shape[1] :], execution)])
        thin = math.ceil(made.length / effort.kept_draws)
        r_hat, effective, _ = sampling.convergence(spr[:, ::thin])
        converged = r_hat < effort.r_hat and effective >= effort.effective_draws
        if converged or made.out_of_gradients or made.length >= effort.most_draws:
            break
        wanted = 1.1 * effort.effective_draws / effective - 1 if effective > 0 else 1.0
        more = math.ceil(made.length * min(max(wanted, 0.3), 1.0))
        more = min(more, effort.most_draws - made.length)
    parameters = chains[:, ::thin].reshape(-1, target.dimension)
    draws = Draws(model, parameters, _f_factors(len(parameters), key, model_error, execution))
    diverged = made.divergences / spr.size
    return Fit(draws, made.chains, effective, r_hat, converged, diverged, made.gradients)


def prior_draws(
    model: Model, count: int, key: int, *, model_error: float = Priors.model_error
) -> Draws:
    """Draws from the prior alone."""
    execution = _core.Execution()
    size = model.compiled().dimension
    normals = random.normal(random.child_key(key, b"prior"), 0.0, 1.0, count * size, execution)
    return Draws(
        model, normals.reshape(count, size), _f_factors(count, key, model_error, execution)
    )


def _last_spr(model: Model, chains: FloatArray, execution: _core.Execution) -> FloatArray:
    """Uses the last year with fishing, because after a closure SPR is 1 in every draw."""
    spr = core.derive(model.compiled(), chains, 3, 1.0, execution)["spr"]
    fished = np.flatnonzero(np.any([fleet.pattern for fleet in model.fleets], axis=0))
    last = min(fished[-1] + 2, model.years - 1) if fished.size else -1
    return spr.reshape(len(chains), -1, model.years)[:, :, last]


def _f_factors(count: int, key: int, model_error: float, execution: _core.Execution) -> FloatArray:
    if not 0 <= model_error <= LARGEST_MODEL_ERROR:
        raise InputError(
            f"The model error is {model_error:g}: give an SD of log F from 0 to "
            f"{LARGEST_MODEL_ERROR:g}."
        )
    key = random.child_key(key, b"model error")
    return elementary.exp(random.normal(key, 0.0, model_error, count, execution), execution)
