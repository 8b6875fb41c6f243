"""Turn a grey page into darkness: paper 0, ink 255, and half way at every stroke's true edge.

contrast   the share of the paper's light that a pixel lacks, from 0 to 255
grain      the contrast that bare paper reaches
darkness   contrast over the contrast of the darkest ink nearby
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import cv2
import numpy as np

from cadconv.core.plane import Array
from cadconv.core.scan import EDGE
from cadconv.raster import paper
from cadconv.raster.bands import in_bands, some_rows
from cadconv.raster.limits import MOST_WORKING_PIXELS
from cadconv.raster.pens import Pen, thinnest_pen

THINNEST, ENLARGED, MOST_ZOOM = 2.7, 3.2, 2.5
"""A pen under the first width, in pixels, is enlarged to the second."""
THICKEST, THICKEST_ON_LARGE, LARGE = 7.0, 5.0, 70_000_000
"""A thicker pen is reduced by a whole ratio; sooner on a page of this many pixels, where time counts."""
FINEST_OUTLINE = 3000
"""A page of solid shapes without strokes is traced as if this many pens spanned it."""
OFF_THE_RIMS = 0.25, 0.005
"""On such a page dust is at most these shares of the fine ink, and of the shapes' area."""
FAINTEST_STROKE = 12
"""In contrast. Anything fainter shows through from the back."""
FAINTEST_INK, FAINTEST_BILEVEL = 0.5, 0.7
"""Of the usual strokes' contrast: a fainter mark is not brought up to black."""
ABOVE_GRAIN, CLEAR_OF_GRAIN, FREE_OF_GRAIN = 1.8, 3.3, 30.0
"""Strokes have the first of these times the grain's contrast, and are smoothed until they have the second."""
CALMING = 0.22
"""In pens: the smoothing that calms a ragged edge and leaves a gap of half a pen open."""
CRUMBS = 0.05, 0.1
"""The shares of its outline that crumbly ink loses: from the first to the second, calming doubles."""
SMOOTHINGS = 0.0, 0.65, 1.2, 2.0
"""In pixels. The second hides the steps of a 1-bit scan."""
HARMLESS = 0.85
"""In pixels: so much smoothing does no harm to the smallest lettering that can be read."""
SHARP = 0.62
"""The blur that is measured on a sharp image, in pixels."""
SHARPENED_BELOW = 4.2
"""In pixels. With a wider pen, blur closes no gaps."""
SHARPENING = 1.6
"""The strength of the unsharp mask for an image that is half again as soft as a sharp one."""
RECOVERED = 0.07
"""The share of its contrast that a blurred stroke regains for each unit of that strength."""
TOE = 20
"""Darkness within this of paper or of ink becomes paper or ink, which leaves the edges where they are."""


@dataclass(frozen=True)
class Strokes:
    """What a first look at the page shows."""

    pen: Pen
    grain: float
    smoothing: float
    """The blur, in pixels, under which the other two were measured."""
    is_bilevel: bool
    is_plain: bool
    """1-bit and without a border, so that all that is black is ink."""
    is_solid: bool = False
    """Whether the page has only solid shapes, so that its pen is merely assumed."""


