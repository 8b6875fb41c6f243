"""The first step of Dori and Liu: strokes that are likely lettering, and touch, are merged into charboxes."""

from __future__ import annotations

import math
from collections.abc import Container, Iterator, Mapping, Sequence
from typing import TypeGuard

import numpy as np

from cadconv.core.arrays import least_of_each, linked
from cadconv.core.axis import Axis
from cadconv.core.index import pairs_within
from cadconv.core.plane import Box
from cadconv.core.primitives import Arc, Bar, Primitive
from cadconv.core.text import Textbox
from cadconv.graph import PrimitiveGraph
from cadconv.graph.extents import bounds_of_each, extents_in_each
from cadconv.text.refine import fine_textbox

LIKELY, POSSIBLE = 0.5, 0.15
"""Probabilities of lettering: a stroke needs the first, or the second if it lies wholly in a row."""
REACH = 0.9, 1.05
"""How far a row's ink may reach past its ends, and over and under it, as a fraction does; in its heights."""
SNUG = 0.35
CHARACTER = 0.75, 2.0
"""The least and the greatest height of a lone character, in the sheet's letter heights."""


def rows_of_strokes(graph: PrimitiveGraph, rows: Sequence[Box]) -> dict[int, int | None]:
    """For each free stroke that is lettering, the number of the row that it fits best, if any."""
    lettering = graph.evidence[:, 0]
    strokes = [i for i in graph.free() if lettering[i] > POSSIBLE and not is_threaded(i, graph)]
    found: dict[int, int | None] = {i: None for i in strokes if lettering[i] > LIKELY}
    if not (strokes and rows):
        return found
    reaches = np.array([row.grown(REACH[0] * row.height, REACH[1] * row.height).bounds for row in rows])
    numbers, which = pairs_within(graph.bounds[strokes], reaches).T
    near, (widths, heights) = (
        np.take(strokes, which),
        np.array([(r.width, r.height) for r in rows])[numbers].T,
    )
    left, bottom, right, top = extents_in_each(rows, numbers, near, graph).T / heights
    past, over = np.maximum(-left, right - widths / heights).clip(0), np.maximum(-bottom, top - 1).clip(0)
    misfit = 2 * past + over
    fits = np.where(lettering[near] > LIKELY, (past < REACH[0]) & (over < REACH[1]), misfit < SNUG)
    best = np.flatnonzero(fits)[least_of_each(near[fits], misfit[fits])]
    return found | dict(zip(near[best].tolist(), numbers[best].tolist(), strict=True))


def with_stems(row_of: Mapping[int, int | None], rows: Sequence[Box], graph: PrimitiveGraph) -> list[int]:
    """The strokes of each row that some reach well across, as those of letters do and dashes do not."""
    if not (pairs := [(stroke, row) for stroke, row in row_of.items() if row is not None]):
        return []
    strokes, numbers = np.transpose(pairs)
    _, bottom, _, top = extents_in_each(rows, numbers, strokes, graph).T
    stems = np.bincount(numbers, top - bottom > 0.35 * np.array([row.height for row in rows])[numbers])
    return list(strokes[(stems > 0.1 * np.bincount(numbers))[numbers]].tolist())


def is_ring(shape: Primitive) -> TypeGuard[Arc]:
    """Whether it is a circle, or nearly a whole one."""
    return isinstance(shape, Arc) and shape.sweep > 0.9 * math.tau


def is_threaded(number: int, graph: PrimitiveGraph) -> bool:
    """Whether it is a ring on a line that makes for its centre: a terminal or a hole, and no letter."""
    ring = graph[number]
    if not is_ring(ring):
        return False
    return any(
        isinstance(bar := graph[other], Bar)
        and bar.length > 3 * ring.radius
        and graph.evidence[other, 0] < LIKELY
        and abs(Axis(bar.start, bar.angle).local(ring.centre)[1]) < 0.25 * ring.radius
        for other in graph.contacts[number]
    )


def charboxes(graph: PrimitiveGraph, row_of: Mapping[int, int | None]) -> list[list[int]]:
    """The strokes of each. Characters of two rows may touch, and are not merged."""
    links = ((i, j) for i, row in row_of.items() for j in graph.contacts[i] if row_of.get(j) == row)
    return linked(sorted(row_of), links)


def unmarked_characters(graph: PrimitiveGraph, marked: Container[int], height: float) -> Iterator[Textbox]:
    """The paper's own charboxes, of short strokes that touch, where the segmenter was unsure of lettering.

    A thin letter between two lines escapes it. Only figures of a character's size and shape are kept. With
    next to no evidence, no reading would make one count.
    """
    sizes = (graph.bounds[:, 2:] - graph.bounds[:, :2]).max(axis=1)
    is_short = (sizes < CHARACTER[1] * height) & (graph.evidence[:, 1:].max(axis=1) < LIKELY)
    groups = graph.pieces([i for i in graph.free() if is_short[i]])
    for strokes, bounds in zip(groups, bounds_of_each(groups, graph), strict=True):
        wide, tall = bounds[2:] - bounds[:2]
        is_figure = len(strokes) > 1 or not isinstance(graph[strokes[0]], Bar)
        is_new = sum(graph[i].length * (-1 if i in marked else 1) for i in strokes) > 0
        short, long = sorted((wide, tall))
        has_the_shape = CHARACTER[0] < long / height < CHARACTER[1] and short < 0.9 * long
        if is_figure and is_new and has_the_shape and graph.lettering_in(strokes) > POSSIBLE:
            yield fine_textbox(strokes, graph, 0.0 if wide < tall else math.pi / 2)
