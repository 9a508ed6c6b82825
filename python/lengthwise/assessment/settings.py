"""How to assess the stocks of a run: the user's choices, the methods, and the plan made of them."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any

from lengthwise._caching import LastValue, cached_property
from lengthwise._core import Execution, Interrupted
from lengthwise.arguments import MAX_SEED, Unchosen, share, whole_number
from lengthwise.biology.assumptions import Assumptions
from lengthwise.biology.life_draws import JointDraws, LifeDraws, draw_life, stressed
from lengthwise.biology.life_history import LifeHistory
from lengthwise.biology.priors.completion import all_faults
from lengthwise.errors import InputError, NotAssessableError
from lengthwise.lengths import Stock
from lengthwise.protocols.combining import merged
from lengthwise.protocols.estimators import Estimator, Option, Task
from lengthwise.protocols.references import Reference, ReferenceRule
from lengthwise.protocols.streams import Stream
from lengthwise.registry import Registry
from lengthwise.tables import name_key

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_WANTED = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


@dataclass(frozen=True)
class Method:
    estimator: Estimator
    options: Mapping[str, Any]

    @property
    def name(self) -> str:
        return self.estimator.name

    def view_of(self, stock: Stock) -> Stock:
        """Returns the stock with the samples that this method needs, which may be split by gear."""
        if stock.by_gear is None or not self.estimator.takes_fleets:
            return stock
        return replace(stock, samples=stock.by_gear, by_gear=None)


def choose_methods(
    method: str | Estimator | Sequence[str | Estimator],
    options: Mapping[str, Any],
    registry: Registry,
) -> tuple[Method, ...]:
    """Returns the chosen methods, each with the values of its options.

    An option with a plain name goes to every method that has it. An option such as `kl.name` goes
    only to the method that it names.
    """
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


USUAL_METHOD = Unchosen("lbar")
"""A run without a life history uses `METHOD_FOR_LENGTHS_ALONE` instead."""
METHOD_FOR_LENGTHS_ALONE = "integrated"
MAX_DRAWS = 10_000_000
STRESS_DRAWS = 5000


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The user's choices for a run. `assess` explains each of them.

    Keywords, flags and the run record are flat: they name each assumption beside the other
    settings. `of` and `as_keywords` convert from and to that form.
    """

    method: tuple[str, ...] = ("lbar",)
    options: Mapping[str, Any] = field(default_factory=dict)
    reference: str = "spr40"
    spr_limit: float | None = None
    stress: bool = True
    draws: int | None = None
    seed: int = 1
    assumptions: Assumptions = field(default_factory=Assumptions)
    floor_f: bool = False
    reference_per_draw: bool = False

    def __post_init__(self) -> None:
        tidy: dict[str, Any] = {"seed": whole_number("seed", self.seed, 0, MAX_SEED)}
        if self.draws is not None:
            tidy["draws"] = whole_number("draws", self.draws, 0, MAX_DRAWS)
        if self.spr_limit is not None:
            tidy["spr_limit"] = share("spr_limit", self.spr_limit)
        for name, value in tidy.items():
            object.__setattr__(self, name, value)

    @classmethod
    def of(cls, **keywords: Any) -> Settings:
        """Makes the settings from flat keywords."""
        names = [each.name for each in fields(Assumptions) if each.name in keywords]
        assumptions = Assumptions(**{name: keywords.pop(name) for name in names})
        return cls(assumptions=assumptions, **keywords)

    @classmethod
    def defaults(cls) -> dict[str, Any]:
        """Returns the default of each keyword that `of` takes."""
        return cls().as_keywords()

    def as_keywords(self) -> dict[str, Any]:
        """Returns the settings as flat, plain values, which the run record can store."""
        flat: dict[str, Any] = {}
        for name, value in asdict(self).items():
            flat |= value if name == "assumptions" else {name: value}
        return flat

    def as_flags(self) -> list[str]:
        """Returns the command-line arguments that give these settings.

        The fingerprint of a saved scan is made from them, so their order and form must not change.
        """
        keywords, defaults = self.as_keywords(), self.defaults()
        flags = ["--method", ",".join(keywords.pop("method"))]
        for name, value in keywords.pop("options").items():
            flags += ["-o", f"{name}={str(value).lower() if isinstance(value, bool) else value}"]
        for name, value in keywords.items():
            flag = name.replace("_", "-")
            if isinstance(value, bool):
                if value != defaults[name]:
                    flags.append(f"--{flag}" if value else f"--no-{flag}")
            elif value != defaults[name] or name in ("reference", "seed"):
                flags += [f"--{flag}", str(value)]
        return flags


OnProgress = Callable[[float], None]


@dataclass(frozen=True)
class Plan:
    settings: Settings
    methods: tuple[Method, ...]
    rule: ReferenceRule
    joint: Mapping[str, JointDraws] = field(default_factory=dict)

    # The periods of a stock, and the calls of an `Assessor`, mostly ask for the same two values.
    @cached_property
    def last_point(self) -> LastValue[LifeDraws]:
        return LastValue()

    @cached_property
    def last_reference(self) -> LastValue[Reference]:
        return LastValue()

    def point(self, life: LifeHistory) -> LifeDraws:
        return self.last_point.get(life, lambda: LifeDraws.point(life, self.settings.assumptions))

    def draws(self, method: Method, stress: bool = False) -> int:
        chosen = self.settings.draws
        draws = method.estimator.default_draws if chosen is None else chosen
        return min(draws, STRESS_DRAWS) if stress else draws

    def joint_draws(self, stock: Stock) -> JointDraws | None:
        return self.joint.get(name_key(stock.name))

    def task(
        self,
        stock: Stock,
        method: Method,
        execution: Execution,
        draws: int,
        *,
        stress: bool = False,
        on_progress: OnProgress | None = None,
    ) -> Task:
        """Returns the estimator's task for one stock.

        If the stock has faults, it raises `NotAssessableError` with all of them before it computes.
        """
        if stock.life is None or stock.faults:
            raise NotAssessableError(merged(all_faults(stock.life, stock.faults)))
        prior = stock.life._prior
        if prior and prior.refusal and not method.estimator.estimates_growth:
            raise NotAssessableError(prior.refusal)

        def progress(share_done: float) -> None:
            if execution.cancelled:
                raise Interrupted
            if on_progress:
                on_progress(share_done)

        point, joint = self.point(stock.life), self.joint_draws(stock)
        stream = Stream(self.settings.seed, execution).child(name_key(stock.name))
        life = stressed(stock.life, joint) if stress else stock.life
        limit = self.settings.spr_limit or self.rule.spr_target(point.life)
        return Task(
            samples=method.view_of(stock).samples,
            life_point=point,
            life_draws=draw_life(life, point, draws, stream, joint),
            options=method.options,
            stream=stream,
            progress=progress,
            fleets=stock.fleets,
            regulations=tuple(rule.change_for(stock.life) for rule in stock.regulations),
            life_as_given=stock.life,
            given_draws=joint,
            _spr_limit=lambda model: limit or self.rule.solve(model, point.life).spr_ref,
        )
