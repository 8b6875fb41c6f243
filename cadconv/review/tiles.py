"""Pictures of a whole sheet, cut into tiles at every halving so that the page loads only what it shows."""

from __future__ import annotations

import math
from functools import cached_property

import cv2
import numpy as np

from cadconv.core.drawing import Drawing, Layer
from cadconv.core.plane import Array
from cadconv.core.scan import EDGE
from cadconv.export.backdrop import png
from cadconv.export.marks import marks_of
from cadconv.export.stage_pictures import SHIFT, fixed_pixels

TILE = 512
LOST_COLOUR = (30, 50, 244)
"""Blue, green, red."""


class Pyramid:
    """A picture as tiles, at halving sizes."""

    def __init__(self, picture: Array, *, keep_specks: bool = False) -> None:
        """With `keep_specks` the picture is a mask, which stays in sight however far out the view is."""
        self._picture, self._is_mask = picture, keep_specks

    @staticmethod
    def depth(shape: tuple[int, ...]) -> int:
        return max(math.ceil(math.log2(max(shape) / TILE)), 0) + 1

    @cached_property
    def _levels(self) -> list[Array]:
        levels = [self._picture]
        for _ in range(self.depth(self._picture.shape) - 1):
            rows, columns = levels[-1].shape
            even = cv2.copyMakeBorder(levels[-1], 0, rows % 2, 0, columns % 2, cv2.BORDER_REPLICATE)
            half = cv2.resize(even, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
            levels.append(cv2.threshold(half, 0, 255, cv2.THRESH_BINARY)[1] if self._is_mask else half)
        return levels

    def tile(self, level: int, column: int, row: int) -> bytes | None:
        """As PNG; None beyond the picture."""
        if level >= len(self._levels):
            return None
        tile = self._levels[level][row * TILE : (row + 1) * TILE, column * TILE : (column + 1) * TILE]
        if not tile.size:
            return None
        if self._is_mask:
            tile = np.dstack([np.full((*tile.shape, 3), LOST_COLOUR, np.uint8), tile])
        return png(tile)


def lost_ink(drawing: Drawing) -> Array:
    """In the image frame, 255 on the ink that lies more than a stroke's width from every entity."""
    scan = drawing.scan
    lost = cv2.threshold(scan.darkness, EDGE - 1, 255, cv2.THRESH_BINARY)[1]
    margin = round(2 * scan.stroke_width)
    for layer, marks in marks_of(drawing).items():
        if layer is Layer.REVIEW:
            continue
        for pen, paths in marks.strokes.items():
            lines = [fixed_pixels(scan, path.flattened()) for path in paths]
            cv2.polylines(lost, lines, False, 0, round(pen.width) + margin, shift=SHIFT)
        regions = [[ring.flattened() for ring in rings] for rings in marks.fills]
        regions += [[label.box.grown(0, label.box.height / 3).corners] for label in marks.labels]
        for region in regions:
            rings = [fixed_pixels(scan, ring) for ring in region]
            cv2.fillPoly(lost, rings, 0, shift=SHIFT)
            cv2.polylines(lost, rings, True, 0, margin, shift=SHIFT)
    return lost
