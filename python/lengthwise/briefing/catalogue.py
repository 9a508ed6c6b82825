"""All that a briefing can say. `python -m lengthwise.briefing.catalogue` lists what is missing."""

from __future__ import annotations

import ast
from collections.abc import Iterator
from pathlib import Path

from lengthwise.briefing import LOCALES
from lengthwise.briefing.cautions import PLAIN
from lengthwise.display import catalogues
from lengthwise.protocols import codes

_PACKAGE = LOCALES.parents[1]
_NOTES = (
    "estimators/integrated/*.py",
    "lengths/design/*.py",
    "lengths/loading/*.py",
    "lengths/records.py",
    "lengths/regulations.py",
    "biology/priors/*.py",
    "assessment/case.py",
    "assessment/fit.py",
    "assessment/checks/checklist.py",
    "assessment/checks/life.py",
)
"""The modules whose notes can reach the row of an integrated fit."""
_NEVER_SHOWN = {"trend", "often-negative-f"}
"""The codes of their notes that only other methods raise."""


def templates() -> dict[str, str]:
    found = catalogues.templates_in(sorted(LOCALES.parent.glob("*.py")))
    for path in (each for pattern in _NOTES for each in sorted(_PACKAGE.glob(pattern))):
        found |= {t: p for gist in _gists(path) for t, p in catalogues.templates_under(gist)}
    return found


def _gists(path: Path) -> Iterator[ast.AST]:
    """The expressions that give the notes their gists, except where the briefing has own words."""
    for scope in ast.parse(path.read_bytes()).body:
        nodes = list(ast.walk(scope))
        for call in (node for node in nodes if isinstance(node, ast.Call)):
            given = [each.value for each in call.keywords if each.arg == "gist"]
            given += call.args[3:4] if getattr(call.func, "id", "") == "Flaw" else []
            if not given or _codes(call) & (PLAIN.keys() | _NEVER_SHOWN):
                continue
            yield given[0]
            if isinstance(given[0], ast.Name):
                yield from _values_of(given[0].id, nodes)


def _codes(call: ast.Call) -> set[object]:
    nodes = [node for each in call.args[:2] for node in ast.walk(each)]
    named = {getattr(codes, n.attr, None) for n in nodes if isinstance(n, ast.Attribute)}
    return named | {node.value for node in nodes if isinstance(node, ast.Constant)}


def _values_of(name: str, nodes: list[ast.AST]) -> Iterator[ast.AST]:
    for node in nodes:
        if isinstance(node, ast.Assign) and name in map(ast.unparse, node.targets):
            yield node.value


if __name__ == "__main__":
    catalogues.main(LOCALES, templates())
