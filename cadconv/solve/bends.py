"""Find the shallow arcs that were followed as bars.

Between junctions a short wire has few clean cross-sections, too few to show its sag. Once its pen is known,
one free edge tells where its middle is.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from cadconv.core.plane import Array
from cadconv.core.primitives import Arc, Bar
from cadconv.core.scan import Scan
from cadconv.solve.meeting import Plain

LENGTHS = 6, 25
"""In widths of its pen. A shorter bar is all corners, and a longer one has shown its sag already."""
STATIONS, STEPS = 24, 8
"""Along a bar, and from its middle out to where there should be paper."""
LEAST_SAG, LEAST_BOW = 0.25, 0.02
"""In grains, and over the length."""
OUTLIER = 5
"""A station whose squared error is so many times the mean lies in a corner or on a speck."""
LEFT_OVER = 0.5
"""The share of a straight line's squared error that the arc may leave."""


def bent(wires: Sequence[Plain], scan: Scan) -> list[Plain]:
    """The wires, with an arc for each bar whose ink plainly bends."""
    found = list(wires)
    short = {
        n: wire
        for n, wire in enumerate(wires)
        if isinstance(wire, Bar) and LENGTHS[0] < wire.length / wire.width < LENGTHS[1]
    }
    if not short:
        return found
    shares, offsets, is_seen = _middles(list(short.values()), scan)
    powers = shares[..., None] ** np.arange(3) * is_seen[..., None]
    misses = _fitted(powers, offsets * is_seen)[1]
    is_kept = is_seen & (misses < np.maximum(OUTLIER * misses.mean(axis=1, keepdims=True), 0.1))
    fits = [_fitted((powers * is_kept[..., None])[..., :k], offsets * is_kept) for k in (2, 3)]
    parabolas, (straight, curved) = fits[1][0], (squares.sum(axis=1) for _, squares in fits)
    sags, lengths = np.abs(parabolas[:, 2]), np.array([bar.length for bar in short.values()])
    is_bent = (sags > np.maximum(LEAST_SAG * scan.grain, LEAST_BOW * lengths)) & (
        curved < LEFT_OVER * straight
    )
    is_bent &= is_seen.reshape(len(short), 3, -1).mean(axis=2).min(axis=1) > 0.6
    for (number, bar), parabola, flag in zip(short.items(), parabolas, is_bent, strict=True):
        if flag:
            found[number] = _arc(bar, *parabola)
    return found


def _middles(bars: Sequence[Bar], scan: Scan) -> tuple[Array, Array, Array]:
    """Each (bars, stations): the place from -1 to 1, how far left the ink's middle is, and if that shows."""
    ends, pens = np.array([(bar.start, bar.end) for bar in bars]), np.array([[bar.width] for bar in bars])
    half = (ends[:, 1] - ends[:, 0]) / 2
    lengths = np.hypot(*half.T)[:, None]
    shares = np.linspace(-1, 1, STATIONS) * (1 - 0.7 * pens / lengths)
    stations = ends.mean(axis=1)[:, None] + shares[..., None] * half[:, None]
    view = 0.9 * pens + 1
    steps = (half[:, ::-1] * (-1, 1) / lengths * view)[:, None] * (np.arange(STEPS)[:, None] + 0.5) / STEPS
    sides = np.stack([scan.sample(stations[:, :, None] + way * steps[:, None]) for way in (1, -1)])
    (left, right), is_free = sides.mean(axis=3) * view, sides[..., -1] < 0.3
    is_clean = is_free.all(axis=0) & (left + right < 1.15 * pens + 0.2 * scan.grain)
    breadths = ((left + right) * is_clean).sum(axis=1, keepdims=True) + pens
    edge = breadths / (is_clean.sum(axis=1, keepdims=True) + 1) / 2
    offsets = np.where(is_clean, (left - right) / 2, np.where(left < right, left - edge, edge - right))
    is_seen = np.where(left < right, is_free[0], is_free[1]) & (np.abs(offsets) < 0.4 * pens)
    return shares, offsets, is_seen


def _fitted(powers: Array, offsets: Array) -> tuple[Array, Array]:
    """For each bar, the polynomial of least squares and its squared errors."""
    normal = powers.mT @ powers + 1e-6 * np.eye(powers.shape[2])
    factors = np.linalg.solve(normal, powers.mT @ offsets[..., None])
    return factors[..., 0], ((powers @ factors)[..., 0] - offsets) ** 2


def _arc(bar: Bar, middle: float, slope: float, bend: float) -> Arc:
    """Along the parabola that lies so far to the bar's left."""
    left = 1j * complex(*bar.direction)
    start, end = (
        complex(*at) + left * (middle + k * slope + bend) for k, at in ((-1, bar.start), (1, bar.end))
    )
    if bend < 0:
        start, end = end, start
    half, sag = (end - start) / 2, abs(bend)
    radius = (abs(half) ** 2 + sag**2) / (2 * sag)
    centre = start + half + 1j * half / abs(half) * (radius - sag)
    first = math.atan2((start - centre).imag, (start - centre).real) % math.tau
    return Arc((centre.real, centre.imag), radius, first, 2 * math.asin(abs(half) / radius), bar.width)
