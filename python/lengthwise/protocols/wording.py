"""Sentences that keep their values apart from their words, so that each reader gets their own.

A template is always a literal in a call of `say` or `say_count`, with named fields. Babel extracts
the templates with the keywords `say`, `say_count:1,2` and `Topic`.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, SupportsFloat, TypeAlias

Reader: TypeAlias = Literal["terminal", "python", "page"]


@dataclass(frozen=True, slots=True)
class Setting:
    """Something that the user can set, as the terminal spells it and as Python spells it.

    In a template it stands alone in brackets: "Pool several years ({pool})." A page leaves out the
    brackets, so the sentence must be whole without them.
    """

    flag: str
    argument: str


def setting(name: str, value: object = None, *, key: str = "") -> Setting:
    """Returns a setting as a flag and as a Python argument.

    With `key`, the setting is a mapping, as in `--where source=NAME`.
    """
    flag = f"--{name.replace('_', '-')}"
    if key:
        return Setting(f"{flag} {key}={value}", f"{name}={{{key!r}: {value!r}}}")
    if value is None:
        return Setting(flag, f"{name}=...")
    return Setting(flag if value is True else f"{flag} {value}", f"{name}={value!r}")


def column_setting(role: str, header: str = "") -> Setting:
    """Returns the setting that gives a role to a column. An empty header gives it to no column."""
    return Setting(f"--column {role}={header}", f"columns={{{role!r}: {header!r}}}")


def option(name: str, value: object = None) -> Setting:
    """Returns the setting for an option of an estimator."""
    if value is None:
        return Setting(f"-o {name}=...", f"options={{{name!r}: ...}}")
    typed = str(value).lower() if isinstance(value, bool) else value
    return Setting(f"-o {name}={typed}", f"options={{{name!r}: {value!r}}}")


@dataclass(frozen=True, slots=True)
class Phrase:
    """A template and its values. A value is a number, a text, a `Setting`, a `Phrase` or a list."""

    template: str
    values: Mapping[str, Any]
    plural: str = ""
    """The template for the case that the value `n` is not 1."""

    def worded(self, reader: Reader = "terminal") -> str:
        template = self.plural if self.plural and self.values["n"] != 1 else self.template
        shown = {}
        for name, value in self.values.items():
            if reader == "page" and _is_setting(value):
                template = template.replace(f" ({{{name}}})", "")
            shown[name] = _shown(value, reader)
        return template.format_map(shown)

    def __str__(self) -> str:
        return self.worded()


def say(template: str, /, **values: Any) -> Phrase:
    """Makes a phrase. The template is whole sentences, or a term such as a verdict."""
    return Phrase(template, values)


def say_count(singular: str, plural: str, /, *, n: SupportsFloat, **values: Any) -> Phrase:
    """Makes a phrase that uses `singular` if `n` is 1, and `plural` otherwise."""
    return Phrase(singular, {"n": n, **values}, plural)


class Worded(str):
    """A phrase in the terminal's wording, for the places that must hold a plain string.

    The warnings of a run are such strings. A page words them again from `phrase`, without flags.
    """

    phrase: Phrase


def as_text(phrase: Phrase, terminal: str = "") -> str:
    """Returns the phrase as a string that can be worded again for another reader.

    `terminal` gives other words for the terminal, for a sentence whose subject is a flag.
    """
    text = Worded(terminal or phrase.worded())
    text.phrase = phrase
    return text


def verbatim(text: str) -> Phrase:
    """Text that has no template, such as a plugin's message."""
    return Phrase("{text}", {"text": text})


def _is_setting(value: Any) -> bool:
    first = value[0] if isinstance(value, list | tuple) and value else value
    return isinstance(first, Setting)


def _shown(value: Any, reader: Reader) -> Any:
    if isinstance(value, Setting):
        return value.argument if reader == "python" else value.flag
    if isinstance(value, Phrase):
        return value.worded(reader)
    if isinstance(value, list | tuple):
        return ", ".join(str(_shown(each, reader)) for each in value)
    return value


def to_json(value: Any) -> Any:
    """A phrase, or one of its values, as the plain types that JSON has."""
    if isinstance(value, Phrase):
        values = {name: to_json(each) for name, each in value.values.items()}
        plural = {"plural": value.plural} if value.plural else {}
        return {"template": value.template, "values": values, **plural}
    if isinstance(value, Setting):
        return {"flag": value.flag, "argument": value.argument}
    if isinstance(value, list | tuple):
        return [to_json(each) for each in value]
    if hasattr(value, "item"):  # a NumPy number
        return value.item()
    return value if value is None or isinstance(value, str | int | float) else str(value)


def from_json(stored: Any) -> Any:
    if isinstance(stored, list):
        return [from_json(each) for each in stored]
    if not isinstance(stored, dict):
        return stored
    if "flag" in stored:
        return Setting(stored["flag"], stored["argument"])
    values = {name: from_json(each) for name, each in stored["values"].items()}
    return Phrase(stored["template"], values, stored.get("plural", ""))
