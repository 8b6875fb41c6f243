"""Families of parallel, evenly spaced bars: what a hatch is made of, and tables and stairs as well."""

from __future__ import annotations

from dataclasses import dataclass
from statistics import median
from typing import NamedTuple

import numpy as np
import shapely

from cadconv.core import arrays
from cadconv.core.plane import Array
from cadconv.patterns.chains import alike_pens
from cadconv.patterns.marks import Marks, cross, dot, unit

WIDEST_SPACING = 7.0
"""In character heights."""
UNEVEN = 0.2
"""The share by which one spacing may differ from the next."""
BY_HAND = 0.6
"""The same between lines that run side by side for most of their length, which two parts' lines do not."""


@dataclass(frozen=True)
class Family:
    """Parallel bars at an even spacing."""

    members: Array
    angle: float
    spacing: float
    pen: float


class _Pairs(NamedTuple):
    """Like bars that run side by side."""

    longer: Array
    shorter: Array
    spacing: Array
    overlap: Array
    """The share of the shorter that runs beside the longer."""
    sides: Array
    """(n, 2): for each of the two, twice its number, and one more if the other is on its left."""


def mean_angle(angles: Array, weights: Array) -> float:
    """Of lines, which have no sense; from 0 to half a turn."""
    return float(np.angle((weights * np.exp(2j * angles)).sum()) / 2 % np.pi)


def are_parallel(one: Array, other: Array | float, length: Array, stroke: float) -> Array:
    """Whether the angles agree, as far as bars of that length can show it."""
    return np.abs(np.sin(one - other)) < 0.03 + 0.6 * stroke / np.maximum(length, 1)


def parallel(marks: Marks, numbers: Array, angle: Array | float) -> Array:
    """Which of the bars run at this angle, as far as their lengths show."""
    return are_parallel(marks.angle[numbers], angle, marks.length[numbers], marks.scan.stroke_width)


def find_families(marks: Marks, numbers: Array) -> list[Family]:
    """The largest first. A bar between two spacings belongs to the family of each.

    Besides next neighbours, every second bar makes a family, for the paired lines that stand for steel,
    and so do bars that run from wall to wall with dashes between them.
    """
    pairs = _parallel_pairs(marks, numbers)
    is_next, is_dash = _is_nearest(marks, pairs), np.zeros(len(marks.width), bool)
    is_dash[numbers] = marks.tips(numbers).any(axis=1)
    found = {family.members.tobytes(): family for family in _families(marks, pairs, is_next)}
    for chosen in (~is_dash[pairs.longer] & ~is_dash[pairs.shorter], ~is_next):
        others = _Pairs(*(column[chosen] for column in pairs))
        for family in _families(marks, others, _is_nearest(marks, others)):
            if len(family.members) > 2:
                found.setdefault(family.members.tobytes(), family)
    return sorted(found.values(), key=lambda family: -len(family.members))


def _families(marks: Marks, pairs: _Pairs, chosen: Array) -> list[Family]:
    first, second, spacing, overlap = (column[chosen] for column in pairs[:4])
    # Two links are of one family where they share a bar and a spacing.
    bars, links = np.concatenate([first, second]), np.tile(np.arange(len(first)), 2)
    order = np.lexsort((spacing[links], bars))
    bars, one, other = bars[order], links[order][:-1], links[order][1:]
    uneven = np.where(np.minimum(overlap[one], overlap[other]) > 0.7, BY_HAND, UNEVEN)
    same = (np.diff(bars) == 0) & (spacing[other] < (1 + uneven) * spacing[one] + 0.5)
    families = []
    for group in arrays.members(arrays.components(len(first), one[same], other[same])):
        members = np.unique([first[group], second[group]])
        angle = mean_angle(marks.angle[members], marks.length[members] ** 2)
        pen = median(marks.width[members].tolist())
        families.append(Family(members, angle, median(spacing[group].tolist()), pen))
    return families


def _parallel_pairs(marks: Marks, numbers: Array) -> _Pairs:
    bounds = marks.graph.bounds[numbers]
    reach = np.minimum(WIDEST_SPACING * marks.height, 2 * marks.length[numbers])[:, None]
    windows = shapely.box(*(bounds + reach * [-1, -1, 1, 1]).T)
    a, b = numbers[shapely.STRtree(shapely.box(*bounds.T)).query(windows)]
    alike = (marks.length[a] > marks.length[b]) | ((marks.length[a] == marks.length[b]) & (a < b))
    a, b = a[alike], b[alike]
    alike = parallel(marks, b, marks.angle[a]) & alike_pens(marks.width[a], marks.width[b])
    a, b = a[alike], b[alike]
    way, step = unit(marks.angle[a]), marks.points[b, 1] - marks.points[a, 1]
    aside = cross(way, step)
    # Across a narrow band, slanting lines lie beyond each other's ends.
    apart = np.abs(dot(way, step)) - (marks.length[a] + marks.length[b]) / 2
    beside = (np.abs(aside) > 1.3 * marks.width[a]) & (apart < 0.7 * np.abs(aside))
    beside &= np.abs(aside) < WIDEST_SPACING * marks.height
    a, b, aside, way = a[beside], b[beside], aside[beside], way[beside]
    seen_from_b = -aside * np.sign(dot(way, unit(marks.angle[b])))
    overlap = np.minimum(-apart[beside], marks.length[b]) / marks.length[b]
    return _Pairs(
        a, b, np.abs(aside), overlap, np.column_stack([2 * a + (aside > 0), 2 * b + (seen_from_b > 0)])
    )


def _is_nearest(marks: Marks, pairs: _Pairs) -> Array:
    """Whether neither bar has a nearer one on that side."""
    nearest = np.full(2 * len(marks.width), np.inf)
    np.minimum.at(nearest, pairs.sides, pairs.spacing[:, None])
    return np.all(pairs.spacing[:, None] < (1 + UNEVEN) * nearest[pairs.sides] + 0.5, axis=1)
