"""Whether the stated parameters of a life history are unlikely beside each other."""

from __future__ import annotations

import math
from collections.abc import Iterator

from lengthwise.biology.life_history import LifeHistory
from lengthwise.biology.priors import chain
from lengthwise.protocols.wording import Phrase, say
from lengthwise.tables.headers import MILLIMETRES

_MOST_DEVIATIONS = 4.0
"""Real fish vary more than a normal distribution allows. A wrong unit lies even further out."""
_M_OVER_K = chain.Step(math.log(1.55), (1.0,), 0.90)  # Hamel and Cope 2022


def surprises(life: LifeHistory) -> Iterator[Phrase]:
    """A sentence for each stated value that is far from what the general chain expects."""
    names = life._prior.given if life._prior else ("linf", "k", "m", "max_age", "lm")
    logs = {name: math.log(value) for name in names if (value := getattr(life, name)) > 0}
    for name, source, expected, sd in _expectations(life, logs):
        if name in logs and abs(logs[name] - expected) > _MOST_DEVIATIONS * sd:
            yield say(
                "Its {name} is {value:.3g}, but fish with its {source} mostly have {low:.3g} to "
                "{high:.3g}.",
                name=name,
                value=getattr(life, name),
                source=source,
                low=math.exp(expected - 1.645 * sd),
                high=math.exp(expected + 1.645 * sd),
            )


def _expectations(
    life: LifeHistory, logs: dict[str, float]
) -> Iterator[tuple[str, str, float, float]]:
    """A parameter, the one that predicts it, and the mean and the SD of its logarithm."""
    if "k" in logs:
        yield "m", "k", float(_M_OVER_K.mean(logs["k"])), _M_OVER_K.sd
    if not life.linf > 0 or life.unit not in MILLIMETRES:
        return
    unit = math.log(MILLIMETRES[life.unit] / 10)
    linf = math.log(life.linf) + unit  # It is the prior's median where none is stated.
    k = float(chain.K_FROM_LINF.mean(linf)) + chain.k_shift(life.family)
    yield "k", "linf", k, chain.K_FROM_LINF.sd
    yield "lm", "linf", float(chain.LM_FROM_LINF.mean(linf)) - unit, chain.LM_FROM_LINF.sd
    if "k" in logs:
        step = chain.AGE_FROM_K_AND_LINF
        yield "max_age", "k", float(step.mean(logs["k"], linf)), step.sd
    if life.lmax and 0 < life.lmax < math.inf:
        step = chain.LINF_FROM_RECORD
        yield "linf", "lmax", float(step.mean(math.log(life.lmax) + unit)) - unit, step.sd
