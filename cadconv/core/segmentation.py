"""What the segmenter has marked on a sheet. It is evidence: nothing here owns any ink."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np

from cadconv.core.plane import Array, Box, Point, point, transform


@dataclass(frozen=True, slots=True)
class MarkedRow:
    """A row of lettering, as the segmenter sees it."""

    box: Box
    """From the baseline to the top of the capitals, turned the way that it seems to read."""
    score: float
    """How much it looks like a row, from 0 to 1."""
    facing: float
    """How sure it is that the row does not read the opposite way, from 0 to 1."""


@dataclass(frozen=True, slots=True)
class MarkedTerminator:
    """The end of a dimension line or a leader, as the segmenter sees it."""

    kind: str
    """`filled`, `open`, `hollow`, `tick`, `dot`, `circle`, or `finish` for the point of a surface mark."""
    tip: Point
    angle: float
    """The way it points; for a tick, a dot or a circle, either way along its dimension line."""
    length: float
    score: float


@dataclass(frozen=True, eq=False)
class Segmentation:
    """All that the segmenter says of a sheet."""

    rows: tuple[MarkedRow, ...] = ()
    terminators: tuple[MarkedTerminator, ...] = ()
    inks: Array = field(repr=False, default_factory=lambda: np.zeros((1, 1, 3), np.uint8))
    """A coarse map: how likely the ink is lettering, a terminator and dirt, from 0 to 255."""
    to_inks: Array = field(repr=False, default_factory=lambda: np.eye(3))
    """From the coordinates of the rows and terminators to that map's columns and rows."""
    rivals: tuple[MarkedRow, ...] = ()
    """Rather large rows, seen from further off. The reading decides whether they replace others."""

    def moved(self, matrix: Array) -> Segmentation:
        """After a turn, a shift and a change of size."""
        turn, zoom = math.atan2(matrix[1, 0], matrix[0, 0]), math.hypot(*matrix[:2, 0])
        return Segmentation(
            tuple(replace(row, box=row.box.moved(matrix)) for row in self.rows),
            tuple(
                replace(
                    end,
                    tip=point(transform(matrix, end.tip)),
                    angle=end.angle + turn,
                    length=end.length * zoom,
                )
                for end in self.terminators
            ),
            self.inks,
            self.to_inks @ np.linalg.inv(matrix),
            tuple(replace(row, box=row.box.moved(matrix)) for row in self.rivals),
        )

    def inks_at(self, points: Array) -> Array:
        """(n, 3): the probabilities of lettering, terminator and dirt at points (n, 2)."""
        x, y = transform(self.to_inks, points).astype(int).T
        return self.inks[y.clip(0, self.inks.shape[0] - 1), x.clip(0, self.inks.shape[1] - 1)] / 255
