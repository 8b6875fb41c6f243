"""The line or circle that a row of marks follows."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from cadconv.core.axis import Axis
from cadconv.core.plane import Array, point
from cadconv.core.primitives import Arc, Bar
from cadconv.patterns.marks import dot, norm, unit

WOBBLE = 0.5
"""Stroke widths by which a mark may lie beside its course."""
PAPER_BOW, MOST_BOW = 0.003, 2.0
"""A long course may stray further: by this share of its length, up to so many stroke widths."""


@dataclass(frozen=True)
class Course:
    """Straight through `origin` towards `angle`, or, with a radius, round `origin` from `angle`."""

    origin: Array
    angle: float
    radius: float = 0.0

    def place(self, along: Array, aside: Array | float = 0.0) -> Array:
        """The points so far along the course and so far to its left."""
        aside = np.asarray(aside)[..., None]
        if self.radius:
            return self.origin + unit(self.angle + along / self.radius) * (self.radius - aside)
        c, s = math.cos(self.angle), math.sin(self.angle)
        return self.origin + along[..., None] * np.array([c, s]) + aside * np.array([-s, c])

    def local(self, points: Array) -> tuple[Array, Array]:
        """The inverse of `place`; a circle runs half a turn each way."""
        along, aside = Axis(point(self.origin), self.angle).of(points)
        if self.radius:
            return np.arctan2(aside, along) * self.radius, self.radius - np.hypot(along, aside)
        return along, aside

    def wire(self, low: float, high: float, width: float) -> Bar | Arc:
        if not self.radius:
            axis = Axis(point(self.origin), self.angle)
            return Bar(point(axis.at(low)), point(axis.at(high)), width)
        first, sweep = (self.angle + low / self.radius) % math.tau, min((high - low) / self.radius, math.tau)
        return Arc(point(self.origin), self.radius, first, sweep, width)

    def strays(self, points: Array) -> float:
        return float(np.abs(self.local(points)[1]).max())


def fit_line(points: Array) -> Course:
    """The straight course of least squares."""
    centred = points - (middle := points.sum(axis=0) / len(points))
    (xx, xy), (_, yy) = (centred.T @ centred).tolist()
    return Course(middle, math.atan2(2 * xy, xx - yy) / 2)


def fit_circle(points: Array) -> Course:
    """Its origin of lengths is the middle of the points."""
    middle = points.mean(axis=0)
    centred = points - middle
    x, y = np.linalg.lstsq(2 * centred, dot(centred, centred) - dot(centred, centred).mean(), rcond=None)[0]
    centre = middle + np.array([x, y])
    return Course(centre, math.atan2(-y, -x), float(norm(points - centre).mean()))


def leeway(points: Array, stroke: float) -> float:
    """How far these points may lie beside one course."""
    extent = math.hypot(*(max(each) - min(each) for each in points.T.tolist()))
    return WOBBLE * stroke + min(PAPER_BOW * extent, MOST_BOW * stroke)


def fit_course(points: Array, stroke: float) -> Course | None:
    """A line if one will do, else a circle, else None."""
    allowed = leeway(points, stroke)
    for fit in (fit_line, fit_circle):
        if (course := fit(points)).strays(points) < allowed:
            return course
    return None