def look_at(grey: Array, coarse: Array, widest: float, tile: int = paper.TILE) -> Strokes | None:
    """The strokes, under the least smoothing that shows them well; None where none stand out.

    Ink that is wider than `widest` pixels is no stroke.
    """
    is_bilevel = paper.is_bilevel(grey)
    is_plain = is_bilevel and paper.has_white_border(coarse)
    contrast = cv2.bitwise_not(grey) if is_plain else paper.contrast(grey, coarse)
    best, best_ratio = None, 0.0
    for smoothing in SMOOTHINGS:
        smooth = cv2.GaussianBlur(contrast, (0, 0), smoothing) if smoothing else contrast
        grain = paper.grain(smooth, tile)
        otsu = cv2.threshold(some_rows(smooth), 0, 1, cv2.THRESH_OTSU)[0]
        pen = thinnest_pen(smooth, max(0.7 * otsu, 1.5 * grain, FAINTEST_STROKE))
        if pen and is_bilevel and not smoothing and pen.width < THINNEST:
            continue
        if pen and pen.contrast / grain > max(1.15 * best_ratio, ABOVE_GRAIN):
            best, best_ratio = Strokes(pen, grain, smoothing, is_bilevel, is_plain), pen.contrast / grain
        if best and (best_ratio >= CLEAR_OF_GRAIN or best.smoothing < smoothing):
            break
        if not best and not cv2.countNonZero(cv2.threshold(smooth, FAINTEST_STROKE, 1, cv2.THRESH_BINARY)[1]):
            break
    if best and best.pen.width > widest:
        return replace(best, pen=_outlining_pen(grey, best.pen.contrast), is_solid=True)
    fills, solid = paper.solid_shapes(coarse)
    is_faint = best is None or (best_ratio < CLEAR_OF_GRAIN and best.pen.contrast < FAINTEST_INK / 2 * solid)
    if solid and (is_faint or (best and _lie_in(fills, contrast, best.pen))):
        return Strokes(_outlining_pen(grey, solid), paper.grain(contrast), 0.0, is_bilevel, is_plain, True)
    return best


def _lie_in(fills: Array, contrast: Array, pen: Pen) -> bool:
    """Whether all that passed for strokes is the rims and corners of solid shapes."""
    is_ink = cv2.resize(contrast, fills.shape[::-1], interpolation=cv2.INTER_NEAREST) > pen.contrast / 2
    return bool((is_ink & ~fills).sum() <= min(OFF_THE_RIMS[0] * is_ink.sum(), OFF_THE_RIMS[1] * fills.sum()))


def _outlining_pen(grey: Array, contrast: float) -> Pen:
    width = max(ENLARGED, max(grey.shape) / FINEST_OUTLINE)
    return Pen(width, contrast, SHARP, width)


def darkness_of(grey: Array, coarse: Array, strokes: Strokes) -> tuple[Array, tuple[float, float]]:
    """The darkness, resampled to suit the pen, and its pixels for one of `grey` along x and y."""
    ratio = _reduction(grey, strokes.pen.width)
    if ratio > 1:
        rows, columns = grey.shape[0] // ratio, grey.shape[1] // ratio
        grey = cv2.resize(
            grey[: rows * ratio, : columns * ratio], (columns, rows), interpolation=cv2.INTER_AREA
        )
    pen = replace(strokes.pen, width=strokes.pen.width / ratio)
    if strokes.is_plain:
        contrast = cv2.bitwise_not(grey)
    else:
        contrast = paper.contrast(grey, paper.fine_level(grey, coarse, pen.width, pen.contrast))
    crumbly = _crumbliness(contrast) if strokes.is_bilevel else 0.0
    smoothing, sharpening = _filters(strokes, crumbly)
    if ratio > 1:
        smoothing = math.sqrt((smoothing / ratio) ** 2 - 1 / 12) if smoothing > ratio / 2 else 0.0
    if smoothing:
        reach = math.ceil(3 * smoothing) + 1
        contrast = in_bands(contrast, lambda band: cv2.GaussianBlur(band, (0, 0), smoothing), reach)
    if sharpening:  # blur hurts the finest strokes most, however few they are
        pen = replace(pen, width=pen.finest)
    zoom = _enlargement(grey, pen.width * (1 - 1.5 * RECOVERED * sharpening))
    if zoom > 1:
        contrast = cv2.resize(
            contrast,
            np.rint(np.multiply(grey.shape[::-1], zoom)).astype(int).tolist(),
            interpolation=cv2.INTER_CUBIC,
        )
    faintest = FAINTEST_BILEVEL / (1 + crumbly / 2) if strokes.is_bilevel else FAINTEST_INK
    floor = min(max(faintest * pen.contrast, 2 * strokes.grain), pen.contrast)
    darkness = normalised(contrast, pen.width * zoom, round(floor), pen.blur * zoom, sharpening)
    return darkness, (darkness.shape[1] / grey.shape[1] / ratio, darkness.shape[0] / grey.shape[0] / ratio)


