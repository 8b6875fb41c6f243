"""Link marks that face each other across a gap, and cut the chains into rows along one line or circle."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import shapely

from cadconv.core.arrays import least_of_each
from cadconv.core.plane import Array
from cadconv.patterns.course import Course, fit_circle, fit_line, leeway
from cadconv.patterns.marks import Marks, cross, delaunay_pairs, dot, norm

LONGEST_GAP = 2.3
"""In character heights."""
SHARPEST_TURN = 0.5
"""The sine of the angle between a mark's end and the gap that follows it on a small circle."""
FIELD = 1.8
"""A dot with another beside its row, within so many steps, is of a field and not of a line."""
FEWEST_DOTS = 6


def dash_rows(marks: Marks, numbers: Array) -> list[Array]:
    """Rows of two or more of these wires, the longest first."""
    stroke = marks.scan.grain
    ends, ways = marks.points[numbers][:, ::2].reshape(-1, 2), marks.outward(numbers).reshape(-1, 2)
    tips, half = np.flatnonzero(marks.tips(numbers).ravel()), LONGEST_GAP * marks.height / 2
    ahead = ends[tips] + ways[tips] * half
    tip, b = shapely.STRtree(shapely.points(ends)).query(shapely.box(*(ahead - half).T, *(ahead + half).T))
    a, b = np.concatenate([tips[tip], b]), np.concatenate([b, tips[tip]])
    facing = (dot(ways[a], ways[b]) < -0.4) & (a // 2 != b // 2)
    is_letter = marks.is_letter[numbers]
    facing &= ~(is_letter[a // 2] & is_letter[b // 2])
    a, b = a[facing], b[facing]
    first, second = numbers[a // 2], numbers[b // 2]
    gaps = ends[b] - ends[a]
    size = norm(gaps) + 1e-9
    # On a line or a circle, both marks make the same angle with the gap between them.
    turn_a, turn_b = cross(ways[a], gaps) / size, cross(ways[b], gaps) / size
    shorter = np.minimum(marks.length[first], marks.length[second])
    turn = np.maximum(np.abs(turn_a), np.abs(turn_b))
    slack = stroke / size + 0.4 * stroke / shorter + 0.5 * turn
    good = (dot(ways[a], gaps) > 0) & (dot(ways[b], gaps) < 0) & (turn < SHARPEST_TURN)
    good &= (np.abs(turn_a - turn_b) < slack) & alike_pens(marks.width[first], marks.width[second])
    a, b, cost = a[good], b[good], (size * (1 + 4 * turn))[good]
    best = least_of_each(a, cost)
    return _rows(marks, numbers, a[best], b[best], 2)


def dot_rows(marks: Marks, numbers: Array) -> list[Array]:
    """Rows of evenly spaced dots, the longest first."""
    centres = marks.points[numbers, 1]
    a, b = delaunay_pairs(centres, LONGEST_GAP * marks.height)
    steps = centres[b] - centres[a]
    nearest = least_of_each(a, norm(steps))
    ahead = np.zeros_like(centres)
    ahead[a[nearest]] = steps[nearest]
    # The step onward leaves by a dot's end 0, the step the other way by its end 1. A step of two
    # passes over a dot that a crossing line hides.
    back = (dot(steps, ahead[a]) < 0).astype(np.intp)
    count = norm(steps) / (norm(ahead[a]) + 1e-9)
    in_line = np.abs(cross(steps, ahead[a])) < SHARPEST_TURN * norm(steps) * norm(ahead[a])
    good = in_line & (np.abs(count - np.round(count)) < 0.3) & (count < 2.5)
    leaves, arrives = (2 * a + back)[good], (2 * b + (dot(steps, ahead[b]) > 0))[good]
    best = least_of_each(leaves, count[good])
    is_in_a_field = np.zeros(len(marks.width), bool)
    is_in_a_field[numbers[a[~in_line & (count < FIELD)]]] = True
    rows = _rows(marks, numbers, leaves[best], arrives[best], FEWEST_DOTS)
    return [row for row in rows if is_in_a_field[row].mean() < 0.7]


def alike_pens(one: Any, other: Any) -> Any:
    """Whether two widths, or each two of arrays, may be of one pen."""
    return (one < 1.3 * other + 0.5) & (other < 1.3 * one + 0.5)


def _rows(marks: Marks, numbers: Array, ends: Array, choices: Array, fewest: int) -> list[Array]:
    """End 2i or 2i+1 of mark i has chosen another end; two that choose each other are linked."""
    chosen = dict(zip(ends.tolist(), choices.tolist(), strict=True))
    links = {end: other for end, other in chosen.items() if chosen.get(other) == end}
    seen: set[int] = set()
    rows: list[Array] = []
    for end in sorted(links, key=lambda end: end ^ 1 in links):  # open chains from their tips, then loops
        chain = []
        while end >= 0 and end // 2 not in seen:
            seen.add(end // 2)
            chain.append(end // 2)
            end = links.get(end, -1) ^ 1
        if len(chain) >= fewest and np.count_nonzero(~marks.is_letter[numbers[chain]]) > 1:
            rows += [row for row in _cut(marks, numbers[chain]) if len(row) >= fewest]
    return sorted(rows, key=len, reverse=True)


def _cut(marks: Marks, chain: Array) -> Iterator[Array]:
    while len(chain) > 1:
        count = _fitting(marks, chain, fit_line)
        enough = max(1.5 * count, 1 if marks.is_arc[chain[:2]].all() else 2)
        if len(chain) > enough and (bent := _fitting(marks, chain, fit_circle)) > enough:
            count = bent
        if count > 1 and 2 * np.count_nonzero(marks.is_letter[chain[:count]]) < count:
            yield chain[:count]
        chain = chain[count:]


def _fitting(marks: Marks, chain: Array, fit: Callable[[Array], Course]) -> int:
    """How many of the chain's first marks lie on one course."""
    good, bad, count = 1, len(chain) + 1, len(chain)
    while bad - good > 1:
        points = marks.points[chain[:count]].reshape(-1, 2)
        if fit(points).strays(points) < leeway(points, marks.scan.grain):
            good = count
        else:
            bad = count
        count = (good + bad) // 2
    return good
