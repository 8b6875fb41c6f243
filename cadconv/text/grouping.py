"""The second step of Dori and Liu: charboxes are grouped into rows.

Most lie in a row that the segmenter has marked. Where it has marked none, or has cut a small group of
neighbours into several, as it may a fraction, the group is proposed whole as well, and the reading decides.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import median

import cv2
import numpy as np

from cadconv.core.arrays import linked
from cadconv.core.axis import readable
from cadconv.core.index import Index, close_pairs, clusters
from cadconv.core.plane import Array, Box, grown, point
from cadconv.core.primitives import Bar
from cadconv.core.segmentation import MarkedRow
from cadconv.graph import PrimitiveGraph
from cadconv.graph.extents import bounds_of_each, extents, outline
from cadconv.text.refine import along_its_line, bars_beside

NEIGHBOURLY = 0.5
"""Charboxes of one row are nearer than this, in letter heights."""
HEIGHTS = 0.45, 3.3
"""Of the ink of a row that the segmenter has not marked whole, in letter heights."""
STACKED = 1.55
"""A row whose ink is so many letter heights tall holds a fraction."""
LONGEST_STACK = 7
WORDS = 5.5
"""A row of so many heights is no lone number, and its spaces may be twice as wide."""
WORD_SPACE, IN_LINE = 0.8, 0.25
"""Pieces of one row are at most so many heights apart, along it and across it."""


def joined(rows: Sequence[MarkedRow], graph: PrimitiveGraph) -> list[MarkedRow]:
    """Rows that run on from each other become one, unless a line parts them as it does cells and
    dimensions."""
    boxes = [along_its_line(row.box, graph) for row in rows]
    bounds, heights = np.reshape([box.bounds for box in boxes], (-1, 4)), np.array([b.height for b in boxes])
    near = {(min(pair), max(pair)) for pair in close_pairs(bounds, 2 * heights).tolist()}
    links, found = [(n, m) for n, m in near if n < m and _runs_on(boxes[n], boxes[m], graph)], []
    for group in linked(range(len(rows)), links):
        if len(group) == 1:
            found.append(replace(rows[group[0]], box=boxes[group[0]]))
            continue
        longest, widths = max(group, key=lambda n: boxes[n].width), [boxes[n].width for n in group]
        first = boxes[longest]
        along = first.local(np.vstack([boxes[n].corners for n in group]))[:, 0]
        box = Box(first.at(along.min(), 0), first.angle, float(np.ptp(along)), first.height)
        score = float(np.average([rows[n].score for n in group], weights=widths))
        found.append(MarkedRow(box, score, rows[longest].facing))
    return found


def clear_of_limits(rows: Sequence[MarkedRow]) -> Iterator[MarkedRow]:
    """A remark that stands after a pair of limits, and between their levels, starts where they end. Their
    last digits would pass for its fraction."""
    index = Index([row.box.bounds for row in rows])
    for row in rows:
        box, ends = row.box, dict[bool, float]()
        for other in (rows[n].box for n in index.meeting(box.bounds)):
            (left, bottom), (right, top) = np.sort(box.local(other.corners[::2]), axis=0) / box.height
            is_limit = left < -0.7 and 0 < right < 2 and 0.4 < abs((bottom + top) / 2 - 0.5) < 1.1
            ends |= {bottom > 0: right * box.height} if is_limit else {}
        start = max(ends.values()) + 0.3 * box.height if len(ends) == 2 else box.width
        rest = replace(box, origin=box.at(start, 0), width=box.width - start)
        yield replace(row, box=rest) if rest.width > box.height else row


def _runs_on(one: Box, other: Box, graph: PrimitiveGraph) -> bool:
    one, other = sorted((one, other), key=lambda box: -box.width)
    if other.width < 1.3 * other.height < one.width:  # a lone character does not show which way it runs
        other = (
            Box.around(other.corners, one.angle) if abs(math.cos(one.angle - other.angle)) < 0.2 else other
        )
    if abs(math.sin(one.angle - other.angle)) > 0.2 or abs(math.log(one.height / other.height)) > IN_LINE:
        return False
    along, up = one.place_of(other.centre)
    start, stop = (
        (one.width, along - other.width / 2) if along > one.width / 2 else (along + other.width / 2, 0.0)
    )
    widest = WORD_SPACE * (2 if one.width > WORDS * one.height else 1)
    if stop - start > widest * one.height or abs(up - one.height / 2) > IN_LINE * one.height:
        return False
    middle = one.at((start + stop) / 2, one.height / 2)
    for bar in (graph[number] for number in graph.near(grown((*middle, *middle), one.height))):
        if isinstance(bar, Bar) and bar.length > 1.5 * one.height:
            (x0, y0), (x1, y1) = one.local([bar.start, bar.end])
            crosses = min(y0, y1) < 0.5 * one.height < max(y0, y1) and abs(y1 - y0) > abs(x1 - x0)
            if crosses and abs((x0 + x1 - start - stop) / 2) < (abs(stop - start) + 0.4 * one.height) / 2:
                return False
    return True


def neighbours(charboxes: Sequence[list[int]], graph: PrimitiveGraph, height: float) -> Iterator[list[int]]:
    """The strokes of each group of charboxes that stand close."""
    for group in clusters(bounds_of_each(charboxes, graph), NEIGHBOURLY * height):
        yield sorted(stroke for number in group for stroke in charboxes[number])


def rows_through(
    strokes: list[int], marked: Sequence[Box], graph: PrimitiveGraph, height: float
) -> Iterator[Box]:
    """The ways in which a group of strokes may be one row, given the marked rows that it has strokes in."""
    points = np.array([at for stroke in strokes for at in outline(graph[stroke])], np.float32)
    _, (width, tall), degrees = cv2.minAreaRect(points)
    if min(width, tall) > HEIGHTS[1] * height or (marked and max(width, tall) > LONGEST_STACK * height):
        return
    height = median([height, *(box.height for box in marked)])
    slants = [box.angle for box in marked[:1]] + [math.radians(degrees + 90 * (tall > width))]
    angles = [0.0, math.pi / 2]
    beside = bars_beside(Box.around(points, 0.0), graph)[:1]
    for angle in map(readable, beside + slants * (max(width, tall) > 1.5 * height)):
        angles += [angle] * all(abs(math.sin(angle - other)) > 0.18 for other in angles)
    for angle in angles:
        spans = extents(strokes, graph, angle)
        (left, bottom), (right, top) = spans[:, :2].min(axis=0), spans[:, 2:].max(axis=0)
        axes, tall = Box((0, 0), angle, 0, 0).axes, float(top - bottom)
        if STACKED < tall / height < HEIGHTS[1]:
            low = _middle_line(spans, height) - height / 2
            yield Box(point(np.array([left, low]) @ axes), angle, float(right - left), height)
        is_one_row = tall < STACKED * height or len(marked) < 2
        if (
            HEIGHTS[0] < tall / height < HEIGHTS[1]
            and is_one_row
            and (angle in angles[:2] + beside or right - left > tall)
        ):
            yield Box(point(np.array([left, bottom]) @ axes), angle, float(right - left), tall)


def _middle_line(spans: Array, height: float) -> float:
    """Of a stack: its lower figure stands at the bottom, while an inch mark may rise over its upper one."""
    bottom, top = spans[:, 1].min(), spans[:, 3].max()
    return float(min((bottom + top) / 2, bottom + 1.2 * height))
