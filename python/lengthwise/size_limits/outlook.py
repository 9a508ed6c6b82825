"""What a size limit and an effort level would do to a stock in the long run, draw by draw."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lengthwise._caching import cached_property
from lengthwise._core import risk as core
from lengthwise.assessment.agreement import ADVICE
from lengthwise.assessment.case import Case, scalar
from lengthwise.assessment.outcomes import Outcome
from lengthwise.assessment.settings import OnProgress
from lengthwise.errors import NotAssessableError
from lengthwise.population.solving import take_draws
from lengthwise.protocols import codes
from lengthwise.protocols.combining import merged
from lengthwise.protocols.models import (
    NO_LIMIT,
    FloatArray,
    Index,
    Numbers,
    PerRecruitModel,
    SizeLimit,
    take,
)
from lengthwise.protocols.wording import say
from lengthwise.size_limits.limits import for_gear, spr_and_yield_under

# This value replaces an F of 0 or less. Such a draw has no yield to divide by, but the ratio of
# yields tends to a finite value as F nears 0.
LEAST_F = 1e-12
_VALUES_AT_ONCE = 1_000_000
NO_ADVICE = ADVICE.refusal(
    "status-unknown", say("The stock's status is unknown, so no option can be called safe.")
)


@dataclass(frozen=True)
class Grid:
    """Each array has a row for each limit and a column for each effort."""

    limits: tuple[SizeLimit, ...]
    efforts: tuple[float, ...]
    draws: int
    """The number of draws behind the figures.

    With 0 they are point estimates, and the risk is NaN.
    """
    spr_median: FloatArray
    p_overfished: FloatArray
    yield_ratio: FloatArray


@dataclass(frozen=True, eq=False)
class Outlook:
    """The draws on which options are tried. Each keeps its M, growth, F and SPR limit."""

    case: Case
    f: FloatArray
    model: PerRecruitModel
    spr_ref: Numbers
    lowers: bool = False
    """Whether a limit below a knife edge opens the smaller fish to fishing."""
    gear: str | None = None
    """The one gear on which limits and efforts act. By default they act on all."""

    @classmethod
    def of(cls, case: Case) -> Outlook:
        """Returns an outlook with all the case's draws, or its point estimate if it has none."""
        require_fishing(case)
        if not case.task.draws:
            return cls(case, np.array([max(case.f, LEAST_F)]), case.model, math.nan)
        draws = case.draws
        return cls(case, np.maximum(draws.f, LEAST_F), draws.model, case.spr_ref_draws)

    @classmethod
    def within(cls, case: Case, nanoseconds: float, at_least: int) -> Outlook:
        """Returns an outlook with as many draws as can be evaluated once in about `nanoseconds`.

        The draws are spread evenly over the ranks of the present SPR, which is more precise than a
        random choice.
        """
        whole = cls.of(case)
        size = max(at_least, int(nanoseconds / whole.model._cost_of_a_draw()))
        if size >= len(whole.f):
            return whole
        return whole.take(evenly_ranked(case.draws.spr - whole.spr_ref, size))

    def take(self, index: Index) -> Outlook:
        model, spr_ref = take_draws(self.model, index), take(self.spr_ref, index)
        return replace(self, f=self.f[index], model=model, spr_ref=spr_ref)

    @property
    def draws(self) -> int:
        return len(self.f) if self.case.task.draws else 0

    @property
    def has_risk(self) -> bool:
        return bool(self.draws) and not math.isnan(scalar(self.case.reference.spr_ref))

    def overfished(self, limit: SizeLimit, effort: float) -> np.ndarray:
        """Which draws stay below their SPR limit."""
        if limit == NO_LIMIT and self.gear is None:
            spr = self.model.spr(effort * self.f)
        else:
            spr = self._states(effort, [limit])[0][0]
        return _defined(spr) < self.spr_ref

    def grid(
        self,
        limits: Sequence[SizeLimit],
        efforts: Sequence[float],
        on_progress: OnProgress | None = None,
    ) -> Grid:
        found = np.empty((3, len(limits), len(efforts)))
        batch = max(1, _VALUES_AT_ONCE // len(self.f))
        for column, effort in enumerate(efforts):
            for start in range(0, len(limits), batch):
                self.case.task.progress(0.0)  # lets Ctrl-C interrupt the work
                if on_progress:
                    on_progress((column + start / len(limits)) / len(efforts))
                states = self._states(effort, limits[start : start + batch])
                for row, (spr, ypr) in enumerate(zip(*states, strict=True), start):
                    found[:, row, column] = self.summarise(spr, ypr)
        if not self.has_risk:
            found[1] = math.nan
        return Grid(tuple(limits), tuple(efforts), self.draws, *found)

    def _states(self, effort: float, limits: Sequence[SizeLimit]) -> tuple[FloatArray, FloatArray]:
        if self.gear is not None:
            models = (for_gear(self.model, self.gear, limit, effort) for limit in limits)
            spr, ypr = np.concatenate([each.spr_and_yield(self.f) for each in models], axis=1)
            return spr, ypr
        if self.lowers:
            return self.model.spr_and_yield(effort * self.f, limits)
        return spr_and_yield_under(self.model, effort * self.f, limits)

    def summarise(self, spr: FloatArray, ypr: FloatArray) -> tuple[float, float, float]:
        """Returns the median SPR, the risk, and the median ratio of yield to present yield."""
        if math.isnan(median := self._median(spr)):
            median = self._median(spr := _defined(spr))
        fished, today = self._yield_today
        risk = np.count_nonzero(spr < self.spr_ref) / len(spr)
        return min(median, 1.0), risk, self._median(ypr[fished] / today)

    @cached_property
    def _yield_today(self) -> tuple[Index, FloatArray]:
        """The draws that have a yield at present, and those yields.

        A draw whose fish never grow large enough to be caught is left out.
        """
        today = self.model.spr_and_yield(self.f)[1][0]
        fished: Index = slice(None) if (today > 0).all() else today > 0
        return fished, today[fished]

    def _median(self, values: FloatArray) -> float:
        return core.quantiles(values, [0.5], self.case.task.execution)[0]


def evenly_ranked(values: FloatArray, size: int) -> np.ndarray:
    """The places of `size` values, spread evenly from the lowest to the highest."""
    ranks = ((np.arange(size) + 0.5) * (len(values) / size)).astype(np.intp)
    return np.argsort(values)[ranks]


def require_fishing(case: Case) -> None:
    """Refuses a case with a negative F, because every option would then wrongly look safe."""
    if case.estimate.f < 0:
        raise NotAssessableError(
            ADVICE.refusal(
                codes.NO_FISHING,
                say(
                    "The fish are larger than the life history expects even without fishing, so "
                    "the present fishing is unknown and no option can be called safe."
                ),
                say("Check linf, k, max_age or m, and the unit and type of length."),
            )
        )


def require_verdict(outcome: Outcome) -> None:
    """Refuses a row whose verdict a check took away, with that check's reason."""
    if reasons := [check for check in outcome.checks if check.code in codes.NO_VERDICT]:
        raise NotAssessableError(merged([NO_ADVICE, *reasons]))


def _defined(spr: FloatArray) -> FloatArray:
    """Replaces NaN by 0. As in the assessment, a draw in which no fish matures has an SPR of 0."""
    return np.where(np.isnan(spr), 0.0, spr)
