"""How the public functions write into `out`: what each one writes, and two decorators.

`@writes(LAYOUT)` on a function holds its folder from the start. `@staged(LAYOUT)` on a method of
its result hands the method an empty folder, whose files then replace the earlier ones.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import replace
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

from lengthwise.tables.folder import Folder, Layout, destination, hold
from lengthwise.tables.manifest import PAGE

if TYPE_CHECKING:
    from lengthwise.api.results import Result

_Function = TypeVar("_Function", bound=Callable[..., "Result"])
_Method = TypeVar("_Method", bound=Callable[..., Path])

_PAGE = (PAGE, "figures/", "tables/")
_ASSESSED = (*_PAGE, "summary.csv", "checks.csv", "community.csv", "ledger.csv", "run.json")
ASSESS = Layout(_ASSESSED)
OPTIONS = Layout((*_ASSESSED, "options.csv", "fixes.csv", "community_cut.csv", "gears.csv"))
CATCH = Layout((*_ASSESSED, "catch.csv", "catch_curve.csv"))
BRIEFING = Layout(("briefing.html", "briefing.docx"), "briefing")
BRIEF = Layout((*_ASSESSED, *BRIEFING.names, "briefing.csv", "choices.csv"))
PROJECT = Layout((*_PAGE, "projection.csv"))
SELFTEST = Layout((*_PAGE, "selftest.csv", "replicates.csv"))
CATCH_EFFORT = Layout((*_PAGE, "summary.csv"))
CASE_STUDY = Layout((*CATCH_EFFORT.names, *(f"lengths/{name}" for name in _ASSESSED)))
LIFE_HISTORY = Layout(
    (*_PAGE, "parameters.csv", "correlations.csv"),
    lasting=("fitted_life_history.csv", "fitted_life_draws.csv"),
)
LIFE_PRIOR = Layout((*_PAGE, "life_prior.csv", "ledger.csv"))
SIMULATE = Layout(("lengths.csv", "truth.csv", "catch_series.csv", "fleets.csv"), "simulate")

_held: ContextVar[Folder | None] = ContextVar("held", default=None)


@contextmanager
def holding(
    out: str | os.PathLike[str] | None, layout: Layout, inputs: Iterable[Path] = ()
) -> Iterator[Folder | None]:
    """Reserves the folder `out`, if it is given, for the `staged` methods called in this block."""
    if out is None:
        yield None
        return
    with hold(out, layout, [*inputs]) as folder:
        token = _held.set(folder)
        try:
            yield folder
        finally:
            _held.reset(token)


def writes(layout: Layout) -> Callable[[_Function], _Function]:
    """Decorates a function that writes into the folder given by its keyword `out`.

    Every other argument that names a file is treated as an input.
    """

    def decorate(function: _Function) -> _Function:
        @wraps(function)
        def run(*arguments: Any, **keywords: Any) -> Result:
            inputs = tuple(files_among([*arguments, *(keywords | {"out": None}).values()]))
            with holding(keywords.get("out"), layout, inputs):
                return replace(function(*arguments, **keywords), _inputs=inputs)

        return cast(_Function, run)

    return decorate


def staged(layout: Layout) -> Callable[[_Method], _Method]:
    """Decorates a method that writes into the folder `out` and returns a path within it.

    The method writes into a staging folder first.
    """

    def decorate(method: _Method) -> _Method:
        @wraps(method)
        def run(result: Result, out: str | os.PathLike[str], **keywords: Any) -> Path:
            path, folder, inputs = Path(out), _held.get(), result._input_files()
            if destination(path) != path:  # This output is part of another report.
                return method(result, path, **keywords)
            with ExitStack() as stack:
                if folder is not None and folder.path == path:
                    folder = replace(folder, inputs=[*folder.inputs, *inputs])
                else:
                    folder = stack.enter_context(hold(path, layout, inputs))
                with folder.staging() as stage:
                    return destination(method(result, stage, **keywords))

        return cast(_Method, run)

    return decorate


def files_among(values: Iterable[object]) -> Iterator[Path]:
    for value in values:
        for each in value if isinstance(value, list | tuple) else [value]:
            if isinstance(each, str | os.PathLike):
                # Unlike the methods of Path, these two functions accept any text without an error.
                path = os.path.expanduser(each)  # noqa: PTH111
                if os.path.isfile(path):  # noqa: PTH113
                    yield Path(path).resolve()
