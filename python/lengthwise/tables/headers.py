"""Column names: what they mean once case, punctuation and units are set aside."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

LENGTH_UNITS = {
    **dict.fromkeys(("mm", "millimeter", "millimeters", "millimetre", "millimetres"), "mm"),
    **dict.fromkeys(("cm", "cms", "centimeter", "centimeters", "centimetre", "centimetres"), "cm"),
    **dict.fromkeys(("in", "inch", "inches"), "in"),
}
MILLIMETRES = {"mm": 1.0, "cm": 10.0, "in": 25.4, "m": 1000.0}
LENGTH_TYPES = {"fl": "FL", "fork": "FL", "tl": "TL", "total": "TL", "sl": "SL", "standard": "SL"}
_OTHER_UNITS = {"kg", "g", "t", "mt", "lb", "lbs", "tonnes", "tons", "yr", "yrs", "years"}
_BRACKETS = re.compile(r"[(\[][^)\]]*[)\]]")


class Heading(NamedTuple):
    """`Fork length (cm)` has the keys forklengthcm, forklength and length."""

    keys: tuple[str, ...]
    """From the most literal to the barest."""
    unit: str | None
    length_type: str | None


def unit_named(text: str) -> str | None:
    word = text.strip().lower().rstrip(".")
    return "m" if word in ("m", "meter", "meters", "metre", "metres") else LENGTH_UNITS.get(word)


def length_type_named(text: str) -> str | None:
    word = re.sub("[ _]?length$", "", text.strip().lower())
    return LENGTH_TYPES.get(word)


def _words(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    text = text.replace("\u221e", "inf").replace("%", " percent ").replace("#", " ")
    plain = unicodedata.normalize("NFKD", text)
    plain = "".join(letter for letter in plain if not unicodedata.combining(letter))
    return re.findall(r"[^\W_]+", plain.casefold())


@lru_cache(maxsize=4096)
def column_key(name: str) -> str:
    return "".join(_words(name))


@lru_cache(maxsize=4096)
def heading(name: str) -> Heading:
    words = _words(name)
    if len(words) == 1 and (glued := re.fullmatch(r"(length|len|[fts]l|linf)([cm]m)", words[0])):
        words = list(glued.groups())
    units = [LENGTH_UNITS[word] for word in words[1:] if word in LENGTH_UNITS]
    if len(words) > 1 and words[-1] == "m" and words[0] in ("length", "len", "linf", *LENGTH_TYPES):
        units.append("m")
    types = [LENGTH_TYPES[word] for word in words if word in LENGTH_TYPES]
    outside = _words(_BRACKETS.sub(" ", name)) if _BRACKETS.search(name) else words
    bare = outside[:1] + [w for w in outside[1:] if w not in LENGTH_UNITS and w not in _OTHER_UNITS]
    if units == ["m"] and bare[-1:] == ["m"]:
        bare.pop()
    untyped = [word for word in bare if word not in LENGTH_TYPES]
    if "total" in bare and not {"length", "len", "linf"} & set(bare):
        untyped, types = bare, []  # a total catch or count, not a total length
    keys = dict.fromkeys("".join(form) for form in (words, bare, untyped) if form)
    return Heading(tuple(keys), units[-1] if units else None, types[0] if types else None)
