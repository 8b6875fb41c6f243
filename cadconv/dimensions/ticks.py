"""Architectural ticks and dots, which sit on the crossing of a dimension line and its reference."""

from __future__ import annotations

import math

import numpy as np

from cadconv.dimensions.sheet import INK, Sheet
from cadconv.graph import Owner
from cadconv.model.dimension import Arrowhead
from cadconv.model.plane import Array, point
from cadconv.model.primitives import Bar

# In character heights.
SHORTEST_LINE = 0.9
TICK_ARM = (0.22, 1.1)
DOT_RADIUS = (0.11, 0.45)

SQUARE = 0.1
"""The most by which the two lines of a crossing are out of square, in radians."""
RAY_PLACES = 30
BATCH = 4096


def ticks_and_dots(sheet: Sheet) -> list[tuple[Arrowhead, int]]:
    """Each once for either line of its crossing, as only the text tells which is the dimension line."""
    crossings = _square_crossings(sheet)
    return [
        head for at in range(0, len(crossings), BATCH) for head in _marks(crossings[at : at + BATCH], sheet)
    ]


def _square_crossings(sheet: Sheet) -> Array:
    """Rows of x, y, the first bar's angle, and the numbers of the two bars."""
    graph = sheet.graph
    table = np.full((len(graph), 4), np.nan)
    for number, bar in enumerate(graph.primitives):
        if isinstance(bar, Bar) and graph.owner(number) not in (Owner.HATCH, Owner.REPLACED):
            table[number] = *bar.start, bar.angle, bar.length
    lines = np.flatnonzero(table[:, 3] > SHORTEST_LINE * sheet.height).tolist()
    pairs = np.array([(i, j) for i in lines for j in graph.contacts.adj[i]], dtype=int).reshape(-1, 2)
    a, b = table[pairs[:, 0]], table[pairs[:, 1]]
    keep = (
        (np.abs(np.cos(a[:, 2] - b[:, 2])) < SQUARE) & (a[:, 3] >= b[:, 3]) & (b[:, 3] > 0.3 * sheet.height)
    )
    a, b, pairs = a[keep], b[keep], pairs[keep]
    offset = b[:, :2] - a[:, :2]
    along = (offset[:, 0] * np.sin(b[:, 2]) - offset[:, 1] * np.cos(b[:, 2])) / np.sin(b[:, 2] - a[:, 2])
    at = a[:, :2] + along[:, None] * np.column_stack([np.cos(a[:, 2]), np.sin(a[:, 2])])
    return np.column_stack([at, a[:, 2], pairs])


def _marks(crossings: Array, sheet: Sheet) -> list[tuple[Arrowhead, int]]:
    """A tick inks two opposite diagonals of its crossing a short way, and a dot all four."""
    height = sheet.height
    radii = (np.arange(RAY_PLACES) + 0.5) * 1.2 * TICK_ARM[1] * height / RAY_PLACES
    angles = crossings[:, 2, None] + (np.arange(4) + 0.5) * math.pi / 2
    rays = np.stack([np.cos(angles), np.sin(angles)], axis=-1)
    dark = sheet.scan.sample(crossings[:, None, None, :2] + rays[:, :, None] * radii[:, None]) > INK
    arms = np.minimum.accumulate(dark, axis=-1).sum(axis=-1) * (radii[1] - radii[0])
    short, long = np.minimum(arms[:, :2], arms[:, 2:]), np.maximum(arms[:, :2], arms[:, 2:])
    is_tick = (short > np.maximum(TICK_ARM[0] * height, 1.5 * short[:, ::-1])) & (
        short < TICK_ARM[1] * height
    )
    is_tick &= long < np.minimum(2.2 * short, TICK_ARM[1] * height)
    found = []
    for i, diagonal in np.argwhere(is_tick).tolist():
        size = float(short[i, diagonal] + long[i, diagonal] - sheet.pen) / math.sqrt(2)
        found += _both_ways(crossings[i], "tick", size, -size if diagonal else size)
    radius = arms.mean(axis=1)
    is_dot = (arms.min(axis=1) > DOT_RADIUS[0] * height) & (radius < DOT_RADIUS[1] * height)
    for i in np.flatnonzero(is_dot & (np.ptp(arms, axis=1) < 0.45 * radius)).tolist():
        if radius[i] > 1.3 * max(sheet.graph[int(n)].width for n in crossings[i, 3:]) + 0.5:
            found += _both_ways(crossings[i], "dot", 2 * float(radius[i]), 2 * float(radius[i]))
    return found


def _both_ways(crossing: Array, style: str, length: float, width: float) -> list[tuple[Arrowhead, int]]:
    at, angle = point(crossing), float(crossing[2])
    return [
        (Arrowhead(at, angle, length, width, style), int(crossing[3])),
        (
            Arrowhead(at, angle + math.pi / 2, length, -width if style == "tick" else width, style),
            int(crossing[4]),
        ),
    ]
