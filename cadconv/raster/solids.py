"""Solid shapes, such as a silhouette or a part laid on the scanner, are traced by their edges.

Each is redrawn as a pen would outline it, so that the edge is fitted and squared up like any other line.
"""

from __future__ import annotations

import math
from dataclasses import replace

import cv2
import numpy as np

from cadconv.core.plane import Array
from cadconv.core.scan import EDGE, Scan
from cadconv.raster.paper import reduced

CELL, FEWEST_CELLS, LEAST_SHARE = 3, 30, 0.3
"""With the page in cells of so many pens, a solid shape fills so many wholly, and this share of those that
it touches."""
MOST_OF_THE_INK, LARGE = 0.5, 0.15
"""Where solid shapes are less than the first share of the ink, only those that are wider than the second
share of the page are parts. The others are bold letters, logos and blacked-in sections, and stay fills."""
SHARPENING = 1.5
"""Blur rounds the corners of a solid as it does not those of a line. So much of that is undone."""
WIDEST_LINE, LONGEST_TIP = 2.6, 12
"""In pens: what is thinner than the first and longer than the second is a line that runs into the shape."""


def outlined(scan: Scan) -> tuple[Scan, list[list[Array]]]:
    """The scan with outlines for its solid shapes, and the rings of each in columns and rows."""
    pen, darkness, shapes = scan.stroke_width, scan.darkness, []
    step = math.ceil(CELL * pen)
    cells = reduced(darkness, step)
    count, labels, boxes, _ = cv2.connectedComponentsWithStats((cells > EDGE // 4).view(np.uint8))
    full = np.bincount(np.asarray(labels)[cells > 250], minlength=count)
    is_solid = (full >= FEWEST_CELLS) & (full > LEAST_SHARE * boxes[:, 4])
    if boxes[is_solid, 4].sum() < MOST_OF_THE_INK * boxes[1:, 4].sum():
        is_solid &= boxes[:, 2:4].min(axis=1) > LARGE * min(cells.shape)
    else:  # beside solid parts, small ones are parts too
        is_solid |= full > LEAST_SHARE / 2 * boxes[:, 4]
    for number in np.flatnonzero(is_solid).tolist():
        left, top, width, height, _ = boxes[number].tolist()
        if min(left, top) == 0 or left + width == cells.shape[1] or top + height == cells.shape[0]:
            continue  # the scanner's lid, or the film around the frame
        darkness = darkness.copy() if darkness is scan.darkness else darkness
        zoom = np.divide(darkness.shape[::-1], cells.shape[::-1])
        (x, y), (right, bottom) = (
            np.rint(zoom * at).astype(int)
            for at in ((left - 1, top - 1), (left + width + 1, top + height + 1))
        )
        window = darkness[y:bottom, x:right]
        own = (labels[top - 1 : top + height + 1, left - 1 : left + width + 1] == number).view(np.uint8)
        own = cv2.resize(
            cv2.dilate(own, np.ones((3, 3), np.uint8)), window.shape[::-1], interpolation=cv2.INTER_NEAREST
        )
        solid = _without_lines((window >= EDGE).view(np.uint8) * own, pen)
        _redraw(window, solid, pen)
        shapes += [[ring + np.array([x, y]) for ring in rings] for rings in _rings(solid, pen)]
    return (replace(scan, darkness=darkness, unsmoothed=scan.lettering) if shapes else scan), shapes


def _without_lines(ink: Array, pen: float) -> Array:
    disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * round(WIDEST_LINE * pen / 2) + 1,) * 2)
    body = cv2.morphologyEx(ink, cv2.MORPH_OPEN, disc)
    count, labels, boxes, _ = cv2.connectedComponentsWithStats(ink - body)
    is_tip = boxes[:, 2:4].max(axis=1) < LONGEST_TIP * pen
    is_tip &= (
        np.bincount(np.asarray(labels)[cv2.dilate(body, np.ones((3, 3), np.uint8)) > 0], minlength=count) > 0
    )
    is_tip[0] = False
    return np.asarray(body | is_tip[labels].view(np.uint8))


def _redraw(window: Array, solid: Array, pen: float) -> None:
    inside, outside = (
        cv2.distanceTransform(side, cv2.DIST_L2, cv2.DIST_MASK_PRECISE) for side in (solid, 1 - solid)
    )
    depth = cv2.GaussianBlur(inside - outside + 0.5 - solid, (0, 0), 0.8)
    depth += SHARPENING * (depth - cv2.GaussianBlur(depth, (0, 0), pen / 2))
    window[outside < 2] = 0
    np.maximum(window, (255 * (pen / 2 + 0.5 - np.abs(depth)).clip(0, 1)).astype(np.uint8), out=window)


def _rings(solid: Array, pen: float) -> list[list[Array]]:
    contours, hierarchy = cv2.findContours(solid, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    regions: dict[int, list[Array]] = {}
    for number in sorted(range(len(contours)), key=lambda n: hierarchy[0, n, 3] >= 0):
        ring, parent = cv2.approxPolyDP(contours[number], 0.25 * pen, True)[:, 0], hierarchy[0, number, 3]
        if len(ring) > 2 and (parent < 0 or parent in regions):
            regions.setdefault(number if parent < 0 else parent, []).append(ring)
    return list(regions.values())
