"""From the samples and fleets of a task to a `Problem`."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lengthwise.errors import NotAssessableError
from lengthwise.estimators import notes
from lengthwise.estimators.integrated import grids
from lengthwise.estimators.integrated.life import life_prior
from lengthwise.estimators.integrated.problem import (
    Fleet,
    FloatArray,
    Lengths,
    LifePrior,
    Mean,
    Problem,
    Regulation,
    SexName,
    classes_of,
)
from lengthwise.lengths import Sample, fleets as stated
from lengthwise.lengths.composition import Binning, choose_edges, sample_size
from lengthwise.lengths.periods import parse_period
from lengthwise.lengths.records import FEMALE, MALE, NO_FISH, Records, Summary
from lengthwise.protocols.checks import ESTIMATE, Check
from lengthwise.protocols.estimators import Task
from lengthwise.protocols.wording import say
from lengthwise.tables.headers import header_words

UNNAMED = stated.UNNAMED_FLEET
_ANY_YEAR = 2000
MOST_ASSUMED_FISH = 100
_FEWEST_SEXED = 20
_FADING = 0.6
_FEW_FISH = 30
"""A fishery with fewer fish in all years has too few for a selectivity of its own."""
_SEXES: dict[float, SexName] = {0.0: "both", FEMALE: "female", MALE: "male"}


@dataclass(frozen=True)
class Observed:
    """Periods that are fitted together."""

    problem: Problem
    years: dict[int, int]
    """The last year of each period, by its place among the task's samples."""
    fish: dict[int, float]
    """The fish measured in each period that has lengths."""
    dated: bool
    total_catch: bool
    """Whether the main fishery's catch stands for that of all fleets."""
    joined: tuple[str, ...]
    """The fisheries whose few fish are counted with those of the main one."""
    unsized: bool = False
    """Whether the number of fish behind some raised counts had to be assumed."""


def observed_in(task: Task) -> tuple[list[Observed], dict[int, Check]]:
    """The dated periods together and each other period alone, and the periods that are refused."""
    life, refused = life_prior(task), {}
    groups: dict[int | None, dict[int, list[Lengths | Mean]]] = defaultdict(dict)
    last_known = max((y for f in task.fleets for y in (*f.catch, *f.effort, *f.index)), default=0)
    for place, sample in enumerate(task.samples):
        period = parse_period(sample.period.partition(" (")[0])
        first, last = period[:2] if period else [last_known or _ANY_YEAR] * 2
        try:
            seen = list(_measured(sample, int(first), int(last), life))
        except NotAssessableError as error:
            refused[place] = ESTIMATE.adopt(error, "not_assessed")
        else:
            groups[None if period else place][place] = seen
    return [_together(task, life, seen, key is None) for key, seen in groups.items()], refused


def _measured(sample: Sample, first: int, last: int, life: LifePrior) -> Iterator[Lengths | Mean]:
    sample._check()
    found = False
    for part in sample._parts:
        fleet = part.source or UNNAMED
        if isinstance(part, Summary):
            lc = sample.sources[part.source].mean_length.lc
            if part.mean <= lc:
                raise NotAssessableError(notes.mean_not_above_lc(part.mean, lc))
            se = _standard_error(part, lc, life)
            found = True
            yield Mean(fleet=fleet, year=last, first_year=first, lc=lc, mean=part.mean, se=se)
            continue
        for sex, fish in _by_sex(part.measured()):
            effective = _assumed_size(fish) if _is_unsized(fish) else sample_size(fish)
            size = effective if fish.raised else float(fish.count.sum())
            edges, counts = _classes(fish)
            found = True
            yield Lengths(
                fleet=fleet,
                year=last,
                first_year=first,
                sex=sex,
                edges=edges,
                counts=counts * (size / counts.sum()),
                design_effect=size / effective,
            )
    if not found:
        raise NotAssessableError(NO_FISH)


def _is_unsized(part: Records | Summary) -> bool:
    return isinstance(part, Records) and part.raised and part.moments().n_effective is None


def _assumed_size(fish: Records) -> float:
    """The sum of the counts, where it could be a small sample's. Proportions add up to 1."""
    total = float(fish.count.sum())
    return min(total, MOST_ASSUMED_FISH) if total > 1.5 else _FEW_FISH


