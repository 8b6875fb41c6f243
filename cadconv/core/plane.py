"""Points, boxes and 3x3 transforms of the plane."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Point = tuple[float, float]
Bounds = tuple[float, float, float, float]
"""Left, bottom, right, top."""


def point(xy: Sequence[float] | Array) -> Point:
    """Plain floats, which hash and print the same everywhere."""
    return float(xy[0]), float(xy[1])


def transform(matrix: Array, points: Sequence[Any] | Array) -> Array:
    """Map one point (2,) or many (n, 2) through a 3x3 matrix, which may hold a perspective."""
    moved = np.asarray(points, dtype=float) @ matrix[:, :2].T + matrix[:, 2]
    return moved[..., :2] / moved[..., 2:]


def seen_from(origin: Point, angle: float, at: Point | Array) -> Point:
    """How far a point lies in a direction from the origin, and how far to the left of that."""
    c, s, x, y = math.cos(angle), math.sin(angle), at[0] - origin[0], at[1] - origin[1]
    return c * x + s * y, c * y - s * x


def bounds_of(points: Sequence[Point] | Array) -> Bounds:
    """The least level rectangle that holds the points."""
    array = np.asarray(points)
    return *point(array.min(axis=0)), *point(array.max(axis=0))


def corners_of(image: Array) -> Array:
    """Top left, top right, bottom right, bottom left."""
    rows, columns = image.shape[:2]
    return np.array([[0, 0], [columns, 0], [columns, rows], [0, rows]], dtype=float)


def grown(bounds: Bounds | Array, margin: float) -> Bounds:
    """The bounds with a margin on every side."""
    return bounds[0] - margin, bounds[1] - margin, bounds[2] + margin, bounds[3] + margin


@dataclass(frozen=True, slots=True)
class Box:
    """A turned rectangle. For text, `origin` is the start of the baseline and `angle` the way it reads."""

    origin: Point
    angle: float
    width: float
    height: float

    @classmethod
    def around(cls, points: Sequence[Point] | Array, angle: float) -> Box:
        axes = cls((0.0, 0.0), angle, 0.0, 0.0).axes
        local = np.asarray(points) @ axes.T
        low = local.min(axis=0)
        return cls(point(low @ axes), angle, *point(local.max(axis=0) - low))

    @property
    def axes(self) -> Array:
        """Unit rows: along the box, then up it."""
        c, s = math.cos(self.angle), math.sin(self.angle)
        return np.array([[c, s], [-s, c]])

    @property
    def corners(self) -> Array:
        """(4, 2), anticlockwise from the origin."""
        return np.array(self._corners())

    @property
    def centre(self) -> Point:
        return self.at(self.width / 2, self.height / 2)

    @property
    def bounds(self) -> Bounds:
        xs, ys = zip(*self._corners(), strict=True)
        return min(xs), min(ys), max(xs), max(ys)

    def at(self, along: float, up: float) -> Point:
        """The point so far along and up from the origin."""
        c, s = math.cos(self.angle), math.sin(self.angle)
        return float(self.origin[0] + c * along - s * up), float(self.origin[1] + s * along + c * up)

    def _corners(self) -> list[Point]:
        (x, y), c, s = point(self.origin), math.cos(self.angle), math.sin(self.angle)
        far, high, dx, dy = x + c * self.width, y + s * self.width, s * self.height, c * self.height
        return [(x, y), (far, high), (far - dx, high + dy), (x - dx, y + dy)]

    def place_of(self, at: Point | Array) -> Point:
        """How far along and up from the origin a point is."""
        return seen_from(self.origin, self.angle, at)

    def holds(self, at: Point | Array, margin: float = 0.0) -> bool:
        along, up = self.place_of(at)
        return bool(-margin <= along <= self.width + margin and -margin <= up <= self.height + margin)

    def local(self, points: Sequence[Any] | Array) -> Array:
        """As `place_of`, for many points at once."""
        return (np.asarray(points) - self.origin) @ self.axes.T

    def contains(self, points: Sequence[Any] | Array, margin: float = 0.0) -> Array:
        """As `holds`, for many points at once."""
        local = self.local(points)
        within = (local >= -margin) & (local <= (self.width + margin, self.height + margin))
        return np.asarray(within.all(axis=-1))

    def moved(self, matrix: Array) -> Box:
        """After a turn, a shift and a change of size."""
        turn, zoom = math.atan2(matrix[1, 0], matrix[0, 0]), math.hypot(*matrix[:2, 0])
        angle = math.remainder(self.angle + turn, math.tau)
        return Box(point(transform(matrix, self.origin)), angle, self.width * zoom, self.height * zoom)

    def turned_over(self) -> Box:
        """The same rectangle, for text that reads the opposite way."""
        return Box(
            self.at(self.width, self.height),
            math.remainder(self.angle + math.pi, math.tau),
            self.width,
            self.height,
        )

    def grown(self, along: float, up: float) -> Box:
        return Box(self.at(-along, -up), self.angle, self.width + 2 * along, self.height + 2 * up)
