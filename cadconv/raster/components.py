"""Connected components of the ink, and the sheet's character height from their sizes.

The thresholds are those of Jiang, Liu and Liu, "SegChar" (1999): the sizes have a peak of noise and a
peak of characters, and each is narrowed down by dropping what lies beyond three sigma until nothing does.
"""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np

from cadconv.model.plane import Array
from cadconv.model.scan import EDGE

BAND_PIXELS = 8_000_000
SMALLEST_CHARACTER, LARGEST_CHARACTER = 4.0, 30.0
"""In pens."""
USUAL_CHARACTER = 12.0
"""In pens: the height assumed on a sheet without text."""
SIZE_SPREAD = 0.05


@dataclass(frozen=True)
class Components:
    boxes: Array
    """(n, 4): left, top, width and height in pixels."""

    @property
    def sizes(self) -> Array:
        return self.boxes[:, 2:].max(axis=1)

    @property
    def centres(self) -> Array:
        return self.boxes[:, :2] + self.boxes[:, 2:] / 2


def small_components(darkness: Array, largest: int) -> Components:
    """The components whose boxes are at most `largest` pixels each way."""
    found = []
    step = max(BAND_PIXELS // darkness.shape[1], 4 * largest)
    for top in range(0, len(darkness), step):
        start = max(top - 1, 0)
        ink = cv2.threshold(darkness[start : top + step + largest + 1], EDGE - 1, 1, cv2.THRESH_BINARY)[1]
        boxes = _outer_boxes(ink) + np.array([0, start, 0, 0])
        starts_here = (boxes[:, 1] >= top) & (boxes[:, 1] < top + step)
        found.append(boxes[starts_here & (boxes[:, 2:].max(axis=1) <= largest)])
    return Components(np.vstack(found))


def _outer_boxes(ink: Array) -> Array:
    """Following outlines takes a fraction of the time and memory that labelling every pixel does."""
    outlines = cv2.findContours(ink, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]
    if not outlines:
        return np.zeros((0, 4), int)
    lengths = np.array([len(outline) for outline in outlines])
    starts = np.cumsum(lengths) - lengths
    points = np.concatenate(outlines).reshape(-1, 2).astype(np.int64)
    following = np.roll(points, -1, axis=0)
    following[starts + lengths - 1] = points[starts]
    turning = np.add.reduceat(points[:, 0] * following[:, 1] - points[:, 1] * following[:, 0], starts)
    low, high = np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)
    return np.hstack([low, high - low + 1])[turning <= 0]


def three_sigma(values: Array) -> tuple[float, float]:
    """The mean and deviation of what is left when outliers are dropped until there are none."""
    while True:
        mean, sigma = float(values.mean()), float(values.std())
        inside = np.abs(values - mean) <= 3 * sigma + 1e-9
        if inside.all():
            return mean, sigma
        values = values[inside]


def char_height(components: Components, pen: float) -> float | None:
    """The height of the commonest capitals and digits; None where the sheet has no text."""
    sizes, narrow = components.sizes, components.boxes[:, 2:].min(axis=1)
    shaped = (sizes >= SMALLEST_CHARACTER * pen) & (narrow >= 0.35 * sizes) & (narrow <= 0.95 * sizes)
    if shaped.sum() < 3:
        return None
    logs = np.log(sizes[shaped])
    distinct, counts = np.unique(logs, return_counts=True)
    density = np.exp(-0.5 * ((distinct[:, None] - distinct) / SIZE_SPREAD) ** 2) @ (counts * np.exp(distinct))
    peak = distinct[density.argmax()]
    return three_sigma(sizes[shaped][np.abs(logs - peak) <= 3 * SIZE_SPREAD])[0]
