"""Whether the sampler converged, and whether the model can explain the data.

A misfit must be both large and beyond chance, since enough fish reject any model.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lengthwise.estimators.integrated import grids
from lengthwise.estimators.integrated.diagnosis import Diagnosis
from lengthwise.estimators.integrated.fit import Fit
from lengthwise.estimators.integrated.problem import FloatArray, Lengths, Problem
from lengthwise.protocols import codes
from lengthwise.protocols.checks import Check, Topic
from lengthwise.protocols.wording import Phrase, say, setting

_CONVERGENCE, _FIT = Topic("convergence"), Topic("fit to the lengths")
_PRIOR, _SOURCES = Topic("prior against posterior"), Topic("agreement of sources")
_LEARNING = Topic("what the data add")

_R_HAT, _HOPELESS_R_HAT = 1.05, 1.2
_FEW_DRAWS, _HOPELESS_DRAWS = 100, 20
_MANY_DIVERGED = 0.15
_MISPLACED, _FAR_MISPLACED = 0.15, 0.25
"""Shares of a fleet's fish, beyond the share that sampling alone would misplace."""
_MAIN = 0.3
"""A fleet with this share of the fish measured can steer the fit."""
_NARROW, _FEWEST_ALIKE = 0.07, 10
"""The CV of a fleet's lengths. One age of fish alone usually varies more."""
_GIANT, _MANY_GIANTS = 1.3, 0.01
"""A length over Linf with one SD of its prior, and a share of the fish."""
_SHIFT, _FAR_SHIFT = 2.5, 3.5
_LASTING, _SCATTER = 3.0, 2.0
_LITTLE, _SAME_RISK = 0.8, 0.1
_EVEN = 0.5
_VANISHED, _MANY_VANISHED = 1e-4, 0.05
"""Spawning over that of the unfished stock, and a share of the draws."""
_NAMES = {"linf": "Linf", "k": "k", "m": "M", "lm": "Lm"}
_NO_VERDICT = say("Such lengths do not show that the stock is healthy, so there is no verdict.")


class Flaw(NamedTuple):
    """A misfit that is bad enough to take the verdict from a stock that looks healthy."""

    topic: Topic
    cause: Phrase
    cure: Phrase
    gist: Phrase
    silent: bool = False
    """The lengths say nothing of mortality in either direction."""

    def at(self, risk: float) -> Check:
        code, effect = codes.SHAPE_FLATTERS, _NO_VERDICT
        if self.silent:
            effect = say("Such lengths do not show how many fish die, so there is no verdict.")
        elif risk >= _EVEN:
            code, effect = codes.SHAPE, say("The true F may be far from this estimate.")
        return self.topic.caution(code, [self.cause, effect], self.cure, gist=self.gist)


def of_the_fit(made: Fit, problem: Problem, found: Diagnosis) -> list[Check | Flaw]:
    """Returns the checks of the fit as a whole, which hold for all of its periods."""
    shape = _one_size(problem) or (_misfit(found) if problem.lengths else None)
    of_lengths = filter(None, [shape, _giants(problem)])
    return [convergence(made), *of_lengths, _prior_conflict(found), *_conflicts(found)]


def convergence(made: Fit) -> Check:
    figures = say(
        "The sampler made {draws:,.0f} effective draws of SPR, with an R-hat of {r_hat:.2f}, and "
        "{diverged:.0%} of its steps diverged.",
        draws=made.effective_draws,
        r_hat=made.r_hat,
        diverged=made.diverged,
    )
    mixed = made.r_hat < _R_HAT and made.effective_draws >= _FEW_DRAWS
    if mixed and made.diverged <= _MANY_DIVERGED:
        return _CONVERGENCE.ok(codes.PASSED, figures)
    usable = made.r_hat < _HOPELESS_R_HAT and made.effective_draws >= _HOPELESS_DRAWS
    gist = say("The fit did not converge.")
    if mixed:
        gist = say("The sampler may have missed some possible states of the stock.")
    return _CONVERGENCE.note(
        "caution" if usable else "not_assessed",
        "divergences" if mixed else codes.NOT_CONVERGED,
        [gist, figures],
        say(
            "Check the life history, and see whether another seed gives the same risk ({seed}).",
            seed=setting("seed"),
        ),
        gist=gist,
    )


