"""Units of length, length types, and conversions between them."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from lengthwise.errors import InputError
from lengthwise.protocols.wording import Phrase, Setting, say
from lengthwise.tables.headers import MILLIMETRES
from lengthwise.tables.labels import shown

_SHORTEST_FIRST = ("SL", "FL", "TL")
_NUMBER = r"[0-9]*\.?[0-9]+"
_TYPE = "[FTS]L"
_SLOPE_FIRST = re.compile(rf"({_TYPE})=(?:({_NUMBER})[*X]?)?({_TYPE})([+-]{_NUMBER})?")
_INTERCEPT_FIRST = re.compile(rf"({_TYPE})=([+-]?{_NUMBER})\+(?:({_NUMBER})[*X]?)?({_TYPE})")


class Conversion(NamedTuple):
    """`target = slope * origin + intercept`, the intercept in the unit of the life history."""

    slope: float
    intercept: float = 0.0
    origin: str | None = None
    """The length type that is converted.

    It is None for a bare factor, which goes from the data's type to the life history's.
    """
    target: str | None = None

    @classmethod
    def parse(cls, text: str) -> Conversion:
        """Parses a text such as `1.08`, `TL = 1.08 * FL + 2` or `TL = 2 + 1.08 FL`."""
        bare = re.sub(r"\s", "", text.upper()).replace(",", ".")
        found = None
        if re.fullmatch(_NUMBER, bare):
            found = cls(float(bare))
        elif match := _SLOPE_FIRST.fullmatch(bare):
            found = cls(float(match[2] or 1), float(match[4] or 0), match[3], match[1])
        elif match := _INTERCEPT_FIRST.fullmatch(bare):
            found = cls(float(match[3] or 1), float(match[2]), match[4], match[1])
        if found is None or not 0.5 <= found.slope <= 2 or not math.isfinite(found.intercept):
            raise InputError(
                f"The conversion {shown(text)} cannot be used: write it as TL=1.08*FL+2, with a "
                "slope between 0.5 and 2."
            )
        if found.origin is not None and found.origin == found.target:
            raise InputError(f"The conversion {shown(text)} must name two different length types.")
        return found

    def between(self, origin: str | None, target: str | None) -> Conversion | None:
        """This conversion, turned to run from `origin` to `target`. Either may be unknown."""
        if self.origin is None:
            return self._replace(origin=origin, target=target)
        if origin in (None, self.origin) and target in (None, self.target):
            return self
        if origin in (None, self.target) and target in (None, self.origin):
            return Conversion(
                1 / self.slope, -self.intercept / self.slope, self.target, self.origin
            )
        return None

    def fault_at(self, length: float) -> str | None:
        """What is wrong with this conversion for a fish of `length`, if anything."""
        if self.origin is None or self.target is None:
            return None
        change = self.slope * length + self.intercept - length
        longer = _SHORTEST_FIRST.index(self.target) > _SHORTEST_FIRST.index(self.origin)
        if change == 0 or (change > 0) == longer:
            return None
        short, long = (self.origin, self.target) if longer else (self.target, self.origin)
        return (
            f"The conversion {self} makes {long} shorter than {short}, which no fish is: "
            "check its direction and the unit of its intercept."
        )

    def __str__(self) -> str:
        shift = f" {'-+'[self.intercept > 0]} {abs(self.intercept):.4g}" if self.intercept else ""
        return f"{self.target or 'length'} = {self.slope:.4g} x {self.origin or 'measured'}{shift}"


def likely_slip(ratio: float) -> tuple[Phrase, Phrase]:
    """The mix-up of units that would best explain lengths `ratio` times what they should be.

    The second sentence is the cure.
    """
    slips = [
        (MILLIMETRES[life] / MILLIMETRES[data], data, life)
        for data, life in (("mm", "cm"), ("cm", "mm"), ("mm", "in"), ("in", "mm"), ("cm", "in"),
                           ("in", "cm"), ("m", "cm"), ("m", "mm"), ("cm", "m"), ("mm", "m"))
    ]  # fmt: skip

    def misfit(slip: tuple[float, str, str]) -> float:
        rare = 0.0 if {slip[1], slip[2]} == {"mm", "cm"} else 0.7
        return abs(math.log(ratio / slip[0])) + rare

    factor, data, life = min(slips, key=misfit)
    units = {"data": data, "life": life}
    if factor > 1:
        cause = say(
            "They are likely {times:g} times too large, as if the data were in {data} and the "
            "life history in {life}.",
            times=factor,
            **units,
        )
    else:
        cause = say(
            "They are likely {times:g} times too small, as if the data were in {data} and the "
            "life history in {life}.",
            times=1 / factor,
            **units,
        )
    both = Setting(f"--unit {data} --life-unit {life}", f"unit={data!r}, life_unit={life!r}")
    return cause, say("If so, state the units ({units}).", units=both)
