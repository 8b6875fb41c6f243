"""Find the level of the bare paper at every place, and the ink's contrast against it.

Levels are kept as small images. Whatever is dark and wide counts as paper (shadows, stains, folds, the
scanner's lid) unless it looks like a fill: as dark as the strokes, sharp-edged and clear of the border.
"""

from __future__ import annotations

import cv2
import numpy as np

from cadconv.core.plane import Array
from cadconv.core.scan import EDGE
from cadconv.raster.bands import BAND_PIXELS, some_rows

COARSE_SIDE = 800
"""Before the pens are known, the paper is estimated on a copy with about this long a side."""
COARSE_STROKE = 13
"""The widest stroke on that copy, in its pixels."""
WIRY = 60
"""The square of a figure's rim over its area, from which it is drawn with a pen. A disc has 13."""
FAINT_MARK = 20
"""In grey levels."""
WIDEST_FILL = 0.8
"""Of the long side."""
WIDEST_STROKE = 8
"""In pens."""
FILL_CONTRAST = 0.7
"""Of the strokes' contrast."""
LONE_FILL_CONTRAST = 80
"""Where there are no strokes to compare with. Bare metal has little more."""
LID = 0.6
"""Of the paper's level: something wide and darker than this at the border is not part of the sheet."""
DEEPEST_SHADOW = 0.25
"""Of the bright paper's level. Below it, differences are mostly noise and are not amplified further."""
NOISE, STRAY_GREY = 40, 0.03
"""A 1-bit scan has hardly a pixel this far from both black and white: at most this share of its ink."""
WRITTEN, WRITTEN_SHARE = 0.1, 0.003
"""Grey paper is no fill: this share of it is darker again, by a tenth of the light beyond its grain."""
TILE, SMALL_TILE = 12, 4
"""Sides of the squares in which bare paper is looked for; the small ones fit between dense ruling."""
ROUGH, ROUGH_SHARE, ROUGH_INK_SHARE = 0.12, 0.1, 0.022
"""Paper is not calm where its level changes by the first share within a hundredth of the page. In a
photograph, the second share of the page is like that, and the third is like that and looks like ink."""


def is_bilevel(grey: Array) -> bool:
    """Also a 1-bit scan that was saved as a JPEG, or that has a grey stamp on it."""
    counts = cv2.calcHist([np.ascontiguousarray(some_rows(grey))], [0], None, [256], [0, 256]).ravel()
    dark, middle, light = (int(part.sum()) for part in np.split(counts, [NOISE, 256 - NOISE]))
    return middle <= STRAY_GREY * min(dark, light)


def is_negative(grey: Array) -> bool:
    """Whether the lines are lighter than their ground, the local median. A border counts for neither."""
    step = max(round(max(grey.shape) / COARSE_SIDE), 1)
    thinned = np.ascontiguousarray(grey[::step, ::step])
    ground = cv2.medianBlur(thinned, 2 * COARSE_STROKE - 1)
    light, dark = (cv2.norm(cv2.subtract(*pair)) for pair in ((thinned, ground), (ground, thinned)))
    # The inner corners of black shapes are light details too, but a white page needs more than those.
    has_light_lines = light > dark + (255 * COARSE_STROKE * 3 if np.median(ground[::8, ::8]) > 200 else 0)
    is_light = cv2.threshold(thinned, 0, 1, cv2.THRESH_OTSU)[1]
    if np.median(_border(ground)) > 200:
        return has_light_lines and not _are_holes(_within(is_light))
    return has_light_lines or _is_a_light_part(thinned, ground, is_light)


def _within(mask: Array) -> Array:
    """Without what hangs on the border."""
    return cv2.floodFill(np.pad(mask, 1, constant_values=1), None, (0, 0), (0,))[1][1:-1, 1:-1]


def _are_holes(figures: Array) -> bool:
    """Whether there are some, and few of them are lines or letters."""
    count, found, boxes, _ = cv2.connectedComponentsWithStats(figures)
    rims = np.bincount(np.asarray(found)[figures > cv2.erode(figures, _square(3))], minlength=count)[1:]
    return bool(rims[rims**2 > WIRY * boxes[1:, 4]].sum() < rims.sum() / 3)


