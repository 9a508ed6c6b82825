"""The traffic lights, and the trend of the indicator of fishing pressure."""

from __future__ import annotations

from lengthwise.display import style
from lengthwise.display.chart import Axis, Chart, Label, Mark, Points, horizontal, segments
from lengthwise.ices.formulas import MSY, TARGETS, Target
from lengthwise.ices.series import Light, Row, Series

PERIODS_SHOWN = 6
_LIGHTS: dict[Light, tuple[str, str, str, bool]] = {
    "met": ("Met", style.BLUE, "o", False),
    "probably_met": ("Met, unsure", style.BLUE, "o", True),
    "probably_missed": ("Missed, unsure", style.RED, "v", True),
    "missed": ("Missed", style.RED, "v", False),
}


def ratio_text(value: float, target: Target) -> str:
    """Two decimals, or more where two would put the value on the other side of its target."""
    texts = [f"{value:.{digits}f}" for digits in (2, 3, 4, 6)]
    agree = (text for text in texts if target.is_met(float(text)) == target.is_met(value))
    return next(agree, texts[-1])


def judged(series: Series) -> list[Row]:
    return [row for row in series.rows if any(map(row.light, TARGETS))]


def traffic_lights(series: Series) -> Chart:
    """The shape and fill repeat what the colour says, and each light has its value beside it."""
    rows, targets = judged(series)[-PERIODS_SHOWN:], TARGETS[::-1]
    cells = [(x, y, row, t) for x, row in enumerate(rows) for y, t in enumerate(targets)]
    gap = 0.035 * len(rows)
    marks: list[Mark] = []
    for light, (label, colour, marker, hollow) in _LIGHTS.items():
        if places := [(x - gap, y) for x, y, row, t in cells if row.light(t) == light]:
            xs, ys = zip(*places, strict=True)
            marks.append(Points(xs, ys, colour, label=label, marker=marker, size=12, hollow=hollow))
    marks += [
        Label(x + gap, y, ratio_text(row[target.column], target), centred=True)
        for x, y, row, target in cells
        if row.light(target)
    ]
    periods = Axis("Period", names=[row.period for row in rows])
    return Chart(periods, Axis("", names=[each.label for each in targets]), marks, style.METHOD)


def pressure_trend(series: Series) -> Chart | None:
    rows = [row for row in series.rows if row.year is not None and row.light(MSY)]
    if len(rows) < 2:
        return None
    years = [row.year or 0.0 for row in rows]
    value, low, high = ([row[MSY.column + end] for row in rows] for end in ("", "_p05", "_p95"))
    marks: list[Mark] = [
        horizontal(MSY.threshold, label="Target"),
        segments(years, low, years, high),
        Points(years, value),
    ]
    return Chart(Axis("Year", years=True), Axis(MSY.name), marks, style.METHOD)
