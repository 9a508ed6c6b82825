"""The ICES advice rules for category 3 stocks: rfb, rb and chr (ICES Technical Guidelines 2025)."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from statistics import fmean
from typing import NamedTuple

from lengthwise.errors import InputError
from lengthwise.ices.formulas import ICES_MK, MSY
from lengthwise.ices.series import Row, Series
from lengthwise.lengths.mean_length import FEW_FISH
from lengthwise.protocols.checks import Check, Sentences, Topic, paragraph
from lengthwise.protocols.wording import say, setting

RULES = ("rfb", "rb", "chr")
YEARS_VALID = {"rfb": 2, "rb": 2, "chr": 1}
FLOOR, CEILING = 0.7, 1.2
_TRIGGER_OVER_LOWEST = 1.4
_SLOW_K, _FAST_K, _SHORT_LIVED_K = 0.2, 0.32, 0.45
_FAR_FROM_CATCH = 0.3
_RULE = Topic("advice rule")


@dataclass(frozen=True, kw_only=True)
class Request:
    """What the analyst sets. A reference value that is None is worked out from the data."""

    rule: str
    previous: float = math.nan
    """The previous advice. NaN asks for the recent mean catch in its place."""
    i_trigger: float | None = None
    lc: float | None = None
    lf_m: float | None = None
    harvest_rate: float | None = None
    discard_rate: float = 0.0


@dataclass(frozen=True)
class Evidence:
    stock: str
    index: Mapping[int, float]
    catch: Mapping[int, float]
    lengths: Series | None


@dataclass
class Advice:
    """The parts of a rule. Those that it does not use stay NaN."""

    request: Request
    stock: str
    index_year: int
    index: float
    i_trigger: float = math.nan
    index_a: float = math.nan
    index_b: float = math.nan
    r: float = math.nan
    f: float = math.nan
    b: float = math.nan
    multiplier: float = 0.5
    lengths: Row = field(default_factory=lambda: Row("", None, ()))
    unit: str = ""
    lf_m: float = math.nan
    harvest_rate: float = math.nan
    rate_years: tuple[int, ...] = ()
    from_catch: bool = False
    """Whether the recent mean catch stands for the previous advice."""
    notes: list[Check] = field(default_factory=list)

    @property
    def uncapped(self) -> float:
        rule, previous = self.request.rule, self.request.previous
        start = self.index * self.harvest_rate if rule == "chr" else previous * self.r
        return start * (self.f if rule == "rfb" else 1.0) * self.b * self.multiplier

    @property
    def catch(self) -> float:
        """The stability clause holds only while the index is not below its trigger."""
        if self.b < 1:
            return self.uncapped
        previous = self.request.previous
        return min(max(self.uncapped, FLOOR * previous), CEILING * previous)

    @property
    def capped(self) -> bool:
        return self.catch != self.uncapped

    @property
    def landings(self) -> float:
        return self.catch * (1 - self.request.discard_rate)

    @property
    def change(self) -> float:
        return self.catch / self.request.previous - 1


class NoAdvice(NamedTuple):
    """One of several stocks, to which the rule cannot be applied."""

    stock: str
    rule: str
    reason: str


def advise(request: Request, evidence: Evidence) -> Advice:
    """Raises `InputError` where the rule cannot be applied."""
    year = max(evidence.index)
    advice = Advice(request, evidence.stock, year, evidence.index[year])
    if math.isnan(request.previous):
        _start_from_catch(advice, evidence.catch)
    _add_safeguard(advice, evidence.index)
    if request.rule != "chr":
        _add_trend(advice, evidence.index)
    _add_multiplier(advice, evidence.lengths.life.k if evidence.lengths else math.nan)
    if request.rule == "rfb":
        _add_pressure(advice, evidence.lengths)
    elif request.rule == "chr":
        _add_harvest_rate(advice, evidence)
    advice.notes += _series_cautions(advice, evidence)
    advice.notes += _reference_remarks(advice)
    return advice


def _refusal(code: str, cause: Sentences, cure: Sentences) -> InputError:
    return InputError(_RULE.refusal(code, cause, cure).text)


def _recent_catch(catch: Mapping[int, float]) -> tuple[list[int], float]:
    """The last three years that have a catch, and their mean."""
    years = sorted(catch)[-3:]
    return years, fmean(catch[year] for year in years) if years else math.nan


def _start_from_catch(advice: Advice, catch: Mapping[int, float]) -> None:
    years, recent = _recent_catch(catch)
    cure = say("If there is an earlier advice, give it ({flag}).", flag=setting("previous_advice"))
    if not recent > 0:
        cause = say("The rule starts from the previous advice or a recent catch, and has neither.")
        raise _refusal("no-start", cause, [cure, say("Otherwise, add the catches to the series.")])
    advice.request, advice.from_catch = replace(advice.request, previous=recent), True
    cause = say(
        "No previous advice is given, so the rule starts from the mean catch of {years}.",
        years=years,
    )
    advice.notes.append(_RULE.caution("starts-from-catch", cause, cure))


def _add_safeguard(advice: Advice, index: Mapping[int, float]) -> None:
    given, lowest = advice.request.i_trigger, min(index, key=index.__getitem__)
    flag = setting("i_trigger")
    if given is None and not index[lowest]:
        cause = say("The index is 0 in {year}, so it gives no Itrigger.", year=lowest)
        cure = say("Empty the cell if the index is unknown, or give Itrigger ({flag}).", flag=flag)
        raise _refusal("zero-index", cause, cure)
    advice.i_trigger = given or _TRIGGER_OVER_LOWEST * index[lowest]
    advice.b = min(1.0, advice.index / advice.i_trigger)
    if math.isclose(advice.b, 1):
        advice.b = 1.0
    if given is None and lowest >= advice.index_year - 1:
        cause = say(
            "Itrigger comes from the index of {year}, which is the lowest so far. A trigger that "
            "is worked out anew follows a falling stock down.",
            year=lowest,
        )
        cure = say("If an earlier advice set Itrigger, give that value ({flag}).", flag=flag)
        advice.notes.append(_RULE.caution("falling-trigger", cause, cure))
    if given and not min(index.values()) / 10 < given < 10 * max(index.values()):
        cause = say("Itrigger ({value:g}) is far outside the range of the index.", value=given)
        advice.notes.append(
            _RULE.caution("trigger-unit", cause, say("Check that they share one unit."))
        )


def _add_trend(advice: Advice, index: Mapping[int, float]) -> None:
    """Years go by the calendar, and a missing one is left out of its mean."""
    last = advice.index_year
    recent, earlier = (
        [index[year] for year in years if year in index]
        for years in (range(last - 1, last + 1), range(last - 4, last - 1))
    )
    if not any(earlier):
        cause = say(
            "The rule compares the index of the last two years with that of {first} to {last}, "
            "and the index has no value above 0 in those years.",
            first=last - 4,
            last=last - 2,
        )
        raise _refusal("short-index", cause, say("Give the index of the last five years."))
    advice.index_a, advice.index_b = fmean(recent), fmean(earlier)
    advice.r = advice.index_a / advice.index_b
    if missing := [year for year in range(last - 4, last) if year not in index]:
        cause = say("The index is missing in {years}, so r rests on fewer years.", years=missing)
        advice.notes.append(_RULE.caution("index-gaps", cause))


def _add_multiplier(advice: Advice, k: float) -> None:
    rule = advice.request.rule
    if rule == "rfb":
        if k >= _FAST_K:
            cause = say("k is {k:g}, and the rfb rule is only for k below 0.32.", k=k)
            cure = say("For k below 0.45, use the chr rule ({rule}).", rule=setting("rule", "chr"))
            raise _refusal("k-too-high", cause, cure)
        advice.multiplier = 0.95 if k < _SLOW_K else 0.9
        if math.isnan(k):
            cause = say("k is not given, so the multiplier is 0.9. The rule needs k below 0.32.")
            advice.notes.append(_RULE.remark("k-unknown", cause))
    elif rule == "chr" and not _FAST_K <= k < _SHORT_LIVED_K:
        found = say("k is not given.") if math.isnan(k) else say("k is {k:g}.", k=k)
        cause = say("ICES uses the chr rule only for k from 0.32 to under 0.45.")
        cure = say("For a lower k, use the rfb rule ({rule}).", rule=setting("rule", "rfb"))
        advice.notes.append(_RULE.caution("k-outside", [found, cause], () if k > _FAST_K else cure))
    elif rule == "rb":
        cause = say(
            "The rb rule has no target. With a steady index above the trigger, it cuts the advice "
            "by 30% each time that it is used."
        )
        cure = say("Use it only if there are no usable lengths.")
        advice.notes.append(_RULE.caution("last-resort", cause, cure))


def _pressures(advice: Advice, series: Series | None) -> list[tuple[Row, float]]:
    """Returns each period that has lengths, with its Lmean divided by LF=M."""
    if series is None:
        cause = say("The {rule} rule needs the lengths of the catch.", rule=advice.request.rule)
        cure = say("Give them, or use the rb rule ({rule}).", rule=setting("rule", "rb"))
        raise _refusal("no-lengths", cause, cure)
    rows = [row for row in series.rows if row["lmean"] > 0]
    if not rows:
        raise InputError(f"The lengths give no Lmean. {paragraph(series.rows[-1].notes)}")
    advice.lengths, advice.unit = rows[-1], series.life.unit or ""
    advice.lf_m = advice.request.lf_m or rows[-1]["lf_m"]
    lc = rows[-1]["lc"]
    if math.isnan(advice.lf_m):
        cure = say("Give linf in the life history, or give LF=M ({flag}).", flag=setting("lf_m"))
        raise _refusal("no-linf", say("The rule needs Linf for this stock."), cure)
    if not lc < advice.lf_m < 5 * lc + rows[-1]["lmax5"]:
        cause = say("LF=M ({lf_m:g}) does not fit Lc ({lc:g}).", lf_m=advice.lf_m, lc=lc)
        raise _refusal("lf-m-unit", cause, say("Check Lc, Linf and LF=M, and their unit."))
    if advice.request.lf_m and not advice.request.lc:
        cause = say("LF=M is fixed, but Lc is worked out anew, so the two may not belong together.")
        cure = say("Give the Lc from which LF=M was set ({flag}).", flag=setting("current_lc"))
        advice.notes.append(_RULE.caution("lc-not-fixed", cause, cure))
    life = series.life
    if not advice.request.lf_m and abs((own := life.mk or life.m / life.k) - ICES_MK) > 0.005:
        cause = say(
            "The life history has an M/k of {own:.3g}. LF=M uses 1.5, because ICES tuned the rule "
            "for that value.",
            own=own,
        )
        advice.notes.append(_RULE.remark("ices-mk", cause))
    advice.notes += [note for note in rows[-1].notes if note.status == "caution"]
    return [(row, row["lmean"] / advice.lf_m) for row in rows]


def _add_pressure(advice: Advice, series: Series | None) -> None:
    row, advice.f = _pressures(advice, series)[-1]
    if row.year is None or row.year < advice.index_year - 1:
        cause = say(
            "The latest usable lengths are of the period {period}, but the index runs to {year}. "
            "They may not show the present fishing.",
            period=row.period,
            year=advice.index_year,
        )
        advice.notes.append(_RULE.caution("old-lengths", cause))


def _add_harvest_rate(advice: Advice, evidence: Evidence) -> None:
    if advice.request.harvest_rate:
        advice.harvest_rate = advice.request.harvest_rate
        return
    flag = setting("harvest_rate")
    pressures = _pressures(advice, evidence.lengths)
    good = {int(r.period): r for r, f in pressures if r.period.isdigit() and MSY.is_met(f)}
    if not good:
        cause = say("Lmean reaches LF=M in no single year, so there is no target harvest rate.")
        cure = say("Give the rate of an earlier advice ({flag}), or use another rule.", flag=flag)
        raise _refusal("no-reference-year", cause, cure)
    years = [year for year in good if year in evidence.catch and evidence.index.get(year)]
    if not years:
        cause = say(
            "The target harvest rate needs the catch and the index of a year in which Lmean "
            "reaches LF=M. Those years are {years}.",
            years=[*good],
        )
        raise _refusal("no-catch", cause, say("Add them, or give the rate ({flag}).", flag=flag))
    advice.harvest_rate = fmean(evidence.catch[year] / evidence.index[year] for year in years)
    advice.rate_years = tuple(years)
    if few := [year for year in years if good[year]["n"] < FEW_FISH]:
        cause = say("The target harvest rate rests on very few fish in {years}.", years=few)
        advice.notes.append(_RULE.caution("few-fish", cause))


def _series_cautions(advice: Advice, evidence: Evidence) -> Iterator[Check]:
    years, recent = _recent_catch(evidence.catch)
    if not years:
        return
    if abs(recent / advice.request.previous - 1) > _FAR_FROM_CATCH:
        cause = say(
            "The mean catch of {years} is {recent:,.6g}, far from the previous advice.",
            years=years,
            recent=recent,
        )
        cure = say(
            "Check that they share one unit. If so, ICES starts from that mean catch ({flag}).",
            flag=setting("previous_advice"),
        )
        yield _RULE.caution("advice-far-from-catch", cause, cure)
    if advice.index_year < years[-1]:
        cause = say(
            "The index ends in {index}, before the catches do ({catch}).",
            index=advice.index_year,
            catch=years[-1],
        )
        yield _RULE.caution("old-index", cause, say("Add the latest index if there is one."))


def _reference_remarks(advice: Advice) -> Iterator[Check]:
    values = {"i_trigger": advice.i_trigger, "harvest_rate": advice.harvest_rate}
    if advice.request.rule == "rfb":
        values |= {"lc": advice.lengths["lc"], "lf_m": advice.lf_m}
    names = {"i_trigger": "Itrigger", "harvest_rate": "H", "lc": "Lc", "lf_m": "LF=M"}
    found = [
        say(
            "{name} = {value:.7g} ({flag})",
            name=names[name],
            value=value,
            flag=setting("current_lc" if name == "lc" else name),
        )
        for name, value in values.items()
        if getattr(advice.request, name) is None and not math.isnan(value)
    ]
    if found:
        yield _RULE.remark(
            "references-derived",
            say("These reference values were worked out from the data: {values}.", values=found),
            say("ICES sets them once and then keeps them, so give them with the next advice."),
        )
