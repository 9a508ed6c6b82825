"""Pools several studies of one species into one life history.

Its uncertainty reflects how much the studies differ.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from statistics import fmean, median
from typing import Any, NamedTuple

import numpy as np

from lengthwise.biology.life_history import MALE_COLUMNS, MISSING_PARAMETER, LifeHistory
from lengthwise.biology.priors import chain
from lengthwise.protocols.models import FloatArray
from lengthwise.protocols.streams import Stream
from lengthwise.protocols.wording import Phrase, say, say_count
from lengthwise.tables.headers import MILLIMETRES

# How far the records of one species differ in FishBase, as standard deviations of logarithms.
_LINF_SD, _K_SD, _CORRELATION, _M_SD, _RATIO_SD, _LM_SD = 0.25, 0.55, -0.56, 0.44, 0.19, 0.20
_WEIGHT = 5  # Those figures count as this many studies.
_MEDIANS = ("t0", "lc", "length_cv", *MALE_COLUMNS)
_SHARED = (("weight_a", "weight_b"), ("female_b0", "female_b1"), ("fecundity_a", "fecundity_b"))


class Study(NamedTuple):
    """What a table says of a row beyond its life history."""

    origin: str = ""
    """The reference and the place. Rows that share them count as one study."""
    total_linf: float = math.nan
    lm_type: str | None = None
    doubt: str = ""
    """Why the row is not to be pooled."""
    m_is_sound: bool = True


class Normal(NamedTuple):
    mean: float
    sd: float
    studies: int


@dataclass(frozen=True)
class Pooled:
    linf: Normal
    k: Normal
    correlation: float
    ratio: Normal | None
    """The distribution of the logarithm of Lm / Linf."""
    m: Normal | None
    max_age: float | None
    centimetres: float | None = None

    def sample(self, size: int, stream: Stream) -> FloatArray:
        first, second = (stream.child(name).normal(size) for name in ("linf", "k"))
        linf = self.linf.mean + self.linf.sd * first
        second = self.correlation * first + math.sqrt(1 - self.correlation**2) * second
        k = self.k.mean + self.k.sd * second
        in_cm = chain.linf_in_cm(linf, self.centimetres, stream)
        if self.m:
            m = stream.child("m").normal(size, self.m.mean, self.m.sd)
            age = chain.M_FROM_AGE.intercept - m
        else:
            age = chain.AGE_FROM_K_AND_LINF.draw(size, stream.child("max_age"), k, in_cm)
            age = np.full(size, math.log(self.max_age)) if self.max_age else age
            m = chain.M_FROM_AGE.draw(size, stream.child("m"), age)
        mean = self.ratio.mean if self.ratio else chain.LM_FROM_LINF.mean(in_cm) - in_cm
        lm = linf + chain.maturity_ratio(mean, (self.ratio or chain.LM_FROM_LINF).sd, size, stream)
        return np.array([linf, k, m, age, lm])

    def basis(self, parameter: str) -> Phrase:
        pooled = {"linf": self.linf, "k": self.k, "lm": self.ratio}.get(parameter, self.m)
        if pooled:
            return say_count("{n} study", "{n} studies, pooled", n=pooled.studies)
        if parameter == "max_age" and self.max_age:
            return say("the greatest age in the studies")
        return chain.HAMEL_COPE if parameter == "m" else chain.GENERAL


class Pool(NamedTuple):
    life: LifeHistory
    """What the studies share. It lacks the parameters that `model` draws."""
    model: Pooled | None
    """The pooled model, or None if no study gives a growth curve."""
    left_out: dict[int, str]
    """The reason for each, by its place among the studies."""


def pooled(
    rows: Sequence[tuple[LifeHistory, Study]], wanted_type: str | None, ages_first: bool
) -> Pool:
    """`ages_first` prefers the greatest age to stated values of M, which are often derived."""
    left_out = {i: reason for i, row in enumerate(rows) if (reason := _doubt(*row))}
    sound = [row for i, row in enumerate(rows) if i not in left_out]
    to_total = _to_total_length(sound)
    kind = _length_type([life.length_type for life, _ in sound], to_total, wanted_type)
    unit = next((life.unit for life, _ in rows if life.unit), None)

    def factor(own: str | None) -> float:
        if own in (kind, None):
            return 1.0
        return to_total.get(own or "", math.nan) / to_total.get(kind or "", math.nan)

    groups: dict[str | int, list[LifeHistory]] = {}
    for i, (life, study) in enumerate(rows):
        scale = MILLIMETRES[life.unit] / MILLIMETRES[unit] if life.unit and unit else 1.0
        own = scale * factor(life.length_type)
        if math.isnan(own):
            left_out.setdefault(i, f"its {life.length_type} cannot be converted to {kind}")
        if i not in left_out:
            maturity = scale * factor(study.lm_type or life.length_type)
            groups.setdefault(study.origin or i, []).append(_scaled(life, own, maturity))
    studies = list(groups.values())
    shared = _shared(rows[0][0], [life for study in studies for life in study], unit, kind)
    if (model := _model(studies, shared, ages_first)) is None:
        return Pool(_without_growth(shared, studies), None, left_out)
    return Pool(replace(shared, max_age=math.nan), model, left_out)


def _doubt(life: LifeHistory, study: Study) -> str:
    # A study's Lm may well lie above its Linf. Only that ratio is then left out.
    faults = replace(life, lm=math.nan if life.lm > 0 else life.lm)._faults
    impossible = any(fault.code != MISSING_PARAMETER for fault in faults)
    return study.doubt or "a value is impossible" * impossible


def _to_total_length(rows: Sequence[tuple[LifeHistory, Study]]) -> dict[str, float]:
    """The factor for each length type, from the rows that also give Linf as total length."""
    ratios: dict[str, list[float]] = {}
    for life, study in rows:
        if life.length_type and 1 <= (ratio := study.total_linf / life.linf) < 2:
            ratios.setdefault(life.length_type, []).append(ratio)
    return {kind: median(each) for kind, each in ratios.items()} | {"TL": 1.0}


def _length_type(
    kinds: Sequence[str | None], to_total: dict[str, float], wanted: str | None
) -> str | None:
    """Chooses the data's length type if possible, or else the type that keeps most rows."""

    def rows(kind: str) -> int:
        return sum(own == kind or (own in to_total and kind in to_total) for own in kinds)

    if wanted and rows(wanted):
        return wanted
    return max((kind for kind in ("TL", "FL", "SL") if kind in kinds), key=rows, default=None)