def _standard_error(part: Summary, lc: float, life: LifePrior) -> float:
    """Without a standard error, the SD of length is taken as the mean minus Lc, its upper limit."""
    if part.se is None and part.n is None:
        raise NotAssessableError(
            ESTIMATE.refusal(
                "no-standard-error",
                say("The mean length has no standard error, so it cannot be weighed."),
                say("Give se, or the number of fish n."),
                gist=say("The mean length has no standard error."),
            )
        )
    se = (part.mean - lc) / math.sqrt(part.n or 1) if part.se is None else part.se
    return max(se, life.linf / 1000)


def _by_sex(fish: Records) -> Iterator[tuple[SexName, Records]]:
    """A sex is set apart only if both sexes have enough fish, or if it is the only one."""
    if not len(fish.length):
        return
    if fish.sex is not None:
        groups = [(name, fish.take(fish.sex == code)) for code, name in _SEXES.items()]
        groups = [(name, own) for name, own in groups if len(own.length)]
        sexed = [own.count.sum() for name, own in groups if name != "both"]
        if len(groups) == 1 or min(sexed) >= _FEWEST_SEXED:
            yield from groups
            return
    yield "both", fish


def _classes(fish: Records) -> tuple[FloatArray, FloatArray]:
    if fish.width is None or not fish.width.any():
        return classes_of(fish.length, fish.number, fish.resolution or fish.length.max() / 200)
    edges = choose_edges([fish])
    return edges, Binning(fish, edges)(fish.number)


def _together(
    task: Task, life: LifePrior, by_period: dict[int, list[Lengths | Mean]], dated: bool
) -> Observed:
    seen = [each for period in by_period.values() for each in period]
    surveys = {name or UNNAMED for place in by_period for name in task.samples[place].surveys}
    facts, total = _facts(task.fleets, {each.fleet for each in seen})
    names = list(dict.fromkeys([*sorted({each.fleet for each in seen}), *facts]))
    sampled = {name: [each for each in seen if each.fleet == name] for name in names}
    fleets = {
        name: _fleet(task, facts.get(name) or stated.Fleet(name), own, name in surveys, dated)
        for name, own in sampled.items()
    }
    last = max(each.year for each in seen)
    for name, own in sampled.items():
        fleets[name] = replace(fleets[name], guessed_share=_guessed_share(own, last))
    fisheries = [fleet for fleet in fleets.values() if not fleet.survey]
    main = max(
        fisheries,
        key=lambda fleet: (bool(sampled[fleet.name]), fleet.share or 0.0, fleet.guessed_share),
        default=None,
    )
    joined: tuple[str, ...] = ()
    if main and _fish(sampled[main.name]) >= _FEW_FISH:
        few = (f.name for f in fisheries if f.name not in facts)
        joined = tuple(name for name in few if _fish(sampled[name]) < _FEW_FISH)
        seen = [replace(s, fleet=main.name) if s.fleet in joined else s for s in seen]
        fleets = {name: fleet for name, fleet in fleets.items() if name not in joined}
    if total:
        fleets = _with_total(fleets, main, total)
    problem = Problem(
        life,
        list(fleets.values()),
        [each for each in seen if isinstance(each, Lengths)],
        [each for each in seen if isinstance(each, Mean)],
        lc=next((s.lc for s in reversed(task.samples) if s.lc > 0 and not s._lc_guessed), None),
    )
    unsized = {place for place in by_period if any(map(_is_unsized, task.samples[place]._parts))}
    counted = {place: _fish(own) for place, own in by_period.items() if place not in unsized}
    return Observed(
        problem,
        {place: own[0].year for place, own in by_period.items()},
        {place: fish for place, fish in counted.items() if fish < math.inf},
        dated,
        bool(total and total.catch) and sum(bool(f.catch) for f in fleets.values()) == 1,
        joined,
        bool(unsized),
    )


def _fish(seen: Sequence[Lengths | Mean]) -> float:
    return sum(s.counts.sum() if isinstance(s, Lengths) else math.inf for s in seen)


def _facts(
    fleets: Sequence[stated.Fleet], sampled: set[str]
) -> tuple[dict[str, stated.Fleet], stated.Fleet | None]:
    """The named fleets, and the series of the whole stock.

    Lengths that name no fleet are those of the only fleet, or else of all fisheries together.
    """
    named = {fleet.name: fleet for fleet in fleets if fleet.name}
    total = next((fleet for fleet in fleets if not fleet.name), None)
    if sampled != {UNNAMED} or UNNAMED in named:
        return named, total
    own = [fleet for fleet in named.values() if not _is_survey(fleet, False, False)]
    own = own or [fleet for fleet in named.values() if len(named) == 1 and not fleet.index]
    rest = {name: fleet for name, fleet in named.items() if fleet not in own}
    if len(own) == 1:
        return rest | {UNNAMED: replace(own[0], name=UNNAMED)}, total
    if not (landing := [fleet.catch for fleet in own if fleet.catch]):
        return rest, total
    years = np.array(sorted({year for catch in landing for year in catch}))
    catches = sum(np.interp(years, sorted(c), [c[y] for y in sorted(c)]) for c in landing)
    summed = dict(zip(years.tolist(), np.ravel(catches).tolist(), strict=True))
    indices = {
        fleet.name: stated.Fleet(fleet.name, "survey", index=fleet.index, index_cv=fleet.index_cv)
        for fleet in own
        if fleet.index
    }
    return rest | indices | {UNNAMED: stated.Fleet(UNNAMED, catch=summed)}, total


