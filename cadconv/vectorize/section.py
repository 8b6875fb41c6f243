"""Cross-sections of the ink, which give a stroke's centre and width to a fraction of a pixel.

Coordinates here are array indices: a pixel's centre is a whole number.

grain   the stroke width times the sheet's roughness: what tolerances are multiples of
"""

from __future__ import annotations

import math

import numpy as np

from cadconv.core.loops import compiled, in_place
from cadconv.core.plane import Array
from cadconv.core.primitives import Wire
from cadconv.core.sampling import darkness_at
from cadconv.core.scan import EDGE, Scan

X, Y, WIDTH, STEADY = range(4)
"""The columns of a table of sections. A section is steady away from junctions, corners and blots."""
STRIDE = 2
"""Skeleton pixels from one section to the next."""
FAINT_INK = 0.45 * EDGE
FAIR_WAVER, ROUGHEST = 0.14, 3.0


@in_place(fastmath=True)
def to_edge(darkness: Array, x: float, y: float, dx: float, dy: float, here: float, limit: float) -> float:
    """How far the ink reaches in one direction from a point of darkness `here`; at most `limit`."""
    distance = 0.0
    while distance < limit:
        there = darkness_at(darkness, x + dx * (distance + 1), y + dy * (distance + 1))
        if there < EDGE:
            return min(distance + (here - EDGE) / (here - there), limit)
        here, distance = there, distance + 1
    return limit


@in_place()
def mark_steady(table: Array, offsets: Array, grain: float) -> None:
    """Steady: no wider than the narrower sections around, give or take a ragged edge."""
    window = int(1.5 * grain) + 1
    for chain in range(len(offsets) - 1):
        for i in range(offsets[chain], offsets[chain + 1]):
            low, high = max(i - window, offsets[chain]), min(i + window + 1, offsets[chain + 1])
            narrower = 0
            for j in range(low, high):
                narrower += 1.2 * table[j, WIDTH] + 0.23 * grain < table[i, WIDTH]
            if 4 * narrower > high - low:
                table[i, STEADY] = 0


def roughness(table: Array, offsets: Array, stroke: float) -> float:
    """How many times more the width of long strokes wavers than on a fair scan of a plot; at least 1."""
    lag, counts = int(4 * stroke), np.diff(offsets)
    chain = np.repeat(np.where(counts > 5 * lag, np.arange(len(counts)), -1), counts)
    changes = np.abs(table[lag:, WIDTH] - table[:-lag, WIDTH])[
        (chain[lag:] == chain[:-lag]) & (chain[lag:] >= 0)
    ]
    return float(np.clip(np.median(changes) / stroke / FAIR_WAVER, 1, ROUGHEST)) if len(changes) else 1.0


@in_place()
def unit_of(pen: float, grain: float) -> float:
    """The length that a stroke's errors are measured in: a broad pen is placed less finely."""
    return max(grain, 0.4 * pen)


@compiled()
def sections(darkness: Array, path: Array, starts: Array, stroke: float, limit: float) -> tuple[Array, Array]:
    """A table of sections along all chains, and where each chain starts in it."""
    columns, span = darkness.shape[1], int(stroke) + 1
    table = np.empty((len(path) // STRIDE + 2 * len(starts), 4), np.float32)
    offsets, count = np.zeros_like(starts), 0
    for chain in range(len(starts) - 1):
        first, last = starts[chain], starts[chain + 1] - 1
        for at in range(first, last + STRIDE, STRIDE):
            i = min(at, last)
            p, q = path[max(i - span, first)], path[min(i + span, last)]
            dx, dy = q % columns - p % columns + 1e-6, float(q // columns - p // columns)
            nx, ny = -dy / math.hypot(dx, dy), dx / math.hypot(dx, dy)
            x, y = float(path[i] % columns), float(path[i] // columns)
            here = float(darkness[int(y), int(x)])
            left = to_edge(darkness, x, y, nx, ny, here, limit)
            right = to_edge(darkness, x, y, -nx, -ny, here, limit)
            centred = abs(left - right) < max(2.5, 0.25 * (left + right)) and max(left, right) < limit
            shift = (left - right) / 2 if centred else 0.0
            table[count, X], table[count, Y] = x + nx * shift, y + ny * shift
            table[count, WIDTH], table[count, STEADY] = left + right, centred
            count += 1
        offsets[chain + 1] = count
    return table[:count], offsets


def on_the_ink(points: Array, width: float, scan: Scan) -> Array:
    """Sheet points along a wire, moved across it to the middle of its ink where no other is near."""
    normals = np.gradient(points, axis=0)[:, ::-1] * (1, -1)
    normals /= np.hypot(*normals.T)[:, None] + 1e-9
    across = np.linspace(-1, 1, 15) * (0.7 * width + 1.5)
    darkness = scan.sample(points[:, None] + across[:, None] * normals[:, None])
    shifts = darkness @ across / (darkness.sum(axis=1) + 1e-9)
    return points + normals * (shifts * (darkness[:, [0, -1]].max(axis=1) < 0.5))[:, None]


def is_inked(wire: Wire, scan: Scan, share: float = 0.95) -> bool:
    """Whether ink, however faint, lies along so much of the wire."""
    return bool((scan.sample(wire.sample(1.0)) > FAINT_INK / 255).mean() > share)
