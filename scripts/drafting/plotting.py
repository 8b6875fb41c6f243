"""Put a sheet on paper, and pass the paper through a scanner."""

from __future__ import annotations

import math
from collections import defaultdict

import cv2
import numpy as np

from drafting.sheet import Sheet, unit

PIECE = 8
"""Strokes are inked in pieces of at most so many pixels, each in a small window of its own."""
SUBPIXELS = 8


def image_shape(sheet: Sheet, dpi: float) -> tuple[int, int]:
    return round(sheet.height * dpi / 25.4), round(sheet.width * dpi / 25.4)


def sheet_to_pixel(sheet: Sheet, dpi: float = 300, skew: float = 0.0) -> np.ndarray:
    """3x3, from millimetres to the plot, whose top left corner is (0, 0) and pixel centres are at +0.5."""
    turn = np.column_stack([unit(skew), unit(skew + 90)]) * [[1], [-1]] * dpi / 25.4
    shift = np.array(image_shape(sheet, dpi)[::-1]) / 2 - turn @ (sheet.width / 2, sheet.height / 2)
    return np.vstack([np.column_stack([turn, shift]), [0, 0, 1]])


def plot(sheet: Sheet, dpi: float = 300, skew: float = 0.0) -> np.ndarray:
    """Anti-aliased black on white, uint8, turned anticlockwise by `skew` degrees about the middle."""
    matrix = sheet_to_pixel(sheet, dpi, skew)
    turn, shift = matrix[:2, :2].T, matrix[:2, 2]
    ink = np.zeros(image_shape(sheet, dpi), np.uint8)
    by_pen = defaultdict(list)
    for points, pen in sheet.wires:
        by_pen[pen].append(np.stack([points[:-1], points[1:]], axis=1))
    for pen, segments in by_pen.items():
        pieces = _pieces(np.vstack(segments) @ turn + shift)
        for batch in np.array_split(pieces, len(pieces) // 2000 + 1):
            _stroke(ink, batch, pen * dpi / 25.4)
    for ring in sheet.fills:
        _fill(ink, ring @ turn + shift)
    return 255 - ink


def scanned(grey: np.ndarray, kind: str = "bilevel", seed: int = 0) -> np.ndarray:
    """A plot with blur, dust and noise, uint8.

    `grey` is a good flatbed scan, `bilevel` a ragged 1-bit one, `faded` weak ink on unevenly lit paper.
    """
    rng = np.random.default_rng(seed)

    def mottle(size: int) -> np.ndarray:
        coarse = rng.standard_normal([n // size + 2 for n in grey.shape], dtype=np.float32)
        return cv2.resize(coarse, grey.shape[::-1], interpolation=cv2.INTER_CUBIC)

    ink = (255 - grey).astype(np.float32) / 255
    for x, y in (rng.random((grey.size // 20000, 2)) * grey.shape[::-1]).astype(int).tolist():
        cv2.circle(ink, (x, y), 1, rng.uniform(0.4, 1), cv2.FILLED)
    ink = cv2.GaussianBlur(ink, (0, 0), 0.8)
    if kind == "bilevel":
        return np.where(ink + 0.06 * mottle(2) + 0.03 * mottle(60) > 0.5, 0, 255).astype(np.uint8)
    if kind == "grey":
        light = 0.96 - 0.88 * ink + 0.01 * mottle(1)
    elif kind == "faded":
        strength = np.clip(0.65 + 0.08 * mottle(120) + 0.07 * mottle(6), 0.25, 1)
        light = (0.8 + 0.05 * mottle(500)) * (1 - ink * strength) + 0.015 * mottle(2)
    else:
        raise ValueError(f"no such kind of scan: {kind}")
    return np.clip(255 * light, 0, 255).astype(np.uint8)


def _pieces(segments: np.ndarray) -> np.ndarray:
    spans = segments[:, 1] - segments[:, 0]
    counts = (np.hypot(*spans.T) // PIECE).astype(int) + 1
    which = np.repeat(np.arange(len(segments)), counts)
    place = np.arange(len(which)) - (counts.cumsum() - counts)[which]
    steps = (spans / counts[:, None])[which]
    starts = segments[which, 0] + steps * place[:, None]
    return np.stack([starts, starts + steps], axis=1)


def _stroke(ink: np.ndarray, pieces: np.ndarray, width: float) -> None:
    """A pixel is as dark as the share of it that a round pen covers."""
    reach = math.ceil(width / 2 + 0.5)
    window = np.arange(PIECE + 2 * reach + 1)
    corner = np.floor(pieces.min(axis=1)).astype(int) - reach
    columns, rows = np.broadcast_arrays(
        corner[:, 0, None, None] + window, corner[:, 1, None, None] + window[:, None]
    )
    (x0, y0), (x1, y1) = pieces.transpose(1, 2, 0)[..., None, None]
    x, y, dx, dy = columns + 0.5 - x0, rows + 0.5 - y0, x1 - x0, y1 - y0
    along = np.clip((x * dx + y * dy) / (dx * dx + dy * dy + 1e-12), 0, 1)
    cover = np.clip(width / 2 + 0.5 - np.hypot(x - along * dx, y - along * dy), 0, min(width, 1))
    inked = (cover > 0) & (rows >= 0) & (rows < ink.shape[0]) & (columns >= 0) & (columns < ink.shape[1])
    np.maximum.at(ink.ravel(), rows[inked] * ink.shape[1] + columns[inked], _levels(cover[inked]))


def _fill(ink: np.ndarray, ring: np.ndarray) -> None:
    left, top = np.maximum(np.floor(ring.min(axis=0)).astype(int), 0)
    right, bottom = np.maximum(np.ceil(ring.max(axis=0)).astype(int), 0)
    patch = ink[top:bottom, left:right]
    if patch.size:
        fine = np.zeros(np.multiply(patch.shape, SUBPIXELS), np.uint8)
        cv2.fillPoly(fine, [np.floor((ring - (left, top)) * SUBPIXELS).astype(np.int32)], 255)
        np.maximum(patch, cv2.resize(fine, patch.shape[::-1], interpolation=cv2.INTER_AREA), out=patch)


def _levels(cover: np.ndarray) -> np.ndarray:
    return np.round(255 * cover).astype(np.uint8)
