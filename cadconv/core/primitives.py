"""What the ink is made of.

wire       a stroke of a pen: its centre line and its width
bar        a straight wire
polyline   a chain of bars that is neither straight nor round, such as a small character's stroke
fill       ink too wide to be a stroke, or a dot
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cadconv.core.plane import Array, Bounds, Point, bounds_of

JOINED = 0.01
"""In pixels: ends that are so close are one corner. Squaring up brings those that meet closer still."""


def _steps(length: float, step: float) -> Array:
    count = max(math.ceil(length / step), 1)
    return np.arange(count + 1) / count


def _run_lengths(points: Array) -> Array:
    lengths, steps = np.zeros(len(points)), points[1:] - points[:-1]
    np.hypot(steps[:, 0], steps[:, 1]).cumsum(out=lengths[1:])
    return lengths


def resample(points: Array, step: float) -> Array:
    """Evenly spaced points, at most `step` apart, along a chain of points."""
    along = _run_lengths(points)
    at = _steps(along[-1], step) * along[-1]
    return np.array([np.interp(at, along, points[:, 0]), np.interp(at, along, points[:, 1])]).T.copy()


@dataclass(frozen=True, slots=True)
class Bar:
    """A straight wire."""

    start: Point
    end: Point
    width: float

    @property
    def length(self) -> float:
        return math.dist(self.start, self.end)

    @property
    def angle(self) -> float:
        return math.atan2(self.end[1] - self.start[1], self.end[0] - self.start[0])

    @property
    def direction(self) -> Point:
        return math.cos(self.angle), math.sin(self.angle)

    @property
    def bounds(self) -> Bounds:
        (x0, y0), (x1, y1) = self.start, self.end
        x0, x1 = (x0, x1) if x0 < x1 else (x1, x0)
        return (x0, y0, x1, y1) if y0 < y1 else (x0, y1, x1, y0)

    def sample(self, step: float) -> Array:
        return _steps(self.length, step)[:, None] * np.subtract(self.end, self.start) + self.start


@dataclass(frozen=True, slots=True)
class Arc:
    """Runs anticlockwise from `start_angle` through `sweep`; a circle sweeps `math.tau`."""

    centre: Point
    radius: float
    start_angle: float
    sweep: float
    width: float

    def at(self, angle: float) -> Point:
        return self.centre[0] + self.radius * math.cos(angle), self.centre[1] + self.radius * math.sin(angle)

    @property
    def is_circle(self) -> bool:
        return self.sweep >= math.tau

    @property
    def start(self) -> Point:
        return self.at(self.start_angle)

    @property
    def end(self) -> Point:
        return self.at(self.start_angle + self.sweep)

    @property
    def length(self) -> float:
        return self.radius * self.sweep

    @property
    def bounds(self) -> Bounds:
        (x, y), (x0, y0), (x1, y1) = self.centre, self.start, self.end
        radius, first, sweep = self.radius, self.start_angle, self.sweep
        return (
            x - radius if (math.pi - first) % math.tau <= sweep else min(x0, x1),
            y - radius if (1.5 * math.pi - first) % math.tau <= sweep else min(y0, y1),
            x + radius if -first % math.tau <= sweep else max(x0, x1),
            y + radius if (0.5 * math.pi - first) % math.tau <= sweep else max(y0, y1),
        )

    def sample(self, step: float) -> Array:
        angles = self.start_angle + self.sweep * _steps(self.length, step)
        return np.column_stack([np.cos(angles), np.sin(angles)]) * self.radius + self.centre


@dataclass(frozen=True, slots=True)
class Polyline:
    """Closed where the last point repeats the first. A `smooth` one is the spline through its points."""

    points: tuple[Point, ...]
    width: float
    smooth: bool = False

    @property
    def start(self) -> Point:
        return self.points[0]

    @property
    def end(self) -> Point:
        return self.points[-1]

    @property
    def length(self) -> float:
        return sum(map(math.dist, self.points, self.points[1:]))

    @property
    def bounds(self) -> Bounds:
        xs, ys = zip(*self.points, strict=True)
        return min(xs), min(ys), max(xs), max(ys)

    @property
    def tangents(self) -> Array:
        """Of a smooth one at each of its points, about one unit long."""
        is_closed = self.start == self.end
        points = np.array([self.points[-2], *self.points, self.points[1]] if is_closed else self.points)
        along = _run_lengths(points) + 1e-9 * np.arange(len(points))
        slopes = np.gradient(points, along, axis=0, edge_order=min(len(points) - 1, 2))  # type: ignore[call-overload]
        return np.asarray(slopes[1:-1] if is_closed else slopes)

    def sample(self, step: float) -> Array:
        return resample(np.array(self.points), step)


@dataclass(frozen=True, slots=True)
class Ellipse:
    """As in DXF: `major` leads from the centre to the long axis's end; parameters run anticlockwise."""

    centre: Point
    major: Point
    ratio: float
    start_parameter: float
    sweep: float
    width: float

    def at(self, parameters: Array) -> Array:
        x, y = self.major
        axes = np.array([[x, y], [-y * self.ratio, x * self.ratio]])
        return np.column_stack([np.cos(parameters), np.sin(parameters)]) @ axes + self.centre

    @property
    def start(self) -> Point:
        return tuple(self.at(np.array([self.start_parameter]))[0].tolist())

    @property
    def end(self) -> Point:
        return tuple(self.at(np.array([self.start_parameter + self.sweep]))[0].tolist())

    @property
    def length(self) -> float:
        return float(_run_lengths(self.sample(1.0))[-1])

    @property
    def bounds(self) -> Bounds:
        return bounds_of(self.sample(1.0))

    def sample(self, step: float) -> Array:
        return self.at(self.start_parameter + self.sweep * _steps(math.hypot(*self.major) * self.sweep, step))


Ring = tuple[Point, ...]
"""A closed outline whose first point is not repeated."""


@dataclass(frozen=True)
class Fill:
    """The outer ring, then its holes."""

    rings: tuple[Ring, ...]

    @property
    def width(self) -> float:
        """No pen runs along the rings: they are the ink's very edge."""
        return 0.0

    @property
    def length(self) -> float:
        """The diagonal of its bounds, so that it compares with a wire of its size."""
        left, bottom, right, top = self.bounds
        return math.hypot(right - left, top - bottom)

    @cached_property
    def bounds(self) -> Bounds:
        xs, ys = zip(*self.rings[0], strict=True)
        return min(xs), min(ys), max(xs), max(ys)

    def sample(self, step: float) -> Array:
        """Along the outer ring."""
        return resample(np.array([*self.rings[0], self.rings[0][0]]), step)


Wire = Bar | Arc | Polyline | Ellipse
Primitive = Wire | Fill
