"""Text from vectors: D. Dori and W. Liu, "Vector-Based Segmentation of Text Connected to Graphics"."""

from __future__ import annotations

import math

from cadconv.graph import PrimitiveGraph
from cadconv.model.scan import Scan
from cadconv.model.text import Textbox
from cadconv.text.charboxes import QUARTER, STEP, Charboxes, Kind
from cadconv.text.grouping import SURE, group_rows
from cadconv.text.reading import loose_share
from cadconv.text.refine import angle_of_characters, bars_beside, fine_textbox, readable, with_scraps

LEAST_MERIT = 0.03
LEAST_RIVAL_MERIT = 0.12
BAR_PULL = math.radians(14)
"""A bar beneath a row lends it its angle if they differ by less than this."""
SAME_ANGLE = math.radians(1.5)


def find(graph: PrimitiveGraph, scan: Scan) -> list[Textbox]:
    """The likeliest groupings come first. A lone character is proposed at each angle that it may have."""
    boxes = Charboxes(graph, scan)
    chosen, rivals = group_rows(boxes, graph, scan)
    chosen = sorted((row for row in chosen if row.merit > LEAST_MERIT), key=lambda row: -row.merit)
    in_rows = {
        member for row in chosen if len(row.cells) > 1 and row.merit > SURE / 2 for member in row.members
    }
    in_rows.update(row.seed for row in chosen if _is_character(row.seed, boxes, scan))
    taken = {stroke for member in in_rows for stroke in boxes[member].strokes}

    groups = [(row.members, row.direction, len(row.cells)) for row in chosen]
    squares = [_square(row.members, boxes, scan) for row in chosen if row.merit < SURE]
    sure = sum(row.merit >= SURE for row in chosen)
    groups[sure:sure] = [(members, 0, 1) for members in squares if members]
    groups += [
        (row.members, row.direction, len(row.cells)) for row in rivals if row.merit > LEAST_RIVAL_MERIT
    ]
    groups += [
        ([member], 0, 1)
        for row in chosen
        if row.merit < SURE
        for member in row.members
        if _is_character(member, boxes, scan)
    ]
    texts, seen = [], set()
    for members, direction, cells in groups:
        strokes = sorted(stroke for member in members for stroke in boxes[member].strokes)
        if (key := (*strokes, direction * (cells > 1))) not in seen:
            seen.add(key)
            texts += [
                with_scraps(text, graph, taken)
                for text in _oriented(strokes, direction, cells, graph, scan.char_height)
            ]
    return texts


def _is_character(member: int, boxes: Charboxes, scan: Scan) -> bool:
    box = boxes[member]
    return box.kind is Kind.LOOSE and not box.is_plain and boxes.sizes[member] > 0.6 * scan.char_height


def _square(members: list[int], boxes: Charboxes, scan: Scan) -> list[int]:
    """A lone Chinese character: parts hard by each other that fill a square."""
    if any(boxes[member].kind is not Kind.LOOSE for member in members):
        return []
    parts = [max(members, key=lambda member: boxes.sizes[member])]
    left, right, bottom, top = boxes.extent(parts[0], 0)
    for part in parts:
        for other in boxes.neighbours(part):
            start, end, low, high = boxes.extent(other, 0)
            gap = max(start - right, left - end, low - top, bottom - high)
            if other not in parts and boxes[other].kind is Kind.LOOSE and gap < 0.2 * scan.char_height:
                parts.append(other)
                left, right, bottom, top = min(left, start), max(right, end), min(bottom, low), max(top, high)
                if max(right - left, top - bottom) > 2 * scan.char_height:
                    return []
    is_square = 0.8 < (right - left) / (top - bottom) < 1.2
    return parts if is_square and len(parts) > 1 else []


def _apart(one: float, other: float) -> float:
    return abs((one - other + math.pi / 2) % math.pi - math.pi / 2)


def _oriented(
    strokes: list[int], direction: int, cells: int, graph: PrimitiveGraph, char_height: float
) -> list[Textbox]:
    angle, is_on_axis = readable(direction * STEP), direction % QUARTER == 0
    if cells > 3:
        angle = angle_of_characters(strokes, graph, angle)
    text = fine_textbox(strokes, graph, angle)
    if cells > 3 and is_on_axis:
        return [text]
    bars = bars_beside(text, graph)
    if cells > 1:
        pulls = [bar for bar in bars if _apart(bar, angle) < BAR_PULL]
        if pulls and not (is_on_axis and min(_apart(bar, angle) for bar in pulls) < SAME_ANGLE):
            return [fine_textbox(strokes, graph, pulls[0])]
        return [text]
    angles = [0.0, math.pi / 2]
    angles += [bar for bar in bars[:1] if min(_apart(bar, axis) for axis in angles) > 3 * SAME_ANGLE]
    upright, *turned = (fine_textbox(strokes, graph, angle) for angle in angles)
    is_long = upright.box.height > 1.25 * char_height  # may be a word whose letters touch
    turned = [
        t
        for t in turned
        if t.box.height > 1.05 * t.box.width or (is_long and 0.7 < t.box.height / char_height < 1.4)
    ]
    if is_long and turned and loose_share(upright, graph) < 1:
        return [*turned, upright]
    if upright.box.width > 1.6 * upright.box.height and turned:
        return turned
    return [*turned, upright] if upright.box.width > 1.2 * upright.box.height else [upright, *turned]
