"""How each method did against full assessments of real stocks.

bench/assessed.py writes the figures, and docs/choosing-a-method.md describes the benchmark.
"""

from __future__ import annotations

import functools
import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path

from lengthwise.assessment.scan import Scan
from lengthwise.lengths import Stock
from lengthwise.lengths.records import Summary
from lengthwise.protocols.estimators import Estimator
from lengthwise.protocols.wording import Phrase, Reader, say, setting

_FILE = Path(__file__).with_suffix(".json")
_INTEGRATED = "integrated"
_OUR_PACKAGES = ("lengthwise", "lengthwise_lbspr", "lengthwise_catch_curve")
_HEADER = (
    *("Method", "Answered", "90% interval holds", "Its width", "Error in SPR", "Brier"),
    *("Wrong verdicts", "Overfished, called healthy"),
)
_NAMES = {
    "integrated-catches": say("The method integrated, with catches,"),
    "integrated-family": say("The method integrated, with borrowed growth,"),
    "integrated-nothing": say("The method integrated, with no life history,"),
}


@dataclass(frozen=True)
class Record:
    """A method's record on real stocks. Its counts, except `stocks`, are numbers of windows.

    A window is a period of three years of one stock.
    """

    label: str
    windows: int
    stocks: int
    answered: int
    held: int
    """The answers whose 90% interval held the assessment's SPR."""
    verdicts: int
    wrong: int
    missed: int
    """The wrong verdicts that called an overfished stock healthy."""
    width: float
    error: float
    brier: float

    @property
    def coverage(self) -> float:
        return self.held / max(self.answered, 1)


@functools.cache
def records() -> dict[str, Record]:
    """Returns the records by key. A key is a method's name, with a suffix for special inputs."""
    return {name: Record(**each) for name, each in json.loads(_FILE.read_bytes()).items()}


def write(scored: Mapping[str, Record]) -> None:
    text = json.dumps({name: asdict(each) for name, each in scored.items()}, indent=2)
    _FILE.write_text(f"{text}\n", encoding="utf-8")


def table(scored: Iterable[Record]) -> str:
    """Returns the records as a Markdown table."""
    rows = [
        (
            *(each.label, f"{each.answered / each.windows:.0%}", f"{each.coverage:.0%}"),
            *(f"{each.width:.2f}", f"{each.error:.2f}", f"{each.brier:.3f}"),
            *(f"{each.wrong} of {each.verdicts}", str(each.missed)),
        )
        for each in scored
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in (_HEADER, ["---"] * len(_HEADER), *rows))


def _key(estimator: Estimator, stock: Stock) -> str | None:
    """Finds the run of the benchmark that is most like this one.

    A third party's method has none.
    """
    if type(estimator).__module__.partition(".")[0] not in _OUR_PACKAGES:
        return None
    key, prior = estimator.name, stock.life._prior if stock.life else None
    if key == _INTEGRATED and stock.life and stock.life._size_is_guessed:
        key += "-nothing"
    elif key == _INTEGRATED and prior and "linf" not in prior.given:
        key += "-family"
    elif key == _INTEGRATED and any(fleet.catch for fleet in stock.fleets):
        key += "-catches"
    return key if key in records() else None


def record_of(estimator: Estimator, stock: Stock) -> Record | None:
    return records().get(_key(estimator, stock) or "")


def brief(estimator: Estimator, stock: Stock) -> Phrase:
    """The record in a few words, for a cell of a table."""
    if (key := _key(estimator, stock)) is None:
        return say("The method has no record on real stocks.")
    return say(
        "On real stocks, {wrong} of the method's {verdicts} verdicts were wrong.",
        wrong=records()[key].wrong,
        verdicts=records()[key].verdicts,
    )


def sentence(estimator: Estimator, stock: Stock) -> Phrase:
    if (key := _key(estimator, stock)) is None:
        return say("The method {name} has no record on real stocks.", name=estimator.name)
    record = records()[key]
    figures = {
        "method": _NAMES.get(key) or say("The method {name}", name=estimator.name),
        "stocks": record.stocks,
        "wrong": record.wrong,
        "verdicts": record.verdicts,
        "held": record.coverage,
    }
    if estimator.name == _INTEGRATED:
        return say(
            "{method} was wrong in {wrong} of {verdicts} verdicts on {stocks} fully assessed "
            "stocks and its 90% range held their SPR {held:.0%} of the time, but it was tuned on "
            "those stocks and may do worse on yours.",
            **figures,
        )
    return say(
        "{method} was wrong in {wrong} of {verdicts} verdicts on {stocks} fully assessed stocks, "
        "and its 90% range held their SPR {held:.0%} of the time.",
        **figures,
    )


def _allows_better(stock: Stock) -> bool:
    parts = [part for sample in stock.samples for part in sample._parts]
    return len(parts) > 1 or not all(isinstance(part, Summary) for part in parts)


def record_lines(findings: Scan, reader: Reader) -> list[str]:
    """A sentence for each method that gave a verdict, and a better method where there is one."""
    methods, stocks = findings.run.plan.methods, findings.run.dataset.stocks
    judged = dict.fromkeys(
        (place.method, place.stock)
        for place in findings.places()
        if findings.outcome(place).row["verdict"] != "unknown"
    )
    alike = {(i, _key(methods[i].estimator, stocks[j])): j for i, j in sorted(judged)}
    lines = [sentence(methods[i].estimator, stocks[j]) for (i, _), j in alike.items()]
    if all(method.name != _INTEGRATED for method in methods) and any(
        methods[i].name == "lbar" and _allows_better(stocks[j]) for i, j in judged
    ):
        lines.append(
            say(
                "These data hold more than the one mean length that lbar uses. The method "
                "integrated fits them all together, and has a better record ({method}).",
                method=setting("method", _INTEGRATED),
            )
        )
    return [line.worded(reader) for line in lines]
