"""Every choice that can change an assessment's numbers, apart from how the files are read."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from lengthwise._caching import cached_property
from lengthwise.biology.assumptions import Assumptions
from lengthwise.errors import InputError

MAX_DRAWS = 10_000_000
STRESS_DRAWS = 5000


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The fields are plain values, so that a run record can store them. `assess` explains them."""

    method: tuple[str, ...] = ("lbar",)
    options: Mapping[str, Any] = field(default_factory=dict)
    reference: str = "spr40"
    spr_limit: float | None = None
    stress: bool = True
    draws: int | None = None
    seed: int = 1
    m_rule: str = "survivorship"
    survivorship: float = 0.05
    lorenzen: bool = False
    spawning: str = "biomass"
    floor_f: bool = False
    reference_per_draw: bool = False

    def __post_init__(self) -> None:
        tidy: dict[str, Any] = {
            "seed": whole_number("seed", self.seed, 0, 2**64 - 1),
            "survivorship": share("survivorship", self.survivorship),
        }
        if self.draws is not None:
            tidy["draws"] = whole_number("draws", self.draws, 0, MAX_DRAWS)
        if self.spr_limit is not None:
            tidy["spr_limit"] = share("spr_limit", self.spr_limit)
        for name, value in tidy.items():
            object.__setattr__(self, name, value)
        self.assumptions  # noqa: B018 (it checks its fields)

    @cached_property
    def assumptions(self) -> Assumptions:
        return Assumptions(**{each.name: getattr(self, each.name) for each in fields(Assumptions)})

    def as_flags(self) -> list[str]:
        """The command-line arguments that say the same."""
        flags = ["--method", ",".join(self.method)]
        for name, value in self.options.items():
            flags += ["-o", f"{name}={str(value).lower() if isinstance(value, bool) else value}"]
        for each in fields(self)[2:]:
            value, flag = getattr(self, each.name), each.name.replace("_", "-")
            if isinstance(value, bool):
                if value != each.default:
                    flags.append(f"--{flag}" if value else f"--no-{flag}")
            elif value != each.default or each.name in ("reference", "seed"):
                flags += [f"--{flag}", str(value)]
        return flags


def whole_number(name: str, value: object, least: int, most: int) -> int:
    """`value` as an int, or an `InputError` that says what is allowed."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{name} is {value!r}: give a whole number.")
    if not least <= int(value) <= most:
        raise InputError(f"{name} is {value:,}: give a number from {least:,} to {most:,}.")
    return int(value)


def share(name: str, value: object) -> float:
    """`value` as a float strictly between 0 and 1."""
    if not (isinstance(value, numbers.Real) and 0 < float(value) < 1):
        raise InputError(f"{name} is {value!r}: give a fraction between 0 and 1, such as 0.3.")
    return float(value)
