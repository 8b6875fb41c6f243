"""Measure the strokes of a sheet by cutting across a sample of them."""

from __future__ import annotations

import math
from dataclasses import dataclass

import cv2
import numpy as np

from cadconv.core.plane import Array
from cadconv.core.scan import EDGE

SCANLINES = 160
MOST_CHARACTERS = 40
FEWEST_CUTS, MOST_CUTS = 5, 4000
LEAST_STROKE_SHARE = 0.04
"""Where less of the ink is strokes, it is dust or grain."""
SLENDER = 4
"""The length of a stroke, at least, in its own widths."""
GAUSSIAN_QUARTILES = 1.35
CUT_SAMPLES = 64
WIDEST_CUT = 0.03
"""Of the long side, each way. What is wider is a solid shape and tells nothing of a pen."""
THINNER_SHARE = 0.12
"""This much of the strokes' length may be thinner than the thinnest common pen."""
PEN_SPREAD = 0.2
"""Widths within about this ratio belong to one pen."""


@dataclass(frozen=True)
class Pen:
    """The strokes of one width, as they were measured."""

    width: float
    """In pixels, at half the stroke's contrast."""
    contrast: float
    """In the middle of a typical stroke, from 0 to 255."""
    blur: float
    """The deviation, in pixels, of the Gaussian that would make a sharp edge as soft as the strokes' are."""
    finest: float
    """The width of a rarer, finer pen if there is one, else `width`."""


def thinnest_pen(contrast: Array, threshold: float, share: float = THINNER_SHARE) -> Pen | None:
    """The thinnest common pen of the strokes that are darker than `threshold`; None if there are none."""
    for scanlines in SCANLINES, 16 * SCANLINES:  # the second is for a small sketch on a large page
        across, across_runs = _run_middles(contrast, threshold, scanlines)
        down, down_runs = _run_middles(contrast.T, threshold, scanlines)
        points, runs = np.vstack([across, down[:, ::-1]]), np.concatenate([across_runs, down_runs])
        if len(points) >= 4 * FEWEST_CUTS:
            break
    if not len(points):
        return None
    reach = max(min(3.0 * float(np.median(runs)), WIDEST_CUT * max(contrast.shape)), 8.0)
    widths, peaks, slopes = _cut(contrast, points[:: len(points) // MOST_CUTS + 1], reach)
    if len(widths) < max(FEWEST_CUTS, LEAST_STROKE_SHARE * min(len(points), MOST_CUTS / 2)):
        return None
    blur = float(np.median(slopes)) / GAUSSIAN_QUARTILES
    return Pen(
        _thinnest(widths, peaks, share), float(np.median(peaks)), blur, _thinnest(widths, peaks, share / 3)
    )


def lettering_pen(darkness: Array, boxes: Array) -> Pen | None:
    """The usual pen inside some of these boxes (left, top, width, height), which hold characters."""
    chosen = boxes[:: len(boxes) // MOST_CHARACTERS + 1]
    cell = int(chosen[:, 2:].max()) + 8
    across = math.ceil(math.sqrt(len(chosen)))
    mosaic = np.zeros((across * cell, across * cell), np.uint8)
    for i, (left, top, width, height) in enumerate(chosen.tolist()):
        character = darkness[max(top - 1, 0) : top + height + 1, max(left - 1, 0) : left + width + 1]
        row, column = (index * cell + 3 for index in divmod(i, across))
        mosaic[row : row + character.shape[0], column : column + character.shape[1]] = character
    return thinnest_pen(mosaic, EDGE, 0.5)


def _run_middles(image: Array, threshold: float, scanlines: int) -> tuple[Array, Array]:
    """The middles (x, y) and the lengths of the runs of ink on some evenly spaced rows."""
    step = max(max(image.shape) // scanlines, 1)
    ink = np.pad(image[step // 2 :: step] > threshold, ((0, 0), (1, 1)))
    rows, columns = np.nonzero(ink[:, 1:] != ink[:, :-1])
    starts, ends = columns[::2], columns[1::2]
    return np.column_stack([(starts + ends - 1) / 2, rows[::2] * step + step // 2]), ends - starts


def _cut(image: Array, points: Array, reach: float) -> tuple[Array, Array, Array]:
    """Where the ink is a stroke, narrow one way and long the other: its width, its contrast, and the
    distance in which its edges fall from three quarters to a quarter of that."""
    angles = np.arange(8) * np.pi / 8
    offsets = np.linspace(-reach, reach, CUT_SAMPLES + 1)
    steps = np.outer([np.cos(angles), np.sin(angles)], offsets).reshape(2, -1)
    profiles = _profiles(image, points, steps).reshape(len(points), len(angles), -1)
    peaks = profiles[:, 0, CUT_SAMPLES // 2].astype(np.float32)
    chords = _chord(profiles.reshape(-1, len(offsets)), peaks.repeat(8) / 2).reshape(-1, 8)
    narrowest, each = chords.argmin(axis=1), np.arange(len(points))
    shortest, along = chords[each, narrowest], chords[each, (narrowest + 4) % 8]
    is_stroke = (shortest > 0) & (shortest < 0.6 * CUT_SAMPLES)
    is_stroke &= along >= np.minimum(SLENDER * shortest, CUT_SAMPLES)
    across, peaks = profiles[each, narrowest][is_stroke], peaks[is_stroke]
    slopes = (_chord(across, peaks / 4) - _chord(across, 3 * peaks / 4)) / 2
    spacing = offsets[1] - offsets[0]
    return shortest[is_stroke] * spacing, peaks, slopes * spacing


def _profiles(image: Array, points: Array, steps: Array) -> Array:
    """The image, interpolated, at these steps (2, n) from each point."""
    x, y = places = np.empty((2, len(points), steps.shape[1]), np.float32)
    np.add(points.T[..., None], steps[:, None], out=places)
    if max(image.shape) < 2**15 - 1:
        return cv2.remap(image, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    rows, columns = (
        np.rint(at).astype(np.intp).clip(0, side - 1) for at, side in zip((y, x), image.shape, strict=True)
    )
    return np.asarray(image[rows, columns])


def _chord(profiles: Array, level: Array) -> Array:
    """How many samples about its middle each profile stays above its level, interpolated."""
    middle, each = profiles.shape[1] // 2, np.arange(len(profiles))
    total = np.zeros(len(profiles))
    for half in profiles[:, middle:], profiles[:, middle::-1]:
        below = half < level[:, None]
        first = np.maximum(below.argmax(axis=1), 1)
        inside, outside = half[each, first - 1].astype(np.float32), half[each, first]
        crossing = first - 1 + (inside - level) / np.maximum(inside - outside, 1e-3)
        total += np.where(below.any(axis=1), crossing, middle)
    return total


def _thinnest(widths: Array, weights: Array, share: float) -> float:
    """The middle of the lowest cluster that holds this share of the strokes' length."""
    low = np.quantile(widths, share, weights=weights, method="inverted_cdf")
    near = np.abs(np.log(widths / low)) < PEN_SPREAD
    return float(np.average(widths[near], weights=weights[near]))
