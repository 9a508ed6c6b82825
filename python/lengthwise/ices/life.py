"""The part of a life history that the indicators may use."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from lengthwise.biology.life_history import LifeHistory
from lengthwise.biology.priors.studies import Pooled


def usable(life: LifeHistory) -> tuple[LifeHistory, tuple[str, ...]]:
    """The life history without the values that a prior filled in, and the names of any kept.

    Linf and Lm are kept only where `lmax` or pooled studies show the size of the species. The
    spread of the prior is then their standard error.
    """
    if (prior := life._prior) is None:
        return life, ()
    sized = prior.refusal is None and (bool(life.lmax) or isinstance(prior.model, Pooled))
    kept = tuple(name for name in ("linf", "lm") if sized and name in prior.drawn)
    changes: dict[str, Any] = {name: math.nan for name in prior.drawn if name not in kept}
    if kept:
        pilot = prior.pilot(life)
        changes |= {f"{name}_se": float(pilot[name].std()) for name in kept}
    return replace(life, _prior=None, **changes), kept
