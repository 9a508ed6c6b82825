"""What every catch and effort command hands back, and the parts that they build alike."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from lengthwise.catch_effort.common.columns import Reading
from lengthwise.catch_effort.common.series import Series, match_name
from lengthwise.lengths.regulations import Observed, Regulations, before_and_after, comparison_table
from lengthwise.protocols.checks import Check, paragraph
from lengthwise.protocols.combining import labelled
from lengthwise.protocols.models import FloatArray
from lengthwise.tables import Ledger

_ABOUT = {
    "boundary": "Stock boundary",
    "catch": "What the catch includes",
    "steepness": "Reason for the steepness",
}


@dataclass
class FitTables:
    """The tables of one fit, gathered as it goes."""

    headline: str = ""
    """The answer in a sentence or two."""
    cautions: list[Check] = field(default_factory=list)
    remarks: list[Check] = field(default_factory=list)
    refusal: Check | None = None
    """Why there is no answer."""
    unknown: bool = False
    """Whether the headline says that the status is unknown."""
    in_headline: tuple[Check, ...] = ()
    """The cautions that the headline already states."""
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    _record: list[tuple[str, str, str]] = field(default_factory=list)

    @classmethod
    def of(cls, reading: Reading) -> FitTables:
        found = cls(cautions=list(reading.cautions), remarks=list(reading.remarks))
        found.record("input", {f"File of {file.role}": file.name for file in reading.files})
        if reading.ledger:
            found.tables["ledger"] = Ledger.of(reading.ledger).to_frame()
        return found

    @property
    def status(self) -> str:
        return "not_assessed" if self.refusal else "caution" if self.cautions else "ok"

    @property
    def notes(self) -> str:
        return paragraph(filter(None, [self.refusal, *self.cautions, *self.remarks]))

    @property
    def further_cautions(self) -> list[Check]:
        """Each caution once, except for those that the headline states."""
        return [note for note in dict.fromkeys(self.cautions) if note not in self.in_headline]

    def copy(self) -> FitTables:
        return copy.deepcopy(self)

    def refuse(self, reason: Check) -> None:
        self.refusal = reason
        self.give_no_status(reason)

    def give_no_status(self, reason: Check, opening: str = "Status unknown.") -> None:
        self.headline, self.unknown, self.in_headline = f"{opening} {reason}", True, (reason,)

    def record(self, topic: str, items: Mapping[str, str]) -> None:
        """Add to the list of inputs, assumptions and equations that a reviewer reads."""
        self._record += [(topic, item, text) for item, text in items.items()]

    def recorded(self, item: str) -> str:
        return next(text for _, name, text in self._record if name == item)

    def record_series(self, series: Series) -> None:
        fleets = ", ".join(filter(None, series.catches))
        self.record("input", {"Catch": _span(series.years) + f" ({fleets})" * bool(fleets)})
        for source in series.sources:
            years = series.years[source.seen]
            self.record("input", {source.name: f"{len(years)} values, {_span(years)}"})

    def record_about(self, about: Mapping[str, str], topics: Sequence[str]) -> None:
        """What only the user can say. A topic left unsaid is listed as such."""
        said = {match_name(name, topics): str(text) for name, text in about.items()}
        titles = {name: _ABOUT.get(name, f"Area and depth of {name}") for name in topics}
        self.record("statement", {titles[n]: said.get(n, "not stated") for n in topics})

    def check_regulations(
        self, regulations: Regulations | None, years: np.ndarray, series: Mapping[str, FloatArray]
    ) -> None:
        if regulations is None:
            return
        comparisons = [
            comparison
            for name, values in series.items()
            for comparison in before_and_after(
                regulations, name, map(Observed, years, years, values)
            )
        ]
        self.cautions += [comparison.caution for comparison in comparisons]
        self.tables["regulations"] = comparison_table(comparisons)

    def finish(self, summary: pd.DataFrame) -> FitTables:
        record = pd.DataFrame(self._record, columns=["topic", "item", "value"])
        self.tables = {"summary": summary, **self.tables, "record": record}
        return self

    def finish_row(self, columns: Iterable[str], values: Mapping[str, object]) -> FitTables:
        """Finishes the tables with a summary of one row. A column without a value is NaN."""
        row = {"status": self.status, "notes": self.notes, "verdict": "unknown", **values}
        return self.finish(pd.DataFrame([{name: row.get(name, np.nan) for name in columns}]))


def joined(fits: Mapping[str, FitTables], column: str) -> FitTables:
    """Several fits as one, with each one's name in a first column of every table."""
    first, *others = fits.values()
    whole = first.copy()
    if others:
        whole.headline = " ".join(f"[{name}] {fit.headline}" for name, fit in fits.items())
        whole.refusal = first.refusal if all(fit.refusal for fit in others) else None
        whole.unknown = any(fit.unknown for fit in fits.values())
        said = [(name, note) for name, fit in fits.items() for note in fit.in_headline]
        whole.in_headline = (*(note for _, note in said), *(labelled(*each) for each in said))
        whole.cautions = _labelled({name: fit.cautions for name, fit in fits.items()})
        whole.remarks = _labelled({name: fit.remarks for name, fit in fits.items()})
    whole.tables = {
        table: stacked(
            {n: fit.tables[table] for n, fit in fits.items() if table in fit.tables}, column
        )
        for table in dict.fromkeys(table for fit in fits.values() for table in fit.tables)
    }
    return whole


def _labelled(notes: Mapping[str, list[Check]]) -> list[Check]:
    """Returns the notes of all fits, each labelled with its fit's name unless every fit has it."""
    return [
        note if all(note in each for each in notes.values()) else labelled(name, note)
        for name, own in notes.items()
        for note in own
    ]


def stacked(tables: Mapping[str, pd.DataFrame], column: str) -> pd.DataFrame:
    """Joins the tables into one, whose first column holds the name of each row's table."""
    return pd.concat(tables, names=[column]).reset_index(column).reset_index(drop=True)


def fitted_table(series: Series, predicted: Sequence[FloatArray]) -> pd.DataFrame:
    tables = [
        pd.DataFrame(
            {"source": s.name, "year": series.years, "observed": s.values, "predicted": values}
        )
        for s, values in zip(series.sources, predicted, strict=True)
    ]
    return pd.concat(tables, ignore_index=True)


def _span(years: np.ndarray) -> str:
    return f"{years[0]} to {years[-1]}"
