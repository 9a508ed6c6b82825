"""The page of the hogfish case study."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from lengthwise.assessment.verdicts import VERDICT_WORDS
from lengthwise.catch_effort.common.charts import YEAR, profiles
from lengthwise.catch_effort.common.present import fit_blocks
from lengthwise.display import style
from lengthwise.display.blocks import Block, Page, Section, Table, Text, summary_page
from lengthwise.display.chart import Axis, Chart, Line, Mark, Points, segments, vertical
from lengthwise.examples import example_path
from lengthwise.examples.hogfish.study import Study
from lengthwise.protocols.estimators import Figure

PUBLISHED_F = 0.56
"""The F of 2001 according to SEDAR 6 (2004).

The review panel rejected that assessment's numbers.
"""
_SECTIONS = {
    "all-sources": "Age-structured model, all sources",
    "no-survey": "Age-structured model without the survey, under two growth curves",
    "late-cpue": "Age-structured model with CPUE from 1994 only",
    "production": "Production and equilibrium models",
    "abundance": "Abundance model",
    "compliance": "Compliance with the size and bag limits",
    "simulated-trips": "Standardization, on simulated trips",
    "simulated-spear": "CPUE of spears alone with the whole catch, on simulated trips",
}
_ADVICE = ("rebuilding", "projections", "catch")
"""The page leaves these tables out, because only the fits that ignore the survey give them."""


def study_page(study: Study) -> Page:
    fits = (
        Section(
            _SECTIONS[name],
            [Text(found.headline, "lead"), *fit_blocks(found, omit=_ADVICE)],
            name=name,
            folded=True,
        )
        for name, found in study.fits.items()
    )
    blocks = [
        Section("The methods side by side", _methods(study)),
        Section("The survey and the CPUE conflict", _conflict(study)),
        Section("What the review panel asked for", _requests()),
        Section("The sources", _sources(study)),
        Section("Each fit", fits),
    ]
    return Page("Case study", study.headline, blocks)


def _methods(study: Study) -> Iterator[Block]:
    yield Table.of(side_by_side(study))
    yield (
        "Every F near the published one rests on a single number, the pooled mean length. Catch "
        "and effort alone cannot determine the size of this stock. As the status is unknown, no "
        "rebuilding time or catch limit is offered."
    )
    rows = study.methods.dropna(subset="f").iloc[::-1]
    other = np.where(rows["life_history"] == "base", "", ", other growth")
    names: pd.Series[str] = rows["data"].str.replace("mean length", "Length") + other
    place = np.arange(len(rows))
    marks: list[Mark] = [
        vertical(PUBLISHED_F, style.GREY, "SEDAR 6"),
        segments(rows["f_low"], place, rows["f_high"], place, label="95% range"),
        Points(rows["f"], place),
    ]
    chart = Chart(Axis("F (per year)", low=0), Axis("", names=list(names)), marks, style.WIDE)
    yield Figure(
        "methods", "F by the data fitted", chart, "Models that are not identifiable have none."
    )
    yield _indices(study)


def _indices(study: Study) -> Figure:
    marks: list[Mark] = [vertical(study.first_regulated, style.GREY, "Size and bag limits")]
    sources = (
        ("index_survey", "Divers' survey", style.BLUE, "o"),
        ("cpue", "CPUE", style.ORANGE, "s"),
    )
    for source, label, colour, marker in sources:
        values = study.series[study.series["source"] == source].set_index("year")["observed"]
        relative = values / values[study.first_regulated]
        marks.append(Line(values.index, relative, colour))
        marks.append(Points(values.index, relative, colour, label=label, marker=marker, size=5))
    y = Axis(f"Index ({study.first_regulated} = 1)", log=True)
    return Figure(
        "conflict", "The survey and the CPUE", Chart(YEAR, y, marks, style.WIDE), study.conflict
    )


def _conflict(study: Study) -> Iterator[Block]:
    tables = study.fits["all-sources"].tables
    yield Text(study.conflict, "warning")
    yield (
        "Either of them may be misleading. The size and bag limits cut the catch of a trip "
        "whatever the stock does, and the survey grew from 3 strata to 10 in 1997 and to 11 in "
        "2000. The data cannot say which to believe."
    )
    yield from profiles(tables["profiles"])
    columns = ["left_out", "notes", "f", "f_low", "f_high", "objective"]
    yield Table.of(tables["leave_out"][columns], caption="The fit without each source in turn.")
    yield Table.of(tables["sources"].drop(columns="life_history"), caption="Shares of the misfit.")


def _requests() -> Iterator[Block]:
    requests = pd.read_csv(Path(__file__).with_name("panel_requests.csv"))
    rows = [
        (f"{number}. {ask}", how, where)
        for number, (ask, how, where) in enumerate(requests.to_numpy(), 1)
    ]
    yield Table(list(requests.columns), rows, text_columns=3)


def _sources(study: Study) -> Iterator[Block]:
    record = study.fits["all-sources"].tables["record"]
    yield Table.of(record[record["topic"] == "statement"][["item", "value"]])
    yield Table.of(
        study.length_sources,
        name="length-sources",
        caption=(
            "Mean fork length in mm, of fish from lc up. Only the first is fitted, and its SE is "
            "an assumed 5%. The report on it is lengths/report.html."
        ),
    )
    yield Text(
        f"No yearly mean lengths are published, only weights. {study.size_change}", "warning"
    )
    published = pd.read_csv(example_path("hogfish_gear_power.csv"))
    caption = "Fishing power as SEDAR 6 published it. The trips behind it are not published."
    yield Table.of(published.fillna({"gear": "", "fleet": "", "effort_unit": ""}), caption=caption)


def study_summary(study: Study) -> Page:
    """Returns the page that the terminal and a notebook show."""
    table = Table.whole(side_by_side(study))
    return summary_page(
        study.headline,
        Table(table.header, table.rows, text_columns=len(table.header)),
        notes=[study.conflict],
        footer=[
            f"SEDAR 6 (2004) gave F = {PUBLISHED_F} for 2001, and its review panel rejected "
            "the numbers. The report shows each fit and the panel's requests."
        ],
    )


def side_by_side(study: Study) -> pd.DataFrame:
    """The methods' F in words, for the terminal and the page."""
    rows = []
    for row, failure in zip(study.methods.to_dict("records"), study.failures, strict=True):
        growth = "" if row["life_history"] == "base" else f" ({row['life_history']} growth)"
        f = f"{row['f']:.2f}" + f" ({row['f_low']:.2f}-{row['f_high']:.2f})" * (row["f_low"] >= 0)
        if row["status"] == "not_assessed":
            f = failure
        rows.append((row["method"] + growth, row["data"], f, VERDICT_WORDS[row["verdict"]]))
    return pd.DataFrame(rows, columns=["Method", "Fitted to", "F (95% range)", "By itself"])
