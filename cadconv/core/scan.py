"""A page as it was read, and the same page with its ink found and measured."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import NamedTuple

import cv2
import numpy as np

from cadconv.core.plane import Array, Bounds, Box, bounds_of, corners_of, transform
from cadconv.core.segmentation import Segmentation

EDGE = 128
"""The darkness at which paper ends and ink begins."""


@cache
def _sampler() -> Callable[[Array, Array, Array], Array]:
    from cadconv.core.sampling import sample  # numba is slow to import

    return sample  # type: ignore[no-any-return]


class Bits(NamedTuple):
    """A 1-bit page with eight pixels to the byte."""

    packed: Array
    columns: int


@dataclass(frozen=True, eq=False)
class Page:
    """One page as it was read from its file."""

    source: str
    """The file's name as the user gave it, for messages and the report."""
    number: int
    pixels: Array | Bits = field(repr=False)
    dpi: float | None
    """Of `grey`; None where the file tells nothing credible."""
    input_to_grey: Array = field(repr=False, default_factory=lambda: np.eye(3))
    dpi_is_given: bool = False
    """True where the user gave the resolution, so that it is not to be doubted."""
    notes: tuple[str, ...] = ()
    """What the user should know of the file, such as damage that did not stop the decoder."""

    @property
    def grey(self) -> Array:
        """uint8, (rows, columns), with square pixels."""
        if isinstance(self.pixels, Bits):
            return 255 * np.unpackbits(self.pixels.packed, axis=1, count=self.pixels.columns)
        return self.pixels

    def packed(self) -> Page:
        """In an eighth of the memory, if it is only black and white. Once its ink is found it is seldom
        needed."""
        grey = self.grey
        bands = (grey[top : top + 256] for top in range(0, len(grey), 256))
        if any(cv2.countNonZero(cv2.inRange(band, (1,), (254,))) for band in bands):
            return self
        return replace(self, pixels=Bits(np.packbits(grey, axis=1), grey.shape[1]))


@dataclass(frozen=True, eq=False)
class Scan:
    """A page's ink, with the measures that every threshold is a multiple of."""

    darkness: Array = field(repr=False)
    """uint8: 0 is paper, 255 is ink, `EDGE` is a stroke's edge. Dust is gone."""
    stroke_width: float
    """Of the sheet's thinnest common pen, in image pixels."""
    char_height: float
    """Of the sheet's commonest capitals and digits, in image pixels."""
    pixels_per_mm: float
    """Image pixels on one millimetre of paper."""
    input_to_image: Array = field(repr=False)
    image_to_sheet: Array = field(repr=False)
    """A flip of y until the vectoriser has measured the skew."""
    notes: tuple[str, ...] = ()
    """What the user should know: an assumed resolution, a negative, a rectified photo."""

    roughness: float = 1.0
    """How many times more ragged the strokes are than on a fair scan of a plot, once vectorised."""
    unsmoothed: Array | None = field(repr=False, default=None)
    """Where the darkness was smoothed hard to make crumbling lines whole, or has outlines for solid shapes,
    the same without that."""
    largest_dust: float = math.inf
    """In pixels. A lone dot that is larger was drawn."""
    segmentation: Segmentation = field(repr=False, default_factory=Segmentation)
    """In the image's pixels, with y up from its lower edge."""

    @property
    def grain(self) -> float:
        """The length that errors of place are multiples of: the stroke width, or more on a rough sheet."""
        return self.stroke_width * self.roughness

    @property
    def lettering(self) -> Array:
        """The darkness to read from: smoothing clogs small letters."""
        return self.darkness if self.unsmoothed is None else self.unsmoothed

    @property
    def bounds(self) -> Bounds:
        """Of the page, in the sheet's frame."""
        return bounds_of(transform(self.image_to_sheet, corners_of(self.darkness)))

    @cached_property
    def sheet_to_image(self) -> Array:
        return np.linalg.inv(self.image_to_sheet)

    @cached_property
    def marks(self) -> Segmentation:
        """The segmentation in the sheet's frame."""
        return self.segmentation.moved(
            self.image_to_sheet @ [[1, 0, 0], [0, -1, len(self.darkness)], [0, 0, 1]]
        )

    def sample(self, points: Array) -> Array:
        """Darkness from 0 to 1 at sheet points of any shape (..., 2), interpolated; 0 off the page."""
        at = np.array(points, dtype=float, order="C")
        return _sampler()(self.darkness, self.sheet_to_image, at.reshape(-1, 2)).reshape(at.shape[:-1])

    def crop(self, box: Box, zoom: float = 1.0) -> Array:
        """The darkness in a box, upright (row 0 is the box's top), `zoom` pixels for each of the sheet's."""
        along, up = box.axes / zoom
        first = box.corners[3] + (along - up) / 2
        to_sheet = np.vstack([np.column_stack([along, -up, first]), [0, 0, 1]])
        to_index = (self.sheet_to_image @ to_sheet)[:2] - [[0, 0, 0.5], [0, 0, 0.5]]
        size = max(round(box.width * zoom), 1), max(round(box.height * zoom), 1)
        return cv2.warpAffine(self.darkness, to_index, size, flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)
