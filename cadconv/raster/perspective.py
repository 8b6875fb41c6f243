"""Find the sheet in a photograph, and undo the perspective that its frame or its edge shows.

Points here are image coordinates in which the top left corner is (0, 0).
"""

from __future__ import annotations

import math

import cv2
import numpy as np

from cadconv.core.plane import Array, transform
from cadconv.raster.paper import reduced

MOST_POINTS = 200
"""Of a side of the frame, to which its line is fitted."""
SEARCH_SIDE = 1400
"""Frames are sought on a copy with about this long a side."""
LEAST_AREA = 0.2
"""Of the image: a smaller quadrilateral is not the sheet."""
LEAST_SKEW, MOST_SKEW = math.radians(0.5), math.radians(35)
"""How far a corner departs from a right angle: less needs no cure, and more is no photographed rectangle."""
LEAST_STEP = 0.75
"""The level outside a sheet is at most this much of the level inside."""
SQUARE_WITHIN = math.radians(0.6)
LEAST_GAIN = 1.25
"""Rectifying must make this many times more of the other lines level or upright."""
MARGIN = 0.15
"""Of the frame's size: how much of the image around it is kept."""
USUAL_FOCUS, FOCUS_RANGE = 0.65, (0.4, 3.0)
"""Focal lengths in image diagonals; the first is a phone's main camera."""


def sheet_edge(level: Array, shape: tuple[int, ...]) -> Array | None:
    """The corners of a sheet that lies wholly inside the image on a darker ground.

    `level` is a small image of the paper's level, and `shape` that of the image to give the corners in.
    """
    bright = cv2.threshold(level, 0, 1, cv2.THRESH_OTSU)[1]
    corners = _largest_quadrilateral(bright)
    if corners is None or (corners < 2).any() or (corners > np.array(level.shape[::-1]) - 2).any():
        return None
    along = np.linspace(corners, np.roll(corners, -1, axis=0), 20)[1:-1].reshape(-1, 2)
    inwards = corners.mean(axis=0) - along
    inwards *= 4 / np.linalg.norm(inwards, axis=1, keepdims=True)
    inside, outside = (_values(level, along + sign * inwards) for sign in (1, -1))
    if np.mean(outside < LEAST_STEP * inside) < 0.75:
        return None
    return corners * np.divide(shape, level.shape)[::-1]


def clear_outside(image: Array, corners: Array) -> None:
    """Clears, in place, the table that the sheet lies on and the sheet's very edge."""
    rows, columns = image.shape
    inner = corners + (corners.mean(axis=0) - corners) * 0.01
    rings = [np.array([[-1, -1], [columns, -1], [columns, rows], [-1, rows]]), inner]
    cv2.fillPoly(image, [np.rint(ring).astype(np.int32) for ring in rings], (0,))


