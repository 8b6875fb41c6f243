"""Text by collinear components: Z. Jiang, J. Liu and J. Liu, "SegChar".

Components of a character's size vote for the lines through their centres. The line that carries the longest
string is taken first, and its characters' votes are withdrawn. A string may run at any angle; a character
that touches graphics is lost.

Unlike the paper, each cluster of components has its own accumulator, so that time grows with the text and not
with the sheet; and collinearity is relaxed across the string, as a range of angles depends on the origin.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cadconv.core.axis import readable
from cadconv.core.index import clusters
from cadconv.core.plane import Array
from cadconv.core.scan import Scan
from cadconv.core.text import Textbox
from cadconv.graph import PrimitiveGraph
from cadconv.graph.extents import bounds_of_each, outline, strokes_within
from cadconv.raster.components import character_sizes
from cadconv.text.refine import fine_textbox

ANGLES = np.radians(np.arange(180))
RESOLUTION = 0.3
"""The paper's R, the width of a cell along rho, in character heights."""
RELAXATION = 1.25
"""The paper's lambda: a string takes in the components in a band this many of its heights wide."""
CLOSE, WORD_GAP = 0.5, 1.1
"""In the string's heights: the gaps between characters that count towards its length, and the widest gap."""
PART_GAP = 0.15
"""In the string's heights: components closer than this are one character if together they are square."""
LARGEST = 6.0
"""In character heights. On a sheet with few components, three sigma takes in the frame too."""
TALL = 1.6
"""In character heights. Among much small print, three sigma would leave out the larger lettering."""
MOST_VOTERS = 2000
"""A cluster of more components is a texture."""


@dataclass(frozen=True)
class _Components:
    strokes: list[list[int]]
    low: Array
    high: Array
    """(n, 360): the extent of each one's ink along each whole degree."""

    def along(self, members: Array, degrees: int) -> tuple[Array, Array]:
        return self.low[members, degrees], self.high[members, degrees]

    def across(self, members: Array, degrees: int) -> tuple[Array, Array]:
        return self.along(members, degrees + 90)


def find(graph: PrimitiveGraph, scan: Scan) -> list[Textbox]:
    """The strings of collinear components."""
    strokes, bounds = _character_components(graph, scan)
    texts = []
    for cluster in clusters(bounds, WORD_GAP * scan.char_height):
        if len(cluster) > MOST_VOTERS:
            continue
        components = _measured([strokes[i] for i in cluster], graph)
        for members, angles in _strings(components, scan.char_height):
            own = {i for member in members for i in components.strokes[member]}
            for angle in angles:
                box = fine_textbox(sorted(own), graph, readable(angle)).box
                marks = strokes_within(box.grown(0.3 * box.height, 0.25 * box.height), graph)
                texts.append(fine_textbox(sorted(own.union(marks)), graph, box.angle))
    return texts


def _character_components(graph: PrimitiveGraph, scan: Scan) -> tuple[list[list[int]], Array]:
    """The connected components within the automatic size thresholds, and their bounds."""
    strokes = graph.pieces(graph.free())
    bounds = bounds_of_each(strokes, graph)
    sizes = (bounds[:, 2:] - bounds[:, :2]).max(axis=1)
    low, high = character_sizes(sizes[sizes < LARGEST * scan.char_height], scan.stroke_width) or (0, 0)
    chosen = np.flatnonzero((sizes >= low) & (sizes <= max(high, TALL * scan.char_height)))
    return [strokes[i] for i in chosen], bounds[chosen]


def _measured(strokes: list[list[int]], graph: PrimitiveGraph) -> _Components:
    outlines = [[p for i in component for p in outline(graph[i])] for component in strokes]
    starts = np.cumsum([0, *map(len, outlines[:-1])])
    points = np.concatenate(outlines)
    points -= (points.min(axis=0) + points.max(axis=0)) / 2
    projected = points @ np.array([np.cos(ANGLES), np.sin(ANGLES)])
    half_pens = np.array([[graph[component[0]].width / 2] for component in strokes])
    low = np.minimum.reduceat(projected, starts) - half_pens
    high = np.maximum.reduceat(projected, starts) + half_pens
    return _Components(strokes, np.hstack([low, -high]), np.hstack([high, -low]))


