"""From a grey page to its ink, found and measured."""

from __future__ import annotations

import math

import cv2
import numpy as np

from cadconv.core.scan import EDGE, Page, Scan
from cadconv.errors import NoDrawingError
from cadconv.raster import components, paper, perspective
from cadconv.raster.bands import some_rows
from cadconv.raster.darkness import darkness_of, look_at, unsmoothed
from cadconv.raster.dust import remove_dust
from cadconv.raster.pens import lettering_pen, thinnest_pen
from cadconv.raster.resolution import MM_PER_INCH, SOFTWARE_DEFAULTS, resolution
from cadconv.raster.ruled_paper import without_ruling

SMALLEST_SIDE = 8
WIDEST_PEN = 2.2
"""In millimetres. Where the thinnest ink is wider, the page shows solid shapes, such as a gasket."""
FINER = 0.8
"""Lettering whose pen is this much of the lines' or less counts as a common pen, however little there is."""
COARSEST_GRAIN, MOST_INK = 60, 0.65
"""A page is a picture if even its calm parts have this contrast, or if this share of it is ink and
no solid shape."""


def find_ink(page: Page) -> Scan:
    """Raises `NoDrawingError` for a blank page, a photograph or noise."""
    grey, notes = page.grey, list(page.notes)
    if min(grey.shape) < SMALLEST_SIDE:
        raise NoDrawingError(f"{page.source}: the image is too small to hold a drawing; scan the whole sheet")
    if paper.is_negative(grey):
        grey = cv2.bitwise_not(grey)
        notes.append("light lines on a dark ground were taken as the ink")
    coarse = paper.coarse_level(grey)
    if not paper.is_bilevel(grey) and (plain := without_ruling(grey, coarse)) is not None:
        grey = plain
        notes.append("the ruling of the paper was left out")
    widest = (
        WIDEST_PEN * page.dpi / MM_PER_INCH if page.dpi and page.dpi > max(SOFTWARE_DEFAULTS) else math.inf
    )
    strokes = look_at(grey, coarse, widest) or look_at(grey, coarse, widest, paper.SMALL_TILE)
    if strokes is None:
        raise _picture(page) if paper.grain(paper.contrast(grey, coarse)) > COARSEST_GRAIN else _blank(page)
    darkness, zoom = darkness_of(grey, coarse, strokes)
    input_to_image = np.diag([*zoom, 1.0]) @ page.input_to_grey
    edge = perspective.sheet_edge(coarse, darkness.shape)
    if edge is not None:
        perspective.clear_outside(darkness, edge)
    is_inked_over = np.mean(some_rows(darkness) >= EDGE) > MOST_INK and not strokes.is_solid
    if is_inked_over or paper.is_picture(coarse, darkness):
        raise _picture(page)
    sharp = unsmoothed(grey, strokes, darkness) if edge is None else None
    if upright := perspective.rectified(darkness, edge):
        darkness, input_to_image = upright[0], upright[1] @ input_to_image
        sharp = None
        notes.append("the photograph's perspective was corrected, so proportions are approximate")

    measured = None if strokes.is_solid else thinnest_pen(darkness, EDGE)
    pen = measured.width if measured else strokes.pen.width * zoom[0]
    parts = components.small_components(darkness, round(components.LARGEST_CHARACTER * pen))
    characters = None if strokes.is_solid else components.commonest_characters(parts, pen)
    lettering = float(characters.sizes.mean()) if characters else None
    if characters and (finer := lettering_pen(darkness, characters.boxes)) and finer.width < FINER * pen:
        pen = max(finer.width, pen / 2)
    height = lettering or components.USUAL_CHARACTER * pen
    largest_dust = remove_dust(darkness, parts, pen, height)
    dpi, assumed = resolution(page, lettering and lettering / zoom[0])
    flip = np.array([[1.0, 0, 0], [0, -1, len(darkness)], [0, 0, 1]])
    notes += [assumed] if assumed else []
    return Scan(
        darkness,
        pen,
        height,
        float(dpi * zoom[0] / MM_PER_INCH),
        input_to_image,
        flip,
        tuple(notes),
        unsmoothed=sharp,
        largest_dust=largest_dust,
    )


def _blank(page: Page) -> NoDrawingError:
    return NoDrawingError(
        f"{page.source}: page {page.number} is blank; check that the right side was scanned"
    )


def _picture(page: Page) -> NoDrawingError:
    return NoDrawingError(
        f"{page.source}: page {page.number} looks like a photograph or noise, not a line drawing;"
        " crop it to the drawing or scan it again"
    )