def _is_a_light_part(grey: Array, ground: Array, is_light: Array) -> bool:
    """As under an open lid: all that is light lies within the dark, and nothing is drawn on it."""
    if _border(is_light).any():
        return False
    inner = cv2.erode(is_light, _square(5)).view(bool)
    marks = np.count_nonzero(cv2.subtract(ground, grey)[inner] > FAINT_MARK)
    return bool(marks < WRITTEN_SHARE / 10 * inner.sum()) and _are_holes(_within(1 - is_light))


def coarse_level(grey: Array) -> Array:
    """The paper's level, with all wide ink taken for paper."""
    return _closed(reduced(grey, max(round(max(grey.shape) / COARSE_SIDE), 1)), COARSE_STROKE)


def has_white_border(level: Array) -> bool:
    """Whether the page shows no lid, shadow or film edge."""
    return bool(_border(level).min() > 250)


def fine_level(grey: Array, coarse: Array, pen: float, ink: float) -> Array:
    """The paper's level, for a pen this many pixels wide and strokes of this contrast, from 0 to 255."""
    step = max(round(pen), 2)
    small = reduced(grey, step)
    near = _closed(small, WIDEST_STROKE * pen / step)
    far = _across_fills(coarse, near.shape)
    lightness = cv2.divide(near, far, scale=255)
    fills = _fills(lightness, ink, cv2.subtract(near, small))
    if fills.any():  # the level across them is the brightest paper's, and a fill may lie in the shade
        labels: Array = np.asarray(cv2.connectedComponents(fills.view(np.uint8))[1], np.int32)
        rim = fills & (cv2.erode(fills.view(np.uint8), _square(3)) == 0)
        shades = np.bincount(labels[rim], lightness[rim]) / np.bincount(labels[rim]).clip(1) / 255
        near[fills] = far[fills] * shades[labels[fills]]
    return near


def solid_shapes(coarse: Array) -> tuple[Array, float]:
    """Where the page has solid shapes and their rims, at the size of `coarse`; and their contrast, or 0."""
    lightness = cv2.divide(coarse, _across_fills(coarse, coarse.shape), scale=255)
    fills = _fills(lightness, LONE_FILL_CONTRAST / FILL_CONTRAST)
    inner = lightness[fills & (lightness < 255 - LONE_FILL_CONTRAST)]
    return fills, 255 - float(np.median(inner)) if len(inner) else 0.0


