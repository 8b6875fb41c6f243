"""Find the level of the bare paper at every place, and the ink's contrast against it."""

from __future__ import annotations

import cv2
import numpy as np

from cadconv.model.plane import Array

COARSE_SIDE = 600
"""The lighting is estimated on a copy with about this many pixels on its long side."""
WIDEST_FILL = 1 / 12
"""Of the long side. Anything dark that is wider is shadow."""
WIDEST_STROKE = 8
"""In pens. Anything wider is a stain, a fold or a wash, unless it is as dark as ink."""
FILL_CONTRAST = 0.6
"""Of the strokes' contrast."""


def is_bilevel(grey: Array) -> bool:
    sample = grey[:: max(len(grey) // 400, 1)]
    return bool(cv2.countNonZero(cv2.inRange(sample, np.array(1), np.array(254))) == 0)


def is_negative(grey: Array) -> bool:
    """Whether the lines are lighter than their ground. Lines are the rare side of the local median."""
    rows, columns = grey.shape
    side = min(max(max(rows, columns) // 40, 24), rows, columns)
    step = max(side // 24, 1)
    thinned = grey[::step, ::step]
    side //= step
    down, across = thinned.shape[0] // side, thinned.shape[1] // side
    tiles = thinned[: down * side, : across * side].reshape(down, side, across, side).swapaxes(1, 2)
    ordered = np.sort(tiles.reshape(down * across, -1), axis=1, kind="stable").astype(np.int32)
    low, middle, high = (ordered[:, int(share * (side * side - 1))] for share in (0.01, 0.5, 0.99))
    return bool(np.square(high - middle).sum() > np.square(middle - low).sum())


def lighting(grey: Array) -> Array:
    """A small image of the paper's level that passes over strokes and fills alike."""
    step = max(round(max(grey.shape) / COARSE_SIDE), 1)
    small = _reduced(grey, step)
    return _closed(small, WIDEST_FILL * max(small.shape))


def paper_level(grey: Array, light: Array, pen: float, ink: float) -> Array:
    """A small image of the paper's level that follows folds and stains too.

    `pen` is in pixels and `ink` is the strokes' contrast, from 0 to 255.
    """
    step = max(round(pen), 1)
    near = _closed(_reduced(grey, step), WIDEST_STROKE * pen / step)
    far = cv2.resize(light, near.shape[::-1], interpolation=cv2.INTER_LINEAR)
    is_fill = cv2.divide(near, far, scale=255) < 255 - FILL_CONTRAST * ink
    np.copyto(near, far, where=cv2.dilate(is_fill.view(np.uint8), np.ones((5, 5), np.uint8)) > 0)
    return near


def contrast(grey: Array, paper: Array) -> Array:
    """The share of the paper's light that each pixel lacks, from 0 to 255."""
    level = cv2.resize(cv2.max(paper, np.ones_like(paper)), grey.shape[::-1], interpolation=cv2.INTER_LINEAR)
    cv2.divide(grey, level, dst=level, scale=255)
    return cv2.bitwise_not(level, dst=level)


def grain(contrast: Array) -> float:
    """The contrast that bare paper seldom exceeds: its median and four deviations."""
    sample = contrast[:: max(len(contrast) // 300, 1), ::3]
    share = np.cumsum(np.bincount(sample.ravel(), minlength=256)) / sample.size
    lower, middle = np.searchsorted(share, [0.16, 0.5])
    return float(middle + 4 * max(middle - lower, 1))


def _reduced(grey: Array, step: int) -> Array:
    rows, columns = (max(side // step, 1) for side in grey.shape)
    return cv2.resize(grey[: rows * step, : columns * step], (columns, rows), interpolation=cv2.INTER_AREA)


def _closed(grey: Array, width: float) -> Array:
    side = int(width) | 1
    return cv2.morphologyEx(grey, cv2.MORPH_CLOSE, np.ones((side, side), np.uint8))
