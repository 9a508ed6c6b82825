"""Jobs for another process, which refuses them unless it runs the same code as this one.

Each job carries the check, so it also holds for a worker that joins late.
"""

from __future__ import annotations

import hashlib
import importlib
import pickle
import platform
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache, partial
from importlib import metadata
from pathlib import Path
from typing import Any, Generic, TypeVar

from lengthwise._version import VERSION
from lengthwise.assessment.settings import Plan
from lengthwise.errors import PluginError

Done = TypeVar("Done")
Software = Mapping[str, tuple[str, str]]
"""Maps a module's name to the version of its package and a digest of the package's source."""

CURE = (
    "Install the same lengthwise and plugins on every worker, restart the workers, and run again."
)


def software_of(plans: Iterable[Plan]) -> Software:
    """Describes the packages that a worker needs for these plans.

    Code from a script or a notebook is left out, because it is sent with the job.
    """
    names = {"lengthwise"}
    for plan in plans:
        for thing in (plan.rule, *(method.estimator for method in plan.methods)):
            names.add(getattr(getattr(thing, "function", type(thing)), "__module__", "__main__"))
    return {
        name: _describe(name)
        for name in sorted(names - {"__main__"})
        if getattr(sys.modules.get(name), "__file__", None) and not name.startswith("lengthwise.")
    }


@dataclass(frozen=True)
class Call(Generic[Done]):
    """A job that can be unpickled with Python alone.

    A scheduler therefore needs neither lengthwise nor a plugin. A worker that lacks them fails when
    it calls the job, and that error is sent back.
    """

    work: Callable[[], Done]
    software: Software

    def __call__(self) -> Done:
        return self.work()

    def __reduce__(self) -> tuple[Any, ...]:
        return partial, (pickle.loads, pickle.dumps(_Opening(self.software, _dumps(self.work))))


@dataclass(frozen=True)
class _Opening:
    """Unpickling this object runs the job."""

    software: Software
    work: bytes

    def __reduce__(self) -> tuple[Any, ...]:
        return _check_and_run, (self.software, self.work)


def _check_and_run(software: Software, work: bytes) -> Any:
    worker = f"A worker on {platform.node() or 'another machine'}"
    for name, (version, source) in software.items():
        package = name.partition(".")[0]
        try:
            own_version, own_source = _as_first_loaded(name)
        except ImportError as error:
            raise PluginError(f"{worker} cannot load {package} ({error}). {CURE}") from None
        if version and own_version and own_version != version:
            raise PluginError(
                f"{worker} has version {own_version} of {package}, but this run uses version "
                f"{version}, so their numbers could differ. {CURE}"
            )
        if own_source != source:
            raise PluginError(
                f"{worker} has other source code for {package} than this run, so their numbers "
                f"could differ. {CURE}"
            )
    try:
        job = pickle.loads(work)
    except (ImportError, AttributeError, TypeError, ValueError, pickle.UnpicklingError) as error:
        raise PluginError(f"{worker} cannot load its job ({error}). {CURE}") from None
    return job()


def _describe(name: str) -> tuple[str, str]:
    module, package = importlib.import_module(name), name.partition(".")[0]
    versions = [
        point.dist.version
        for point in metadata.entry_points(group="lengthwise")
        if point.dist and point.module.partition(".")[0] == package
    ]
    top = Path(getattr(sys.modules.get(package), "__file__", None) or module.__file__ or "")
    files = top.parent.rglob("*.py") if top.name == "__init__.py" else [top]
    # Git may change the ends of lines, and editors leave hidden copies and links.
    sources = sorted(
        hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).digest()
        for path in files
        if path.is_file() and not any(p[0] == "." for p in path.relative_to(top.parent).parts)
    )
    version = VERSION if package == "lengthwise" else next(iter(versions), "")
    return version, hashlib.sha256(b"".join(sources)).hexdigest()


# A worker goes on running the code that it loaded, whatever happens to the files afterwards.
_as_first_loaded = cache(_describe)


def _dumps(thing: object) -> bytes:
    """Pickles an object, with cloudpickle if that is installed (Dask installs it).

    Unlike pickle, cloudpickle can send a function from a script or a notebook.
    """
    try:
        pickler = importlib.import_module("cloudpickle")
    except ImportError:
        pickler = pickle
    try:
        return bytes(pickler.dumps(thing))
    except (pickle.PicklingError, TypeError, AttributeError) as error:
        raise PluginError(
            f"The method or the rule cannot be sent to another process ({error}). Define it at "
            "the top level of a module, or run without an executor."
        ) from None
