"""The second step of Dori and Liu: charboxes are grouped into rows.

Most lie in a row that the segmenter has marked. Where it has marked none, or has cut a small group of
neighbours into several, as it may a fraction, the group is proposed whole as well, and the reading decides.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from statistics import median

import cv2
import numpy as np

from cadconv.graph import PrimitiveGraph
from cadconv.model.index import index_of
from cadconv.model.plane import Array, Box, grown, point
from cadconv.model.primitives import Bar
from cadconv.model.segmentation import MarkedRow
from cadconv.text.charboxes import linked
from cadconv.text.refine import extents, outline, readable, squared

NEIGHBOURLY = 0.5
"""Charboxes of one row are nearer than this, in letter heights."""
HEIGHTS = 0.5, 3.3
"""Of the ink of a row that the segmenter has not marked whole, in letter heights."""
STACKED = 1.55
"""A row whose ink is so many letter heights tall holds a fraction."""
LONGEST_STACK = 7
WORD_SPACE, IN_LINE = 0.8, 0.25
"""Pieces of one row are at most so many heights apart, along it and across it."""


def joined(rows: Sequence[MarkedRow], graph: PrimitiveGraph) -> list[MarkedRow]:
    """Rows that run on from each other become one, unless a line parts them as it does cells and dimensions."""
    boxes = [squared(row.box) for row in rows]
    index = index_of(np.array([box.bounds for box in boxes]).reshape(-1, 4))
    links = {
        n: [
            m
            for m in index.intersection(grown(box.bounds, box.height))
            if _runs_on(boxes[min(n, m)], boxes[max(n, m)], graph)
        ]
        for n, box in enumerate(boxes)
    }
    found = []
    for group in linked(range(len(rows)), links):
        longest, widths = max(group, key=lambda n: boxes[n].width), [boxes[n].width for n in group]
        first = boxes[longest]
        along = first.local(np.vstack([boxes[n].corners for n in group]))[:, 0]
        box = Box(
            point(first.origin + along.min() * first.axes[0]), first.angle, float(np.ptp(along)), first.height
        )
        score = float(np.average([rows[n].score for n in group], weights=widths))
        found.append(MarkedRow(box, score, rows[longest].facing))
    return found[::-1]


def _runs_on(one: Box, other: Box, graph: PrimitiveGraph) -> bool:
    one, other = sorted((one, other), key=lambda box: -box.width)
    if (
        one is other
        or abs(math.sin(one.angle - other.angle)) > 0.2
        or abs(math.log(one.height / other.height)) > IN_LINE
    ):
        return False
    along, up = one.local(other.centre)
    start, stop = (
        (one.width, along - other.width / 2) if along > one.width / 2 else (along + other.width / 2, 0.0)
    )
    if stop - start > WORD_SPACE * one.height or abs(up - one.height / 2) > IN_LINE * one.height:
        return False
    middle = np.array([(start + stop) / 2, one.height / 2]) @ one.axes + one.origin
    for bar in (graph[number] for number in graph.near(grown(np.tile(middle, 2), one.height / 2))):
        if isinstance(bar, Bar) and bar.length > 1.5 * one.height:
            (x0, y0), (x1, y1) = one.local([bar.start, bar.end])
            crosses = min(y0, y1) < 0.2 * one.height and max(y0, y1) > 0.8 * one.height
            if crosses and abs((x0 + x1 - start - stop) / 2) < (abs(stop - start) + 0.4 * one.height) / 2:
                return False
    return True


def neighbours(charboxes: Sequence[list[int]], graph: PrimitiveGraph, height: float) -> Iterator[list[int]]:
    """The strokes of each group of charboxes that stand close."""
    bounds = np.array(
        [[*graph.bounds[b, :2].min(axis=0), *graph.bounds[b, 2:].max(axis=0)] for b in charboxes]
    )
    index = index_of(bounds.reshape(-1, 4))
    links = {n: list(index.intersection(grown(each, NEIGHBOURLY * height))) for n, each in enumerate(bounds)}
    for group in linked(range(len(charboxes)), links):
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
    slants = [math.radians(degrees), math.radians(degrees + 90)] + [box.angle for box in marked[:1]]
    angles = [0.0, math.pi / 2]
    for angle in map(readable, slants if max(width, tall) > 1.5 * height else ()):
        angles += [angle] * all(abs(math.sin(angle - other)) > 0.18 for other in angles)
    for angle in angles:
        spans = extents(strokes, graph, angle)
        (left, bottom), (right, top) = spans[:, :2].min(axis=0), spans[:, 2:].max(axis=0)
        if HEIGHTS[0] < (top - bottom) / height < HEIGHTS[1] and (
            not marked or top - bottom > STACKED * height
        ):
            size = height if top - bottom > STACKED * height else top - bottom
            middle = _middle_line(spans, size) if top - bottom > STACKED * height else (bottom + top) / 2
            origin = np.array([left, middle - size / 2]) @ Box((0, 0), angle, 0, 0).axes
            yield Box(point(origin), angle, float(right - left), float(size))


def _middle_line(spans: Array, height: float) -> float:
    """Of a stack: its lower figure stands at the bottom, while an inch mark may rise over its upper one."""
    bottom, top = spans[:, 1].min(), spans[:, 3].max()
    return float(min((bottom + top) / 2, bottom + 1.2 * height))
