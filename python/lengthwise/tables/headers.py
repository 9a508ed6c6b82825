"""Column names: what they mean once case, punctuation and units are set aside."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


LENGTH_UNITS = {
    **dict.fromkeys(("mm", "millimeter", "millimeters", "millimetre", "millimetres"), "mm"),
    **dict.fromkeys(("cm", "cms", "centimeter", "centimeters", "centimetre", "centimetres"), "cm"),
    **dict.fromkeys(("milimetros", "milimeter"), "mm"),
    **dict.fromkeys(("centimetros", "sentimeter"), "cm"),
    **dict.fromkeys(("pulgadas", "polegadas", "pouces", "inci"), "in"),
    **dict.fromkeys(("in", "inch", "inches"), "in"),
}
MILLIMETRES = {"mm": 1.0, "cm": 10.0, "in": 25.4, "m": 1000.0}
LENGTH_TYPES = {
    **dict.fromkeys(("fl", "fork", "furcal", "horquilla", "fourche", "cagak"), "FL"),
    **dict.fromkeys(("tl", "total", "totale"), "TL"),
    **dict.fromkeys(("sl", "standard", "estandar", "padrao", "standar", "baku"), "SL"),
}
SHORT_TYPES = {"lt": "TL", "ct": "TL", "lf": "FL", "lh": "FL", "cf": "FL", "ls": "SL", "cp": "SL"}
"""Spanish, French and Portuguese. They count only alone, since `ct` may also mean a count."""
LENGTH_WORDS = word_set("length len linf talla longitud largo comprimento longueur taille panjang")
_GLUED = re.compile(r"([fts]|total|fork|standard)(length|len)([cm]m)?")
_OTHER_UNITS = {"kg", "g", "t", "mt", "lb", "lbs", "tonnes", "tons", "yr", "yrs", "years"}
_BRACKETS = re.compile(r"[(\[][^)\]]*[)\]]")


class Heading(NamedTuple):
    """`Fork length (cm)` has the keys forklengthcm, forklength and length."""

    keys: tuple[str, ...]
    """Lists the keys from the most literal to the most simplified."""
    unit: str | None
    length_type: str | None


def unit_named(text: str) -> str | None:
    word = text.strip().lower().rstrip(".")
    return "m" if word in ("m", "meter", "meters", "metre", "metres") else LENGTH_UNITS.get(word)


def length_type_named(text: str) -> str | None:
    words = header_words(re.sub("length$", "", text.strip().lower()))
    word = "".join(word for word in words if word not in LENGTH_WORDS)
    return LENGTH_TYPES.get(word) or SHORT_TYPES.get(word)


def header_words(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    text = text.replace("\u221e", "inf").replace("%", " percent ").replace("#", " ")
    plain = unicodedata.normalize("NFKD", text)
    plain = "".join(letter for letter in plain if not unicodedata.combining(letter))
    return re.findall(r"[^\W_]+", plain.casefold())


@lru_cache(maxsize=4096)
def column_key(name: str) -> str:
    return "".join(header_words(name))


@lru_cache(maxsize=4096)
def heading(name: str) -> Heading:
    words = header_words(name)
    if len(words) == 1 and (glued := re.fullmatch(r"(length|len|[fts]l|linf)([cm]m)", words[0])):
        words = list(glued.groups())
    if words and (glued := _GLUED.fullmatch(words[0])):
        kind = glued[1] if glued[1] in LENGTH_TYPES else glued[1] + "l"
        words = [kind, *filter(None, glued.groups()[1:]), *words[1:]]
    units = [LENGTH_UNITS[word] for word in words[1:] if word in LENGTH_UNITS]
    if len(words) > 1 and words[-1] == "m" and words[0] in ("length", "len", "linf", *LENGTH_TYPES):
        units.append("m")
    types = [LENGTH_TYPES[word] for word in words if word in LENGTH_TYPES]
    inside = header_words(" ".join(_BRACKETS.findall(name)))
    outside = header_words(_BRACKETS.sub(" ", name)) if _BRACKETS.search(name) else words
    if not inside or (outside and _GLUED.fullmatch(outside[0])):
        outside = words[: len(words) - len(inside)]
    bare = outside[:1] + [w for w in outside[1:] if w not in LENGTH_UNITS and w not in _OTHER_UNITS]
    if units == ["m"] and bare[-1:] == ["m"]:
        bare.pop()
    untyped = [word for word in bare if word not in LENGTH_TYPES]
    if types and untyped and untyped[0] in LENGTH_WORDS:  # as in longueur a la fourche
        untyped = [word for word in untyped if word not in ("a", "la", "de", "ikan")]
    if "total" in bare and not LENGTH_WORDS & set(bare):
        untyped, types = bare, []  # a total catch or count, not a total length
    if len(bare) == 1 and bare[0] in SHORT_TYPES:
        types = [SHORT_TYPES[bare[0]]]
    forms = (header_words(name), words, bare, untyped)
    keys = dict.fromkeys("".join(form) for form in forms if form)
    return Heading(tuple(keys), units[-1] if units else None, types[0] if types else None)
