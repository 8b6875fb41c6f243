"""The scan as a picture that lies under the drawing."""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np

from cadconv.model.drawing import Drawing
from cadconv.model.plane import Array, Bounds, bounds_of, transform


def has_perspective(matrix: Array) -> bool:
    return bool(np.abs(matrix[2, :2] / matrix[2, 2]).max() > 1e-12)


def corners_of(image: Array) -> Array:
    """Top left, top right, bottom right, bottom left."""
    rows, columns = image.shape[:2]
    return np.array([[0, 0], [columns, 0], [columns, rows], [0, rows]], dtype=float)


def sheet_bounds(drawing: Drawing) -> Bounds:
    return bounds_of(transform(drawing.scan.image_to_sheet, corners_of(drawing.scan.darkness)))


def warp(image: Array, matrix: Array, size: tuple[int, int], paper: int = 255) -> Array:
    """`image` mapped by a 3x3 matrix between frames whose pixel centres are at +0.5, into (columns, rows)."""
    half = np.array([[1, 0, 0.5], [0, 1, 0.5], [0, 0, 1]])
    return cv2.warpPerspective(image, np.linalg.inv(half) @ matrix @ half, size, borderValue=paper)


def fade(grey: Array) -> Array:
    """So pale that coloured lines stand out on it."""
    return cv2.convertScaleAbs(grey, alpha=0.3, beta=0.7 * 255)


def png(image: Array) -> bytes:
    return cv2.imencode(".png", image, [cv2.IMWRITE_PNG_COMPRESSION, 3])[1].tobytes()


@dataclass(frozen=True, eq=False)
class Backdrop:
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
