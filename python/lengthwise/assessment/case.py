"""The common path: from any estimator's draws of F to SPR and the reference points."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from lengthwise._caching import cached_property
from lengthwise._core import Execution, risk as core
from lengthwise.assessment.fit import breaches, fit, has_f, life_after, reason_of
from lengthwise.assessment.fit_store import FitStore
from lengthwise.assessment.settings import Method, OnProgress, Plan
from lengthwise.biology.life_draws import LifeDraws
from lengthwise.biology.life_history import LifeHistory
from lengthwise.errors import NotAssessableError, PluginError
from lengthwise.lengths import Sample, Stock
from lengthwise.population.cohort import CohortModel
from lengthwise.population.solving import take_draws
from lengthwise.protocols import codes
from lengthwise.protocols.checks import (
    ESTIMATE,
    Check,
    parts_of,
)
from lengthwise.protocols.estimators import Estimate, Task
from lengthwise.protocols.models import (
    FloatArray,
    Index,
    Numbers,
    PerRecruit,
    PerRecruitModel,
    SizeLimit,
)
from lengthwise.protocols.references import Reference
from lengthwise.protocols.wording import say, setting


@dataclass(frozen=True)
class Refusal:
    """A period with no answer. `failed` marks a fault of the code, not of the data."""

    note: Check
    failed: bool = False
    columns: Mapping[str, float | str] = field(default_factory=dict)
    """The indicators of an estimate without an F, which its row keeps."""

    @property
    def reason(self) -> str:
        return self.note.text

    @classmethod
    def of(cls, error: Exception, method: Method) -> Refusal:
        return cls(*reason_of(error, method))


@dataclass(frozen=True, eq=False)
class Draws:
    """The draws that succeeded. `kept` gives their positions among the draws of the task."""

    f: FloatArray
    model: PerRecruitModel
    spr: FloatArray
    kept: Index
    floored: int
    """How many had a negative F that `floor_f` set to 0."""
    never_mature: int
    """How many have no spawners even unfished. Their SPR is taken as 0."""


@dataclass(frozen=True, eq=False)
class Case:
    """One stock, period, method and life history. Each part is worked out when first asked for."""

    plan: Plan
    stock: Stock
    method: Method
    task: Task
    sample: Sample
    estimate: Estimate

    @cached_property
    def life_point(self) -> LifeDraws:
        """The life history after the fit, as one draw. Read it here, and never from the task."""
        return life_after(self.estimate.life, self.estimate.model, self.task.life_point)

    @cached_property
    def life_draws(self) -> LifeDraws:
        """The draws of the life history after the fit."""
        estimate, prior = self.estimate, self.task.life_draws
        return life_after(estimate.life_draws, estimate.model_draws, prior) if prior.size else prior

    @property
    def life(self) -> LifeHistory:
        return self.life_point.life

    @cached_property
    def model(self) -> PerRecruitModel:
        """The per-recruit model at the point estimate."""
        return self.estimate.model or CohortModel(
            self.life_point, self.sample.lc, execution=self.task.execution
        )

    @property
    def m(self) -> float:
        return scalar(self.model.m)

    @property
    def f(self) -> float:
        f = float(self.estimate.f)
        return max(f, 0.0) if self.plan.settings.floor_f else f

    @property
    def at_equilibrium(self) -> bool:
        return self.method.estimator.assumes_equilibrium and self.estimate.at_equilibrium

    @property
    def rests_on_lc(self) -> bool:
        """Whether the result depends on Lc. It does not if the method has its own model of the
        gear.
        """
        return self.estimate.model is None

    @cached_property
    def point(self) -> PerRecruit:
        return self.model.evaluate(self.f)

    @cached_property
    def model_mean_length(self) -> float:
        """The mean length that the model predicts for the fish at or above Lc."""
        if self.rests_on_lc:
            return scalar(self.point.mean_length)
        if not self.sample.lc >= 0:
            return math.nan
        above_lc = SizeLimit(self.sample.lc, release_mortality=1)
        return scalar(self.model.evaluate(self.f, above_lc).mean_length)

    @cached_property
    def reference(self) -> Reference:
        """The reference F and SPR at the point life history, as two floats."""

        def solve() -> Reference:
            found = self._solve(self.model)
            return Reference(scalar(found.f_ref), scalar(found.spr_ref))

        if not self.rests_on_lc:
            return solve()
        return self.plan.last_reference.get(self.life_point, solve, self.sample.lc)

    @cached_property
    def _succeeded(self) -> tuple[FloatArray, PerRecruitModel, Index, int]:
        """The fields `f`, `model`, `kept` and `floored` of `draws`."""
        task, estimate = self.task, self.estimate
        f = np.asarray(estimate.f_draws, float)
        model = estimate.model_draws or CohortModel(
            self.life_draws, self.sample.lc, execution=task.execution
        )
        kept: Index = slice(None)
        if not np.isfinite(f).all():
            kept = np.flatnonzero(np.isfinite(f))
            f, model = f[kept], take_draws(model, kept)
            if 2 * len(f) < task.draws:
                raise NotAssessableError(
                    ESTIMATE.refusal(
                        "failed-draws",
                        say(
                            "The fit failed in {failed:,} of {draws:,} draws, so the other draws "
                            "say little.",
                            failed=task.draws - len(f),
                            draws=task.draws,
                        ),
                        say(
                            "Measure more fish, check the life history, or try the mean-length "
                            "method ({method}).",
                            method=setting("method", "lbar"),
                        ),
                        gist=say("The fit failed in most draws."),
                    )
                )
        floored = 0
        if self.plan.settings.floor_f:
            floored, f = int(np.count_nonzero(f < 0)), np.maximum(f, 0.0)
        return f, model, kept, floored

    @cached_property
    def draws(self) -> Draws:
        """The draws that succeeded, with their SPR. Use this only if the task has draws."""
        f, model, kept, floored = self._succeeded
        spr = model.spr(f)
        undefined = np.isnan(spr)
        if never_mature := int(np.count_nonzero(undefined)):
            spr = np.where(undefined, 0.0, spr)
        return Draws(f, model, spr, kept, floored, never_mature)

    @property
    def solves_each_draw(self) -> bool:
        """Whether the risk holds each draw to its own reference, not to the point's.

        It must where growth or selectivity is drawn, since F_ref moves with them.
        """
        return (
            self.plan.settings.reference_per_draw
            or self.life_draws.growth_drawn
            or self.estimate.model_draws is not None
            or self.estimate.life_draws is not None
        )

    @cached_property
    def reference_draws(self) -> Reference:
        """The reference point of each draw. It is solved even if `solves_each_draw` is False."""
        return self._solve(self.draws.model)

    @property
    def _fixed_limit(self) -> float | None:
        """The SPR limit, if the user or the rule sets one that holds for every draw."""
        return self.plan.settings.spr_limit or self.plan.rule.spr_target(self.life)

    @property
    def spr_ref_draws(self) -> Numbers:
        """The SPR limit with which each draw is compared. It is NaN if the rule has no answer."""
        fixed = self._fixed_limit
        return fixed or (self.reference_draws if self.solves_each_draw else self.reference).spr_ref

    @cached_property
    def risk(self) -> core.Risk:
        draws = self.draws
        target = self.plan.rule.spr_target(self.life)
        if not self.solves_each_draw:
            f_ref = self.reference.f_ref
        elif target is None:
            f_ref = self.reference_draws.f_ref
        else:  # F exceeds a draw's F_ref exactly when its SPR is below the target
            f_ref = np.where(draws.spr < target, -np.inf, np.inf)
        return core.summarise_risk(
            draws.f, draws.spr, f_ref, self.spr_ref_draws, self.task.execution
        )

    def p_overfished(self) -> float:
        """Returns that one field of `risk`, which often needs much less work than all of them."""
        f, model, _, _ = self._succeeded
        if (limit := self._fixed_limit) and type(model) is CohortModel:
            return model._count_below(f, limit) / len(f)
        return self.risk.p_overfished

    def _solve(self, model: PerRecruitModel) -> Reference:
        found = self.plan.rule.solve(model, self.life)
        return Reference(found.f_ref, self.plan.settings.spr_limit or found.spr_ref)


def cases(
    plan: Plan,
    stock: Stock,
    method: Method,
    execution: Execution,
    *,
    draws: int | None = None,
    stress: bool = False,
    on_progress: OnProgress | None = None,
    store: FitStore | None = None,
) -> Iterator[Case | Refusal]:
    """Yields one result for each of the stock's samples, in order, even if the estimator fails."""
    given, stock = 0, method.view_of(stock)
    try:
        found = fit(
            plan,
            stock,
            method,
            execution,
            draws=draws,
            stress=stress,
            on_progress=on_progress,
            store=store,
        )
        task = found.task
        for sample, estimate in zip(stock.samples, found.estimates, strict=False):
            yield _refusal(estimate, task, method) or Case(
                plan, stock, method, task, sample, estimate
            )
            given += 1
        if given < len(stock.samples):
            raise _breach(method, f"gave {given} estimates for {len(stock.samples)} periods")
    except Exception as error:  # if a plugin raises an error, only this stock fails
        yield from [Refusal.of(error, method)] * (len(stock.samples) - given)


