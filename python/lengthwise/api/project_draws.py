"""`project_draws`: the projection on arrays, for frameworks that bring their own draws."""

from __future__ import annotations

import warnings

import numpy as np
from numpy.typing import ArrayLike

from lengthwise.assessment.pool import thread_count
from lengthwise.catch_limits.draw_arrays import (
    count_ages,
    count_draws,
    draw_tables,
    flat_array,
    sample_array,
)
from lengthwise.catch_limits.p_star import p_star_warnings
from lengthwise.catch_limits.projection import (
    Noise,
    Policy,
    ProjectionDraws,
    StockAtAge,
)
from lengthwise.catch_limits.scenario import Scenario
from lengthwise.errors import InputError, LengthwiseWarning


def project_draws(
    *,
    numbers: ArrayLike,
    m: ArrayLike,
    weight: ArrayLike,
    selectivity: ArrayLike,
    spawning: ArrayLike,
    r0: ArrayLike,
    steepness: ArrayLike,
    p_star: float,
    f_ref: ArrayLike | None = None,
    f_ref_samples: ArrayLike | None = None,
    f_ref_sd: float = 0.0,
    discard_selectivity: ArrayLike = 0.0,
    discard_weight: ArrayLike | None = None,
    years: int = 1,
    landings: ArrayLike = (),
    targets: ArrayLike = (),
    p_exceed: float | None = None,
    numbers_sd: float = 0.0,
    numbers_shared: bool = False,
    recruitment_sd: ArrayLike = 0.0,
    bias_correction: bool = True,
    implementation_cv: float = 0.0,
    implementation_bias: float = 1.0,
    implementation_lognormal: bool = False,
    recruitment_draws: ArrayLike | None = None,
    implementation_draws: ArrayLike | None = None,
    draws: int | None = None,
    seed: int = 1,
    threads: int | None = None,
) -> ProjectionDraws:
    """Find catch limits at a chance of overfishing `p_star`, and return every draw behind them.

    Nothing is random unless you ask for it, so you may bring all the draws yourself. Row i of each
    array belongs to draw i.

    Parameters
    ----------
    numbers, m, weight, selectivity, spawning, discard_selectivity, discard_weight
        A value for each age, or an array of (draws, ages). All but `numbers` may also be one
        number, or (draws, 1). The last age also holds all older fish. `m` is per year.
    r0, steepness, f_ref, recruitment_sd
        As in `project`: one number, or one for each draw.
    p_star
        The chance of overfishing in a year, above 0 and at most 0.5.
    f_ref_samples, f_ref_sd, years, landings, targets, p_exceed, numbers_sd, numbers_shared
        As in `project`.
    bias_correction, implementation_cv, implementation_bias, implementation_lognormal
        As in `project`.
    recruitment_draws
        Multipliers of the recruits that enter after each year, of shape (draws, all years).
    implementation_draws
        Multipliers of each managed year's target, of shape (draws, `years`).
    draws
        The number of draws. The default is as many as the arrays hold, or else 10,000.
    seed
        The seed of the random numbers. The same seed gives the same result.
    threads
        The number of threads. By default every core is used. The result does not depend on it.

    Returns
    -------
    ProjectionDraws
        The limits for each year, and the path of every draw.

    Raises
    ------
    InputError
        If the shapes do not agree, a value is out of range, or two arguments exclude each other.

    Examples
    --------
    >>> import lengthwise as lw
    >>> found = lw.project_draws(
    ...     numbers=[900, 500, 700], m=0.3, weight=[0.5, 1.5, 3.0], selectivity=[0.2, 1, 1],
    ...     spawning=[0, 1.5, 3.0], r0=1000, steepness=0.8, f_ref=0.2, f_ref_sd=0.2,
    ...     p_star=0.25, years=2, draws=1000,
    ... )
    >>> found.p_overfishing.round(2).tolist()
    [0.25, 0.25]
    """
    if (f_ref is None) == (f_ref_samples is None):
        raise InputError("Give either f_ref or f_ref_samples: the F above which it is overfishing.")
    if recruitment_draws is not None and np.any(recruitment_sd):
        raise InputError("Give recruitment_draws or recruitment_sd, not both.")
    if implementation_draws is not None and (implementation_cv or implementation_bias != 1):
        raise InputError("Give implementation_draws, or a CV and a bias, not both.")
    policy = Policy(
        p_star=p_star,
        years=years,
        landings=flat_array("landings", landings).tolist(),
        targets=flat_array("targets", targets).tolist(),
        p_exceed=p_exceed,
    )
    at_age = draw_tables(
        numbers=numbers,
        m=m,
        weight=weight,
        selectivity=selectivity,
        spawning=spawning,
        discard_selectivity=discard_selectivity,
        discard_weight=weight if discard_weight is None else discard_weight,
    )
    by_year = draw_tables(
        recruitment_draws=recruitment_draws, implementation_draws=implementation_draws
    )
    given = {"r0": r0, "steepness": steepness, "f_ref": 0.0 if f_ref is None else f_ref}
    by_draw = {name: flat_array(name, value) for name, value in given.items()}
    sd = flat_array("recruitment_sd", recruitment_sd)
    size = count_draws({**at_age, **by_year, **by_draw, "recruitment_sd": sd}, draws)
    noise = Noise(
        numbers_sd=numbers_sd,
        numbers_shared=numbers_shared,
        f_ref_samples=np.empty(0) if f_ref_samples is None else sample_array(f_ref_samples),
        f_ref_sd=f_ref_sd,
        recruitment_sd=sd,
        bias_correction=bias_correction,
        implementation_cv=implementation_cv,
        implementation_bias=implementation_bias,
        implementation_lognormal=implementation_lognormal,
        recruitment_draws=by_year.get("recruitment_draws"),
        implementation_draws=by_year.get("implementation_draws"),
    )
    stock = StockAtAge(draws=size, ages=count_ages(at_age), **at_age, **by_draw)
    found = Scenario(stock, policy, noise, seed, thread_count(threads)).run()
    for text in p_star_warnings([policy.p_star], size):
        warnings.warn(text, LengthwiseWarning, stacklevel=2)
    return found
