"""Which primitives touch."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from cadconv.core.loops import compiled, in_place
from cadconv.core.plane import Array, Bounds
from cadconv.core.primitives import Arc, Bar, Fill, Polyline, Primitive

SLACK = 1.0
"""Pixels of paper between two strokes that sampling alone can open."""


def chords(primitive: Primitive) -> list[tuple[float, float, float, float]]:
    """Straight pieces that follow the primitive within a fraction of a pixel."""
    if isinstance(primitive, Bar):
        return [(*primitive.start, *primitive.end)]
    if isinstance(primitive, Fill):
        return [(*ring[i - 1], *ring[i]) for ring in primitive.rings for i in range(len(ring))]
    if isinstance(primitive, Polyline):
        points = list(primitive.points)
    elif isinstance(primitive, Arc):
        count = math.ceil(primitive.sweep * math.sqrt(primitive.radius / 2)) + 1
        points = [primitive.at(primitive.start_angle + primitive.sweep * k / count) for k in range(count + 1)]
    else:
        points = primitive.sample(4.0).tolist()
    return [(*points[i], *points[i + 1]) for i in range(len(points) - 1)]


def touching_pairs(primitives: Sequence[Primitive], within: Bounds | None = None) -> Array:
    """(n, 2): sorted pairs i < j whose ink meets, if asked only inside some bounds."""
    rows = [(*chord, p.width / 2, i) for i, p in enumerate(primitives) for chord in chords(p)]
    if not rows:
        return np.zeros((0, 2), np.int64)
    table = np.array(rows, dtype=float)
    window = np.array(within or (-np.inf, -np.inf, np.inf, np.inf), dtype=float)
    cell = 8 * float(np.median(table[:, 4])) + 8 * SLACK
    keys = np.unique(_contacts(table, window, cell, len(primitives)))
    return np.column_stack(np.divmod(keys, len(primitives)))


@in_place()
def _to_chord(x: float, y: float, chord: Array) -> float:
    dx, dy = chord[2] - chord[0], chord[3] - chord[1]
    t = min(max(((x - chord[0]) * dx + (y - chord[1]) * dy) / (dx * dx + dy * dy + 1e-12), 0.0), 1.0)
    return math.hypot(chord[0] + t * dx - x, chord[1] + t * dy - y)


@in_place()
def _straddles(a: Array, b: Array) -> bool:
    dx, dy = a[2] - a[0], a[3] - a[1]
    return (dx * (b[1] - a[1]) - dy * (b[0] - a[0])) * (dx * (b[3] - a[1]) - dy * (b[2] - a[0])) < 0


@compiled()
def _contacts(table: Array, window: Array, cell: float, count: int) -> Array:
    """Chords are entered in the grid cells that they ink; only those that share a cell are compared."""
    entries = []
    for k in range(len(table)):
        x0, y0, x1, y1 = table[k, 0], table[k, 1], table[k, 2], table[k, 3]
        steps = int(math.hypot(x1 - x0, y1 - y0) / cell) + 1
        reach_x = table[k, 4] + SLACK + abs(x1 - x0) / steps / 2
        reach_y = table[k, 4] + SLACK + abs(y1 - y0) / steps / 2
        for step in range(steps):
            x, y = x0 + (x1 - x0) * (step + 0.5) / steps, y0 + (y1 - y0) * (step + 0.5) / steps
            left, right = max(x - reach_x, window[0]), min(x + reach_x, window[2])
            low, high = max(y - reach_y, window[1]), min(y + reach_y, window[3])
            for column in range(math.floor(left / cell), math.floor(right / cell) + 1):
                for row in range(math.floor(low / cell), math.floor(high / cell) + 1):
                    entries.append((((column & 0xFFFF) << 16 | (row & 0xFFFF)) << 30) | k)
    ordered = np.unique(np.array(entries, dtype=np.int64))
    keys = []
    for m in range(len(ordered)):
        a = table[ordered[m] & 0x3FFFFFFF]
        for n in range(m + 1, len(ordered)):
            if ordered[n] >> 30 != ordered[m] >> 30:
                break
            b = table[ordered[n] & 0x3FFFFFFF]
            if a[5] == b[5]:
                continue
            gap = min(
                _to_chord(a[0], a[1], b),
                _to_chord(a[2], a[3], b),
                _to_chord(b[0], b[1], a),
                _to_chord(b[2], b[3], a),
            )
            if gap <= a[4] + b[4] + SLACK or (_straddles(a, b) and _straddles(b, a)):
                keys.append(int(a[5]) * count + int(b[5]))
    return np.array(keys, dtype=np.int64)
