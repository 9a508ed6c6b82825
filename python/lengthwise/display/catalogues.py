"""Finds the templates in source files, and what the catalogues lack. It is for maintainers."""

from __future__ import annotations

import ast
import sys
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from string import Formatter

from lengthwise.display.languages import LANGUAGES, SOURCE, read_catalogue

Templates = Mapping[str, str]
"""Maps each template to its plural form, or to an empty string if it has none."""
_HEADER = (
    "# The {language} of lengthwise. It is model-made: a language model wrote it, and no\n"
    "# translator has checked it. Corrections are welcome. Keep each field in braces as it is.\n"
    "# An edit takes effect at once, because this file is not compiled."
)


def templates_in(paths: Iterable[Path]) -> dict[str, str]:
    """Returns the templates of every call of `say` and `say_count` in these Python files."""
    trees = (ast.parse(path.read_bytes()) for path in paths)
    return dict(found for tree in trees for found in templates_under(tree))


def templates_under(tree: ast.AST) -> Iterator[tuple[str, str]]:
    calls = (
        node
        for node in ast.walk(tree)
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("say", "say_count")
    )
    for call in sorted(calls, key=lambda node: (node.lineno, node.col_offset)):
        template, plural, *_ = [*map(ast.literal_eval, call.args), ""]
        yield template, plural


def faults(folder: Path, templates: Templates) -> list[str]:
    """A line for each translation that is missing, has other fields, or is not used."""
    found = []
    for path in _files(folder):
        catalogue = read_catalogue(path)
        for template, plural in templates.items():
            message = catalogue.get(template)
            given = message.string or "" if message and not message.fuzzy else ""
            forms = [given] if isinstance(given, str) else given
            if not all(forms) or (message and message.pluralizable != bool(plural)):
                found.append(f"{path.name} lacks: {template}")
            elif any(_fields(form) != _fields(plural or template) for form in forms):
                found.append(f"{path.name} has other fields in: {template}")
        known = (each.id if isinstance(each.id, str) else each.id[0] for each in catalogue)
        found += [f"{path.name} does not need: {id}" for id in known if id and id not in templates]
    return found


def update(folder: Path, templates: Templates) -> None:
    """Gives each catalogue an entry for each template, and removes the unused entries."""
    from babel import Locale
    from babel.messages import Catalog
    from babel.messages.pofile import write_po

    for path in _files(folder):
        if path.exists():
            catalogue = read_catalogue(path)
        else:
            header = _HEADER.format(language=Locale.parse(path.stem).english_name)
            catalogue = Catalog(path.stem, header_comment=header, project="lengthwise", fuzzy=False)
            catalogue.last_translator = catalogue.language_team = "model-made"
            catalogue.msgid_bugs_address = catalogue.version = ""
        wanted = Catalog(creation_date=catalogue.creation_date)
        for template, plural in templates.items():
            wanted.add((template, plural) if plural else template)
        catalogue.update(wanted, no_fuzzy_matching=True)
        with path.open("wb") as file:
            write_po(file, catalogue, width=100, no_location=True, ignore_obsolete=True)


def main(folder: Path, templates: Templates) -> None:
    """Lists the faults. With the argument --update, it first adds the empty entries to fill."""
    if "--update" in sys.argv[1:]:
        update(folder, templates)
    found = faults(folder, templates)
    print("\n".join(found) or "The catalogues are complete.")
    sys.exit(bool(found))


def _files(folder: Path) -> list[Path]:
    return [folder / f"{code}.po" for code in LANGUAGES if code != SOURCE]


def _fields(template: str) -> set[tuple[str, str | None, str | None]] | None:
    try:
        parts = list(Formatter().parse(template))
    except ValueError:
        return None
    return {(name, spec, conversion) for _, name, spec, conversion in parts if name is not None}
