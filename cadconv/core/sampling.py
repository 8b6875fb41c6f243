"""The scan's darkness between its pixels."""

from __future__ import annotations

import math

import numpy as np

from cadconv.core.loops import compiled, in_place
from cadconv.core.plane import Array


@in_place(fastmath=True)
def darkness_at(darkness: Array, x: float, y: float) -> float:
    """From 0 to 255, at a column and a row; 0 off the page."""
    if not (0 <= x < darkness.shape[1] - 1 and 0 <= y < darkness.shape[0] - 1):
        return 0.0
    column, row = int(x), int(y)
    fx, fy = x - column, y - row
    upper = darkness[row, column] * (1 - fx) + darkness[row, column + 1] * fx
    return upper * (1 - fy) + (darkness[row + 1, column] * (1 - fx) + darkness[row + 1, column + 1] * fx) * fy


@in_place(forceinline=True)
def darkness_on_sheet(image: Array, to_image: Array, x: float, y: float) -> float:
    """From 0 to 1, at a point of the sheet."""
    u = to_image[0, 0] * x + to_image[0, 1] * y + to_image[0, 2] - 0.5
    v = to_image[1, 0] * x + to_image[1, 1] * y + to_image[1, 2] - 0.5
    return darkness_at(image, u, v) / 255


@compiled()
def sample(image: Array, to_image: Array, points: Array) -> Array:
    """The darkness from 0 to 1 at (n, 2) points of the sheet."""
    found = np.empty(len(points))
    for i in range(len(points)):
        found[i] = darkness_on_sheet(image, to_image, points[i, 0], points[i, 1])
    return found


@in_place()
def _darkest_across(image: Array, to_image: Array, x: float, y: float, dx: float, dy: float) -> float:
    darkest = 0.0
    for side in -1.0, 0.0, 1.0:
        darkest = max(darkest, darkness_on_sheet(image, to_image, x + side * dx, y + side * dy))
    return darkest


@compiled()
def darkest_along(
    image: Array, to_image: Array, x: float, y: float, angle: float, count: int, aside: float
) -> Array:
    """At each of `count` pixels along a ray, the darkest of the ray and the places `aside` of it."""
    found = np.zeros(count)
    c, s = math.cos(angle), math.sin(angle)
    for i in range(count):
        found[i] = _darkest_across(image, to_image, x + c * i, y + s * i, -s * aside, c * aside)
    return found


@in_place()
def first_break(
    image: Array,
    to_image: Array,
    ray: tuple[float, float, float],
    count: int,
    aside: float,
    ink: float,
    widest: float,
) -> int:
    """Where the ink of `darkest_along` first stops for more than `widest` pixels; `count` if it goes on."""
    x, y, angle = ray
    c, s, start, i = math.cos(angle), math.sin(angle), 0, 0
    while start < count and i - start <= widest:
        if _darkest_across(image, to_image, x + c * i, y + s * i, -s * aside, c * aside) > ink:
            start = i + 1
        i += 1
    return min(start, count)
