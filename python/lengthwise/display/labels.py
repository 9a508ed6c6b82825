"""Places the names of points so that none covers another, or a point."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lengthwise.display import style
from lengthwise.protocols.models import FloatArray

_HEIGHT = style.FONT + 2
_POINT = 5.0
_NEAR = 11.0
"""A name needs a line to its point if it is more than this many pixels away."""

_ANGLES = np.radians(
    [*(s * a for a in (50, 130, 15, 165, 30, 150, 90, 70, 110) for s in (-1, 1)), 0, 180]
)  # The corners are tried first, because error bars run along the axes.
_RADII = np.array([5.0, 9.0, *range(18, 400, 9)])
_DX, _DY = (np.outer(_RADII, part(_ANGLES)).ravel() for part in (np.cos, np.sin))
_SIDE = np.tile(np.clip(3 * np.cos(_ANGLES), -1, 1), len(_RADII))
_ABOVE = np.tile(np.sin(_ANGLES), len(_RADII))


def place(anchors: FloatArray, texts: Sequence[str], size: tuple[float, float]) -> FloatArray:
    """Returns where to centre the text of each anchor, in pixels within a plot of this `size`.

    The most crowded anchors choose first. Each takes the nearest free spot at which its text cannot
    be mistaken for the label of another point.
    """
    taken = [np.r_[anchor, _POINT, _POINT] for anchor in anchors]  # centres and half sizes
    distances = np.hypot(*(anchors[:, None] - anchors).T)
    centres = np.empty_like(anchors)
    for i in np.argsort(-np.exp(-distances / 40).sum(axis=0), kind="stable"):
        half = np.array([style.text_width(texts[i]) / 2 + 1, _HEIGHT / 2])
        spots = anchors[i] + np.c_[_DX + _SIDE * half[0], _DY + _ABOVE * half[1]]
        boxes = np.array(taken)
        apart = np.abs(spots[:, None] - boxes[:, :2]) >= boxes[:, 2:] + half
        clashes = np.count_nonzero(~apart.any(axis=2), axis=1)
        outside = ((spots < half) | (spots > size - half)).any(axis=1)
        gaps = np.hypot(*np.maximum(np.abs(spots[:, None] - anchors) - half, 0).T)
        misleading = (gaps < np.minimum(gaps[i] + 3, _NEAR)).sum(axis=0) > (gaps[i] < _NEAR)
        centres[i] = spots[np.argmin(2 * clashes + misleading + 2 * len(boxes) * outside)]
        taken.append(np.r_[centres[i], half])
    return centres


def leader(anchor: FloatArray, centre: FloatArray, text: str) -> FloatArray | None:
    """Where a line from the anchor meets the text, if they are far enough apart to need one."""
    half = np.array([0.46 * style.text_width(text), _HEIGHT / 2])
    nearest: FloatArray = np.clip(anchor, centre - half, centre + half)
    return nearest if np.hypot(*(nearest - anchor)) > _NEAR else None
