"""The changes that are tried on one stock and method. Each alters one choice of the run."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from lengthwise.assessment.rules import NaturalMortalityRule, SprRule
from lengthwise.assessment.settings import Method, Plan
from lengthwise.biology.assumptions import Assumptions
from lengthwise.biology.life_draws import STRESS_ERRORS
from lengthwise.biology.life_history import LifeHistory
from lengthwise.lengths import Sample, Stock
from lengthwise.lengths.fleets import SERIES, Fleet
from lengthwise.lengths.periods import parse_period
from lengthwise.lengths.records import Records
from lengthwise.tables import name_key
from lengthwise.tables.labels import listed

MOST_SOURCES, MOST_PEELS = 10, 5
PEEL = "retrospective"
_LC_STEP = _LIMIT_STEP = 0.1
_TARGETS = (0.3, 0.4, 0.5)
_SYMBOLS = {"m": "M", "linf": "Linf", "k": "k"}


@dataclass(frozen=True, eq=False)
class Change:
    """A run of one stock through one method, which is judged in one period."""

    plan: Plan
    stock: Stock
    period: str
    name: str = "base"
    kind: str = "base"
    same_fit: bool = False
    """Whether the base run's fit can be reused, because the change does not affect it."""

    @property
    def method(self) -> Method:
        return self.plan.methods[0]

    def to(self, name: str, kind: str, **fields: Any) -> Change:
        return replace(self, name=name, kind=kind, **fields)

    def plan_with(self, **settings: Any) -> Plan:
        return replace(self.plan, settings=replace(self.plan.settings, **settings))


def changes_of(base: Change, rests_on_lc: bool) -> Iterator[Change | str]:
    """The changes, and a sentence for each one that does not apply."""
    assert base.stock.life is not None
    yield from _mortality(base, base.stock.life)
    for name in ("linf", "k"):
        yield from _up_and_down(base, base.stock.life, name, "growth")
    yield from _selectivity(base, rests_on_lc)
    yield from _references(base)
    yield from _sources(base)
    yield from _series(base)
    yield from _peels(base)


def _mortality(base: Change, life: LifeHistory) -> Iterator[Change | str]:
    if not math.isnan(life.m) or "m" in (base.plan.joint_draws(base.stock) or ()):
        yield from _up_and_down(base, life, "m", "mortality")
        return
    method, assumptions = base.method, base.plan.settings.assumptions
    used = assumptions.m_rule
    if method.estimator.default_m_rule and "m_rule" in method.options:
        used = method.options["m_rule"] or used
        method = replace(method, options={**method.options, "m_rule": None})
    for rule in next(a.choices for a in Assumptions.declarations() if a.name == "m_rule"):
        if rule != used:
            plan = base.plan_with(assumptions=replace(assumptions, m_rule=rule))
            yield base.to(f"M rule {rule}", "mortality", plan=replace(plan, methods=(method,)))


def _up_and_down(base: Change, life: LifeHistory, name: str, kind: str) -> Iterator[Change | str]:
    """Yields two changes, which lower and raise one parameter of the life history.

    Its standard error, its value for males and the user's own draws are scaled with it.
    """
    joint, symbol = base.plan.joint_draws(base.stock) or {}, _SYMBOLS[name]
    if life._prior and name in life._prior.drawn and name not in joint:
        yield f"{symbol} was not changed, because it is drawn from a prior that the risk includes."
        return
    for step in (-STRESS_ERRORS[name], STRESS_ERRORS[name]):
        factor, plan = 1 + step, base.plan
        scaled: dict[str, Any] = {
            each: value * factor
            for each in (name, f"{name}_se", f"{name}_male")
            if (value := getattr(life, each))
        }
        if life.mk and name != "linf":
            scaled["mk"] = life.mk * (factor if name == "m" else 1 / factor)
        if name in joint:
            moved = {**joint, name: joint[name] * factor}
            plan = replace(plan, joint={name_key(base.stock.name): moved})
        stock = replace(base.stock, life=replace(life, **scaled))
        yield base.to(f"{symbol} {step:+.0%}", kind, plan=plan, stock=stock)


def _selectivity(base: Change, rests_on_lc: bool) -> Iterator[Change | str]:
    method, stock = base.method, base.stock
    choices = next((o.choices for o in method.estimator.options if o.name == "selectivity"), ())
    unstated = replace(stock, fleets=tuple(replace(f, selectivity=None) for f in stock.fleets))
    for choice in choices:
        if choice != method.options["selectivity"]:
            other = replace(method, options={**method.options, "selectivity": choice})
            plan = replace(base.plan, methods=(other,))
            yield base.to(f"selectivity {choice}", "selectivity", plan=plan, stock=unstated)
    if not rests_on_lc:
        if not choices:
            yield "Lc was not changed, because the method finds the selectivity from the lengths."
    elif not all(isinstance(part, Records) for each in stock.samples for part in each._parts):
        yield "Lc was not changed, because a published mean length holds only at its own Lc."
    else:
        for step in (-_LC_STEP, _LC_STEP):
            samples = tuple(_with_lc(each, 1 + step) for each in stock.samples)
            yield base.to(f"Lc {step:+.0%}", "selectivity", stock=replace(stock, samples=samples))


