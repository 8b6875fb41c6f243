"""The scan as a picture that lies under the drawing."""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np

from cadconv.core.drawing import Drawing
from cadconv.core.plane import Array, Bounds


def has_perspective(matrix: Array) -> bool:
    """Whether a 3x3 transform is more than affine."""
    return bool(np.abs(matrix[2, :2] / matrix[2, 2]).max() > 1e-12)


def sheet_bounds(drawing: Drawing) -> Bounds:
    """The page's extent in the sheet's frame."""
    return drawing.scan.bounds


def warp(image: Array, matrix: Array, size: tuple[int, int], paper: int = 255) -> Array:
    """`image` mapped by a 3x3 matrix between frames whose pixel centres are at +0.5, into (columns, rows)."""
    half = np.array([[1, 0, 0.5], [0, 1, 0.5], [0, 0, 1]])
    return cv2.warpPerspective(image, np.linalg.inv(half) @ matrix @ half, size, borderValue=paper)


def fade(grey: Array) -> Array:
    """So pale that coloured lines stand out on it."""
    return cv2.convertScaleAbs(grey, alpha=0.3, beta=0.7 * 255)


def png(image: Array) -> bytes:
    """The image as the bytes of a PNG file."""
    return cv2.imencode(".png", image, [cv2.IMWRITE_PNG_COMPRESSION, 3])[1].tobytes()


@dataclass(frozen=True, eq=False)
class Backdrop:
    """The scan as a picture to lay under the result."""

    grey: Array
    to_sheet: Array
    """3x3 and affine."""

    @classmethod
    def of(cls, drawing: Drawing) -> Backdrop:
        """The page as it was scanned or, if it was photographed at a slant, as it was rectified."""
        page, scan = drawing.page, drawing.scan
        to_image = scan.input_to_image @ np.linalg.inv(page.input_to_grey)
        if not has_perspective(to_image):
            return cls(page.grey, scan.image_to_sheet @ to_image / to_image[2, 2])
        rows, columns = scan.darkness.shape
        return cls(warp(page.grey, to_image, (columns, rows)), scan.image_to_sheet)

    def reduced(self, zoom: float) -> Backdrop:
        """With at most `zoom` pixels for each of the sheet's."""
        shrink = zoom * float(np.hypot(*self.to_sheet[:2, 0]))
        if shrink >= 1:
            return self
        rows, columns = self.grey.shape
        size = max(round(columns * shrink), 1), max(round(rows * shrink), 1)
        grey = cv2.resize(self.grey, size, interpolation=cv2.INTER_AREA)
        return Backdrop(grey, self.to_sheet @ np.diag([columns / size[0], rows / size[1], 1]))
