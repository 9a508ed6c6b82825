"""The mean length of the exploited phase, by source and together, and the test of two means."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from lengthwise.errors import NotAssessableError
from lengthwise.lengths.records import NO_FISH, UNKNOWN_SIZE, Records, Summary
from lengthwise.protocols.checks import Check, Topic, as_notes, as_texts
from lengthwise.protocols.combining import labelled
from lengthwise.protocols.wording import say, setting
from lengthwise.tables.labels import listed

FEW_FISH = 30
"""A mean length of fewer fish than this gets a caution."""


class Side(NamedTuple):
    mean: float
    variance: float
    """The variance of the mean, or NaN if it is unknown."""
    df: float


class Difference(NamedTuple):
    difference: float
    se: float
    t: float
    df: float
    p_value: float


def welch_test(first: Side, second: Side) -> Difference:
    """Runs Welch's two-sided t-test on the second mean minus the first."""
    difference, variance = second.mean - first.mean, first.variance + second.variance
    se = math.sqrt(variance)
    if not se > 0:
        return Difference(difference, se, math.nan, math.nan, math.nan)
    from scipy.special import stdtr

    shares = sum((each.variance / variance) ** 2 / each.df for each in (first, second))
    df, t = 1 / shares if shares else math.inf, difference / se
    return Difference(difference, se, t, df, float(2 * stdtr(min(df, 1e12), -abs(t))))


SMALL_SOURCE = 30
_FEW_UNITS = 5
_TOO_COARSE = 0.5
"""The share by which rounding may move Z before that is a caution."""
MEAN_LENGTH = Topic("mean length")
_NO_TRIPS = MEAN_LENGTH.remark(
    "no-trips",
    say("No trips are given, so the fish count as independent and the interval is too narrow."),
)


@dataclass(frozen=True)
class SourceMean:
    """One source's mean length. `used` is false when a larger source displaced it."""

    source: str
    mean: float
    se: float | None
    n: int | None
    lc: float
    used: bool = True
    units: int | None = None
    n_effective: float | None = None
    class_width: float | None = None


@dataclass(frozen=True)
class MeanLength:
    """The mean length of the fish at or above `lc`, as `Sample.mean_length` gives it.

    Attributes
    ----------
    mean
        The mean length, in the unit of the life history.
    se
        Its standard error. It is None for a single fish, and for a series that has only `n`.
    n
        The number of fish measured at or above `lc`.
    units
        The number of trips, hauls or sites in the design, with or without this stock.
    n_effective
        The number of fish taken at random that would give the same precision.
    lc
        The length at first capture. For lengths in classes, it is the lower edge of the first class
        that was kept.
    class_width
        The width of the length classes, if there are any.
    cautions
        Reasons to doubt this mean or its standard error.
    remarks
        Facts about how the mean was found, which cast no doubt on it.
    sources
        The mean of each source of data.

    Examples
    --------
    >>> import lengthwise as lw
    >>> sample = lw.Sample.from_lengths([240, 260, 300, 340, 420], lc=250)
    >>> sample.mean_length.mean, sample.mean_length.n
    (330.0, 4)
    """

    mean: float
    se: float | None
    n: int | None
    units: int | None
    n_effective: float | None
    lc: float
    class_width: float | None = None
    cautions: tuple[str, ...] = field(default=(), repr=False)
    remarks: tuple[str, ...] = field(default=(), repr=False)
    sources: tuple[SourceMean, ...] = ()

    @property
    def _cautions(self) -> tuple[Check, ...]:
        return as_notes(self.cautions, MEAN_LENGTH, "caution")

    @property
    def _remarks(self) -> tuple[Check, ...]:
        return as_notes(self.remarks, MEAN_LENGTH, "ok")


@dataclass(frozen=True)
class _Finding:
    mean: SourceMean
    cautions: tuple[Check, ...] = ()
    remarks: tuple[Check, ...] = ()


