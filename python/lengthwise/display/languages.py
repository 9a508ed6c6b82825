"""Phrases and numbers in a reader's language, from gettext catalogues.

The .po files are read as they are, so there is no compiled copy that could go stale.
`catalogues` keeps them complete.
"""

from __future__ import annotations

import functools
import gettext
from collections.abc import Sequence
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lengthwise.errors import InputError
from lengthwise.protocols.wording import Phrase

if TYPE_CHECKING:
    from babel.messages import Catalog

LANGUAGES = {
    "en": "English",
    "es": "Español",
    "fr": "Français",
    "pt": "Português",
    "id": "Bahasa Indonesia",
}
SOURCE = "en"
"""The language of the templates, which has no catalogue."""


class Language:
    """Call it with a `Phrase` to get the text for a page.

    Each of `folders` holds a catalogue for each language, such as es.po. A template that has no
    usable translation stays in English, so that nothing is ever left unsaid.
    """

    def __init__(self, code: str, *folders: Path) -> None:
        from babel import Locale

        self.code = str(code).strip().lower()
        if self.code not in LANGUAGES:
            raise InputError(f"There is no language {code!r}: choose from {', '.join(LANGUAGES)}.")
        self._locale = Locale.parse(self.code)
        files = [] if self.code == SOURCE else [each / f"{self.code}.po" for each in folders]
        self._catalogues = [read_catalogue(path) for path in files]

    def __call__(self, phrase: Phrase) -> str:
        values = {name: self._value(each) for name, each in phrase.values.items()}
        if template := self._translation(phrase):
            try:
                return Phrase(template, values).worded("page")
            except (KeyError, IndexError, ValueError, AttributeError):
                # A mistake in the translation.
                pass
        english = phrase.plural if phrase.plural and phrase.values["n"] != 1 else phrase.template
        return Phrase(english, values).worded("page")

    def number(self, value: float, spec: str) -> str:
        """Works like `format`, with this language's marks and percent sign.

        For a year, use a `spec` without a comma.
        """
        from babel.numbers import get_decimal_symbol, get_group_symbol

        marks = {".": get_decimal_symbol(self._locale), ",": get_group_symbol(self._locale)}
        percent = self._locale.percent_formats[None].suffix[0]
        return format(value, spec).translate(str.maketrans({**marks, "%": percent}))

    def listed(self, items: Sequence[str]) -> str:
        """The items with commas, and with this language's "and" before the last."""
        from babel.lists import format_list

        return format_list(items, locale="en_GB" if self.code == SOURCE else self._locale)

    def _translation(self, phrase: Phrase) -> str:
        for catalogue in self._catalogues:
            message = catalogue.get(phrase.template)
            if message is None or message.fuzzy or not message.string:
                continue
            if isinstance(message.string, str):
                return message.string
            form = gettext.c2py(catalogue.plural_expr)(round(phrase.values.get("n", 1)))
            return str(message.string[form])
        return ""

    def _value(self, value: Any) -> Any:
        if isinstance(value, Phrase):
            return self(value)
        if isinstance(value, list | tuple) and all(isinstance(v, str | Phrase) for v in value):
            return self.listed([self._value(each) for each in value])
        return _Number(value, self) if isinstance(value, Real) else value


class _Number:
    def __init__(self, value: Any, language: Language) -> None:
        self._value, self._language = value, language

    def __format__(self, spec: str) -> str:
        return self._language.number(self._value, spec)


def read_catalogue(path: Path) -> Catalog:
    """Returns the catalogue in this file. It is parsed again only if the file has changed."""
    return _parsed(path, path.read_bytes())


@functools.lru_cache(maxsize=16)
def _parsed(path: Path, content: bytes) -> Catalog:
    from io import BytesIO

    from babel.messages.pofile import PoFileError, read_po

    try:
        return read_po(BytesIO(content), abort_invalid=True)
    except (PoFileError, UnicodeError) as error:
        raise InputError(
            f"{path} cannot be read ({error}): correct it, and save it as UTF-8."
        ) from error
