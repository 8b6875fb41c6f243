"""Take the ruling off squared or lined paper, where it is paler than what was drawn on it."""

from __future__ import annotations

import math

import cv2
import numpy as np

from cadconv.core.plane import Array
from cadconv.raster import paper
from cadconv.raster.bands import in_bands

SIDE, TILES, BLOCKS = 1200, 16, 4
"""The page is looked at with about the first number of pixels along, and in squares of which so many span
it."""
FAINTEST, PALER = 10, 0.72
"""The ruling has at least this contrast, and at most this share of the drawing's."""
REGULAR = 0.45
"""The autocorrelation, at its pitch, of a profile across ruled paper."""
UNEVEN = 1.3
"""How much darker than usual a rule is in places."""


def without_ruling(grey: Array, coarse: Array) -> Array | None:
    """None for plain paper. `coarse` is the paper's level."""
    step = max(max(grey.shape) // SIDE, 1)
    small = paper.contrast(paper.reduced(grey, step), coarse)
    if min(small.shape) < 8 * TILES:
        return None
    pale, dark = _levels(small)
    if not FAINTEST / step < pale < PALER * dark:
        return None
    faint = np.minimum(small, pale).astype(np.float32)
    faint[cv2.dilate(small, np.ones((5, 5), np.uint8)) > (pale + dark) / 2] = 0  # the drawing
    skew = _skew(faint)
    ways = [way for way in (skew, skew + math.pi / 2) if _is_ruled(faint, way)]
    if not ways:
        return None
    contrast = paper.contrast(grey, coarse)
    ruling, ink = _levels(contrast)
    darkest, reach = min(UNEVEN * ruling, (ruling + ink) / 2), max(grey.shape) // (2 * TILES)

    def rules(band: Array) -> Array:
        wide, smooth = cv2.dilate(band, np.ones((5, 5), np.uint8)), cv2.blur(band, (3, 3))
        is_drawn = cv2.dilate(
            cv2.threshold(band, darkest, 1, cv2.THRESH_BINARY)[1], np.ones((3, 3), np.uint8)
        )
        runs = [cv2.erode(wide, _ray(way + half, reach)) for way in ways for half in (0, math.pi)]
        return ((np.maximum.reduce(runs) > smooth // 3) & (is_drawn == 0)).view(np.uint8)

    level = cv2.resize(coarse, grey.shape[::-1], interpolation=cv2.INTER_LINEAR)
    is_ruling = in_bands(contrast, rules, reach + 3).view(bool)
    if len(ways) == 1:
        is_ruling |= _margins(contrast, ways[0] + math.pi / 2, PALER * ink)
    return np.where(is_ruling, np.maximum(level, grey), grey)


def _margins(contrast: Array, way: float, darkest: float) -> Array:
    """Where a line paler than `darkest` runs this way right across the page, and nothing is drawn over it."""
    size = np.array(contrast.shape[::-1])
    turn = cv2.getRotationMatrix2D((size / 2).tolist(), math.degrees(way), 1)
    side = int(size.max())
    turn[:, 2] += (side - size) / 2
    wide = cv2.dilate(contrast, np.ones((5, 5), np.uint8))
    along = cv2.warpAffine(wide, turn, (side, side), borderMode=cv2.BORDER_REPLICATE)[:, :: side // 100 + 1]
    is_margin = np.repeat(np.quantile(along, 0.03, axis=1, keepdims=True) > 2 * FAINTEST, side, axis=1)
    margins = cv2.warpAffine(is_margin.view(np.uint8), turn, size.tolist(), flags=cv2.WARP_INVERSE_MAP)
    is_drawn = cv2.dilate((contrast > darkest).view(np.uint8), np.ones((3, 3), np.uint8))
    return np.asarray(cv2.dilate(margins, np.ones((7, 7), np.uint8)) > is_drawn)


def _levels(contrast: Array) -> tuple[float, float]:
    """What nearly every square of the page reaches, and what the darkest do."""
    side = max(max(contrast.shape) // TILES, 1)
    rows, columns = (max(length // side, 1) for length in contrast.shape)
    tiles = contrast[: rows * side, : columns * side].reshape(rows, -1, columns, min(side, contrast.shape[1]))
    low, high = np.quantile(tiles.max(axis=(1, 3)), [0.2, 0.99])
    return float(low), float(high)


def _skew(faint: Array) -> float:
    """Of the commonest edges, within an eighth of a turn, with y down."""
    soft = cv2.GaussianBlur(faint, (0, 0), 1.2)
    x, y = cv2.Scharr(soft, -1, 1, 0), cv2.Scharr(soft, -1, 0, 1)
    c, s, weight = x * x - y * y, 2 * x * y, 1 / (x * x + y * y + 1)  # of twice each slope's angle
    return math.atan2((2 * c * s * weight).sum(), ((c * c - s * s) * weight).sum()) / 4


def _is_ruled(faint: Array, way: float) -> bool:
    """Whether evenly spaced lines run this way through most parts of the page."""
    side, ruled = min(faint.shape) // BLOCKS, []
    for y in np.arange(side / 2, faint.shape[0] - side / 3, side):
        for x in np.arange(side / 2, faint.shape[1] - side / 3, side):
            turn = (
                cv2.getRotationMatrix2D((x, y), math.degrees(way), 1)
                + np.c_[np.zeros((2, 2)), side / 2 - np.r_[x, y]]
            )
            profile = np.median(
                cv2.warpAffine(faint, turn, (side, side), borderMode=cv2.BORDER_REPLICATE), axis=1
            )
            profile -= profile.mean()
            alike = np.correlate(profile, profile, "full")[side - 1 : side + side // 2]
            after_the_dip = alike[np.argmax(alike < 0) :] if (alike < 0).any() else np.zeros(1)
            ruled.append(after_the_dip.max() > REGULAR * alike[0] and np.ptp(profile) > 0.25 * faint.max())
    return bool(np.mean(ruled) > 0.5)


def _ray(angle: float, reach: int) -> Array:
    """A kernel of a few points on one side of its middle, spaced so that they meet no pitch."""
    kernel = np.zeros((2 * reach + 1,) * 2, np.uint8)
    for share in 0, 0.13, 0.31, 0.53, 0.71, 1:
        kernel[
            reach + round(share * reach * math.sin(angle)), reach + round(share * reach * math.cos(angle))
        ] = 1
    return kernel
