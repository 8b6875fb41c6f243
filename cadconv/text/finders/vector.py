"""Text from vectors: D. Dori and W. Liu, "Vector-Based Segmentation of Text Connected to Graphics"."""

from __future__ import annotations

import math
from collections.abc import Iterator

from cadconv.graph import PrimitiveGraph
from cadconv.model.scan import Scan
from cadconv.model.text import Textbox
from cadconv.text.charboxes import QUARTER, STEP, Charboxes
from cadconv.text.refine import angle_of_characters, bars_beside, fine_textbox, readable, strokes_within
from cadconv.text.rows import Row, group_rows

LEAST_MERIT = 0.04
BAR_PULL = math.radians(14)
"""A bar beneath a row lends it its angle if they differ by less than this."""
SAME_ANGLE = math.radians(1.5)


def find(graph: PrimitiveGraph, scan: Scan) -> list[Textbox]:
    """A lone character is proposed at each angle that it may have."""
    boxes = Charboxes(graph, scan)
    rows = [row for row in group_rows(boxes, graph, scan) if row.merit > LEAST_MERIT]
    strokes = [[stroke for member in row.members for stroke in boxes[member].strokes] for row in rows]
    taken = {stroke for row, its in zip(rows, strokes, strict=True) if len(row.cells) > 1 for stroke in its}
    texts = []
    for row, its in zip(rows, strokes, strict=True):
        for text in _oriented(row, its, graph):
            height = text.box.height
            scraps = (
                set(strokes_within(text.box.grown(0.1 * height, 0.15 * height), graph)) - taken - set(its)
            )
            texts.append(fine_textbox([*its, *scraps], graph, text.box.angle) if scraps else text)
    return texts


def _apart(one: float, other: float) -> float:
    return abs((one - other + math.pi / 2) % math.pi - math.pi / 2)


def _oriented(row: Row, strokes: list[int], graph: PrimitiveGraph) -> Iterator[Textbox]:
    angle = readable(row.direction * STEP)
    if len(row.cells) > 3:
        angle = angle_of_characters(strokes, graph, angle)
    text = fine_textbox(strokes, graph, angle)
    if len(row.cells) > 3 and row.direction % QUARTER == 0:
        yield text
        return
    bars = bars_beside(text, graph)
    if len(row.cells) > 1:
        pulls = [bar for bar in bars if _apart(bar, angle) < BAR_PULL]
        is_on_axis = row.direction % QUARTER == 0
        if pulls and not (is_on_axis and min(_apart(bar, angle) for bar in pulls) < SAME_ANGLE):
            text = fine_textbox(strokes, graph, pulls[0])
        yield text
        return
    angles = [0.0, math.pi / 2]
    angles += [bar for bar in bars[:1] if min(_apart(bar, axis) for axis in angles) > 3 * SAME_ANGLE]
    for angle in angles:
        text = fine_textbox(strokes, graph, angle)
        if angle == 0 or text.box.height > 0.9 * text.box.width:
            yield text
