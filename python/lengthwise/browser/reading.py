"""How the files were read, and the picture of each stock with its life history."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass, field, replace
from pathlib import Path

from lengthwise.api.check import check
from lengthwise.biology.priors.completion import all_faults
from lengthwise.biology.priors.studies import Pooled
from lengthwise.briefing import charts
from lengthwise.briefing.stocks import Fish, _fish, common_names
from lengthwise.browser import uploads
from lengthwise.browser.inputs import Inputs, digest, inputs_of
from lengthwise.browser.problems import Problem, problem_of
from lengthwise.browser.work import Folder, Work
from lengthwise.display import style
from lengthwise.display.chart import Chart, vertical
from lengthwise.display.languages import Language
from lengthwise.errors import LengthwiseError
from lengthwise.lengths import Dataset, Stock
from lengthwise.lengths.review import _MANY_ABOVE_LINF, _SHORT_OF_LINF, extent
from lengthwise.protocols.checks import worded
from lengthwise.protocols.wording import Phrase, say
from lengthwise.tables import name_key

MAX_STOCKS = 500
_FEW_VALUES = 30


@dataclass(frozen=True)
class Sheet:
    """What the lists on a page need to know of one table."""

    name: str
    headers: tuple[str, ...]
    has_lengths: bool
    has_life: bool
    values: dict[str, list[str]]
    """Of a life-history table's columns that have few distinct values."""


def sheets_of(folder: Folder, work: Work, *roles: str) -> list[Sheet]:
    paths = map(folder.file, work.named(*roles))
    return [sheet for path in paths for sheet in _sheets(path, digest(path))]


@functools.lru_cache(maxsize=2 * uploads.MAX_FILES)
def _sheets(path: Path, digest: str) -> list[Sheet]:
    try:
        tables = uploads.tables_in(path)
    except LengthwiseError:  # `check` gives the same error
        return []
    found = []
    for table in tables:
        life = uploads.has_life(table)
        values = {name: table.raw(name).cleaned().used() for name in table.columns if life}
        few = {k: sorted(filter(None, v)) for k, v in values.items() if 1 < len(v) <= _FEW_VALUES}
        found.append(Sheet(table.sheet or "", table.columns, uploads.has_lengths(table), life, few))
    return found


@dataclass(frozen=True)
class Seen:
    """One stock before any fit. A length that is only a guess from the fish is NaN."""

    stock: Stock
    common_name: str
    fish: Fish | None
    maturity: float
    linf: float
    unit: str
    gears: tuple[str, ...]
    faults: tuple[str, ...]

    @property
    def years(self) -> str:
        ends = self.stock.samples[0].period, self.stock.samples[-1].period
        return "\N{EN DASH}".join(dict.fromkeys(ends))

    @property
    def basis(self) -> Phrase:
        prior = self.stock.life and self.stock.life._prior
        if math.isnan(self.linf):
            return say("Nothing is known of its growth, so the answer will be very rough.")
        if prior and isinstance(prior.model, Pooled):
            return say(
                "The values combine several studies. The more they differ, the less sure the "
                "answer."
            )
        if prior and not {"linf", "k", "lm"}.isdisjoint(prior.drawn):
            return say("Some values are borrowed from other species, so the answer is less sure.")
        return say("Its growth and spawning size come from the values that you gave.")

    @property
    def misfit(self) -> Phrase | None:
        if self.fish is None or math.isnan(self.linf):
            return None
        if (above := 1 - self.fish.share_below(self.linf)) > _MANY_ABOVE_LINF:
            return say(
                "{share:.0%} of the fish are longer than the full-grown size. Check the values "
                "and the unit.",
                share=above,
            )
        if (
            max(extent(s, self.linf).longest for s in self.fish.samples)
            < _SHORT_OF_LINF * self.linf
        ):
            return say("No fish reaches half the full-grown size. Check the values and the unit.")
        return None

    def length(self, value: float, text: Language) -> str:
        return f"{text.number(value, ',.0f' if value >= 10 else '.1f')} {self.unit}".strip()

    def chart(self, text: Language, with_life: bool) -> Chart:
        assert self.fish is not None
        maturity = self.maturity if with_life else math.nan
        chart = charts.fish_chart(self.fish, maturity, 0, self.unit, text, (360, 200))
        if not with_life or math.isnan(self.linf):
            return chart
        grown = vertical(self.linf, style.BLUE, text(say("Full-grown size")), dashed=False)
        across = replace(chart.x, high=max(self.fish.edges[-1], 1.08 * self.linf))
        return replace(chart, x=across, marks=[*chart.marks, grown])


@dataclass(frozen=True)
class Reading:
    """It has either a dataset or a problem."""

    key: str
    inputs: Inputs | None = None
    dataset: Dataset | None = None
    stocks: list[Seen] = field(default_factory=list)
    problem: Problem | None = None

    @property
    def warnings(self) -> list[str]:
        """Without those that repeat the list of rows left out."""
        assert self.dataset is not None
        listed = set(map(str, self.dataset.ledger))
        return [worded(each, "page") for each in self.dataset.warnings if each not in listed]


def read(folder: Folder, work: Work, key: str) -> Reading:
    if not work.named("lengths", "both"):
        return Reading(key, problem=Problem(say("Add a file with the lengths of your fish.")))
    try:
        inputs = inputs_of(folder, work)
        inspection = check(**inputs.arguments(folder), show="files")._inspection
        assert inspection is not None
        dataset = inspection.dataset
        if len(dataset.stocks) > MAX_STOCKS:
            raise Problem(
                say(
                    "The app takes up to {n} stocks. Check the column of species, or split the "
                    "file.",
                    n=MAX_STOCKS,
                )
            )
        names = common_names(dataset, {})
        stocks = [_seen(each, names.get(name_key(each.name), "")) for each in dataset.stocks]
        return Reading(key, inputs, dataset, stocks)
    except Exception as error:
        lead = say(
            "The files cannot be read in this way. Change a choice on this page, or correct the "
            "file and add it again."
        )
        sheets = sheets_of(folder, work, "lengths", "both")
        if sheets and "length" not in work.columns and not any(s.has_lengths for s in sheets):
            lead = say("Which column holds the lengths? Choose it in the list “Length”.")
        return Reading(key, problem=problem_of(error, lead))


def _seen(stock: Stock, common_name: str) -> Seen:
    life = stock.life
    guessed = life is None or life._size_is_guessed
    maturity, linf = (math.nan, math.nan) if life is None or guessed else (life.lm, life.linf)
    maturity, linf = (each if 0 < each < 1e6 else math.nan for each in (maturity, linf))
    gears = dict.fromkeys(name for sample in stock.samples for name in sample.sources if name)
    faults = tuple(worded(each, "page") for each in all_faults(life, stock.faults))
    unit = (life and life.unit) or ""
    fish, _ = _fish(stock, maturity)
    return Seen(stock, common_name, fish, maturity, linf, unit, tuple(gears), faults)
