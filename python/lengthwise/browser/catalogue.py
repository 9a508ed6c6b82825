"""All that the app can say. `python -m lengthwise.browser.catalogue` lists what is missing."""

from __future__ import annotations

import jinja2
from jinja2 import nodes

from lengthwise.browser import LOCALES
from lengthwise.display import catalogues


def templates() -> dict[str, str]:
    found = catalogues.templates_in(sorted(LOCALES.parent.glob("*.py")))
    for path in sorted(LOCALES.parent.glob("templates/*.html")):
        for call in jinja2.Environment().parse(path.read_text("utf-8")).find_all(nodes.Call):
            if isinstance(call.node, nodes.Name) and call.node.name == "say":
                found[call.args[0].as_const()] = ""
    return found


if __name__ == "__main__":
    catalogues.main(LOCALES, templates())