def _one_size(problem: Problem) -> Flaw | None:
    """Returns a flaw if every fleet with enough fish to steer the fit takes nearly one size."""
    if problem.means or not problem.lengths:
        return None
    fleets: dict[str, list[Lengths]] = {}
    for seen in problem.lengths:
        fleets.setdefault(seen.fleet, []).append(seen)
    fish = {name: sum(seen.counts.sum() for seen in own) for name, own in fleets.items()}
    spans = [
        grids.quantiles(own, [0.05, 0.5, 0.95])
        for name, own in fleets.items()
        if fish[name] >= max(_FEWEST_ALIKE, 0.1 * sum(fish.values()))
    ]
    if not spans or any((high - low) / 3.29 > _NARROW * middle for low, middle, high in spans):
        return None
    return Flaw(
        _FIT,
        say(
            "Nearly all the fish are of one size, near {length:.4g}, as from a selective gear "
            "such as a gillnet, or from one year class.",
            length=spans[0][1],
        ),
        say("Sample a gear that takes all sizes, and check that each fish has its own length."),
        say("Nearly all the fish are of one size."),
        silent=all(high - low < 0.12 * middle for low, middle, high in spans),
    )


def _giants(problem: Problem) -> Check | Flaw | None:
    """A few such fish hardly affect the fit. Many of them make fishing look light."""
    life = problem.life
    length = _GIANT * max(life.linf, life.linf_male or 0.0) * math.exp(life.covariance[0][0] ** 0.5)
    fish = sum(seen.counts.sum() for seen in problem.lengths)
    giants = fish - sum(grids.counted_below(s, np.array([length]))[0] for s in problem.lengths)
    if giants < 0.5:
        return None
    cause = say(
        "Of all the fish, {share:.1%} are longer than {length:.4g}, which the growth curve hardly "
        "allows.",
        share=giants / fish,
        length=length,
    )
    cure = say("Check the species and the unit of those fish, and check Linf.")
    if giants < max(_MANY_GIANTS * fish, 3):
        return _FIT.ok("unusual-lengths", cause)
    return Flaw(_FIT, cause, cure, say("Some fish are much larger than the growth curve allows."))


def _misfit(found: Diagnosis) -> Check | Flaw:
    """Checks the main fleet that fits worst.

    Its years are pooled, because a flaw of the model shows in every year.
    """
    samples = found.samples.dropna(subset="n")
    fish = samples.groupby("fleet")["n"].sum()
    worst = (-math.inf, 0.0, "")
    for name in fish.index[fish >= min(_MAIN * fish.sum(), fish.max())]:
        own = samples[samples["fleet"] == name]
        classes = found.lengths[found.lengths["fleet"] == name].groupby("lower")
        observed, fitted = (classes[each].sum() / fish[name] for each in ("observed", "fitted"))
        size = fish[name] ** 2 / (own["n"] ** 2 / own["n_effective"]).sum()
        chance = np.sqrt(fitted * (1 - fitted).clip(0) / (2 * math.pi * size)).sum()
        misplaced = (observed - fitted).abs().sum() / 2
        worst = max(worst, (misplaced - chance, misplaced, name))
    excess, misplaced, name = worst
    cause = say(
        "The model puts {share:.0%} of the fish of {fleet} in other length classes than they "
        "were found in.",
        share=misplaced,
        fleet=name,
    )
    if excess <= _MISPLACED:
        odd = int((samples["p_value"] < 0.01).sum())
        replicated = say(
            "The number of samples that fit worse than 99% of the samples simulated from the "
            "model is {odd} of {n}.",
            odd=odd,
            n=len(samples),
        )
        return _FIT.ok(codes.PASSED, [cause, replicated])
    cure = say("Look for mixed gears, species or units, and check the growth curve.")
    gist = say("The model does not match the fish measured.")
    if excess > _FAR_MISPLACED:
        return Flaw(_FIT, cause, cure, gist)
    return _FIT.caution("poor-fit", cause, cure, gist=gist)


