"""What went into the run: the data, what was left out, the assumptions and the command."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import asdict, fields
from typing import TYPE_CHECKING

from lengthwise.assessment.record import FILE_NAME, command_line
from lengthwise.assessment.run import Run
from lengthwise.assessment.settings import STRESS_DRAWS
from lengthwise.biology.life_draws import STRESS_ERRORS
from lengthwise.biology.life_history import NUMERIC_COLUMNS, LifeHistory
from lengthwise.display.blocks import Block, Bullets, CsvFiles, Section, Table, Text
from lengthwise.display.numbers import cell_text
from lengthwise.population.cohort import DEFAULT_LENGTH_CV
from lengthwise.protocols.checks import worded

if TYPE_CHECKING:
    from pandas import DataFrame

_MOST_LINES, _MOST_REASONS = 200, 30


def input_sections(run: Run) -> list[Section]:
    return [
        Section("Data", _data(run), name="data", new_page=True),
        Section("Assumptions", _assumptions(run), name="assumptions"),
        Section("Repeat this run", _repeat(run), name="repeat"),
    ]


def life_history_text(given: LifeHistory | None, used: LifeHistory | None) -> str:
    """Describes a life history, and says which values were derived, fitted or from a prior.

    `used` is `given` with M and the maximum age filled in, and with what the method fitted.
    """
    if given is None:
        return "No life history was found for this stock."
    parts = []
    for name in NUMERIC_COLUMNS:
        value = getattr(used or given, name)
        unused = name == "linf_k_corr" and not (given.linf_se and given.k_se)
        if value is not None and not math.isnan(value) and not unused:
            stated = getattr(given, name)
            if given._prior and name in given._prior.drawn:
                fitted = value != stated and not math.isnan(stated) and name != "max_age"
                parts.append(f"{name} {value:.3g} ({'fitted' if fitted else 'from a prior'})")
            elif stated is None or math.isnan(stated):
                parts.append(f"{name} {value:.3g} (derived)")
            elif value != stated:
                parts.append(f"{name} {value:.4g} (fitted; {stated:g} was given)")
            else:
                parts.append(f"{name} {value:g}")
    lengths = " ".join(filter(None, (given.unit, given.length_type)))
    return (
        f"Life history: {', '.join(parts)}."
        + (f" Lengths are in {lengths}." if lengths else "")
        + (f" Source: {given.source}" if given.source else "")
    )


def _data(run: Run) -> Iterator[Block]:
    dataset = run.dataset
    yield from (Text(worded(text, "page"), "warning") for text in dataset.warnings[:_MOST_LINES])
    if (more := len(dataset.warnings) - _MOST_LINES) > 0:
        yield f"There are {more:,} more warnings, which the command “lengthwise check” lists."
    files = [(f.name, f.role.replace("_", " "), f.how, f.sha256[:16]) for f in run.inputs]
    yield Table(("File", "Role", "Read as", "SHA-256 starts"), files, 4, caption="The inputs.")
    yield Bullets(
        [
            f"{each.file}: {each.rows:,} rows, {each.layout}. Columns used: "
            + ", ".join(k if k == v else f"{v} as {k}" for k, v in each.columns.items())
            + " ".join([".", *(worded(remark, "page") for remark in each.remarks)])
            for each in dataset.readings
        ]
    )
    left_out = [
        (e.file, worded(e.reason, "page"), e.examples, f"{e.count:,}") for e in dataset.ledger
    ]
    caption = "The rows that were left out."
    if len(left_out) > _MOST_REASONS:
        caption += f" These are the first {_MOST_REASONS} reasons, and ledger.csv has them all."
    header = ("File", "Reason", "Rows", "Count")
    ledger = Table(header, left_out[:_MOST_REASONS], 3, caption=caption)
    yield ledger if left_out else "No row was left out."
    yield CsvFiles({"life_histories": _life_table(run)})


def _life_table(run: Run) -> DataFrame:
    """Returns the life histories of the stocks that have data, without the unused columns."""
    import pandas as pd

    lives = [stock.life for stock in run.dataset.stocks if stock.life]
    defaults = LifeHistory()
    columns = {
        "life_history" if name == "label" else name: pd.Series(values)
        for name in sorted(
            (f.name for f in fields(LifeHistory) if f.repr), key=NUMERIC_COLUMNS.__contains__
        )
        if (values := [_as_given(life, name) for life in lives])
        and any(cell_text(value) != cell_text(getattr(defaults, name)) for value in values)
    }
    return pd.DataFrame(columns)


def _as_given(life: LifeHistory, name: str) -> object:
    return math.nan if life._prior and name in life._prior.drawn else getattr(life, name)


def _assumptions(run: Run) -> Iterator[Block]:
    import pandas as pd

    yield Bullets([*_of_the_run(run), *_of_the_model(run)])
    settings = {**run.plan.settings.as_keywords(), **asdict(run.reading)}
    rows = [(name, _setting_text(value)) for name, value in settings.items()]
    yield CsvFiles({"settings": pd.DataFrame(rows, columns=["setting", "value"])})


def _setting_text(value: object) -> str:
    if isinstance(value, dict):
        value = [f"{name}={each}" for name, each in value.items()]
    if isinstance(value, list | tuple):
        return ", ".join(map(str, value)) or "not set"
    return "not set" if value is None else str(value)


def _of_the_run(run: Run) -> Iterator[str]:
    plan, settings = run.plan, run.plan.settings
    for method in plan.methods:
        chosen = {name: value for name, value in method.options.items() if value is not None}
        options = "".join(f", {name} = {_setting_text(value)}" for name, value in chosen.items())
        steady = " It assumes that mortality and recruitment have been steady for a lifespan."
        yield (
            f"Method {method.name}: {method.estimator.summary}; {plan.draws(method):,} draws"
            f"{options}.{steady if method.estimator.assumes_equilibrium else ''}"
        )
    limit = f" The SPR limit is set at {settings.spr_limit:.0%}." if settings.spr_limit else ""
    rule = plan.rule.summary
    if spr := settings.reference.removeprefix("spr") if plan.rule.name == "sprNN" else "":
        rule = f"The F that leaves {spr}% of the unfished spawning output"
    yield f"Reference {settings.reference}. {rule}.{limit}"
    if all(method.estimator.estimates_growth for method in plan.methods):
        yield "The risk includes errors in growth and in natural mortality."
        return
    errors = ", ".join(f"{error:.0%} in {name}" for name, error in STRESS_ERRORS.items())
    yield (
        "A method that does not estimate growth takes it as exactly known, unless the life history "
        "states its errors. "
    ) + (
        f"The stressed risk assumes errors of {errors} where none is stated (in m only where m is "
        f"given), with at most {STRESS_DRAWS:,} draws. Those errors are not measured."
        if settings.stress
        else "No stressed risk was worked out."
    )


def _of_the_model(run: Run) -> Iterator[str]:
    settings = run.plan.settings
    simple = not all(method.estimator.models_its_data for method in run.plan.methods)
    if simple:
        yield (
            "The fish measured are typical of the stock from the length at first capture (Lc) "
            "upward. If large fish escape the gear or live elsewhere, fishing looks heavier than "
            "it is."
        )
    else:
        yield "The fish measured are typical of what each gear catches from the whole stock."
    yield from settings.assumptions.sentences()
    if "integrated" in settings.method:
        yield "The method integrated counts only the spawning of females, unless fish change sex."
    if any(stock.life and stock.life._prior for stock in run.dataset.stocks):
        yield (
            "What a life history leaves out is drawn from a prior, which also sets its error. The "
            "notes of each stock give the basis of every parameter, M included."
        )
    if simple:
        yield (
            "Unless a method has its own model, the gear is equally likely to catch any fish from "
            f"Lc upward. Length at age varies by {DEFAULT_LENGTH_CV:.0%}, unless the life history "
            "or the method gives another value."
        )
        yield f"A draw with a negative F is {'set to 0' if settings.floor_f else 'kept'}."
    yield (
        "The effect of a fix is worked out for the long run, with no gain in the number of young "
        "fish. It assumes that F falls in proportion to effort, that fishers keep to the limit, "
        "and that released fish survive."
    )


def _repeat(run: Run) -> Iterator[Block]:
    yield Text(command_line(run), "code")
    if any(each.path is None for each in run.inputs):
        yield "An input was a DataFrame: save it as a file, and put that in its place."
    yield (
        f"Or run “lengthwise repeat {FILE_NAME}” in this report's folder, which first checks that "
        "the inputs are unchanged. The same seed gives the same numbers on any machine."
    )
    yield (
        "That folder also holds summary.csv, checks.csv, community.csv and ledger.csv at full "
        "precision. The file summary.csv has every period. Each figure is in the folder figures."
    )
    software = ", ".join(f"{name} {version}" for name, version in run.packages.items())
    yield Text(f"Software: {software}.", "small")