def contrast(grey: Array, level: Array) -> Array:
    """The share of the paper's light that each pixel lacks, from 0 to 255."""
    if level.min() == 255:
        return cv2.bitwise_not(grey)
    # Interpolating across a step in the paper would leave a line on its dark side.
    level = cv2.erode(level, _square(3))
    darkest = max(round(DEEPEST_SHADOW * float(np.quantile(level[::4, ::4], 0.9))), 1)
    result = cv2.resize(level, grey.shape[::-1], interpolation=cv2.INTER_LINEAR)
    step = max(BAND_PIXELS // grey.shape[1], 1)
    for top in range(0, len(grey), step):
        paper = result[top : top + step]
        lack = cv2.subtract(paper, grey[top : top + step])
        cv2.divide(lack, cv2.max(paper, (darkest,) * 4), dst=paper, scale=255)
    return result


def grain(contrast: Array, tile: int = TILE) -> float:
    """The contrast that bare paper seldom exceeds, judged from the calmer half of many small tiles."""
    side = min(tile, *contrast.shape)
    tops, lefts = (np.linspace(0, length - side, 40).astype(int) for length in contrast.shape)
    rows, columns = (np.add.outer(starts, np.arange(side)).ravel() for starts in (tops, lefts))
    tiles = contrast[np.ix_(rows, columns)].reshape(40, side, 40, side)
    return float(np.quantile(tiles.max(axis=(1, 3)), 0.35)) * 1.3 + 1


def is_picture(coarse: Array, darkness: Array) -> bool:
    """Whether much of the page, and much of what was taken for ink, lies where the paper's level is not calm.

    The rims of solid fills are not calm either, but a drawing of fills has next to no middle tones.
    """
    lightest, darkest = cv2.dilate(coarse, _square(9)), cv2.erode(coarse, _square(9))
    is_rough = cv2.divide(lightest - darkest, cv2.max(lightest, (40,) * 4), scale=255) > 255 * ROUGH
    if is_rough.mean() < ROUGH_SHARE:
        return False
    low, high = np.quantile(coarse, [0.01, 0.99])
    is_middle = np.abs(coarse - (low + high) / 2) < 0.3 * (high - low)
    ink = cv2.resize(darkness, coarse.shape[::-1], interpolation=cv2.INTER_NEAREST) >= EDGE
    return bool(is_middle.mean() > ROUGH_SHARE and (ink & is_rough).mean() > ROUGH_INK_SHARE)


def reduced(image: Array, step: int) -> Array:
    """The means of squares of about `step` pixels, which cover the whole image."""
    rows, columns = (max(round(side / step), 1) for side in image.shape)
    if max(image.shape) > 300 * step and min(rows, columns) > 2:
        # A whole ratio is several times quicker, and what it crops is less than one square.
        rows, columns = image.shape[0] // step, image.shape[1] // step
        image = image[: rows * step, : columns * step]
    return cv2.resize(image, (columns, rows), interpolation=cv2.INTER_AREA)


def _fills(lightness: Array, ink: float, strokes: Array | None = None) -> Array:
    """Where the fills and their rims are, given the wide features' lightness against the paper around."""
    dark = lightness < 255 - FILL_CONTRAST * ink
    if not dark.any():
        return dark
    count, found = cv2.connectedComponents(dark.view(np.uint8))
    labels: Array = np.asarray(found, np.int32)
    rim = dark & (cv2.erode(dark.view(np.uint8), _square(3)) == 0)
    meets_paper = cv2.dilate(lightness, _square(5))[rim] > 255 - FILL_CONTRAST * ink / 2
    is_fill = np.bincount(labels[rim], meets_paper, count) > np.bincount(labels[rim], minlength=count) / 2
    is_fill[_border(labels)] = False
    if strokes is not None:
        inner = cv2.erode(dark.view(np.uint8), _square(9)).view(bool)
        grain = 4 * float(np.median(strokes[inner])) if inner.any() else 0.0
        is_written = (strokes[inner] > WRITTEN * 255 + grain) & (lightness[inner] > DEEPEST_SHADOW * 255)
        is_fill &= np.bincount(labels[inner], is_written - WRITTEN_SHARE, count) <= 0
    dark[dark] = is_fill[labels[dark]]
    return cv2.dilate(dark.view(np.uint8), _square(7)).view(bool)


def _border(image: Array) -> Array:
    return np.concatenate([image[0], image[-1], image[:, 0], image[:, -1]])


def _across_fills(coarse: Array, shape: tuple[int, ...]) -> Array:
    """The level that passes over even the widest fill, in an image of this shape."""
    tiny = reduced(coarse, 4)
    return cv2.resize(_closed(tiny, WIDEST_FILL * max(tiny.shape)), shape[::-1])


def _closed(grey: Array, width: float) -> Array:
    """Without dark features narrower than `width`.

    A dark strip along the border is a line of a closely cropped drawing, unless the scanner's lid shows
    somewhere: then it is more of the lid, however thin.
    """
    reach = int(width) // 2
    closed = cv2.morphologyEx(grey, cv2.MORPH_CLOSE, _square(2 * reach + 1))
    if reach < min(grey.shape) / 4 and _border(closed).min() > LID * np.median(closed[::8, ::8]):
        return closed
    padded = cv2.copyMakeBorder(grey, reach, reach, reach, reach, cv2.BORDER_REPLICATE)
    closed = cv2.morphologyEx(padded, cv2.MORPH_CLOSE, _square(2 * reach + 1))
    return closed[reach : reach + grey.shape[0], reach : reach + grey.shape[1]]


def _square(side: int) -> Array:
    return np.ones((side, side), np.uint8)
