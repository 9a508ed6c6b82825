"""The conformance check for reference rules."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lengthwise._caching import cached_property
from lengthwise.assessment import rules
from lengthwise.biology.life_draws import LifeDraws, draw_life
from lengthwise.biology.life_history import LifeHistory
from lengthwise.errors import PluginError
from lengthwise.population.cohort import CohortModel
from lengthwise.protocols.models import (
    NO_LIMIT,
    FloatArray,
    Index,
    Numbers,
    PerRecruit,
    PerRecruitModel,
    SizeLimit,
)
from lengthwise.protocols.references import ReferenceRule
from lengthwise.protocols.streams import Stream
from lengthwise.testing._shared import LIFE, close, labels, pickling, run_probes

_DRAWS = 5
_LC = 150.0  # so small that yield has a peak and any SPR can be reached
_LIFE = LifeHistory(**LIFE, linf_se=30.0, k_se=0.03, m_se=0.05)


def check_reference_rule(rule: ReferenceRule, name: str | None = None) -> None:
    """Check that a reference rule keeps its contract, by solving it for a simulated stock.

    Parameters
    ----------
    rule
        The rule to check.
    name
        A name that the rule answers to. Only a rule that matches a pattern of names needs it.

    Raises
    ------
    PluginError
        If the rule breaks its contract. The message says how.

    Examples
    --------
    >>> import lengthwise as lw
    >>> class HalfM(lw.ReferenceRule):
    ...     name, summary = "half-m", "F equal to half of natural mortality"
    ...     def solve(self, model, life):
    ...         return lw.Reference(model.m / 2, model.spr(model.m / 2))
    >>> lw.testing.check_reference_rule(HalfM())
    """
    if not isinstance(rule, ReferenceRule):
        raise PluginError(f"{rule!r} is not an instance of lengthwise.ReferenceRule: pass one.")
    trial = _Trial(rule, (name or str(getattr(rule, "name", ""))).lower())
    run_probes("rule", rule, [trial.names])
    run_probes("rule", rule, [trial.point, trial.draws])


@dataclass(frozen=True)
class _Trial:
    rule: ReferenceRule
    name: str

    @cached_property
    def prepared(self) -> ReferenceRule:
        return (self.rule.match(self.name) or self.rule).prepare([_LIFE])

    def solved(self, model: PerRecruitModel) -> FloatArray:
        found = self.prepared.solve(_ProtocolOnly(model), _LIFE)
        return np.array([np.broadcast_to(x, model.size) for x in (found.f_ref, found.spr_ref)])

    def names(self) -> Iterator[str]:
        """when asked for by name"""
        yield from labels(self.rule, r"\S+")
        if self.rule.match(self.name) is None:
            yield f"does not answer to {self.name!r}: pass a name that fits its pattern"
        others = [
            each for each in rules.lengthwise_reference_rules() if each.name != self.rule.name
        ]
        for name in ("spr40", *(each.name for each in others)):
            if any(each.match(name) for each in others) and self.rule.match(name):
                yield f"answers to {name}, which is a built-in rule's name"
        if self.rule.match("no such rule"):
            yield "answers to any name"

    def point(self) -> Iterator[str]:
        """on a model that offers only the methods of PerRecruitModel"""
        yield from pickling(self.prepared)
        model = CohortModel(LifeDraws.point(_LIFE), _LC)
        f_ref, spr_ref = self.solved(model)[:, 0]
        if not (f_ref > 0 and 0 < spr_ref < 1):
            yield f"gives F_ref {f_ref:g} and SPR_ref {spr_ref:g} for an ordinary stock"
        elif np.isfinite(f_ref) and not close(model.spr(f_ref), spr_ref, 1e-4):
            yield "gives an SPR_ref that is not the SPR at its F_ref"
        target = self.prepared.spr_target(_LIFE)
        if target is not None and not close(target, spr_ref):
            yield "has an spr_target that is not its SPR_ref"

    def draws(self) -> Iterator[str]:
        """on a model of several draws"""
        model = CohortModel(draw_life(_LIFE, LifeDraws.point(_LIFE), _DRAWS, Stream(1)), _LC)
        one_by_one = np.hstack([self.solved(model.take(slice(i, i + 1))) for i in range(_DRAWS)])
        if not close(self.solved(model), one_by_one, 1e-4):
            yield "answers otherwise for several draws at once than for each alone"


@dataclass(frozen=True, eq=False)
class _ProtocolOnly(PerRecruitModel):
    """A rule must work on any estimator's model, so this one shows nothing optional."""

    _model: PerRecruitModel

    @property
    def size(self) -> int:
        return self._model.size

    @property
    def m(self) -> Numbers:
        return self._model.m

    def take(self, index: Index) -> PerRecruitModel:
        return _ProtocolOnly(self._model.take(index))

    def evaluate(self, f: Numbers, limit: SizeLimit = NO_LIMIT) -> PerRecruit:
        return self._model.evaluate(f, limit)
