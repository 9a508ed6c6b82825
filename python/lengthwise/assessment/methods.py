"""An estimator together with the option values that the user chose for it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from lengthwise.errors import InputError
from lengthwise.protocols.estimators import Estimator, Option
from lengthwise.registry import Registry

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_WANTED = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


@dataclass(frozen=True)
class Method:
    estimator: Estimator
    options: Mapping[str, Any]

    @property
    def name(self) -> str:
        return self.estimator.name


def choose_methods(
    method: str | Estimator | Sequence[str | Estimator],
    options: Mapping[str, Any],
    registry: Registry,
) -> tuple[Method, ...]:
    """A bare option name goes to every chosen method that has it; `kl.name` goes to one."""
    estimators: dict[str, Estimator] = {}
    for each in method if isinstance(method, list | tuple) else [method]:
        if isinstance(each, Estimator):
            estimators[each.name] = each
        else:
            for name in str(each).split(","):
                estimator = registry.estimator(name)
                estimators[estimator.name] = estimator
    if not estimators:
        raise InputError("No method is given: name one, such as lbar.")

    values = {name: {o.name: o.default for o in e.options} for name, e in estimators.items()}
    for key in sorted(options, key=lambda key: "." in key):  # the more specific one wins
        owner, _, name = key.rpartition(".")
        takers = [
            (estimator.name, option)
            for estimator in estimators.values()
            for option in estimator.options
            if option.name == name and owner.lower() in ("", estimator.name.lower())
        ]
        if not takers:
            known = [f"{e.name}.{o.name}" for e in estimators.values() for o in e.options]
            cure = f"choose from {', '.join(known)}" if known else "leave it out, as there are none"
            raise InputError(f"There is no option {key} for {', '.join(estimators)}: {cure}.")
        for taker, option in takers:
            values[taker][name] = _checked(option, options[key])
    return tuple(Method(estimator, values[name]) for name, estimator in estimators.items())


def _checked(option: Option, given: object) -> Any:
    if given is None:
        return option.default
    value = _converted(option.type, str(given).strip())
    if value is None:
        wanted = _WANTED[option.type]
    elif option.choices and value not in option.choices:
        wanted = " or ".join(option.choices)
    elif option.minimum is not None and value < option.minimum:
        wanted = f"at least {option.minimum:g}"
    elif option.maximum is not None and value > option.maximum:
        wanted = f"at most {option.maximum:g}"
    else:
        return value
    raise InputError(f"The option {option.name} is {given!r}: give {wanted}.")


def _converted(kind: type, text: str) -> Any:
    if kind is str:
        return text
    if kind is bool:
        return _TRUTH.get(text.lower())
    try:
        number = float(text)
    except ValueError:
        return None
    return kind(number) if math.isfinite(number) and (kind is float or number % 1 == 0) else None
