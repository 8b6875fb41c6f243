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
GENERAL_ROWS = 48
"""The picture's height for a PP-OCR model that does not fix it."""


def frame_of(row: Box) -> Box:
    """What the picture of a row shows."""
    return row.grown(MARGIN * row.height, (ROWS / CAPITALS - 1) / 2 * row.height)


def columns_for(frame: Box, stretch: float = 1.0) -> int:
    """The width of a frame's picture."""
    return math.ceil(stretch * frame.width / frame.height * ROWS / SLICE) * SLICE


def crop(darkness: Array, to_image: Array, frame: Box, columns: int, rows: int = ROWS) -> Array:
    """The frame's darkness at this size. `to_image` takes the frame's coordinates to the image's."""
    (a, b, u), (d, e, v), _ = to_image.tolist()
    samples = min(max(math.ceil(frame.height * math.hypot(a, d) / rows - 0.4), 1), 4)  # against aliasing
    width, height = columns * samples, rows * samples
    along, down = frame.width / width, -frame.height / height
    c, s = math.cos(frame.angle), math.sin(frame.angle)
    x, y = frame.at(along / 2, frame.height + down / 2)
    matrix = np.array(
        [
            [(a * c + b * s) * along, (b * c - a * s) * down, a * x + b * y + u - 0.5],
            [(d * c + e * s) * along, (e * c - d * s) * down, d * x + e * y + v - 0.5],
        ]
    )
    picture = cv2.warpAffine(darkness, matrix, (width, height), flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)
    return cv2.resize(picture, (columns, rows), interpolation=cv2.INTER_AREA) if samples > 1 else picture


def as_colour(picture: Array) -> Array:
    """As PP-OCR takes a picture of darkness: a batch of one, in three channels of brightness from -1 to 1."""
    return np.stack([1 - picture.astype(np.float32) / 127.5] * 3)[None]