def _is_survey(facts: stated.Fleet, sampled: bool, flagged: bool) -> bool:
    if facts.kind:
        return facts.kind == "survey"
    if any(facts.catch.values()) or facts.effort or facts.catch_share:
        return False
    named = "survey" in header_words(facts.name)
    return named or (flagged if sampled else bool(facts.index))


def _fleet(
    task: Task, facts: stated.Fleet, seen: Sequence[Lengths | Mean], flagged: bool, dated: bool
) -> Fleet:
    survey = _is_survey(facts, bool(seen), flagged)
    fleet = Fleet(
        facts.name,
        survey,
        facts.selectivity or task.options["selectivity"],
        minimum_size=facts.minimum_size or 0.0,
        index=facts.index,
        index_cv=facts.index_cv,
    )
    if survey:
        return fleet
    changes = tuple(_changes(task, fleet.minimum_size)) if dated and seen else ()
    return replace(
        fleet,
        share=facts.catch_share,
        catch=facts.catch,
        effort=facts.effort,
        changes=changes,
        minimum_size=0.0 if any(r.size_limit for r in task.regulations) else fleet.minimum_size,
    )


def _guessed_share(seen: Sequence[Lengths | Mean], last: int) -> float:
    """Guesses shares from the square root of the weight of fish measured.

    That is halfway between equal shares and the shares in the samples. Old samples count for less,
    so a gear that has not been seen for years gets a small share.
    """
    return math.sqrt(
        sum(
            float(each.counts @ grids.closed_edges(each)[1:] ** 3)
            * _FADING ** min(last - each.year, 50)
            for each in seen
            if isinstance(each, Lengths)
        )
    )


def _changes(task: Task, size: float) -> Iterator[Regulation]:
    """A rule counts from the first year that it mostly covers. A bag limit changes no gear."""
    by_year = {}
    size = 0.0 if any(rule.size_limit for rule in task.regulations) else size
    for rule in task.regulations:
        if rule.size_limit is not None:
            # With a size in another type of length, the new selectivity is left to the lengths.
            size = 0.0 if math.isnan(rule.size_limit) else rule.size_limit
        elif rule.bag_limit is not None:
            continue
        by_year[math.ceil(rule.start - 0.5)] = size
    return (Regulation(year, size) for year, size in by_year.items())


def _with_total(
    fleets: dict[str, Fleet], main: Fleet | None, total: stated.Fleet
) -> dict[str, Fleet]:
    """Stated shares divide the stock's catch. Otherwise the main fishery carries its series."""
    if main is None:
        if not (total.catch or total.effort):
            first = next(iter(fleets.values()))
            own = replace(first, index=total.index, index_cv=total.index_cv)
            return fleets | {first.name: own}
        main = Fleet("all fisheries", selectivity="flat")
    fisheries = [fleet for fleet in (fleets | {main.name: main}).values() if not fleet.survey]
    found = fleets | {main.name: replace(main, effort=main.effort or total.effort)}
    if total.index and main.index:
        found["index"] = Fleet("index", True, index=total.index, index_cv=total.index_cv)
    elif total.index:
        found[main.name] = replace(found[main.name], index=total.index, index_cv=total.index_cv)
    if not total.catch:
        return found
    unstated = [fleet for fleet in fisheries if fleet.share is None]
    if len(unstated) > 1:
        carrier = max(unstated, key=lambda fleet: fleet.guessed_share).name
        return found | {carrier: replace(found[carrier], catch=total.catch)}
    stated_share = sum(fleet.share or 0.0 for fleet in fisheries)
    whole = max(stated_share, 1.0) if unstated else stated_share or 1.0
    for fleet in fisheries:
        share = (whole - stated_share if fleet.share is None else fleet.share) / whole
        catch = {year: value * share for year, value in total.catch.items()}
        found[fleet.name] = replace(found[fleet.name], catch=catch)
    return found
