"""`demo`: published assessments, run from the bundled tables."""

from __future__ import annotations

import os
from typing import Any

from lengthwise.api.assess import Assessment, assess
from lengthwise.errors import InputError
from lengthwise.examples import example_path

_ASSESSMENTS: dict[str, tuple[str, str, dict[str, Any]]] = {
    "florida": ("florida_mean_lengths.csv", "florida_life_history.csv", {}),
    "puerto-rico": (
        "puerto_rico_mean_lengths.csv",
        "puerto_rico_life_history.csv",
        {"where": ["source=TIP", "period=2000-2002"], "reference": "f=m", "spr_limit": 0.3},
    ),
    "simulated": ("simulated_lengths.csv", "simulated_life_history.csv", {}),
}
DEMOS = (*_ASSESSMENTS, "hogfish")


def demo(
    name: str = "florida", *, out: str | os.PathLike[str] | None = None, **keywords: Any
) -> Assessment:
    """Run one of the worked examples of docs/examples.md.

    Parameters
    ----------
    name
        The name of the example, such as "florida" or "hogfish".
    out
        A folder for the report and its tables. By default nothing is written.
    **keywords
        Keywords of `assess`, which replace the example's own settings.

    Returns
    -------
    Assessment
        The example's assessment.

    Raises
    ------
    InputError
        If there is no such example. The message lists the names.

    Examples
    --------
    >>> import lengthwise as lw
    >>> lw.demo("florida", draws=0).summary["stock"].nunique()
    6
    """
    if name not in DEMOS:
        raise InputError(f"There is no demo {name!r}: choose from {', '.join(DEMOS)}.")
    if name == "hogfish":
        from lengthwise.examples.hogfish.result import case_study  # it loads SciPy

        regulations = example_path("hogfish_regulations.csv")
        return case_study(out=out, **{"regulations": regulations} | keywords)
    data, life_history, settings = _ASSESSMENTS[name]
    return assess(example_path(data), example_path(life_history), out=out, **settings | keywords)