def rectified(darkness: Array, edge: Array | None) -> tuple[Array, Array] | None:
    """The darkness seen from straight above, and the 3x3 map to it; None where it is so already."""
    step = max(round(max(darkness.shape) / SEARCH_SIDE), 1)
    small = reduced(darkness, step)
    ink = (small > min(250 // step, 127)).view(np.uint8)
    zoom = np.divide(darkness.shape, small.shape)[::-1]
    frame = _largest_quadrilateral(ink)
    for corners in (None if frame is None else frame * zoom, edge):
        if corners is None or not LEAST_SKEW < _skew(corners) < MOST_SKEW:
            continue
        matrix, size = _to_rectangle(corners, darkness.shape)
        lines = _lines_inside(ink, corners / zoom) * zoom
        if _squareness(transform(matrix, lines)) > LEAST_GAIN * _squareness(lines) + 0.05:
            half = np.array([[1, 0, 0.5], [0, 1, 0.5], [0, 0, 1]])
            between_indices = np.linalg.inv(half) @ matrix @ half
            return cv2.warpPerspective(darkness, between_indices, size, flags=cv2.INTER_CUBIC), matrix
    return None


def _values(image: Array, points: Array) -> Array:
    x, y = points.astype(int).clip(0, np.array(image.shape[::-1]) - 1).T
    return image[y, x].astype(float)


def _largest_quadrilateral(mask: Array) -> Array | None:
    """The corners, clockwise from the top left, of the widest outline if it has four straight sides."""
    outlines = cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)[0]
    hulls = [(cv2.convexHull(outline), outline) for outline in outlines if len(outline) > min(mask.shape)]
    if not hulls:
        return None
    hull, outline = max(hulls, key=lambda pair: cv2.contourArea(pair[0]))
    rough = cv2.approxPolyDP(hull, 0.02 * cv2.arcLength(hull, True), True).reshape(-1, 2) + 0.5
    if len(rough) != 4 or cv2.contourArea(hull) < LEAST_AREA * mask.size:
        return None
    rough = rough[np.argsort(np.arctan2(*(rough - rough.mean(axis=0)).T[::-1]))]
    points = outline.reshape(-1, 2) + 0.5
    sides = [_side(points, start, end) for start, end in zip(rough, np.roll(rough, -1, axis=0), strict=True)]
    lines = np.array([side for side in sides if side is not None])
    if len(lines) < 4:
        return None
    corners = np.cross(np.roll(lines, 1, axis=0), lines)
    return corners[:, :2] / corners[:, 2:]


def _side(points: Array, start: Array, end: Array) -> Array | None:
    """The line (a, b, c) that the outline follows between two rough corners, if it follows one."""
    length = math.dist(start, end)
    way = (end - start) / length
    along, aside = (points - start) @ way, (points - start) @ (-way[1], way[0])
    near = (np.abs(aside) < 0.04 * length) & (np.abs(along / length - 0.5) < 0.45)
    if near.sum() < length / 3:
        return None
    some = points[near][:: near.sum() // MOST_POINTS + 1].astype(np.float32)
    dx, dy, x, y = cv2.fitLine(some, cv2.DIST_L1, 0, 0.01, 0.001).ravel().tolist()
    line = np.array([-dy, dx, dy * x - dx * y])
    on_line = np.abs(points[near] @ line[:2] + line[2]) < 1.5 + 0.004 * length
    covered = len(np.unique((along[near][on_line] / 2).astype(int))) * 2
    return line if covered > 0.7 * length else None


def _skew(corners: Array) -> float:
    sides = np.roll(corners, -1, axis=0) - corners
    headings = np.arctan2(sides[:, 1], sides[:, 0])
    return float(np.abs((np.roll(headings, -1) - headings) % math.tau - math.pi / 2).max())


def _aspect(corners: Array, shape: tuple[int, ...]) -> float:
    """Width over height of the rectangle that a camera aimed at the image's centre saw as these corners."""
    centred = (corners - np.array(shape[::-1]) / 2) / math.hypot(*shape)
    unit = np.array([[0, 0], [1, 0], [1, 1], [0, 1]], np.float32)
    across, down = cv2.getPerspectiveTransform(unit, centred.astype(np.float32))[:, :2].T
    focus = USUAL_FOCUS
    # The two sides are at right angles in space, which gives the focal length if both recede.
    if min(abs(across[2]), abs(down[2])) > 0.02:
        measured = math.sqrt(max(-(across[:2] @ down[:2]) / (across[2] * down[2]), 0))
        focus = measured if FOCUS_RANGE[0] < measured < FOCUS_RANGE[1] else focus
    return float(np.linalg.norm(across * (1, 1, focus)) / np.linalg.norm(down * (1, 1, focus)))


def _to_rectangle(corners: Array, shape: tuple[int, ...]) -> tuple[Array, tuple[int, int]]:
    """The map that makes the corners a rectangle of the same area, and the size of the image around it."""
    area, aspect = cv2.contourArea(corners.astype(np.float32)), _aspect(corners, shape)
    size = np.sqrt([area * aspect, area / aspect])
    target = (np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) + MARGIN) * size
    matrix = cv2.getPerspectiveTransform(corners.astype(np.float32), target.astype(np.float32))
    width, height = np.ceil(size * (1 + 2 * MARGIN)).astype(int).tolist()
    return matrix, (width, height)


def _lines_inside(ink: Array, corners: Array) -> Array:
    """(n, 2, 2): the long straight stretches of the ink's outlines, apart from the quadrilateral's own."""
    inner = ink.copy()
    cv2.polylines(inner, [np.rint(corners).astype(np.int32)], True, (0,), max(ink.shape) // 80 + 3)
    shortest = max(ink.shape) / 25
    lines: list[Array] = [np.zeros((0, 2, 2))]
    for outline in cv2.findContours(inner, cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)[0]:
        if len(outline) > shortest:
            points = cv2.approxPolyDP(outline, 1.5, True).reshape(-1, 2)
            lines.append(np.stack([points, np.roll(points, -1, axis=0)], axis=1) + 0.5)
    every = np.concatenate(lines)
    return every[np.linalg.norm(every[:, 1] - every[:, 0], axis=1) > shortest]


def _squareness(lines: Array) -> float:
    """The greatest share of the lines' length that is parallel or square to one direction."""
    if not len(lines):
        return 0.0
    dx, dy = (lines[:, 1] - lines[:, 0]).T
    bins = round(math.pi / 2 / (SQUARE_WITHIN / 2))
    heading = (np.arctan2(dy, dx) / (math.pi / 2) * bins).round().astype(int) % bins
    lengths = np.bincount(heading, np.hypot(dx, dy), bins)
    return float(np.max(sum(np.roll(lengths, shift) for shift in range(-2, 3))) / lengths.sum())
