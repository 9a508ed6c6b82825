"""Every method against full assessments of real stocks, through `lengthwise.assess`.

    python bench/assessed.py run FOLDER CACHE [--runs NAME ...] [--part 1/2]
    python bench/assessed.py report FOLDER CACHE [--write]

FOLDER holds lengths.csv, catch.csv, life.csv and windows.csv, which are not part of the project.
CACHE gets a file for each run and window, and `run` skips those that are there. `--write` puts the
scores into the package and into docs/choosing-a-method.md, which describes the benchmark.
"""

from __future__ import annotations

import argparse
import json
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import lengthwise as lw

THRESHOLD = 0.4
MODEL_ERRORS = [tenths / 10 for tenths in range(11)]
LIFE_ERRORS = {"linf": 0.05, "k": 0.15, "m": 0.2}
KEPT = (
    *("status", "verdict", "spr_p05", "spr_median", "spr_p95", "p_overfished"),
    *("ess", "r_hat", "notes"),
)
DOCS = Path(__file__).parents[1] / "docs" / "choosing-a-method.md"


@dataclass(frozen=True)
class Run:
    """A method, and what it is given."""

    label: str
    method: str = "integrated"
    years: int = 10
    pooled: bool = False
    draws: int | None = None
    catches: bool = False
    life: str = "stated"
    sample_sizes: bool = True


RUNS = {
    "integrated-catches": Run("`integrated`, with catches", catches=True),
    "integrated": Run("`integrated`, lengths alone"),
    "integrated-family": Run("`integrated`, only family and `lmax`", life="family"),
    "integrated-nothing": Run("`integrated`, no life history", life="nothing"),
    "lbar": Run("`lbar`", "lbar", 3, True, 2000),
    "beverton-holt": Run("`beverton-holt`", "beverton-holt", 3, True, 2000),
    "gedamke-hoenig": Run("`gedamke-hoenig`", "gedamke-hoenig", 20, False, 200),
    "kl": Run("`kl`", "kl", 3, True, 200),
    "lbspr": Run("`lbspr`", "lbspr", 3, True, 200),
    "catch-curve": Run("`catch-curve`", "catch-curve", 3, True, 200),
    "bare": Run("`integrated`, with catches, no sample sizes", catches=True, sample_sizes=False),
}
UNPUBLISHED = ("bare",)


class Stocks:
    """The benchmark's files."""

    def __init__(self, folder: Path) -> None:
        self.lengths, self.catch, self.life, windows = (
            pd.read_csv(folder / f"{name}.csv") for name in ("lengths", "catch", "life", "windows")
        )
        named = windows.merge(self.life[["stock", "scientific_name"]])
        self.windows = named.dropna(subset="spr").to_dict("records")

    def arguments(self, run: Run, window: dict[str, Any]) -> dict[str, Any]:
        """Those of `assess`. They hold nothing from after the window."""
        stock, last = window["stock"], window["last_year"]
        first = last - run.years + 1
        rows = self.lengths.query("stock == @stock and @first <= year <= @last")
        if run.method != "integrated":
            rows = rows[rows.fleet == window["main_fleet"]]
        if run.sample_sizes:  # Each sample's counts add up to its fish, or its input sample size.
            totals = rows.groupby(["year", "fleet"])["count"].transform("sum")
            rows = rows.assign(sample_size=totals.round().clip(lower=1))
        found = {"data": rows, "life_history": self._life(run, stock, rows), "unit": "cm"}
        if run.pooled:
            found["pool"] = f"{first}-{last}"
        if run.catches:
            found["catch_series"] = self._catches(stock, last, set(rows.fleet))
        return found | {"method": run.method, "draws": run.draws, "threads": 1}

    def _life(self, run: Run, stock: str, rows: pd.DataFrame) -> pd.DataFrame | None:
        life = self.life[self.life.stock == stock]
        if run.life == "nothing":
            return None
        if run.life == "family":
            # A record length made from the assessment's Linf would give the answer away.
            tops = rows["count"].groupby(rows.mid + rows.class_width / 2).sum().cumsum()
            lmax = tops.index[tops >= 0.99 * tops.iloc[-1]][0]
            return life[["stock", "family", "unit"]].assign(lmax=lmax, lmax_type="p99")
        return life.assign(**{f"{name}_se": cv * life[name] for name, cv in LIFE_ERRORS.items()})

    def _catches(self, stock: str, last: int, sampled: set[str]) -> pd.DataFrame:
        """With the catches of 0, which the file leaves out."""
        rows = self.catch[(self.catch.stock == stock) & (self.catch.year <= last)]
        years, fleets = range(rows.year.min(), last + 1), sorted({*rows.fleet, *sampled})
        cells = pd.MultiIndex.from_product([years, fleets], names=["year", "fleet"])
        catches = rows.groupby(["year", "fleet"]).catch.sum().reindex(cells, fill_value=0.0)
        return catches.reset_index().assign(stock=stock)


def answer(arguments: dict[str, Any]) -> dict[str, Any]:
    """The last row of the assessment."""
    start = time.process_time()
    try:
        result = lw.assess(**arguments)
    except lw.InputError as error:
        return {"status": "not_assessed", "verdict": "unknown", "notes": str(error)}
    row, checks = result.summary.iloc[-1], result.checks
    found = json.loads(row.reindex(KEPT).to_json()) | {"seconds": time.process_time() - start}
    found["codes"] = [*checks.code[(checks.period == row.period) & (checks.status != "ok")]]
    if arguments["method"] == "integrated" and row.status != "not_assessed":
        found["by_error"] = [*_by_model_error(result, row.period)]
    return found


