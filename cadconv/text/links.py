"""Which short strokes are of one piece of ink.

The strokes fitted to a small character stop short of each other at its corners and forks, so the graph's
contacts alone would break it up.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from cadconv.graph import PrimitiveGraph
from cadconv.model.index import index_of
from cadconv.model.plane import Array
from cadconv.model.primitives import Arc, Bar, Primitive
from cadconv.model.scan import Scan

Links = dict[int, list[int]]

WIDEST_GAP = 3.5
"""Between the centre lines of two strokes of one character, in pens."""
FAINTEST = 0.35
"""The darkness of the ink that bridges such a gap."""
SAMPLES = 7


def meeting_pairs(bounds: Array, margins: Array) -> tuple[Array, Array]:
    """Every pair of numbers, both ways round and sorted, where the grown bounds of one meet the other's."""
    count = len(bounds)
    low, high = bounds[:, :2] - margins[:, None], bounds[:, 2:] + margins[:, None]
    found, counts = index_of(bounds).intersection_v(low.astype(float), high.astype(float))
    asked = np.repeat(np.arange(count), counts.astype(np.intp))
    return np.divmod(np.unique(np.concatenate([asked * count + found, found * count + asked])), count)


def _spread(stroke: Primitive) -> list[tuple[float, float]]:
    """`SAMPLES` points along a stroke, its ends first and last."""
    shares = [k / (SAMPLES - 1) for k in range(SAMPLES)]
    if isinstance(stroke, Bar):
        (x0, y0), (x1, y1) = stroke.start, stroke.end
        return [(x0 + (x1 - x0) * share, y0 + (y1 - y0) * share) for share in shares]
    if isinstance(stroke, Arc):
        return [stroke.at(stroke.start_angle + stroke.sweep * share) for share in shares]
    points = stroke.sample(stroke.length / 12 + 0.1).tolist()
    return [points[round(share * (len(points) - 1))] for share in shares]


def ink_links(graph: PrimitiveGraph, scan: Scan, short: list[int]) -> Links:
    """The graph's contacts, and those between short strokes that only the ink shows."""
    links = {number: list(others) for number, others in graph.contacts.adjacency()}
    if not short:
        return links
    pens = np.array([max(graph[i].width, scan.stroke_width) for i in short])
    one, other = meeting_pairs(graph.bounds[short], (WIDEST_GAP - 1) * pens)
    points = np.array([_spread(graph[i]) for i in short], np.float32)
    for end in (0, -1):
        steps = points[other] - points[one, end][:, None]
        nearest = steps[np.arange(len(one)), (steps**2).sum(axis=2).argmin(axis=1)]
        near = np.flatnonzero((np.hypot(*nearest.T) < WIDEST_GAP * pens[one]) & (one != other))
        path = points[one[near], end][:, None] + nearest[near, None] * np.linspace(0.15, 0.85, 5)[:, None]
        bridged = near[scan.sample(path).min(axis=1) > FAINTEST]
        for a, b in zip(one[bridged].tolist(), other[bridged].tolist(), strict=True):
            links[short[a]].append(short[b])
            links[short[b]].append(short[a])
    return links


def linked(numbers: Iterable[int], links: Links) -> Iterator[list[int]]:
    """The sets of these strokes that are linked: recursive merging, with a list in place of the recursion."""
    left = dict.fromkeys(numbers)
    while left:
        members = [left.popitem()[0]]
        for number in members:
            for other in links[number]:
                if other in left:
                    del left[other]
                    members.append(other)
        yield sorted(members)
