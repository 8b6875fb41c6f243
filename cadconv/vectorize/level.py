"""Make the sheet level and upright by turning its vectors; the image stays as it is."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cadconv.core.plane import Array, Point, transform
from cadconv.core.primitives import Arc, Bar, Ellipse, Fill, Primitive
from cadconv.core.scan import Scan

MOST_SKEW = math.radians(12)
AGREEMENT = math.radians(0.25)
LEAST_SHARE = 0.12
"""Of the long lines' length that must agree on a skew: a map's lines run every way, and a
free curve is straight here and there."""


def skew_of(headings: Array, lengths: Array, curves: float) -> float:
    """The angle by which the long lines mostly miss the axes, or 0 where they do not agree. `curves` is the
    length of the long arcs."""
    tilts = (headings + math.pi / 4) % (math.pi / 2) - math.pi / 4
    order = np.argsort(tilts, kind="stable")
    order = order[np.abs(tilts[order]) < MOST_SKEW]
    if not len(order):
        return 0.0
    tilts, sizes = tilts[order], lengths[order]
    running = np.concatenate([[0], sizes.cumsum()])
    support = (
        running[np.searchsorted(tilts, tilts + AGREEMENT)]
        - running[np.searchsorted(tilts, tilts - AGREEMENT)]
    )
    if support.max() < LEAST_SHARE * (lengths.sum() + curves):
        return 0.0
    near = np.abs(tilts - tilts[support.argmax()]) <= AGREEMENT
    weights = (sizes[near] ** 2).cumsum()
    return float(tilts[near][np.searchsorted(weights, weights[-1] / 2)])


def turning(scan: Scan, angle: float) -> Array:
    """The 3x3 matrix that turns the sheet anticlockwise and keeps the page's lower left at the origin."""
    c, s = math.cos(angle), math.sin(angle)
    matrix = np.array([[c, -s, 0], [s, c, 0], [0, 0, 1]])
    rows, columns = scan.darkness.shape
    corners = transform(matrix @ scan.image_to_sheet, [(0, 0), (columns, 0), (0, rows), (columns, rows)])
    matrix[:2, 2] = -corners.min(axis=0)
    return matrix


def turn_sheet(primitives: Sequence[Primitive], scan: Scan, quarters: int) -> tuple[list[Primitive], Scan]:
    """Both, after anticlockwise quarter turns."""
    angle = quarters * math.pi / 2
    matrix = turning(scan, angle)
    (c, _, dx), (s, _, dy) = matrix[:2].tolist()

    def move(p: Point) -> Point:
        return c * p[0] - s * p[1] + dx, s * p[0] + c * p[1] + dy

    def turned(p: Primitive) -> Primitive:
        if isinstance(p, Bar):
            return Bar(move(p.start), move(p.end), p.width)
        if isinstance(p, Arc):
            return replace(p, centre=move(p.centre), start_angle=(p.start_angle + angle) % math.tau)
        if isinstance(p, Ellipse):
            x, y = p.major
            return replace(p, centre=move(p.centre), major=(c * x - s * y, s * x + c * y))
        if isinstance(p, Fill):
            return Fill(tuple(tuple(map(move, ring)) for ring in p.rings))
        return replace(p, points=tuple(map(move, p.points)))

    return [turned(p) for p in primitives], replace(scan, image_to_sheet=matrix @ scan.image_to_sheet)
