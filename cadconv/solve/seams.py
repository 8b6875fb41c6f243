"""Close the seams of an outline: ends that fall short of each other on unbroken ink, or overshoot."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from cadconv.core.axis import slant, turn
from cadconv.core.index import close_points
from cadconv.core.plane import Point, point
from cadconv.core.primitives import JOINED, Bar
from cadconv.core.scan import Scan
from cadconv.solve.joints import between
from cadconv.solve.meeting import Plain, WireIndex, aside, beyond, foot, heading_at, outwards, tip
from cadconv.vectorize.pens import OTHER_PEN

LOST, OVERSHOOT = 4.0, 12.0
"""In pens: so much ink may have been followed by neither wire, as at the end of a narrow slot, and so much by
both."""
IN_LINE = 0.35
"""In radians."""
AROUND = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])
"""A wire's end may have left the middle of its ink."""


def without_seams(wires: Sequence[Plain], scan: Scan) -> list[tuple[int, Plain]]:
    """The wires, with loose ends that belong together at one point, and a bar for each short side that was
    lost between two. Each with the number of the wire that it is or starts from."""
    loose = _loose_ends(wires)
    tips = np.reshape([tip(wires[end // 2], end % 2) for end in loose], (-1, 2))
    pairs = close_points(tips, 2 * OVERSHOOT * scan.stroke_width)
    for share in np.linspace(0, 1, 16):  # most pairs are given up at the first paper
        at = tips[pairs[:, 0]] + share * (tips[pairs[:, 1]] - tips[pairs[:, 0]])
        pairs = pairs[scan.sample(at[:, None] + scan.stroke_width / 3 * AROUND).max(axis=1) > 0.5]
    places: dict[int, Point] = {}
    sides: list[tuple[int, Plain]] = []
    for n in np.argsort(np.hypot(*(tips[pairs[:, 0]] - tips[pairs[:, 1]]).T), kind="stable").tolist():
        ends = loose[pairs[n, 0]], loose[pairs[n, 1]]
        if places.keys().isdisjoint(ends) and (seam := _seam(wires, *ends)):
            places |= zip(ends, seam, strict=True)
            sides += [(ends[0] // 2, Bar(*seam, wires[ends[0] // 2].width))] * (seam[0] != seam[1])
    placed = (between(wire, places.get(2 * n), places.get(2 * n + 1)) or wire for n, wire in enumerate(wires))
    return [*enumerate(placed), *sides]


def _loose_ends(wires: Sequence[Plain]) -> list[int]:
    """Those that are at no other end, and on no wire that runs across them."""
    index = WireIndex(wires)
    tips = index.tips.reshape(-1, 2)
    loose = set(range(len(tips))).difference(close_points(tips, JOINED).flat)
    ends, others, _ = index.near(tips, 0.0)
    for end, other in zip(ends.tolist(), others.tolist(), strict=True):
        if end in loose and other != end // 2:
            at = point(tips[end])
            if slant(heading_at(wires[end // 2], at), heading_at(wires[other], at)) > IN_LINE:
                loose.remove(end)
    return sorted(loose)


def _seam(wires: Sequence[Plain], a: int, b: int) -> tuple[Point, Point] | None:
    """Where the two ends should be."""
    one, other = wires[a // 2], wires[b // 2]
    first, second = tip(one, a % 2), tip(other, b % 2)
    pen, is_overshot = min(one.width, other.width), beyond(one, a % 2, second) < 0
    is_smooth = turn(outwards(one, a % 2), outwards(other, b % 2)) > math.pi - IN_LINE
    overlap = min(OVERSHOOT * pen, one.length / 2, other.length / 2)
    longest = overlap if is_smooth and is_overshot else LOST * pen
    if one is other or max(one.width, other.width) > OTHER_PEN * pen or math.dist(first, second) > longest:
        return None
    firm, yielding = sorted((one, other), key=lambda wire: (isinstance(wire, Bar), wire.length), reverse=True)
    at = first if (firm if is_overshot else yielding) is one else second
    if is_smooth and max(abs(aside(one, at)), abs(aside(other, at))) < (1 if is_overshot else 0.4) * pen:
        return foot(firm, at), foot(firm, at)
    return (first, second) if math.dist(first, second) > pen and not (is_smooth and is_overshot) else None