def _strings(components: _Components, char_height: float) -> Iterator[tuple[list[int], list[float]]]:
    """Each string's components and the angles that it may have, the longest string first."""
    rho = (components.low[:, 90:270] + components.high[:, 90:270]) / 2
    # With the origin in the middle, rho is at most half the diagonal: half of what x + y would reserve.
    cells = np.floor(rho / (RESOLUTION * char_height)).astype(int)
    cells -= cells.min()
    votes = np.zeros((len(ANGLES), cells.max() + 2), int)
    degrees = np.arange(len(ANGLES))
    for cell in cells:  # each votes for two cells, so that no string falls on a boundary
        votes[degrees, cell] += 1
        votes[degrees, cell + 1] += 1
    longest = np.full(votes.shape, len(cells))
    left = np.ones(len(cells), bool)
    while True:
        promise = np.minimum(votes, longest)
        degree, cell = divmod(int(promise.argmax()), votes.shape[1])
        if promise[degree, cell] < 2:
            break
        voters = np.flatnonzero(left & ((cells[:, degree] == cell) | (cells[:, degree] == cell - 1)))
        length, core = _longest_string(components, voters, degree)
        if length < promise[degree, cell]:
            longest[degree, cell] = length
            continue
        degree = _best_degree(components, core)
        members = _relaxed(components, core, np.flatnonzero(left), degree)
        yield members.tolist(), [math.radians(degree)]
        left[members] = False
        for withdrawn in cells[members]:
            votes[degrees, withdrawn] -= 1
            votes[degrees, withdrawn + 1] -= 1
    while left.any():
        members = _lone_character(components, np.flatnonzero(left), char_height)
        yield members.tolist(), [0.0, math.pi / 2]
        left[members] = False


def _longest_string(components: _Components, members: Array, degree: int) -> tuple[int, Array]:
    """The most characters that follow closely among collinear components, and their components."""
    low, high = components.along(members, degree)
    bottom, top = components.across(members, degree)
    height = float(np.mean(top - bottom))
    best, start, count, reached, character = (0, 0, 0), 0, 0, -math.inf, -math.inf
    order = np.argsort(low, kind="stable")
    for place, (left, right) in enumerate(zip(low[order].tolist(), high[order].tolist(), strict=True)):
        if left - reached > CLOSE * height:
            start, count = place, 0
        is_part = right <= reached or (
            left - reached < PART_GAP * height and right - character < 1.1 * height
        )
        if not is_part:
            count, character = count + 1, left
        reached = max(reached, right)
        if count >= best[0]:
            best = count, start, place + 1
    return best[0], members[order[best[1] : best[2]]]


def _best_degree(components: _Components, members: Array) -> int:
    """A short string fills a cell at many angles: the one at which it is narrowest, or an axis if as good."""
    centres = components.low[members, :180] + components.high[members, :180]
    near = (np.ptp(centres, axis=0).argmax() + np.arange(-25, 26)) % 180
    tops, bottoms = components.high[members][:, near + 90], components.low[members][:, near + 90]
    widths = tops.max(axis=0) - bottoms.min(axis=0)
    return int(near[np.argmin(widths * np.where(near % 90 == 0, 0.88, 1.0))])


def _relaxed(components: _Components, core: Array, left: Array, degree: int) -> Array:
    """The core with the components beside it that are nearly collinear: further words, indices, parts."""
    bottom, top = components.across(core, degree)
    middle, height = float(np.median(bottom + top)) / 2, float(np.max(top - bottom))
    bottom, top = components.across(left, degree)
    in_band = (np.abs((bottom + top) / 2 - middle) < RELAXATION * height / 2) & (top - bottom < 1.6 * height)
    band = np.union1d(left[in_band], core)
    low, high = components.along(band, degree)
    order = np.argsort(low, kind="stable")
    gaps = low[order][1:] - np.maximum.accumulate(high[order])[:-1]
    return next(
        run for run in np.split(band[order], np.flatnonzero(gaps > WORD_GAP * height) + 1) if core[0] in run
    )


def _lone_character(components: _Components, left: Array, char_height: float) -> Array:
    """The first component that is left, with those that make one square character with it."""
    members = left[:1]
    for other in left[1:]:
        both = np.append(members, other)
        sides = components.high[both][:, [0, 90]].max(axis=0) - components.low[both][:, [0, 90]].min(axis=0)
        if sides.max() < 1.5 * char_height:
            members = both
    return members