def _prior_conflict(found: Diagnosis) -> Check | Flaw:
    rows = [row for row in found.parameters.to_dict("records") if row["parameter"] in _NAMES]
    worst = max(rows, key=lambda row: abs(row["shift"]), default=None)
    if worst is None or abs(worst["shift"]) <= _SHIFT:
        return _PRIOR.ok(codes.PASSED, say("The data agree with the growth and M that were given."))
    cause = say(
        "The data move {name} from {before:.3g} to {after:.3g}, which is {shift:.1f} standard "
        "deviations of its prior.",
        name=_NAMES[worst["parameter"]],
        before=worst["prior_p50"],
        after=worst["p50"],
        shift=abs(worst["shift"]),
    )
    cure = say("Check the life history, and the unit and type of length.")
    gist = say("The lengths disagree with the life history.")
    if abs(worst["shift"]) > _FAR_SHIFT:
        return Flaw(_PRIOR, cause, cure, gist)
    return _PRIOR.caution("prior-conflict", cause, cure, gist=gist)


def _conflicts(found: Diagnosis) -> Iterator[Check]:
    """Finds conflicting sources: the fit misses them widely, or always on one side."""
    causes = []
    for name, own in found.samples.groupby("fleet"):
        residuals = own["residual"].to_numpy()
        if abs(residuals.sum()) > _LASTING * math.sqrt(len(own)) or _scattered(residuals):
            causes.append(say("The fit does not follow the mean length of {fleet}.", fleet=name))
    series = found.series.groupby(["series", "fleet"]) if len(found.series) else ()
    for (kind, whose), own in series:
        if _scattered(own["residual"].to_numpy()):
            causes.append(
                {
                    "catch": say("The fit does not follow the catch of {fleet}.", fleet=whose),
                    "effort": say("The fit does not follow the effort of {fleet}.", fleet=whose),
                    "index": say("The fit does not follow the index of {fleet}.", fleet=whose),
                }[str(kind)]
            )
    if causes:
        gist = say("The sources of data disagree.")
        cure = say("Run again without each source, to see which of them decides the verdict.")
        yield _SOURCES.caution("sources-disagree", [gist, *causes], cure, gist=gist)
    elif found.samples["fleet"].nunique() > 1 or len(found.series):
        yield _SOURCES.ok(codes.PASSED, say("One fit follows all the sources."))


def _scattered(residuals: FloatArray) -> bool:
    squares = float(np.square(residuals).sum())
    return squares > _SCATTER**2 * len(residuals) + _LASTING**2


def vanishing(spawning: FloatArray) -> Iterator[Check]:
    """Lengths show no abundance, so some draws are of a stock whose recruitment has failed.

    That is no evidence of a collapse. The check passes, and only the advice takes it as a caution.
    """
    if (share := float(np.mean(spawning < _VANISHED))) < _MANY_VANISHED:
        return
    cause = say(
        "In {share:.0%} of the draws the stock has collapsed to under {level:.2%} of its unfished "
        "spawning. The data do not show a collapse, but they cannot rule one out. Those draws "
        "count in the catch limits, the transitions and the ranking of gears.",
        share=share,
        level=_VANISHED,
    )
    cure = say(
        "Add the catches, the effort or an index ({series}).", series=setting("catch_series")
    )
    gist = say("The data cannot rule out a collapse, so the advice on catches is very uncertain.")
    yield Topic("size of the stock").remark(codes.COLLAPSED_DRAWS, cause, cure, gist=gist)


def learning(spr: FloatArray, prior_spr: FloatArray, limit: float) -> Check:
    """Compares the central halves of one year's SPR, on the scale of its logit."""
    (low, high), (least, most) = (
        np.log(q / (1 - q))
        for q in (np.quantile(s, [0.25, 0.75]).clip(1e-6, 1 - 1e-6) for s in (spr, prior_spr))
    )
    prior_risk, risk = np.mean(prior_spr < limit), np.mean(spr < limit)
    risks = say(
        "The risk is {before:.0%} before the data are used, and {after:.0%} after.",
        before=prior_risk,
        after=risk,
    )
    if high - low <= _LITTLE * (most - least) or abs(risk - prior_risk) > _SAME_RISK:
        return _LEARNING.ok(codes.PASSED, risks)
    gist = say("The data add little, so the result is mostly what was assumed.")
    cure = say(
        "Add more years of lengths, a local growth study, or the catches if they are missing "
        "({series}).",
        series=setting("catch_series"),
    )
    return _LEARNING.caution("data-add-little", [gist, risks], cure, gist=gist)