def mean_length_of(
    parts: Sequence[Records | Summary], lc: float, *, geometric: bool = False
) -> MeanLength:
    """The plain average of the sources' means and of their variances (Ault et al. 2019).

    The variance is not divided by the number of sources, whose biases need not cancel.
    """
    findings = [
        _of_summary(part, lc) if isinstance(part, Summary) else _of_records(part, lc, geometric)
        for part in parts
    ]
    found = [finding for finding in findings if finding is not None]
    if not found:
        raise NotAssessableError(_no_fish(parts, lc))
    largest = max(math.inf if each.mean.n is None else each.mean.n for each in found)
    enough = min(largest, SMALL_SOURCE)
    used = [each for each in found if each.mean.n is None or each.mean.n >= enough]
    sources = tuple(f.mean if f in used else replace(f.mean, used=False) for f in found)
    means = [finding.mean for finding in used]
    variances = [each.se * each.se for each in means if each.se is not None]
    lcs = {each.lc for each in means}
    absent = [part.source for part, f in zip(parts, findings, strict=True) if f is None]
    n, units = _total([each.n for each in means]), _total([each.units for each in means])
    return MeanLength(
        mean=sum(each.mean for each in means) / len(means),
        se=math.sqrt(sum(variances) / len(variances)) if variances else None,
        n=None if n is None else round(n),
        units=None if units is None else round(units),
        n_effective=_total([each.n_effective for each in means]),
        lc=means[0].lc if len(lcs) == 1 else sum(each.lc for each in means) / len(means),
        class_width=max(each.class_width or 0 for each in means) or None,
        cautions=as_texts(_notes(used, "cautions")),
        remarks=as_texts([*_notes(used, "remarks"), *_on_sources(sources, absent)]),
        sources=sources,
    )


def _total(values: Sequence[float | None]) -> float | None:
    return None if None in values else sum(value or 0 for value in values)


def _notes(findings: Sequence[_Finding], kind: str) -> tuple[Check, ...]:
    """Returns each note once.

    A note that concerns only some of the sources is labelled with their names.
    """
    sources: dict[Check, list[str]] = {}
    for finding in findings:
        for note in getattr(finding, kind):
            sources.setdefault(note, []).append(finding.mean.source)
    return tuple(
        note if len(names) == len(findings) else labelled(listed(names), note)
        for note, names in sources.items()
    )


def _on_sources(sources: Sequence[SourceMean], absent: Sequence[str]) -> Iterator[Check]:
    if small := [f"{each.source} ({each.n})" for each in sources if not each.used]:
        text = say(
            "These sources are left out for a sample size under {least}: {sources}.",
            least=SMALL_SOURCE,
            sources=listed(small),
        )
        yield MEAN_LENGTH.remark("small-source", text)
    if absent:
        text = say("There are no fish at or above Lc in {sources}.", sources=listed(absent))
        yield MEAN_LENGTH.remark("empty-source", text)
    used = [each for each in sources if each.used]
    if len({each.lc for each in used}) > 1:
        text = say("The sources' classes begin at different lengths, so their Lc is averaged.")
        yield MEAN_LENGTH.remark("lc-averaged", text)
    without = [each.source for each in used if each.se is None]
    if 0 < len(without) < len(used):
        text = say(
            "The standard error is that of the other sources, since {sources} gives none.",
            sources=listed(without),
        )
        yield MEAN_LENGTH.remark("source-without-error", text)


def _no_fish(parts: Sequence[Records | Summary], lc: float) -> Check:
    lengths = [part.measured().length for part in parts if isinstance(part, Records)]
    longest = max((float(each.max()) for each in lengths if len(each)), default=None)
    if longest is None:
        return NO_FISH
    if math.isnan(lc):
        return MEAN_LENGTH.refusal(
            "no-lc",
            say("No Lc is given, and these lengths suggest none."),
            say("Give the length at first capture ({lc}).", lc=setting("current_lc")),
        )
    return MEAN_LENGTH.refusal(
        "no-fish-above-lc",
        say(
            "There are no fish at or above Lc ({lc:g}); the longest is {longest:g}.",
            lc=lc,
            longest=longest,
        ),
        say("Check Lc, and that it is in the unit of the life history."),
    )


