"""Why the indicators of a period may mislead, or are missing."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

from lengthwise.biology.life_history import LifeHistory
from lengthwise.lengths.mean_length import FEW_FISH
from lengthwise.lengths.records import UNKNOWN_SIZE, Records
from lengthwise.protocols.checks import Check, Topic
from lengthwise.protocols.wording import say, setting

_TOPIC = Topic("indicators")
_FEW_TRIPS = 10
BORROWED = "borrowed-life-history"


def of_fish(parts: Sequence[Records], n: float, intervals: bool) -> Iterator[Check]:
    if any(part.survey for part in parts):
        yield _TOPIC.caution(
            "survey-lengths",
            say(
                "The lengths include a survey's, but the targets are meant for the fishery's "
                "catch. A survey takes smaller fish, so it can miss the targets in a healthy stock."
            ),
            say("Use survey lengths for trends only."),
        )
    if n < FEW_FISH:
        yield _TOPIC.caution(
            "few-fish",
            say("Under {few} fish were measured.", few=FEW_FISH),
            say("Measure more fish, or pool several years ({pool}).", pool=setting("pool")),
        )
    if len(parts) > 1:
        yield _TOPIC.remark(
            "gears-pooled",
            say(
                "The gears are added up by their numbers of fish in the data. The total describes "
                "the catch only if those numbers follow the catch of each gear."
            ),
        )
    if not intervals or n < FEW_FISH:
        return
    if any(part.raised and (part.units_with_fish or 0) < 2 for part in parts):
        yield _TOPIC.remark(
            UNKNOWN_SIZE.code,
            say("There are no intervals, because the number of fish measured is unknown."),
            say("Give that number in a column sample_size ({size}).", size=setting("sample_size")),
        )
    elif any(part.clusters is None for part in parts):
        yield _TOPIC.remark(
            "no-trips",
            say("The data name no trips, so the intervals are probably too narrow."),
            say("Add a column trip."),
        )
    elif sum(part.units_with_fish or 0 for part in parts) < _FEW_TRIPS:
        text = say(
            "The fish come from under {few} trips, so the intervals are probably too narrow.",
            few=_FEW_TRIPS,
        )
        yield _TOPIC.caution("few-trips", text)


def of_values(
    values: Mapping[str, float], life: LifeHistory, borrowed: Sequence[str]
) -> Iterator[Check]:
    if borrowed:
        yield _TOPIC.caution(
            BORROWED,
            say("The life history takes {names} from other species or studies.", names=[*borrowed]),
            say("Give the stock's own values if you can."),
        )
    if missing := [name for name in ("linf", "lm") if math.isnan(getattr(life, name))]:
        yield _TOPIC.remark(
            "missing-parameter",
            say("Some indicators are left empty, because they need {names}.", names=missing),
            say("Add the values to the life history ({life}).", life=setting("life_history")),
        )
    check = say("Check Lc and Linf, and the unit and type of length.")
    if math.isnan(values["lmean"]):
        yield _TOPIC.caution("none-above-lc", say("No fish reaches Lc, so there is no Lmean."))
    if values["lc"] >= life.linf:
        text = say("Lc is not below Linf, so Lmean cannot be compared with LF=M.")
        yield _TOPIC.caution("lc-above-linf", text, check)
    elif values["l95"] > 1.1 * life.linf:
        text = say(
            "At least 5% of the fish are over a tenth longer than Linf. If Linf is too low, the "
            "stock looks healthier than it is."
        )
        yield _TOPIC.caution("many-above-linf", text, check)
