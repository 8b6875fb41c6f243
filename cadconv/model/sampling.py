"""The scan's darkness between its pixels, at points of the sheet."""

from __future__ import annotations

import math

import numpy as np
from numba import njit

from cadconv.model.plane import Array


@njit(cache=True, nogil=True, inline="always")
def _darkness(image: Array, to_image: Array, x: float, y: float) -> float:
    u = to_image[0, 0] * x + to_image[0, 1] * y + to_image[0, 2] - 0.5
    v = to_image[1, 0] * x + to_image[1, 1] * y + to_image[1, 2] - 0.5
    if not (0 <= u < image.shape[1] - 1 and 0 <= v < image.shape[0] - 1):
        return 0.0
    column, row = int(u), int(v)
    u, v = u - column, v - row
    upper = image[row, column] * (1 - u) + image[row, column + 1] * u
    lower = image[row + 1, column] * (1 - u) + image[row + 1, column + 1] * u
    return float(upper * (1 - v) + lower * v) / 255


@njit(cache=True, nogil=True)
def darkness_at(image: Array, to_image: Array, points: Array) -> Array:
    found = np.empty(len(points))
    for i in range(len(points)):
        found[i] = _darkness(image, to_image, points[i, 0], points[i, 1])
    return found


@njit(cache=True, nogil=True)
def darkness_across(image: Array, to_image: Array, points: Array, ways: Array, offsets: Array) -> Array:
    found = np.empty((len(points), len(offsets)))
    for i in range(len(points)):
        for k, off in enumerate(offsets):
            x, y = points[i, 0] + off * ways[i, 0], points[i, 1] + off * ways[i, 1]
            found[i, k] = _darkness(image, to_image, x, y)
    return found


@njit(cache=True, nogil=True)
def ink_depths(image: Array, to_image: Array, points: Array, ways: Array, step: float, count: int) -> Array:
    """(n, 2): how far the ink reaches from each point along its unit vector, and against it."""
    found = np.zeros((len(points), 2))
    for i in range(len(points)):
        for side, stride in enumerate((step, -step)):
            ink = 1.0
            for k in range(count):
                off = (k + 0.5) * stride
                x, y = points[i, 0] + off * ways[i, 0], points[i, 1] + off * ways[i, 1]
                ink = min(ink, 2 * _darkness(image, to_image, x, y) - 0.5)
                if ink <= 0:
                    break
                found[i, side] += ink * step
    return found


@njit(cache=True, nogil=True)
def darkest_along(
    image: Array, to_image: Array, x: float, y: float, angle: float, count: int, aside: float
) -> Array:
    """At each of `count` pixels along a ray, the darkest of the ray and the places `aside` of it."""
    found = np.zeros(count)
    c, s = math.cos(angle), math.sin(angle)
    for i in range(count):
        for off in (-aside, 0.0, aside):
            found[i] = max(found[i], _darkness(image, to_image, x + c * i - s * off, y + s * i + c * off))
    return found
