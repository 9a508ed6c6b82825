"""Relative fishing power of gears (Robson 1966): ln CPUE = alpha + block + gear."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse, stats
from scipy.sparse.csgraph import connected_components

from lengthwise.catch_effort.common.series import match_name
from lengthwise.errors import InputError
from lengthwise.protocols.models import FloatArray

MAX_GEARS = 500


@dataclass(frozen=True)
class FishingPower:
    standard: str
    gears: pd.DataFrame
    """gear, n, coefficient, se, predicted_cpue, gcf, gcf_low, gcf_high."""
    coefficients: pd.DataFrame
    """term, level, coefficient, se: the intercept, every gear and every block."""
    anova: pd.DataFrame
    zero_cells: int
    lone_blocks: int


@dataclass(frozen=True)
class _Regression:
    """The two-way fit. Blocks are absorbed, so its cost does not grow with their square."""

    gear: FloatArray
    gear_covariance: FloatArray
    level: FloatArray
    """alpha + b, for each block."""
    gear_shares: FloatArray
    """Blocks by gears: 1/n for each of a block's n gears."""
    residual_ss: float
    residual_df: int

    @property
    def variance(self) -> float:
        return self.residual_ss / self.residual_df if self.residual_df else np.nan


def calibration(intercept: float, gear: FloatArray, standard: int) -> tuple[FloatArray, FloatArray]:
    """Predicted CPUE, with no variance correction, and the factor of each gear."""
    return np.exp(intercept + gear), np.exp(gear - gear[standard])


def fit_fishing_power(
    rows: pd.DataFrame, blocks: Sequence[str], standard: str | None = None
) -> FishingPower:
    """Fit rows of `gear`, `catch`, `effort` and the block columns.

    The default standard is the gear seen in most blocks, which makes the intervals narrowest.
    """
    names = sorted(rows["gear"].unique())
    if len(names) > MAX_GEARS:
        raise InputError(
            f"There are {len(names):,} gears, and the limit is {MAX_GEARS}: check that the gear "
            "column holds gears, and merge the rare ones."
        )
    cells, zero_cells, lone_blocks = _cells(rows, blocks)
    log_cpue = np.log((cells["catch"] / cells["effort"]).to_numpy(np.float64))
    block = cells.groupby(list(blocks)).ngroup().to_numpy(np.intp)
    gear = pd.Index(names).get_indexer(pd.Index(cells["gear"]))
    present = np.zeros((block.max(initial=-1) + 1, len(names)))
    present[block, gear] = 1
    _require_links(present, names)

    fit = _regress(log_cpue, block, gear, present)
    counts = present.sum(axis=0).astype(int)
    base = int(counts.argmax()) if standard is None else names.index(match_name(standard, names))
    labels = cells.drop_duplicates(list(blocks))[list(blocks)].astype(str).agg(" ".join, axis=1)
    return FishingPower(
        standard=names[base],
        gears=_gear_table(fit, names, counts, base),
        coefficients=_coefficient_table(fit, names, list(labels)),
        anova=_anova(fit, log_cpue, block, gear),
        zero_cells=zero_cells,
        lone_blocks=lone_blocks,
    )


def _cells(rows: pd.DataFrame, blocks: Sequence[str]) -> tuple[pd.DataFrame, int, int]:
    """The cells that can compare gears, and the numbers of zero cells and lone blocks dropped."""
    cells = rows.groupby([*blocks, "gear"])[["catch", "effort"]].sum().reset_index()
    all_blocks = cells.groupby(list(blocks)).ngroups
    caught = cells[(cells["catch"] > 0) & (cells["effort"] > 0)]
    shared = caught[caught.groupby(list(blocks))["gear"].transform("size") > 1]
    return shared, len(cells) - len(caught), all_blocks - shared.groupby(list(blocks)).ngroups


def _require_links(present: FloatArray, names: list[str]) -> None:
    count, group = connected_components(sparse.csr_array(present.T @ present), directed=False)
    if count > 1:
        groups = (", ".join(np.array(names)[group == g]) for g in range(count))
        raise InputError(
            f"These groups of gears never caught fish in the same block, so their fishing power "
            f"cannot be compared: ({'), ('.join(groups)}). Use wider blocks, or merge gears."
        )


