"""A numbered balloon beside each item of the inspection list."""

from __future__ import annotations

import math

import numpy as np

from cadconv.core.dimension import DimensionSet
from cadconv.core.drawing import Drawing
from cadconv.core.plane import Box, point
from cadconv.core.primitives import Arc
from cadconv.core.sheet import Requirement
from cadconv.core.text import Textbox

RADIUS = 0.95
"""In character heights."""


def items(drawing: Drawing) -> list[DimensionSet | Requirement]:
    """What is to be inspected, in the order of its numbers. Dimensions have the same as in their own list."""
    return [*drawing.dimensions, *drawing.frames, *drawing.finishes]


def balloons(drawing: Drawing) -> list[tuple[Arc, Textbox]]:
    """Each stands where, hard by its item, there is least ink and no other balloon."""
    if not drawing.is_ballooned:
        return []
    scan, found, places = drawing.scan, [], [(1e9, 1e9)]
    radius = RADIUS * scan.char_height
    disc = np.vstack(
        [Arc((0, 0), share * radius, 0, math.tau, 0).sample(scan.stroke_width) for share in (0.3, 0.65, 1)]
    )
    for number, item in enumerate(items(drawing), 1):
        corners = item.box.grown(1.15 * radius, 1.15 * radius).corners[[2, 3, 0, 1]]
        options = np.vstack([(corners + np.roll(corners, 1, axis=0)) / 2, corners])
        is_taken = np.linalg.norm(options[:, None] - places, axis=2).min(axis=1) < 2 * radius
        places.append(
            point(options[(scan.sample(options[:, None] + disc).mean(axis=1).round(2) + is_taken).argmin()])
        )
        digits = len(str(number))
        height = min(0.9, 1.9 / digits) * radius
        box = Box(places[-1], 0.0, 0, 0).grown(0.33 * digits * height, height / 2)
        found.append(
            (Arc(places[-1], radius, 0.0, math.tau, scan.stroke_width), Textbox(box, string=str(number)))
        )
    return found
