"""The names under which a saved fit refers to classes. They stay the same when a file moves."""

from __future__ import annotations

import importlib
import sys
from collections.abc import Collection
from typing import Any

_OWN = "lengthwise"
_INTEGRATED = "estimators.integrated"
PLACES = {
    "assumptions": "biology.assumptions:Assumptions",
    "prior": "biology.priors.prior:Prior",
    "prior-chain": "biology.priors.chain:Chain",
    "prior-normal": "biology.priors.studies:Normal",
    "prior-pooled": "biology.priors.studies:Pooled",
    "prior-stepwise": "biology.priors.stepwise:Stepwise",
    "note-parts": "protocols.checks:Parts",
    "note-phrase": "protocols.wording:Phrase",
    "note-setting": "protocols.wording:Setting",
    "integrated-composition": f"{_INTEGRATED}.model:Composition",
    "integrated-diagnosis": f"{_INTEGRATED}.diagnosis:Diagnosis",
    "integrated-draws": f"{_INTEGRATED}.posterior:Draws",
    "integrated-fishing": f"{_INTEGRATED}.model:Fishing",
    "integrated-fleet": f"{_INTEGRATED}.model:Fleet",
    "integrated-gear": f"{_INTEGRATED}.model:Gear",
    "integrated-life": f"{_INTEGRATED}.model:Life",
    "integrated-mean-length": f"{_INTEGRATED}.model:MeanLength",
    "integrated-measure": f"{_INTEGRATED}.model:Measure",
    "integrated-model": f"{_INTEGRATED}.model:Model",
    "integrated-per-recruit": f"{_INTEGRATED}.per_recruit:PosteriorModel",
    "integrated-recruitment": f"{_INTEGRATED}.model:Recruitment",
    "integrated-series": f"{_INTEGRATED}.model:Series",
    "integrated-sex": f"{_INTEGRATED}.model:Sex",
    "integrated-source": f"{_INTEGRATED}.model:Source",
    "integrated-uncertain": f"{_INTEGRATED}.model:Uncertain",
}
"""Where each private class is today. When a class moves, change its place and never its name.

The fields of these classes are part of the format too. A new field needs a default.
"""
_NAMES = {f"{_OWN}.{place}": name for name, place in PLACES.items()}


def label_of(kind: type) -> list[str]:
    """Returns the module and the name under which a class is saved.

    A public class has its public name, and a class of `PLACES` has the name that it has there.
    Any other class has its own module and name, so its fit is made again if the class moves.
    """
    top, name = sys.modules[_OWN], kind.__qualname__
    if name in top.__all__ and getattr(top, name) is kind:
        return [_OWN, name]
    stable = _NAMES.get(f"{kind.__module__}:{name}")
    return [_OWN, stable] if stable else [kind.__module__, name]


def class_of(label: list[str], packages: Collection[str]) -> Any:
    """The class with this label, if one of `packages` defines it."""
    module, name = label
    if module == _OWN and name in PLACES:
        module, name = f"{_OWN}.{PLACES[name]}".split(":")
    package, *inner = module.split(".")
    if package not in packages or "__main__" in inner:
        raise ValueError(f"{module} is not among the packages of the fit")
    found: Any = importlib.import_module(module)  # It waits for another thread's import to end.
    for part in name.split("."):
        if part.startswith("__"):
            raise ValueError(f"{name} is not the name of a class")
        found = getattr(found, part, None)
    plain = isinstance(found, type) and not hasattr(found, "__del__")
    if not plain or found.__module__.partition(".")[0] not in packages:
        raise ValueError(f"{name} is not a plain class of {module}")
    return found