def _refusal(estimate: Estimate, task: Task, method: Method) -> Refusal | None:
    if not isinstance(estimate, Estimate):
        raise _breach(method, f"gave a {type(estimate).__name__} in place of an Estimate")
    if reasons := [check for check in estimate.checks if check.status == "not_assessed"]:
        return Refusal(_as_one(reasons))
    if undeclared := set(estimate.columns) - set(method.estimator.columns):
        raise _breach(method, f"gave columns that it does not declare ({', '.join(undeclared)})")
    if not has_f(estimate) and (estimate.columns or estimate.details is not None):
        cause = say(
            "The method {method} gives indicators but no finite F, so there is no verdict.",
            method=method.name,
        )
        reason = ESTIMATE.refusal(codes.INDICATORS_ONLY, cause, gist=cause)
        cautions = [check for check in estimate.checks if check.status != "ok"]
        remarks = [ESTIMATE.adopt(each, "ok") for each in estimate.remarks]
        return Refusal(_as_one([reason, *cautions, *remarks]), columns=estimate.columns)
    if not has_f(estimate):
        return Refusal(
            ESTIMATE.refusal(
                "no-finite-f",
                say("The method {method} found no finite F.", method=method.name),
                say("Check the data against the life history, or try another method."),
                gist=say("The method found no answer."),
            )
        )
    for what in breaches(estimate, task):
        raise _breach(method, what)
    return None


def _as_one(reasons: list[Check]) -> Check:
    """An estimator's reasons for a refusal, as one note with the first code and the first gist."""
    parts = [parts_of(check) for check in reasons]
    return ESTIMATE.refusal(
        next((check.code for check in reasons if check.code), codes.REFUSED),
        [sentence for each in parts for sentence in each.cause],
        [sentence for each in parts for sentence in each.cure],
        gist=parts[0].gist,
    )


def _breach(method: Method, what: str) -> PluginError:
    return PluginError(f"The method {method.name} {what}. Please tell its authors.")


def scalar(numbers: Numbers) -> float:
    """Returns the single value of a model that has one draw, as a float."""
    return float(numbers.item() if isinstance(numbers, np.ndarray) else numbers)