def _regress(
    y: FloatArray, block: np.ndarray, gear: np.ndarray, present: FloatArray
) -> _Regression:
    size = present.sum(axis=1)
    shares = present / size[:, None]
    block_mean = np.bincount(block, y) / size
    gears = present.shape[1]
    # The normal matrix is singular along equal gear effects. Adding 1/J to every entry, and
    # taking it off the inverse again, gives the solution whose effects sum to zero.
    normal = np.diag(present.sum(axis=0)) - present.T @ shares
    inverse = np.linalg.inv(normal + 1 / gears) - 1 / gears
    effect = inverse @ np.bincount(gear, y - block_mean[block], gears)
    level = block_mean - shares @ effect
    residual_ss = float(np.sum((y - level[block] - effect[gear]) ** 2))
    df = len(y) - len(level) - gears + 1
    variance = residual_ss / df if df else np.nan
    return _Regression(effect, variance * inverse, level, shares, residual_ss, df)


def _gear_table(fit: _Regression, names: list[str], counts: np.ndarray, base: int) -> pd.DataFrame:
    predicted, gcf = calibration(float(fit.level.mean()), fit.gear, base)
    covariance = fit.gear_covariance
    contrast = np.diag(covariance) + covariance[base, base] - 2 * covariance[base]
    t = stats.t.ppf(0.975, fit.residual_df) if fit.residual_df else np.nan
    spread = np.exp(t * np.sqrt(np.maximum(contrast, 0)))
    return pd.DataFrame(
        {
            "gear": names,
            "n": counts,
            "coefficient": fit.gear,
            "se": np.sqrt(np.diag(covariance)),
            "predicted_cpue": predicted,
            "gcf": gcf,
            "gcf_low": gcf / spread,
            "gcf_high": gcf * spread,
        }
    )


def _coefficient_table(fit: _Regression, gears: list[str], blocks: list[str]) -> pd.DataFrame:
    """A block's mean is independent of the gear effects, so the two variances add."""
    count = len(blocks)
    of_mean = fit.variance * fit.gear_shares.max(axis=1)
    centre = fit.gear_shares.mean(axis=0)
    offset = fit.gear_shares - centre
    of_intercept = of_mean.sum() / count**2
    intercept_variance = of_intercept + centre @ fit.gear_covariance @ centre
    block_variance = (
        of_mean * (1 - 2 / count) + of_intercept + np.sum(offset @ fit.gear_covariance * offset, 1)
    )
    variances = np.concatenate([[intercept_variance], np.diag(fit.gear_covariance), block_variance])
    intercept = fit.level.mean()
    return pd.DataFrame(
        {
            "term": ["intercept", *["gear"] * len(gears), *["block"] * count],
            "level": ["", *gears, *blocks],
            "coefficient": np.concatenate([[intercept], fit.gear, fit.level - intercept]),
            "se": np.sqrt(np.maximum(variances, 0)),
        }
    )


def _anova(fit: _Regression, y: FloatArray, block: np.ndarray, gear: np.ndarray) -> pd.DataFrame:
    def left_by(group: np.ndarray) -> float:
        return float(np.sum((y - (np.bincount(group, y) / np.bincount(group))[group]) ** 2))

    gear_after_block = left_by(block) - fit.residual_ss
    terms = [
        ("I", "block", len(fit.level) - 1, left_by(np.zeros_like(block)) - left_by(block)),
        ("I", "gear", len(fit.gear) - 1, gear_after_block),
        ("III", "block", len(fit.level) - 1, left_by(gear) - fit.residual_ss),
        ("III", "gear", len(fit.gear) - 1, gear_after_block),
        ("", "residual", fit.residual_df, fit.residual_ss),
    ]
    table = pd.DataFrame(terms, columns=["type", "term", "df", "sum_of_squares"])
    table["mean_square"] = table["sum_of_squares"] / table["df"].where(table["df"] > 0)
    table["f_statistic"] = (table["mean_square"] / fit.variance).where(table["term"] != "residual")
    table["p_value"] = stats.f.sf(table["f_statistic"], table["df"], fit.residual_df)
    return table
