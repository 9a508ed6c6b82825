"""A run: the inputs, read, and the plan for them. From it any result can be made again."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from difflib import get_close_matches
from typing import Any

from lengthwise._memory import stop_if_out_of_memory
from lengthwise.arguments import Unchosen
from lengthwise.assessment.fleets import load_for
from lengthwise.assessment.pool import thread_count
from lengthwise.assessment.settings import (
    METHOD_FOR_LENGTHS_ALONE,
    USUAL_METHOD,
    Method,
    Plan,
    Settings,
    choose_methods,
)
from lengthwise.biology.assumptions import Assumptions
from lengthwise.biology.joint_table import read_joint_draws
from lengthwise.biology.life_history import LifeHistory
from lengthwise.errors import InputError, LengthwiseError, NotAssessableError, PluginError
from lengthwise.lengths import Dataset, ReadOptions
from lengthwise.lengths.regulations import (
    Comparison,
    Regulations,
    compare_mean_lengths,
    read_regulations,
)
from lengthwise.protocols.checks import as_texts
from lengthwise.protocols.references import ReferenceRule
from lengthwise.registry import Registry
from lengthwise.tables import InputFile, Source, name_key, read_table


@dataclass(frozen=True)
class Run:
    dataset: Dataset
    reading: ReadOptions
    plan: Plan
    inputs: tuple[InputFile, ...]
    """The input files of the dataset, and any other files that the run read."""
    packages: dict[str, str]
    """The version of lengthwise and of each plugin package that the run uses."""
    comparisons: tuple[tuple[Comparison, ...], ...] = ()
    """For each stock, the mean length before and after each regulation that its data span."""


def prepare(
    data: Source | Sequence[Source],
    life_history: Source | None = None,
    *,
    life_draws: Source | None = None,
    regulations: Source | None = None,
    catch_series: Source | None = None,
    fleets: Source | None = None,
    plugins: Sequence[object] = (),
    threads: int | None = None,
    **keywords: Any,
) -> Run:
    """Checks the keywords, which are those of `Settings` and `ReadOptions`, and reads the files."""
    if life_history is None and keywords.get("method", USUAL_METHOD) is USUAL_METHOD:
        keywords["method"] = METHOD_FOR_LENGTHS_ALONE
    chosen, reading = _split(keywords)
    registry = Registry(plugins)
    settings, methods, rule = _choose(chosen, registry)
    estimating = any(method.estimator.estimates_growth for method in methods)
    if life_history is None and not estimating:
        raise InputError(
            f"A life history is needed for {', '.join(settings.method)}: give one with "
            "--life-history, if only a family and a maximum length. For a rough answer from the "
            f"lengths alone, use --method {METHOD_FOR_LENGTHS_ALONE}."
        )
    readers, count = registry.readers, thread_count(threads)
    dataset = load_for(methods, data, life_history, reading, readers, count, catch_series, fleets)
    inputs, joint = dataset.inputs, {}
    if life_draws is not None:
        table = read_table(life_draws)
        assessed = {name_key(stock.name) for stock in dataset.stocks if stock.life}
        others = {name_key(life.stock) for life in dataset.life_histories}
        joint = read_joint_draws(table, assessed, others)
        inputs += (replace(table.file, role="life_draws"),)
        dataset = replace(dataset, warnings=dataset.warnings + table._warnings)
    plan = Plan(settings, methods, _prepared(rule, dataset.life_histories, settings), joint)
    used = {*settings.method, *dataset.readers}
    run = Run(dataset, reading, plan, inputs, registry.versions(used, settings.reference))
    return run if regulations is None else with_regulations(run, read_regulations(regulations))


def make_plan(
    life_histories: Sequence[LifeHistory], plugins: Sequence[object] = (), **chosen: Any
) -> Plan:
    """Returns a plan without reading any file. The keywords are those of `Settings`."""
    settings, methods, rule = _choose(chosen, Registry(plugins))
    return Plan(settings, methods, _prepared(rule, life_histories, settings))


def with_regulations(run: Run, regulations: Regulations) -> Run:
    stocks, comparisons, known = [], [], set()
    for stock in run.dataset.stocks:
        names = [
            stock.name,
            *([stock.life.stock, stock.life.scientific_name] if stock.life else []),
        ]
        known |= {name_key(name) for name in names if name}
        own = regulations.of_stock(*names)
        found = tuple(compare_mean_lengths(own, stock.samples))
        cautions = tuple(each.caution for each in found)
        samples = tuple(
            replace(each, cautions=each.cautions + as_texts(cautions)) for each in stock.samples
        )
        stocks.append(replace(stock, samples=samples, regulations=own.rules))
        comparisons.append(found)
    warnings = run.dataset.warnings + regulations.warnings
    warnings += tuple(
        f"The regulations name {name!r}, which is not a stock in the data: check its spelling."
        for name in regulations.stocks
        if name_key(name) not in known
    )
    return replace(
        run,
        dataset=replace(run.dataset, stocks=tuple(stocks), warnings=warnings),
        inputs=run.inputs + ((regulations.file,) if regulations.file else ()),
        comparisons=tuple(comparisons),
    )


def _split(keywords: dict[str, Any]) -> tuple[dict[str, Any], ReadOptions]:
    settings, reading = list(Settings.defaults()), [each.name for each in fields(ReadOptions)]
    for name in keywords.keys() - {*settings, *reading}:
        near = get_close_matches(name, settings + reading, 1)
        cure = f"did you mean {near[0]}?" if near else "see the help of lengthwise.assess."
        raise InputError(f"There is no argument {name}: {cure}")
    return (
        {name: value for name, value in keywords.items() if name in settings},
        ReadOptions(**{name: value for name, value in keywords.items() if name in reading}),
    )


def _choose(
    chosen: dict[str, Any], registry: Registry
) -> tuple[Settings, tuple[Method, ...], ReferenceRule]:
    options = dict(chosen.get("options") or {})
    methods = choose_methods(chosen.get("method", Settings.method), options, registry)
    chosen, methods = _with_usual_m_rules(chosen, methods)
    reference = chosen.get("reference", Settings.reference)
    rule = reference if isinstance(reference, ReferenceRule) else registry.rule(str(reference))
    plain: dict[str, Any] = {
        "method": tuple(method.name for method in methods),
        "options": {
            f"{method.name}.{option.name}": method.options[option.name]
            for method in methods
            for option in method.estimator.options
            if method.options[option.name] != option.default
        },
        "reference": rule.name if rule is reference else str(reference).strip().lower(),
    }
    return Settings.of(**chosen | plain), methods, rule


def _with_usual_m_rules(
    chosen: dict[str, Any], methods: tuple[Method, ...]
) -> tuple[dict[str, Any], tuple[Method, ...]]:
    """Applies the methods' default rules for M, unless the user chose a rule.

    If all methods have the same default, it becomes the rule of the run. Otherwise each method gets
    its own default as an option.
    """
    if (
        not isinstance(chosen.get("m_rule", Assumptions.m_rule), Unchosen)
        or chosen.get("survivorship", Assumptions.survivorship) != Assumptions.survivorship
    ):
        return chosen, methods
    rules = [method.estimator.default_m_rule for method in methods]
    if rules[0] and len(set(rules)) == 1:
        return chosen | {"m_rule": rules[0]}, methods
    return chosen, tuple(
        replace(method, options={**method.options, "m_rule": method.options["m_rule"] or rule})
        if rule and "m_rule" in method.options
        else method
        for method, rule in zip(methods, rules, strict=True)
    )


def _prepared(
    rule: ReferenceRule, life_histories: Sequence[LifeHistory], settings: Settings
) -> ReferenceRule:
    if type(rule).prepare is ReferenceRule.prepare:
        return rule
    complete = []
    for life in life_histories:
        with contextlib.suppress(NotAssessableError):  # its own row will name the faults
            complete.append(settings.assumptions.complete(life))
    try:
        return rule.prepare(complete)
    except LengthwiseError:
        raise
    except Exception as error:
        stop_if_out_of_memory(error)
        raise PluginError(
            f"The rule {rule.name} failed on the life-history table ({type(error).__name__}: "
            f"{error}). Choose another reference, and please tell its authors."
        ) from error
