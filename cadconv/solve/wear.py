"""Wear takes pieces out of solid lines. How much it has taken shows in the lines that still hold together."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from cadconv.core.axis import runs
from cadconv.core.drawing import Layer, Stroke
from cadconv.core.primitives import Bar
from cadconv.core.scan import Scan

WITNESS, MOST_WITNESSES = 40, 150
"""So many of the bars that are longer than the first number of stroke widths are looked at."""
THIN = 0.55
"""A line is worn where it has less than this share of its breadth."""
UNWORN, WORN = 0.001, 0.005
"""The shares of the lines' length that are worn so: up to the first, every gap is taken to be meant."""
LONGEST_DROPOUT = 4.0
"""On a worn sheet, in stroke widths."""
NARROW, UNEVEN = 1.4, 0.45
"""Gaps of fewer pens than the first, whose deviation is more than the second of their mean, are wear."""


def longest_dropout(strokes: Sequence[Stroke], scan: Scan) -> float:
    """Of bare paper within one line, in pixels; 0 on a sheet without wear."""
    solid = (s.shape for s in strokes if not s.linetype)
    bars = [bar for bar in solid if isinstance(bar, Bar) and bar.length > WITNESS * scan.stroke_width]
    shares = [_worn_share(bar, scan) for bar in bars[:: len(bars) // MOST_WITNESSES + 1]]
    wear = float(np.mean(shares)) if shares else 0.0
    return float(np.interp(wear, (UNWORN, WORN), (0, LONGEST_DROPOUT))) * scan.stroke_width


def _worn_share(bar: Bar, scan: Scan) -> float:
    across, (c, s) = np.linspace(-1, 1, 7) * (bar.width + 1), bar.direction
    points = bar.sample(max(bar.length / 300, 1))
    points = points[(ends := int(2 * bar.width * len(points) / bar.length) + 1) : -ends]
    breadths = scan.sample(points[:, None] + across[:, None] * (-s, c)).sum(axis=1) * (across[1] - across[0])
    return float((breadths < THIN * bar.width).mean()) if len(points) else 0.0


def mended(stroke: Stroke, scan: Scan) -> Stroke:
    """A solid line in place of a broken one whose gaps are too narrow and uneven for a drafter's."""
    shape = stroke.shape
    if not stroke.linetype or stroke.linetype.family == "DOTTED":
        return stroke
    around = np.array([(0, 0), (1, 0), (0, 1), (-1, 0), (0, -1)]) * shape.width / 4
    gaps = np.diff(runs(scan.sample(shape.sample(1.0)[:, None] + around).max(axis=1) < 0.4)).ravel()
    if len(gaps) < 2 or np.median(gaps) + shape.width / 2 > NARROW * shape.width:
        return stroke
    return Stroke(shape, Layer.GEOMETRY) if gaps.std() > UNEVEN * gaps.mean() else stroke