def unsmoothed(grey: Array, strokes: Strokes, darkness: Array) -> Array | None:
    """A 1-bit page as darkness of the same size, if it is one that is smoothed enough to clog small
    letters."""
    if not strokes.is_bilevel:
        return None
    ink = cv2.bitwise_not(grey)
    if _filters(strokes, _crumbliness(ink))[0] <= HARMLESS:
        return None
    ratio = _reduction(grey, strokes.pen.width)
    whole = ink[: len(ink) // ratio * ratio, : ink.shape[1] // ratio * ratio]
    if whole.shape == darkness.shape:
        return np.ascontiguousarray(whole)
    return cv2.resize(
        whole, darkness.shape[::-1], interpolation=cv2.INTER_AREA if ratio > 1 else cv2.INTER_LINEAR
    )


def _crumbliness(contrast: Array) -> float:
    """From 0 for ink to 1 for pencil broken up by a 1-bit scan, by the outline that a blur removes."""
    step = max(len(contrast) // 24, 32)
    sample = np.vstack([contrast[top : top + 32] for top in range(0, len(contrast), step)])
    raw, blurred = (
        np.count_nonzero(np.diff(image >= EDGE, axis=1)) + np.count_nonzero(np.diff(image >= EDGE, axis=0))
        for image in (sample, cv2.GaussianBlur(sample, (0, 0), 0.8))
    )
    return float(np.interp(1 - blurred / (raw or 1), CRUMBS, (0, 1)))


def _filters(strokes: Strokes, crumbly: float) -> tuple[float, float]:
    """The Gaussian's deviation in pixels, and the unsharp mask's strength. At most one is above 0."""
    pen = strokes.pen
    is_wide = pen.width >= SHARPENED_BELOW
    if strokes.is_bilevel or (is_wide and pen.contrast < FREE_OF_GRAIN * strokes.grain):
        return max(strokes.smoothing, CALMING * (1 + crumbly) * pen.width), 0.0
    if strokes.smoothing or is_wide or pen.blur < 1.1 * SHARP:
        return strokes.smoothing, 0.0
    return 0.0, SHARPENING * min(2 * (pen.blur / SHARP - 1), 1.0)


def _reduction(grey: Array, pen: float) -> int:
    ratio = math.ceil(pen / (THICKEST_ON_LARGE if grey.size > LARGE else THICKEST))
    return max(min(ratio, min(grey.shape) // 4), 1)


def _enlargement(grey: Array, pen: float) -> float:
    zoom = min(ENLARGED / pen, MOST_ZOOM, math.sqrt(MOST_WORKING_PIXELS / grey.size))
    return zoom if pen < THINNEST and zoom > 1.1 else 1.0


def normalised(contrast: Array, pen: float, floor: int, blur: float, sharpening: float) -> Array:
    """Sharpening opens the gaps between close lines and inside small characters. It is capped at the
    level of the ink nearby, so that it makes no ink of grain."""
    reach = math.ceil(0.8 * pen)
    window = np.ones((2 * reach + 1,) * 2, np.uint8)

    def normalise(band: Array) -> Array:
        level = cv2.blur(cv2.dilate(band, window), (3, 3))
        if sharpening:
            level = cv2.convertScaleAbs(level, alpha=1 + RECOVERED * sharpening)
            soft = cv2.GaussianBlur(band, (0, 0), blur)
            band = cv2.min(cv2.addWeighted(band, 1 + sharpening, soft, -sharpening, 0), level)
        share = cv2.divide(band, cv2.max(level, (floor,) * 4), scale=255)
        return cv2.addWeighted(share, 255 / (255 - 2 * TOE), share, 0, -255 * TOE / (255 - 2 * TOE))

    return in_bands(contrast, normalise, max(reach + 1, math.ceil(4 * blur)))
