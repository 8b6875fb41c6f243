"""Least-squares lines and circles from running sums, and the course that describes either.

course   (x, y, heading, curvature) at one of its points; a line's curvature is 0
"""

from __future__ import annotations

import math

import numpy as np

from cadconv.core.loops import in_place
from cadconv.core.plane import Array, Point

Course = tuple[float, float, float, float]
SUMS = 9


@in_place()
def add_point(sums: Array, x: float, y: float, weight: float) -> None:
    """Give x and y from a nearby origin: the sums hold fourth powers."""
    z = x * x + y * y
    sums[0] += weight
    sums[1] += weight * x
    sums[2] += weight * y
    sums[3] += weight * x * x
    sums[4] += weight * x * y
    sums[5] += weight * y * y
    sums[6] += weight * x * z
    sums[7] += weight * y * z
    sums[8] += weight * z * z


@in_place()
def _spread(sums: Array) -> tuple[float, float, float, float, float]:
    x, y = sums[1] / sums[0], sums[2] / sums[0]
    return x, y, sums[3] / sums[0] - x * x, sums[4] / sums[0] - x * y, sums[5] / sums[0] - y * y


@in_place()
def line_error(sums: Array) -> float:
    """The mean squared distance from the best line."""
    _, _, xx, xy, yy = _spread(sums)
    return max((xx + yy - math.sqrt((xx - yy) ** 2 + 4 * xy * xy)) / 2, 0.0)


@in_place()
def best_line(sums: Array) -> tuple[float, float, float]:
    """A point on it and its heading."""
    x, y, xx, xy, yy = _spread(sums)
    return x, y, math.atan2(2 * xy, xx - yy) / 2


@in_place()
def best_circle(sums: Array) -> tuple[float, float, float, float]:
    """Mean squared distance, centre and radius, by Taubin's fit, which stays true on short arcs.

    The fit is the least eigenvector of the covariance of (x, y, q), q being the scaled squared distance
    from the centroid. The radius is infinite where the points lie on a line.
    """
    x, y, xx, xy, yy = _spread(sums)
    spread, z = xx + yy + 1e-12, (sums[3] + sums[5]) / sums[0]
    xz, yz, zz = sums[6] / sums[0] - x * z, sums[7] / sums[0] - y * z, sums[8] / sums[0] - z * z
    unit = 2 * math.sqrt(spread)
    xq, yq = (xz - 2 * (x * xx + y * xy)) / unit, (yz - 2 * (x * xy + y * yy)) / unit
    qq = (zz - 4 * (x * xz + y * yz) + 4 * (x * x * xx + 2 * x * y * xy + y * y * yy)) / unit**2
    trace, minors = spread + qq, xx * yy - xy * xy + spread * qq - xq * xq - yq * yq
    volume = qq * (xx * yy - xy * xy) - xq * xq * yy - yq * yq * xx + 2 * xq * yq * xy
    least = 0.0
    for _ in range(6):
        slope = minors - least * (2 * trace - 3 * least)
        if slope > 1e-12:
            least += (volume - least * (minors - least * (trace - least))) / slope
    bend = (xx - least) * (yy - least) - xy * xy
    if abs(bend) < 1e-12:
        return line_error(sums), x, y, math.inf
    dx = (xq * (yy - least) - yq * xy) / bend * unit / 2
    dy = (yq * (xx - least) - xq * xy) / bend * unit / 2
    return max(least, 0.0), x + dx, y + dy, math.sqrt(dx * dx + dy * dy + spread)


def sums_of(points: Array, weights: Array | float = 1.0) -> Array:
    """What `add_point` gives for all the points."""
    x, y = points.T
    z = x * x + y * y
    return (np.array([np.ones(len(x)), x, y, x * x, x * y, y * y, x * z, y * z, z * z]) * weights).sum(axis=1)


def circle_through(points: Array) -> tuple[Point, float]:
    """The centre and radius that fit best."""
    x0, y0 = points[0].tolist()
    _, x, y, radius = best_circle(sums_of(points - points[0]))
    return (x0 + x, y0 + y), radius


@in_place()
def station(course: Course, t: float) -> tuple[float, float, float, float]:
    """The point `t` along a course, and the unit normal there."""
    x, y, heading, curvature = course
    nx, ny = -math.sin(heading + curvature * t), math.cos(heading + curvature * t)
    if curvature == 0:
        return x + ny * t, y - nx * t, nx, ny
    return x - (math.sin(heading) + nx) / curvature, y + (math.cos(heading) - ny) / curvature, nx, ny


@in_place()
def along(course: Course, px: float, py: float) -> float:
    """How far along a course a point lies; on a circle, the shorter way round."""
    x, y, heading, curvature = course
    ahead = (px - x) * math.cos(heading) + (py - y) * math.sin(heading)
    if curvature == 0:
        return ahead
    aside = (py - y) * math.cos(heading) - (px - x) * math.sin(heading)
    return math.atan2(ahead * curvature, 1 - aside * curvature) / curvature