def _by_model_error(result: lw.Assessment, period: str) -> Iterator[dict[str, float]]:
    """The same draws with other model errors. The public interface would fit again for each."""
    findings = result._findings
    case = findings.case(findings.find(period=period))
    logs = np.log(case.estimate.draw_columns["model_error"])
    for error in MODEL_ERRORS:
        f = case.estimate.f_draws * np.exp(logs * (error / case.task.options["model_error"] - 1))
        spr = case.estimate.model_draws.spr(f)
        points = np.quantile(spr, [0.05, 0.5, 0.95]).tolist()
        yield dict(zip(KEPT[2:6], [*points, np.mean(spr < THRESHOLD)], strict=True), error=error)


def _path(cache: Path, name: str, window: dict[str, Any]) -> Path:
    return cache / name / f"{window['stock']}-{window['last_year']}.json"


def run(stocks: Stocks, arguments: argparse.Namespace) -> None:
    part, parts = map(int, arguments.part.split("/"))
    for name in arguments.runs:
        for window in stocks.windows[part - 1 :: parts]:
            if not (path := _path(arguments.cache, name, window)).exists():
                found = answer(stocks.arguments(RUNS[name], window))
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_text(json.dumps(found))
        print(name, "is done.", flush=True)


def cached(stocks: Stocks, cache: Path, name: str) -> pd.DataFrame:
    paths = [(window, _path(cache, name, window)) for window in stocks.windows]
    return pd.DataFrame(
        w | json.loads(path.read_text("utf-8")) for w, path in paths if path.exists()
    )


def scores(rows: pd.DataFrame) -> dict[str, float]:
    """A window whose status is unknown has no interval, and counts as a risk of 0.5."""
    known, overfished = rows.verdict != "unknown", rows.spr < THRESHOLD
    answered, risk = rows[known], rows.p_overfished.where(known, 0.5).astype(float)
    firm = (risk <= 0.25) | (risk >= 0.75)
    high = answered.spr_p95.clip(upper=1.0)
    return {
        "windows": len(rows),
        "stocks": rows.stock.nunique(),
        "answered": int(known.sum()),
        "held": int(answered.spr.between(answered.spr_p05, high).sum()),
        "verdicts": int(firm.sum()),
        "wrong": int((firm & ((risk > 0.5) != overfished)).sum()),
        "missed": int(((risk <= 0.25) & overfished).sum()),
        "width": round(float((high - answered.spr_p05).median()), 2),
        "error": round(float((answered.spr_median - answered.spr).abs().median()), 2),
        "brier": round(float(((risk - overfished) ** 2).mean()), 3),
    }


def least_error(rows: pd.DataFrame) -> float:
    """The least model error with which 90% of the intervals hold the assessment's SPR."""
    coverage = rows.spr.between(rows.spr_p05, rows.spr_p95).groupby(rows.error).mean()
    return float(min(coverage.index[coverage >= 0.9], default=MODEL_ERRORS[-1]))


def with_each_error(rows: pd.DataFrame) -> pd.DataFrame:
    refused = [{"error": error} for error in MODEL_ERRORS]
    return pd.DataFrame(
        row | other
        for row in rows.to_dict("records")
        for other in (refused if row["status"] == "not_assessed" else row["by_error"])
    )


def leaving_out_species(rows: pd.DataFrame) -> pd.DataFrame:
    """Each species' rows, at the model error that the other species give."""
    return pd.concat(
        own[own.error == least_error(rows[rows.scientific_name != species])]
        for species, own in rows.groupby("scientific_name")
    )


def report(stocks: Stocks, arguments: argparse.Namespace) -> None:
    from lengthwise.assessment import track_record

    def record(label: str, rows: pd.DataFrame) -> track_record.Record:
        return track_record.Record(label, **scores(rows))

    records, others = {}, []
    for name in arguments.runs:
        if (rows := cached(stocks, arguments.cache, name)).empty:
            continue
        records[name] = record(label := RUNS[name].label, rows)
        print(f"{name}: {len(rows)} windows, a median of {rows.seconds.median():.2f} s each.")
        if "by_error" in rows:
            each = with_each_error(rows)
            others.append(record(f"{label}, `model_error=0`", each[each.error == 0]))
            others.append(record(f"{label}, species left out", leaving_out_species(each)))
            settled = ((rows.ess >= 400) & (rows.r_hat < 1.05)).sum()
            print(f"  {settled} converged. The least model error is {least_error(each):g}.")
            print(f"  Failed checks: {rows.codes.explode().value_counts().to_dict()}")
    print("", track_record.table(records.values()), "", track_record.table(others), sep="\n")
    if arguments.write:
        published = {name: each for name, each in records.items() if name not in UNPUBLISHED}
        if any(each.windows < len(stocks.windows) for each in published.values()):
            raise SystemExit("Some windows have not been run, so nothing was written.")
        before = track_record.table(track_record.records().values())
        track_record.write(published)
        DOCS.write_text(
            DOCS.read_text("utf-8").replace(before, track_record.table(published.values()))
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("step", choices=("run", "report"))
    parser.add_argument("folder", type=Path)
    parser.add_argument("cache", type=Path)
    parser.add_argument("--runs", nargs="+", choices=RUNS, default=list(RUNS))
    parser.add_argument("--part", default="1/1", help="2/3 runs the second of each three windows")
    parser.add_argument("--write", action="store_true")
    arguments = parser.parse_args()
    (run if arguments.step == "run" else report)(Stocks(arguments.folder), arguments)


if __name__ == "__main__":
    main()