def _scaled(life: LifeHistory, factor: float, maturity: float) -> LifeHistory:
    same = factor == 1  # The curves of weight, sex and eggs hold only for their own lengths.
    dropped: dict[str, Any] = {} if same else {pair[0]: None for pair in _SHARED}
    return replace(
        life,
        linf=life.linf * factor,
        lm=life.lm * maturity,
        lm95=life.lm95 and life.lm95 * maturity,
        lc=life.lc and life.lc * factor,
        linf_male=life.linf_male and life.linf_male * factor,
        lmax=life.lmax and life.lmax * factor,
        **dropped,
    )


def _stated(values: Iterable[float | None]) -> list[float]:
    return [value for value in values if value is not None and not math.isnan(value)]


def _shared(
    first: LifeHistory, lives: Sequence[LifeHistory], unit: str | None, kind: str | None
) -> LifeHistory:
    def each(name: str) -> list[float]:
        return _stated(getattr(life, name) for life in lives)

    values: dict[str, Any] = {n: median(v) for n in _MEDIANS if (v := each(n))}
    values |= {name: max(found) for name in ("max_age", "lmax") if (found := each(name))}
    for pair in _SHARED:
        if life := next((life for life in lives if getattr(life, pair[0]) is not None), None):
            values |= {name: getattr(life, name) for name in pair}
    for name in ("scientific_name", "family", "lmax_type"):
        values[name] = next(filter(None, (getattr(life, name) for life in (*lives, first))), None)
    return LifeHistory(stock=first.stock, label="pooled", unit=unit, length_type=kind, **values)


def _logs(studies: Iterable[Iterable[float]]) -> list[float]:
    """Returns the mean logarithm of each study's values, and skips a study that has none."""
    return [fmean(map(math.log, found)) for study in studies if (found := _stated(study))]


def _covariance(one: Sequence[float], other: Sequence[float], usual: float) -> float:
    """Returns the uncertainty for a new study.

    It joins the spread among the studies, shrunk toward the usual spread, with the error of their
    mean.
    """
    n, means = len(one), (fmean(one), fmean(other))
    squares = math.fsum((a - means[0]) * (b - means[1]) for a, b in zip(one, other, strict=True))
    return (1 + 1 / n) * (_WEIGHT * usual + squares) / (n - 1 + _WEIGHT)


def _normal(logs: Sequence[float], usual_sd: float) -> Normal | None:
    if not logs:
        return None
    return Normal(fmean(logs), math.sqrt(_covariance(logs, logs, usual_sd**2)), len(logs))


def _model(
    studies: Sequence[Sequence[LifeHistory]], shared: LifeHistory, ages_first: bool
) -> Pooled | None:
    curves = [[life for life in study if life.linf > 0 and life.k > 0] for study in studies]
    linfs, ks = (_logs((getattr(life, n) for life in c) for c in curves) for n in ("linf", "k"))
    linf, k = _normal(linfs, _LINF_SD), _normal(ks, _K_SD)
    if linf is None or k is None:
        return None

    def ratio(life: LifeHistory) -> float:
        found = life.lm / (life.linf if life.linf > 0 else math.exp(linf.mean))
        return found if found < 1 else math.nan

    max_age = shared.max_age if shared.max_age > 0 else None
    rates = _logs((life.m for life in study) for study in studies)
    return Pooled(
        linf,
        k,
        _covariance(linfs, ks, _CORRELATION * _LINF_SD * _K_SD) / (linf.sd * k.sd),
        _normal(_logs(map(ratio, study) for study in studies), _RATIO_SD),
        None if ages_first and max_age else _normal(rates, _M_SD),
        max_age,
    )


def _without_growth(shared: LifeHistory, studies: Sequence[Sequence[LifeHistory]]) -> LifeHistory:
    """Studies with no whole growth curve give an ordinary row, with their spread as its errors."""
    values: dict[str, Any] = {}
    for name, usual in {"linf": _LINF_SD, "k": _K_SD, "m": _M_SD, "lm": _LM_SD}.items():
        if found := _normal(_logs((getattr(x, name) for x in study) for study in studies), usual):
            values[name] = math.exp(found.mean)
            values[f"{name}_se"] = values[name] * found.sd
    return replace(shared, **values)
