"""Text by erasing graphics: Z. Lu, "Detection of Text Regions From Digital Engineering Drawings".

It works on pixels, on a level copy of the sheet whose characters are as high as those in the paper.
Text that touches a line is freed when the line is erased, and Chinese is found like any other script.
"""

from __future__ import annotations

import math
from dataclasses import replace

import cv2
import numpy as np

from cadconv.core.plane import Array, Box, point
from cadconv.core.scan import Scan
from cadconv.core.text import Textbox
from cadconv.graph import PrimitiveGraph
from cadconv.graph.extents import strokes_within
from cadconv.text.finders.regions_rows import basic_textboxes

HEIGHT = 16
"""The paper's H_av: the character height on the copy, in pixels."""
T1 = 2.0 * HEIGHT
"""A longer run is a line."""
T2, T3, T4 = 0.2, 4.5, 0.5 * HEIGHT
"""A component is graphics if it is less dense than T2, more slender than T3 or shorter than T4.

The paper's T2 of 0.3 suits bold type, and erases a T or a slanted 2 that a drafting pen drew.
"""
T5 = 0.6 * HEIGHT
"""Brushing fills shorter gaps."""
T6, T7, T8, T9 = 0.3, 0.7 * HEIGHT, 0.25 * HEIGHT, 5.0
"""A brushed component is graphics if less dense than T6, shorter than T7 or narrower than T8; or if it is
both narrower than T7 and more slender than T9."""
DIRECTIONS = 0.0, 22.5, 45.0, 67.5, 90.0, -67.5, -45.0, -22.5
DENSE = 0.75
"""A level rectangle that is this full needs no turning."""
FAINT = 48
"""Darkness from which the copy is black. It is low, so that thin strokes stay whole."""


def find(graph: PrimitiveGraph, scan: Scan) -> list[Textbox]:
    """The rows in what is left once graphics are erased."""
    if not len(graph):
        return []
    sheet = Box.around(graph.bounds.reshape(-1, 2), 0.0).grown(scan.char_height, scan.char_height)
    zoom = HEIGHT / scan.char_height
    texts = []
    for box in text_regions(_level_copy(scan, sheet, zoom)):
        placed = Box(
            point(np.divide(box.origin, zoom) + sheet.origin), box.angle, box.width / zoom, box.height / zoom
        )
        # The margin takes back what was erased with the graphics: a leading 1, a point, a dash.
        margin = T5 / zoom
        along, up = (margin, margin / 2) if placed.width > placed.height else (margin / 2, margin)
        if strokes := strokes_within(placed.grown(along, up), graph):
            texts += basic_textboxes(strokes, graph, scan.char_height, box.angle)
    return texts


def text_regions(ink: Array) -> list[Box]:
    """The paper's six steps, on an image of 0 and 1 whose rows are the y of the boxes."""
    strokes = _without_graphic_components(erase_lines(ink))
    brushed = strokes
    for shape in (1, int(T5) | 1), (int(T5) | 1, 1):
        brushed = cv2.morphologyEx(brushed, cv2.MORPH_CLOSE, np.ones(shape, np.uint8))
    opened = cv2.morphologyEx(brushed, cv2.MORPH_OPEN, np.ones((2, 2), np.uint8))
    outlines = cv2.findContours(opened, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    return [box for outline in outlines if (box := _text_box(outline))]


def erase_lines(ink: Array) -> Array:
    """Without the runs longer than T1 in any of eight directions, which a shear lays along the rows."""
    rows, columns = np.nonzero(ink)
    is_line = np.zeros(len(rows), bool)
    for angle in np.radians(DIRECTIONS):
        is_steep = abs(angle) > math.pi / 4 + 0.01
        along, across = (rows, columns) if is_steep else (columns, rows)
        slope = 1 / math.tan(angle) if is_steep else math.tan(angle)
        places = (across - np.rint(slope * along).astype(np.int64)) * (max(ink.shape) + 1) + along
        order = np.argsort(places)
        run = np.concatenate([[0], np.cumsum(np.diff(places[order]) != 1)])[: len(order)]
        is_line[order] |= np.bincount(run)[run] * math.hypot(1, slope) > T1
    kept = ink.copy()
    kept[rows[is_line], columns[is_line]] = 0
    return kept


def _level_copy(scan: Scan, sheet: Box, zoom: float) -> Array:
    """Row 0 is the bottom of the sheet."""
    step = max(int(1 / zoom), 1)
    rows, columns = (side // step for side in scan.darkness.shape)
    small = cv2.resize(
        scan.darkness[: rows * step, : columns * step], (columns, rows), interpolation=cv2.INTER_AREA
    )
    coarse = replace(scan, darkness=small, image_to_sheet=scan.image_to_sheet @ np.diag([step, step, 1.0]))
    return (coarse.crop(sheet, zoom)[::-1] >= FAINT).astype(np.uint8)


def _without_graphic_components(ink: Array) -> Array:
    _, labels, stats, _ = cv2.connectedComponentsWithStats(ink)
    shorter, longer = np.sort(stats[:, 2:4], axis=1).T
    is_graphics = (stats[:, 4] < T2 * shorter * longer) | (longer >= T3 * shorter) | (longer <= T4)
    is_graphics[0] = True
    return np.take(~is_graphics, np.asarray(labels, np.int32)).astype(np.uint8)


def _text_box(outline: Array) -> Box | None:
    """The smallest rectangle, in steps of ten degrees, around a brushed component that is text."""
    points = outline.reshape(-1, 2) + 0.5
    area = cv2.contourArea(outline) + cv2.arcLength(outline, True) / 2

    def rectangle(degrees: int) -> Box:
        return Box.around(points, math.radians(degrees)).grown(0.5, 0.5)

    box = rectangle(0)
    if area < DENSE * box.width * box.height and max(box.width, box.height) > 1.3 * HEIGHT:
        turned = min(map(rectangle, range(10, 90, 10)), key=lambda box: box.width * box.height)
        box = turned if turned.width * turned.height < 0.9 * box.width * box.height else box
    shorter, longer = sorted((box.width, box.height))
    is_sliver = shorter < T8 or (shorter <= T7 and longer > T9 * shorter)
    return None if area < T6 * shorter * longer or longer <= T7 or is_sliver else box
