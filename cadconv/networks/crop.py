"""The upright picture of a row that a recogniser is shown."""

from __future__ import annotations

import math

import cv2
import numpy as np

from cadconv.core.plane import Array, Box

ROWS, CAPITALS = 40, 15
"""The picture's height, and that of a row's capitals in it. The rest holds fractions, accents and
descenders."""
MARGIN = 0.6
"""Beyond each end of the row, in its heights."""
SLICE = 4
"""The recogniser says one thing for so many columns."""


def frame_of(row: Box) -> Box:
    """What the picture of a row shows."""
    return row.grown(MARGIN * row.height, (ROWS / CAPITALS - 1) / 2 * row.height)


def columns_for(frame: Box, stretch: float = 1.0) -> int:
    """The width of a frame's picture."""
    return math.ceil(stretch * frame.width / frame.height * ROWS / SLICE) * SLICE


def crop(darkness: Array, to_image: Array, frame: Box, columns: int, rows: int = ROWS) -> Array:
    """The frame's darkness at this size. `to_image` takes the frame's coordinates to the image's."""
    fineness = frame.height * math.hypot(*to_image[:2, 0]) / rows
    samples = min(max(math.ceil(fineness - 0.4), 1), 4)  # a side of each pixel, against aliasing
    width, height = columns * samples, rows * samples
    along, up = frame.axes * [[frame.width / width], [frame.height / height]]
    first = np.add(frame.origin, up * height) + (along - up) / 2
    matrix = to_image[:2, :2] @ np.column_stack([along, -up, first])
    matrix[:, 2] += to_image[:2, 2] - 0.5
    picture = cv2.warpAffine(darkness, matrix, (width, height), flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)
    return cv2.resize(picture, (columns, rows), interpolation=cv2.INTER_AREA) if samples > 1 else picture
