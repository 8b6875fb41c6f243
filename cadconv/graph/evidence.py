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
    is_bar = np.array([isinstance(each, Bar) for each in primitives], bool)
    ends = np.reshape([(*bar.start, *bar.end) for bar in primitives if isinstance(bar, Bar)], (-1, 1, 4))
    others = (at for each in primitives if not isinstance(each, Bar) for at in _spread(each))
    points = np.empty((len(primitives), SAMPLES, 2))
    points[is_bar] = ends[..., :2] + (ends[..., 2:] - ends[..., :2]) * np.reshape(_SHARES, (-1, 1))
    points[~is_bar] = np.fromiter(chain.from_iterable(others), float).reshape(-1, SAMPLES, 2)
    return marks.inks_at(points.reshape(-1, 2)).reshape(-1, SAMPLES, 3).mean(axis=1)


def _spread(shape: Primitive) -> list[Sequence[float]]:
    if isinstance(shape, Arc):
        return [shape.at(shape.start_angle + shape.sweep * share) for share in _SHARES]
    points = (
        shape.rings[0] if isinstance(shape, Fill) else shape.points if isinstance(shape, Polyline) else ()
    )
    points = points or shape.sample(shape.length / SAMPLES + 0.1).tolist()
    return [points[int(share * len(points))] for share in _SHARES]
