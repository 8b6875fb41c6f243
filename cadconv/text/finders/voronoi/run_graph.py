"""A bilevel image as horizontal runs of ink and the overlaps between them. Nothing is lost."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cadconv.core.arrays import components, places_within
from cadconv.core.plane import Array

STRIP = 512
"""Rows that are thresholded at a time, so that a large sheet is never copied whole."""


@dataclass(frozen=True, eq=False)
class RunGraph:
    """The runs of an image, and which of them touch."""

    rows: Array
    starts: Array
    stops: Array
    """Run i covers the columns from starts[i] up to but without stops[i]. Runs are in reading order."""
    upper: Array
    lower: Array
    """Each pair of runs in neighbouring rows that touch, if only at a corner."""

    @classmethod
    def of(cls, image: Array, threshold: int) -> RunGraph:
        """Ink is what is at least `threshold`."""
        pitch = image.shape[1] + 2
        changes = [np.zeros(0, np.intp)]
        for top in range(0, len(image), STRIP):
            ink = np.pad(image[top : top + STRIP] >= threshold, ((0, 0), (1, 1))).ravel()
            changes.append(np.flatnonzero(ink[1:] != ink[:-1]) + top * pitch)
        starts, stops = np.concatenate(changes).reshape(-1, 2).T
        first = np.searchsorted(stops, starts + pitch)
        counts = np.searchsorted(starts, stops + pitch, side="right") - first
        upper = np.repeat(np.arange(len(starts)), counts)
        lower = first[upper] + places_within(counts)
        return cls(starts // pitch, starts % pitch, stops % pitch, upper, lower)

    def nodes(self) -> Array:
        """Which runs are nodes: there the ink begins, ends, forks or joins. The others lie along edges."""
        above, below = (np.bincount(side, minlength=len(self.rows)) for side in (self.lower, self.upper))
        return (above != 1) | (below != 1)

    def components(self) -> Array:
        """For each run, the number of its connected piece of ink, in reading order from 0."""
        return components(len(self.rows), self.upper, self.lower)
