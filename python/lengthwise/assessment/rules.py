"""The built-in reference rules."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean

import numpy as np

from lengthwise.biology.life_draws import LifeDraws
from lengthwise.biology.life_history import LifeHistory
from lengthwise.errors import InputError, NotAssessableError
from lengthwise.population.cohort import CohortModel
from lengthwise.population.solving import f_at_spr, f_at_yield_slope
from lengthwise.protocols.checks import (
    ESTIMATE,
)
from lengthwise.protocols.hooks import hookimpl
from lengthwise.protocols.models import PerRecruitModel
from lengthwise.protocols.references import Reference, ReferenceRule
from lengthwise.protocols.wording import say, setting
from lengthwise.tables import name_key


@dataclass(frozen=True)
class SprRule(ReferenceRule):
    target: float = 0.4
    name = "sprNN"
    summary = "The F that leaves NN% of the unfished spawning output: spr40, spr30, spr37.5"

    def match(self, name: str) -> SprRule | None:
        found = re.fullmatch(r"spr(\d+(?:\.\d+)?)", name)
        if found and not 1 <= float(found[1]) <= 99:
            raise InputError(f"The reference {name} needs a percentage from 1 to 99, as in spr40.")
        return SprRule(float(found[1]) / 100) if found else None

    def spr_target(self, life: LifeHistory) -> float:
        return self.target

    def solve(self, model: PerRecruitModel, life: LifeHistory) -> Reference:
        target = self.spr_target(life)
        return Reference(f_at_spr(model, target), target)


@dataclass(frozen=True)
class CommunityRule(SprRule):
    targets: Mapping[str, float] = field(default_factory=dict)
    name = "community"
    summary = "The family's mean SPR at F = M with Lc = Lm, to the nearest 5% (Ault et al. 2019)"

    def match(self, name: str) -> SprRule | None:
        return self if name == self.name else None

    def prepare(self, life_histories: Sequence[LifeHistory]) -> CommunityRule:
        families: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
        for life in life_histories:
            if life.family and not math.isnan(spr := spr_at_f_equal_m(life)):
                species = name_key(life.scientific_name or life.stock)
                families[name_key(life.family)][species].append(spr)
        # A species with several life histories still counts once.
        means = {name: fmean(map(fmean, species.values())) for name, species in families.items()}
        steps = {name: min(max(math.floor(20 * spr + 0.5), 1), 19) for name, spr in means.items()}
        return CommunityRule(targets={name: step / 20 for name, step in steps.items()})

    def spr_target(self, life: LifeHistory) -> float:
        target = self.targets.get(name_key(life.family or ""))
        if target is None:
            raise NotAssessableError(
                ESTIMATE.refusal(
                    "no-reference",
                    say(
                        "The rule community needs the family of the stock, and a species in that "
                        "family that reaches lm before max_age."
                    ),
                    say(
                        "Fill in the column family, or choose another reference ({reference}).",
                        reference=setting("reference"),
                    ),
                    gist=say("The family of the stock is not known."),
                )
            )
        return target


def spr_at_f_equal_m(life: LifeHistory) -> float:
    """SPR, in mature biomass, of a stock fished at F = M from its length at maturity.

    NaN if the average fish never matures: it would never be caught, and SPR would be near 1.
    """
    point = LifeDraws.point(life)
    if life.lm >= life.length_at(point.life.max_age):
        return math.nan
    return float(CohortModel(point, life.lm).spr(point.m)[0])


class NaturalMortalityRule(ReferenceRule):
    name = "f=m"
    summary = "F equal to natural mortality"

    def solve(self, model: PerRecruitModel, life: LifeHistory) -> Reference:
        return Reference(model.m, model.spr(model.m))


@dataclass(frozen=True)
class YieldRule(ReferenceRule):
    name: str
    summary: str
    slope_share: float

    def solve(self, model: PerRecruitModel, life: LifeHistory) -> Reference:
        f = f_at_yield_slope(model, self.slope_share)
        found = np.isfinite(f)
        spr = model.spr(np.where(found, f, 0.0))
        return Reference(np.where(found, f, np.nan), np.where(found, spr, np.nan))


@hookimpl
def lengthwise_reference_rules() -> list[ReferenceRule]:
    return [
        SprRule(),
        NaturalMortalityRule(),
        YieldRule("f0.1", "The F at which yield rises a tenth as fast as at F = 0", 0.1),
        YieldRule("fmax", "The F of the greatest yield per recruit", 0.0),
        CommunityRule(),
    ]
