"""From a grey page to the darkness of its ink."""

from __future__ import annotations

import math

import cv2
import numpy as np

from cadconv.errors import NoDrawingError
from cadconv.model.plane import Array
from cadconv.model.scan import EDGE, Page, Scan
from cadconv.raster import components, paper
from cadconv.raster.bands import in_bands
from cadconv.raster.dust import remove_dust
from cadconv.raster.limits import MOST_WORKING_PIXELS
from cadconv.raster.pens import Pen, thinnest_pen

THINNEST, ENLARGED, REDUCED, THICKEST = 2.8, 3.4, 4.5, 6.0
"""A pen outside the first and last width, in pixels, is resampled to the nearer of the middle two."""
FAINTEST_INK = 0.45
"""Of the usual strokes' contrast: a fainter mark is not brought up to black."""
BILEVEL_SMOOTHING = 0.22
"""In pens."""


def find_ink(page: Page) -> Scan:
    """Raises `NoDrawingError` for a blank page, a photograph or noise."""
    grey, notes = page.grey, []
    if paper.is_negative(grey):
        grey = cv2.bitwise_not(grey)
        notes.append("light lines on a dark ground were taken as the ink")
    darkness = _smoothed(page, grey) if paper.is_bilevel(grey) else _normalised(page, grey)
    pen = _pen(page, darkness, EDGE).width
    parts = components.small_components(darkness, round(components.LARGEST_CHARACTER * pen))
    height = components.char_height(parts, pen) or components.USUAL_CHARACTER * pen
    remove_dust(darkness, parts, pen, height)
    zoom = np.diag([darkness.shape[1] / grey.shape[1], darkness.shape[0] / grey.shape[0], 1.0])
    flip = np.array([[1.0, 0, 0], [0, -1, len(darkness)], [0, 0, 1]])
    pixels_per_mm = (page.dpi or 300) * zoom[0, 0] / 25.4
    return Scan(darkness, pen, height, pixels_per_mm, zoom @ page.input_to_grey, flip, tuple(notes))


def _pen(page: Page, contrast: Array, threshold: float) -> Pen:
    pen = thinnest_pen(contrast, threshold)
    if pen is None:
        raise NoDrawingError(
            f"{page.source}: page {page.number} is blank; check that the right side was scanned"
        )
    return pen


def _smoothed(page: Page, grey: Array) -> Array:
    ink = cv2.bitwise_not(grey)
    pen = _pen(page, ink, EDGE).width
    ink, zoom = _resampled(ink, pen)
    return cv2.GaussianBlur(ink, (0, 0), BILEVEL_SMOOTHING * pen * zoom, dst=ink)


def _normalised(page: Page, grey: Array) -> Array:
    light = paper.lighting(grey)
    contrast = paper.contrast(grey, light)
    pen = _pen(page, contrast, max(paper.grain(contrast), _otsu(contrast)))
    contrast = paper.contrast(grey, paper.paper_level(grey, light, pen.width, pen.contrast))
    floor = round(min(max(FAINTEST_INK * pen.contrast, 2 * paper.grain(contrast)), pen.contrast))
    contrast, zoom = _resampled(contrast, pen.width)
    reach = math.ceil(pen.width * zoom * 0.8)
    window = np.ones((2 * reach + 1,) * 2, np.uint8)

    def normalise(band: Array) -> Array:
        level = cv2.blur(cv2.dilate(band, window), (3, 3))
        return cv2.divide(band, np.maximum(level, floor), scale=255)

    return in_bands(contrast, normalise, reach + 1)


def _otsu(contrast: Array) -> float:
    return cv2.threshold(contrast[:: max(len(contrast) // 400, 1)], 0, 1, cv2.THRESH_OTSU)[0]


def _resampled(image: Array, pen: float) -> tuple[Array, float]:
    if pen > THICKEST:
        zoom, kernel = REDUCED / pen, cv2.INTER_AREA
    else:
        zoom, kernel = min(ENLARGED / pen, math.sqrt(MOST_WORKING_PIXELS / image.size)), cv2.INTER_CUBIC
        if pen >= THINNEST or zoom < 1.1:
            return image, 1.0
    size = max(round(image.shape[1] * zoom), 2), max(round(image.shape[0] * zoom), 2)
    return cv2.resize(image, size, interpolation=kernel), zoom