def _with_lc(sample: Sample, factor: float) -> Sample:
    def moved(lc: float) -> float:
        # Rounding is needed: 300 * 1.1 is just above 330, which would leave out the fish of 330.
        return float(f"{lc * factor:.12g}")

    own = tuple((name, moved(lc), guessed) for name, lc, guessed in sample._source_lcs)
    return replace(sample, _lc=moved(sample._lc), _source_lcs=own, _lc_cautions=())


def _references(base: Change) -> Iterator[Change]:
    if limit := base.plan.settings.spr_limit:  # it overrides any rule
        for other in (round(limit - _LIMIT_STEP, 9), round(limit + _LIMIT_STEP, 9)):
            if 0 < other < 1:
                plan = base.plan_with(spr_limit=other)
                yield base.to(f"SPR limit {100 * other:g}%", "reference", plan=plan, same_fit=True)
        return
    rules = {f"spr{100 * target:g}": SprRule(target) for target in _TARGETS}
    for name, rule in {**rules, "f=m": NaturalMortalityRule()}.items():
        if name != base.plan.settings.reference:
            plan = replace(base.plan_with(reference=name), rule=rule)
            yield base.to(f"reference {name}", "reference", plan=plan, same_fit=True)


def _sources(base: Change) -> Iterator[Change | str]:
    fish: Counter[str] = Counter()
    for part in (part for sample in base.stock.samples for part in sample._parts):
        fish[part.source] += round(part.count.sum() if isinstance(part, Records) else part.n or 1)
    names = [name for name, count in fish.most_common() if count]
    if len(names) < 2:
        yield "No source was left out, because the method sees only one source of lengths."
        return
    for name in names[:MOST_SOURCES]:
        samples = (_without(sample, name) for sample in base.stock.samples)
        stock = replace(base.stock, samples=tuple(filter(None, samples)))
        yield base.to(f"without {name or 'the unnamed source'}", "source", stock=stock)
    if rest := names[MOST_SOURCES:]:
        yield f"Only the {MOST_SOURCES} largest sources were left out, and not {listed(rest)}."


def _without(sample: Sample, source: str) -> Sample | None:
    """Returns the sample without one source, or None if it has no other source.

    The remaining sources are joined at the largest of their own values of Lc.
    """
    parts = tuple(part for part in sample._parts if part.source != source)
    if len(parts) == len(sample._parts):
        return sample
    if not parts:
        return None
    lcs = tuple(each for each in sample._source_lcs if each[0] != source)
    rest = replace(sample, _parts=parts, _source_lcs=lcs)
    seen = {part.source for part in rest._with_fish()}
    own = [(lc, guessed) for name, lc, guessed in lcs if name in seen]
    if not own or (len(own) < len(parts) and not all(isinstance(p, Records) for p in parts)):
        return rest
    lc, guessed = max(own)
    cautions = sample._lc_cautions if lc == sample._lc else ()
    return replace(rest, _lc=lc, _lc_guessed=guessed, _lc_cautions=cautions)


def _series(base: Change) -> Iterator[Change]:
    fleets = base.stock.fleets if base.method.estimator.takes_fleets else ()
    if any(fleet.catch or fleet.effort or fleet.index for fleet in fleets):
        yield base.to("without the catch series", "source", stock=_until(base.stock, -math.inf))


def _until(stock: Stock, year: float) -> Stock:
    """Returns the stock without the catches, efforts and indices after `year`.

    A fleet that had data only after that year is removed too.
    """
    sampled = {part.source for sample in stock.samples for part in sample._parts}

    def cut(fleet: Fleet) -> Fleet:
        kept: dict[str, Any] = {
            name: {y: value for y, value in getattr(fleet, name).items() if y <= year}
            for name in SERIES
        }
        return replace(fleet, **kept)

    def stays(before: Fleet, after: Fleet) -> bool:
        known = after.catch or after.effort or after.index or after.catch_share
        unnamed = sampled == {""} and len(stock.fleets) == 1
        return bool(known) or after == before or after.name in sampled or unnamed

    pairs = ((fleet, cut(fleet)) for fleet in stock.fleets)
    return replace(stock, fleets=tuple(after for before, after in pairs if stays(before, after)))


def _peels(base: Change) -> Iterator[Change | str]:
    """Yields the peels, which are runs without the last years of data.

    At most half of the years are removed, because a fit to very few years shows no pattern.
    """
    stock, latest = base.stock, _last_year(base.period)
    years = sorted({_last_year(sample.period) for sample in stock.samples} - {math.inf})
    earlier = [year for year in reversed(years) if year < latest < math.inf]
    if not earlier:
        yield "No years were left out, because the lengths have no earlier year."
    for year in earlier[: min(MOST_PEELS, len(years) // 2)]:
        samples = tuple(each for each in stock.samples if _last_year(each.period) <= year)
        rules = tuple(rule for rule in stock.regulations if rule.year <= year)
        peeled = _until(replace(stock, samples=samples, regulations=rules), year)
        yield base.to(f"peel to {year:.0f}", PEEL, stock=peeled, period=samples[-1].period)


def _last_year(period: str) -> float:
    parsed = parse_period(period.partition(" (")[0])
    return parsed.last if parsed else math.inf
