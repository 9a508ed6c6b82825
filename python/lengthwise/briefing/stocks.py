"""What a briefing says of each stock, taken from an assessment without a new fit."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from lengthwise.assessment.drivers import drivers_of
from lengthwise.assessment.outcomes import Outcome
from lengthwise.assessment.recent import recent_cautions
from lengthwise.assessment.scan import Place, Scan
from lengthwise.biology.priors.studies import Pooled
from lengthwise.display.marks import round_step
from lengthwise.errors import InputError, NotAssessableError
from lengthwise.lengths import Dataset, Sample, Stock
from lengthwise.protocols.checks import Check
from lengthwise.protocols.models import FloatArray
from lengthwise.size_limits.gears import GearCost, gear_costs, unseen_lately
from lengthwise.size_limits.outlook import Outlook
from lengthwise.tables import name_key
from lengthwise.tables.labels import listed

METHOD = "integrated"
_CLASSES, _SHOWN = 36, 0.995


@dataclass(frozen=True, eq=False)
class Fish:
    """The fish measured in all years. Surveys count only where there is nothing else."""

    edges: FloatArray
    counts: FloatArray
    """The last class also holds the few fish beyond it."""
    immature: float
    """The share below the length at maturity, or NaN if that is not known."""
    caught: bool
    """False for the fish of a survey."""
    samples: tuple[Sample, ...]

    def share_below(self, length: float) -> float:
        below, above = _counts(self.samples, np.array([0, length, np.inf]))
        return float(below / (below + above))


@dataclass(frozen=True, eq=False)
class Standing:
    """One stock in its last period."""

    place: Place
    stock: Stock
    outcome: Outcome
    name: str
    other_name: str
    """The scientific name, where `name` is another."""
    maturity: float
    fish: Fish | None
    cautions: tuple[Check, ...]
    gears: tuple[GearCost, ...] = ()
    immature_by_gear: tuple[tuple[str, float, float], ...] = ()
    """Each gear with its number of fish, and the share of them below the length at maturity."""
    measure_next: str = ""
    gear_unseen: bool = False
    """Whether the choices count on a gear that has left the samples."""

    @property
    def verdict(self) -> str:
        return str(self.outcome.row["verdict"])

    @property
    def risk(self) -> float:
        return math.nan if self.verdict == "unknown" else self.outcome.number("p_overfished")

    @property
    def immature(self) -> float:
        """The share of the catch that is below the length at maturity, by number."""
        return self.fish.immature if self.fish and self.fish.caught else math.nan

    @property
    def period(self) -> str:
        return self.stock.samples[self.place.period].period

    @property
    def unit(self) -> str:
        return (self.stock.life and self.stock.life.unit) or ""

    @property
    def length_type(self) -> str:
        return (self.stock.life and self.stock.life.length_type) or ""

    @property
    def maturity_is_borrowed(self) -> bool:
        prior = self.stock.life and self.stock.life._prior
        if not prior or "lm" in prior.given:
            return False
        return not (isinstance(prior.model, Pooled) and prior.model.ratio)


def common_names(dataset: Dataset, given: Mapping[str, str]) -> dict[str, str]:
    """By the stock's key. The user's names go before those of the life-history table."""
    names = {name_key(stock): name for stock, name in reversed(dataset._common_names)}
    stocks = {name_key(stock.name): stock.name for stock in dataset.stocks}
    for stock, name in given.items():
        if (key := name_key(dataset._resolve(str(stock)))) not in stocks:
            raise InputError(
                f"A name is given for {stock!r}, which is not a stock in the data: try "
                f"{listed(list(stocks.values()), 12)}."
            )
        names[key] = str(name).strip()
    return names


def standings(findings: Scan, names: Mapping[str, str]) -> list[Standing]:
    """The stock with the highest risk comes first, and those without a verdict come last."""
    methods = [each.name for each in findings.run.plan.methods]
    method = methods.index(METHOD) if METHOD in methods else 0
    found = [_standing(findings, i, method, names) for i in range(len(findings.by_stock))]
    shown = [each.name for each in found]
    found = [_told_apart(each, found) if shown.count(each.name) > 1 else each for each in found]
    return sorted(found, key=lambda each: 1.0 if math.isnan(each.risk) else -each.risk)


def _told_apart(one: Standing, every: list[Standing]) -> Standing:
    """Two species may share a common name, and one stock may have several life histories."""
    repeated = sum(each.stock.name == one.stock.name for each in every) > 1
    detail = one.outcome.row["life_history"] if repeated else one.stock.name
    return replace(one, name=f"{one.name} ({detail})")


def _standing(findings: Scan, index: int, method: int, names: Mapping[str, str]) -> Standing:
    stock = findings.run.plan.methods[method].view_of(findings.run.dataset.stocks[index])
    places = [Place(index, period, method) for period in range(len(stock.samples))]
    place = next((each for each in places[::-1] if findings.outcome(each).assessed), places[-1])
    outcome, life = findings.outcome(place), stock.life
    name = names.get(name_key(stock.name)) or stock.name
    other = (life and life.scientific_name) or stock.name
    guessed = life is None or bool(
        life._size_is_guessed and life._prior and "lm" not in life._prior.given
    )
    maturity = life.lm if life and not guessed and outcome.assessed else math.nan
    fish, by_gear = _fish(stock, maturity)
    cautions = (*outcome.cautions, *recent_cautions(findings, place))
    found = Standing(place, stock, outcome, name, other * (other != name), maturity, fish, cautions)
    if found.verdict == "unknown":
        return found
    case, gears = findings.case(place), []
    with suppress(NotAssessableError):
        outlook = Outlook.of(case)
        gears = gear_costs(outlook.model, outlook.f, True)
    unseen, drivers = unseen_lately(case, gears), drivers_of(case)
    return replace(
        found,
        gear_unseen=unseen is not None,
        gears=tuple(gears),
        immature_by_gear=by_gear,
        measure_next=drivers.measure_next if drivers else "",
    )


def _fish(
    stock: Stock, maturity: float
) -> tuple[Fish | None, tuple[tuple[str, float, float], ...]]:
    surveys = {fleet.name for fleet in stock.fleets if fleet.kind == "survey"}
    measured, longest = [], 0.0
    for sample in stock.samples:
        for name, own in sample.sources.items():
            with suppress(NotAssessableError):  # it holds only a mean, or no fish
                longest = max(longest, own.composition().edges[-1])
                measured.append((name, own, not own.surveys and name not in surveys))
    if not measured:
        return None, ()
    caught = any(fished for _, _, fished in measured)
    chosen = [(name, own) for name, own, fished in measured if fished == caught]
    samples = tuple(own for _, own in chosen)
    fine = np.linspace(0, longest, 201)
    total = _counts(samples, fine).cumsum()
    top = np.nanmax([fine[1 + np.searchsorted(total, _SHOWN * total[-1])], 1.2 * maturity])
    step = round_step(top, _CLASSES)
    edges = step * np.arange(math.ceil(top / step) + 1)
    if math.isnan(maturity):
        return Fish(edges, _counts(samples, edges), math.nan, caught, samples), ()
    split = {
        gear: _counts(
            [own for name, own in chosen if name == gear], np.array([0, maturity, np.inf])
        )
        for gear in dict(chosen)
    }
    young, grown = np.sum(list(split.values()), axis=0)
    by_gear = tuple((gear, n.sum(), n[0] / n.sum()) for gear, n in split.items() if caught)
    return Fish(edges, _counts(samples, edges), young / (young + grown), caught, samples), by_gear


def _counts(samples: Sequence[Sample], edges: FloatArray) -> FloatArray:
    return np.asarray(np.sum([each.composition(edges=edges).counts for each in samples], axis=0))
