"""The oval of four arcs that compasses draw in place of an ellipse."""

from __future__ import annotations

import math

import numpy as np

from cadconv.core.plane import Array, Box
from cadconv.core.primitives import Arc, Ellipse

BETTER = 0.8
"""It must leave less than this share of the ellipse's squared error."""


def oval_through(points: Array, ellipse: Ellipse, error: float) -> list[Arc]:
    """Its arcs, if they follow the points better than the ellipse, whose mean squared error is given."""
    frame = Box(ellipse.centre, math.atan2(*ellipse.major[::-1]), 0, 0)
    quadrant, major = np.abs(frame.local(points)), math.hypot(*ellipse.major)
    sizes = np.array([1, ellipse.ratio, (ellipse.ratio + ellipse.ratio**2) / 2]) * major
    for _ in range(5):
        misses = _misses(quadrant, *sizes)
        slopes = np.column_stack([(_misses(quadrant, *sizes + step) - misses) for step in np.eye(3) / 100])
        sizes -= np.linalg.lstsq(slopes * 100, misses)[0]
        if not sizes[0] > sizes[1] + 0.1 > sizes[2] + 0.2 > ellipse.width:
            return []
    if (_misses(quadrant, *sizes) ** 2).mean() > BETTER * error:
        return []
    (long, short, small), large = sizes.tolist(), _side_radius(*sizes.tolist())
    half, arcs = math.atan2(large - short, long - small), []
    for way, turn in (1, frame.angle), (-1, frame.angle + math.pi):
        end, side = frame.at(way * (long - small), 0), frame.at(0, way * (short - large))
        arcs += [
            Arc(end, small, (turn - half) % math.tau, 2 * half, ellipse.width),
            Arc(side, large, (turn + half) % math.tau, math.pi - 2 * half, ellipse.width),
        ]
    return arcs


def _side_radius(long: float, short: float, small: float) -> float:
    """Of the arc that touches both ends, which have the `small` radius. The others are half axes."""
    return ((long - small) ** 2 + short**2 - small**2) / (2 * (short - small))


def _misses(quadrant: Array, long: float, short: float, small: float) -> Array:
    large, (x, y) = _side_radius(long, short, small), quadrant.T
    is_at_the_end = (x - long + small) * (large - short) > y * (long - small)
    return np.where(
        is_at_the_end, np.hypot(x - long + small, y) - small, np.hypot(x, y - short + large) - large
    )