def _of_summary(summary: Summary, lc: float) -> _Finding:
    n = None if summary.n is None else round(summary.n)
    return _Finding(SourceMean(summary.source, summary.mean, summary.se, n, lc, n_effective=n))


def _of_records(records: Records, lc: float, geometric: bool) -> _Finding | None:
    kept = records.at_or_above(lc)
    if not len(kept.length):
        return None
    moments = kept.moments(geometric=geometric)
    width = None if kept.width is None else (kept.width * kept.number).sum() / kept.number.sum()
    mean = SourceMean(
        records.source,
        moments.mean,
        None if moments.variance is None else math.sqrt(moments.variance),
        None if moments.n is None else max(1, round(moments.n)),
        records.class_edge(lc),
        units=None if kept.clusters is None else kept.clusters.units,
        n_effective=moments.n_effective,
        class_width=float(f"{width:.9g}") if width else None,
    )
    notes = [*_cautions(kept, mean), *_remarks(kept, mean, lc)]
    cautions = tuple(note for note in notes if note.status == "caution")
    return _Finding(mean, cautions, tuple(note for note in notes if note.status == "ok"))


def _cautions(kept: Records, mean: SourceMean) -> Iterator[Check]:
    units = kept.units_with_fish
    if mean.se is None and kept.raised:
        yield MEAN_LENGTH.adopt(UNKNOWN_SIZE, "caution")
    elif units == 1:
        yield MEAN_LENGTH.caution(
            "one-trip",
            say("All the fish come from one trip, so the interval is too narrow."),
            say("Sample more trips."),
            gist=say("All the fish come from one trip."),
        )
    elif units is not None and units < _FEW_UNITS:
        yield MEAN_LENGTH.caution(
            "few-trips",
            say("The fish come from only {n} trips, so the uncertainty is approximate.", n=units),
            gist=say("The fish come from few trips."),
        )
    if kept.clusters is not None and kept.clusters.size is None and (units or 0) > 1:
        lone = kept.clusters.sampled[kept.clusters.stratum[kept.clusters.unit]] == 1
        if kept.number[lone].sum() > 0.25 * kept.number.sum():
            yield MEAN_LENGTH.caution(
                "lone-trips",
                say(
                    "Over a quarter of the fish are from strata with a single trip, so the "
                    "uncertainty is approximate."
                ),
                say("Join some strata ({merge}).", merge=setting("merge_strata")),
                gist=say("Some strata have only one trip."),
            )


def _remarks(kept: Records, mean: SourceMean, lc: float) -> Iterator[Check]:
    if kept.clusters is None and mean.se is not None:
        yield _NO_TRIPS
    if mean.lc != lc:
        text = say(
            "Lc is moved from {old:g} to {new:g}, the lower edge of the first class kept.",
            old=lc,
            new=mean.lc,
        )
        yield MEAN_LENGTH.remark("lc-moved", text)
    if kept.width is None and mean.mean > lc:
        shift = kept.resolution / 2 / (mean.mean - lc)
        if shift > 0.05:
            yield MEAN_LENGTH.note(
                "caution" if shift > _TOO_COARSE and kept.count.sum() >= FEW_FISH else "ok",
                "rounded-lengths",
                say(
                    "Lengths are rounded to steps of {step:g}, and half a step in Lc moves Z by "
                    "about {shift:.0%}.",
                    step=kept.resolution,
                    shift=shift,
                ),
                say(
                    "If they are class midpoints, give the width ({width}).",
                    width=setting("class_width"),
                ),
                gist=say("The lengths are coarsely rounded."),
            )
