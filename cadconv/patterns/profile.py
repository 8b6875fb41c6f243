"""The ink along a course, as a string with one character for each pixel:

' '   paper
'-'   ink as wide as the line's pen
'+'   ink that could hide a mark or a gap: a crossing, a thicker line, a faded stretch
'x'   the same, where another stroke runs right across
"""

from __future__ import annotations

import math
import re

import numpy as np

from cadconv.core.loops import compiled
from cadconv.core.plane import Array, point
from cadconv.core.sampling import darkness_on_sheet
from cadconv.core.scan import Scan
from cadconv.patterns.course import Course

PAPER, PLAIN, COVERED, CROSSED, PALE = b" -+x?"
ACROSS = -0.25, 0.25, -0.6, 0.6, -1.0, 1.0, -2.0, 2.0
"""Where the ink is sampled, in pen widths to the left of the course."""
LONGEST_DOT = 2.5
"""In pens."""


def profile_of(scan: Scan, course: Course, along: Array, aside: Array, pen: float) -> str:
    """At these stations of a course."""
    way = *point(course.origin), float(course.angle), float(course.radius)
    profile = _codes(scan.darkness, scan.sheet_to_image, way, along, aside, pen).tobytes().decode()
    # Pale ink beside paper is a blurred tip; anywhere else it is a stroke that has faded.
    profile = re.sub(r"\?{1,3} +\?{0,3}| +\?{0,3}", lambda run: " " * len(run[0]), profile).replace("?", "+")
    return re.sub(r"-(?<!--)(?!-)", "+", profile)


def without_dots(profile: str, pen: float) -> str:
    """The profile with paper in place of its dots."""
    dot = rf" [-+]{{1,{math.ceil(LONGEST_DOT * pen)}}}(?= )"
    return re.sub(dot, lambda run: " " * len(run[0]), profile)


@compiled()
def _codes(
    image: Array, to_image: Array, way: tuple[float, ...], along: Array, aside: Array, pen: float
) -> Array:
    x0, y0, angle, radius = way
    codes, ink, unit = np.empty(len(along), np.uint8), np.empty(len(ACROSS)), max(pen, 2.5)
    dx, dy = -math.sin(angle), math.cos(angle)
    for i in range(len(along)):
        if radius:
            dx, dy = -math.cos(angle + along[i] / radius), -math.sin(angle + along[i] / radius)
            x, y = x0 - dx * radius, y0 - dy * radius
        else:
            x, y = x0 + dy * along[i], y0 - dx * along[i]
        for k in range(len(ACROSS)):
            off = aside[i] + ACROSS[k] * unit
            ink[k] = darkness_on_sheet(image, to_image, x + dx * off, y + dy * off)
            if k == 1 and max(ink[0], ink[1]) < 0.5:
                codes[i] = PAPER if max(ink[0], ink[1]) < 0.2 else PALE
                break
        else:
            width = 0.4 * unit * (ink[0] + ink[1] + ink[2] + ink[3] + ink[4] + ink[5])
            if max(min(ink[4], ink[6]), min(ink[5], ink[7])) > 0.5:
                codes[i] = CROSSED
            else:
                codes[i] = COVERED if width > 1.4 * pen + 0.3 or max(ink[4], ink[5]) > 0.6 else PLAIN
    return codes
