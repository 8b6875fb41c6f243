"""Directed lines, and places and angles along them."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from cadconv.core.plane import Array, Bounds, Point, grown, seen_from

STEEPEST = math.radians(100)
"""Text reads from the bottom or from the right of the sheet: its angle is within half a turn below this."""


class Axis(NamedTuple):
    """A directed line. `along` is the distance from its origin, and `aside` the distance to its left."""

    origin: Point
    angle: float

    @classmethod
    def through(cls, start: Point, end: Point) -> Axis:
        return cls(start, bearing(start, end))

    def at(self, along: float, aside: float = 0.0) -> Point:
        c, s = math.cos(self.angle), math.sin(self.angle)
        return self.origin[0] + c * along - s * aside, self.origin[1] + s * along + c * aside

    def local(self, at: Point) -> Point:
        return seen_from(self.origin, self.angle, at)

    def of(self, points: Array) -> tuple[Array, Array]:
        """As `local`, for points of any shape (..., 2)."""
        c, s = math.cos(self.angle), math.sin(self.angle)
        x, y = points[..., 0] - self.origin[0], points[..., 1] - self.origin[1]
        return c * x + s * y, c * y - s * x

    def foot(self, at: Point) -> Point:
        return self.at(self.local(at)[0])

    def meets(self, other: Axis) -> float | None:
        """How far along the other line crosses this one; None for parallels."""
        turn = math.sin(other.angle - self.angle)
        return other.local(self.origin)[1] / turn if abs(turn) > 1e-3 else None

    def grid(self, along: Array, aside: Array) -> Array:
        """(along, aside, 2)."""
        c, s = math.cos(self.angle), math.sin(self.angle)
        return along[:, None, None] * (c, s) + aside[None, :, None] * (-s, c) + self.origin


def bearing(start: Point, end: Point) -> float:
    """The direction from one point to another, in radians."""
    return math.atan2(end[1] - start[1], end[0] - start[0])


def slant(first: float, second: float) -> float:
    """The angle between two lines, from 0 to a quarter turn."""
    return abs(math.remainder(first - second, math.pi))


def turn(first: float, second: float) -> float:
    """The angle between two directions, from 0 to a half turn."""
    return abs(math.remainder(first - second, math.tau))


def readable(angle: float) -> float:
    """Of an angle and its opposite, the one that drafters write at."""
    return STEEPEST - (STEEPEST - angle) % math.pi if not STEEPEST - math.pi < angle <= STEEPEST else angle


def is_readable(angle: float) -> bool:
    """Whether text at this angle reads from the bottom or the right of the sheet."""
    return math.cos(readable(angle) - angle) > 0


def around(*points: Point, margin: float) -> Bounds:
    """The bounds of some points, with a margin."""
    xs, ys = zip(*points, strict=True)
    return grown((min(xs), min(ys), max(xs), max(ys)), margin)


def runs(flags: Array) -> Array:
    """(n, 2): where each run of true values starts and stops."""
    padded = np.zeros(len(flags) + 2, bool)
    padded[1:-1] = flags
    return (padded[1:] != padded[:-1]).nonzero()[0].reshape(-1, 2)
