"""Carry what the segmenter says of the ink over to the primitives that draw it."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain

import numpy as np

from cadconv.core.plane import Array
from cadconv.core.primitives import Arc, Bar, Fill, Polyline, Primitive
from cadconv.core.segmentation import Segmentation

SAMPLES = 8
_SHARES = [(k + 0.5) / SAMPLES for k in range(SAMPLES)]


def evidence_on(primitives: Sequence[Primitive], marks: Segmentation) -> Array:
    """(n, 3): the mean along each primitive."""
    points = np.fromiter(chain.from_iterable(at for each in primitives for at in _spread(each)), float)
    points = points.reshape(-1, 2)
    return marks.inks_at(points).reshape(-1, SAMPLES, 3).mean(axis=1)


def _spread(shape: Primitive) -> list[Sequence[float]]:
    if isinstance(shape, Bar):
        (x0, y0), (x1, y1) = shape.start, shape.end
        return [(x0 + (x1 - x0) * share, y0 + (y1 - y0) * share) for share in _SHARES]
    if isinstance(shape, Arc):
        return [shape.at(shape.start_angle + shape.sweep * share) for share in _SHARES]
    points = (
        shape.rings[0] if isinstance(shape, Fill) else shape.points if isinstance(shape, Polyline) else ()
    )
    points = points or shape.sample(shape.length / SAMPLES + 0.1).tolist()
    return [points[int(share * len(points))] for share in _SHARES]
