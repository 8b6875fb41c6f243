"""Connected components of the ink, and the sheet's character height from their sizes.

The thresholds are those of Jiang, Liu and Liu, "SegChar" (1999): the sizes have a peak of noise and a
peak of characters, and each is narrowed down by dropping what lies beyond three sigma until nothing does.
"""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np

from cadconv.core.plane import Array
from cadconv.core.scan import EDGE
from cadconv.raster.bands import on_all_cores

BAND_PIXELS = 8_000_000
SMALLEST_CHARACTER, LARGEST_CHARACTER = 4.0, 40.0
"""In pens."""
USUAL_CHARACTER = 14.0
"""In pens, as in ISO 3098's type A lettering. It is assumed on a sheet without text."""
USUAL_SPREAD, SIZE_SPREAD = 0.42, 0.06
"""Deviations of the logarithm of a height: between sheets, and within one size of lettering."""
PLACES, CROWDING = 10, 0.75
"""With the sheet cut into this many squares along, n like characters in one square have n**-CROWDING
of a vote each."""


@dataclass(frozen=True)
class Components:
    """Connected pieces of ink."""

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
    step = max(BAND_PIXELS // darkness.shape[1], 4 * largest)

    def starting_in_band(top: int) -> Array:
        start = max(top - 1, 0)
        ink = cv2.threshold(darkness[start : top + step + largest + 1], EDGE - 1, 1, cv2.THRESH_BINARY)[1]
        boxes = _outer_boxes(ink) + np.array([0, start, 0, 0])
        starts_here = (boxes[:, 1] >= top) & (boxes[:, 1] < top + step)
        return boxes[starts_here & (boxes[:, 2:].max(axis=1) <= largest)]

    return Components(np.vstack(on_all_cores(starting_in_band, range(0, len(darkness), step))))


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
    """The range of three deviations about the mean, once dropping what lies outside it drops nothing."""
    while True:
        mean, reach = float(values.mean()), 3 * float(values.std()) + 0.5
        inside = np.abs(values - mean) <= reach
        if inside.all():
            return mean - reach, mean + reach
        values = values[inside]


def character_sizes(sizes: Array, pen: float) -> tuple[float, float] | None:
    """The least and greatest size of a character; None where there is only noise.

    The two peaks are parted at the emptiest size between a dot and the smallest legible character.
    """
    if not len(sizes):
        return None
    step = max(float(sizes.mean()) / 10, 1.0)
    candidates = np.arange(pen, SMALLEST_CHARACTER * pen, 0.5)
    ordered = np.sort(sizes)
    crowding = np.searchsorted(ordered, candidates + step) - np.searchsorted(ordered, candidates - step)
    valley = float(candidates[len(candidates) - 1 - crowding[::-1].argmin()])
    noise, characters = sizes[sizes < valley], sizes[sizes >= valley]
    if not len(characters):
        return None
    low, high = three_sigma(characters)
    return max(low, min(three_sigma(noise)[1], valley) if len(noise) else valley), high


def commonest_characters(components: Components, pen: float) -> Components | None:
    """The capitals and digits of the commonest height; None where the sheet has no text.

    The peak is the size that is used all over the sheet and suits the pen, so that a title block's
    small print does not outvote the dimensions.
    """
    sizes, narrow = components.sizes, components.boxes[:, 2:].min(axis=1)
    shaped = (narrow >= 0.35 * sizes) & (narrow <= 0.92 * sizes)
    shaped &= sizes >= SMALLEST_CHARACTER * pen
    if shaped.sum() < 3:
        return None
    places = components.centres[shaped] // (np.ptp(components.centres, axis=0).max() / PLACES + 1)
    kinds = np.column_stack([places, np.rint(np.log(sizes[shaped]) / (5 * SIZE_SPREAD))])
    _, kind, crowd = np.unique(kinds, axis=0, return_inverse=True, return_counts=True)
    distinct, size = np.unique(sizes[shaped], return_inverse=True)
    logs = np.log(distinct)
    votes = np.bincount(size, crowd[kind.ravel()] ** -CROWDING)
    votes *= np.exp(-0.5 * ((logs - np.log(USUAL_CHARACTER * pen)) / USUAL_SPREAD) ** 2)
    density = np.exp(-0.5 * ((logs[:, None] - logs) / SIZE_SPREAD) ** 2) @ votes
    shaped &= np.abs(np.log(sizes) - logs[density.argmax()]) <= 2 * SIZE_SPREAD
    low, high = three_sigma(sizes[shaped])
    return Components(components.boxes[shaped & (sizes >= low) & (sizes <= high)])
