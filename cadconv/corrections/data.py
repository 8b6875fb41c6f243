"""Corrections to the sheet's data: the title block's fields, tolerance frames and surface marks."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from cadconv.core.drawing import Drawing, Stroke
from cadconv.core.plane import Box, point
from cadconv.core.primitives import Bar
from cadconv.core.sheet import Entry, Requirement, TitleBlock
from cadconv.corrections.entities import Entities, apart, ring, track, without
from cadconv.corrections.sizes import cleared
from cadconv.corrections.typed import typed_row
from cadconv.sheet.frames import shared_out


def with_field(drawing: Drawing, name: str, text: str) -> Drawing:
    """An empty text clears the field. The lettering on the sheet stays as it is."""
    entries = dict(drawing.title_block.entries) if drawing.title_block else {}
    old = entries.pop(name, None)
    if text:
        entries[name] = Entry(text, 1.0, old.box if old else Box((0, 0), 0, 0, 0))
    doubts = tuple(d for d in drawing.doubts if not (old and d.kind == "title" and d.box == old.box))
    return replace(drawing, title_block=TitleBlock(entries), doubts=doubts)


def with_requirement(entities: Entities, kind: str, box: Box, text: str) -> Drawing:
    """The one in the box, retyped; where there is none, or a frame lies askew, a new one in its place."""
    cells = [cell.strip() for cell in text.split("|") if cell.strip()] if kind == "frame" else [text]
    found, drawing = entities.along(ring(box), kind), entities.drawing
    pen = drawing.scan.stroke_width
    if not found or (kind == "frame" and apart(found.outline, ring(box)) > pen):
        return _with_new(entities, kind, box, cells)
    old: Requirement = found.item
    boxes, wires = [row.box for row in old.rows], old.wires
    if len(boxes) != len(cells):
        boxes = _cells_in(box, cells, drawing.scan.char_height)
        pen = max((wire.width for wire in wires), default=pen)
        wires = (*(wire for wire in wires if not _is_a_divider(wire, old)), *_dividers(boxes, old.box, pen))
    new = replace(old, confidence=1.0, rows=tuple(map(typed_row, cells, boxes)), wires=wires)
    requirements = tuple(new if each is old else each for each in drawing.requirements)
    return replace(without(drawing, [old]), requirements=requirements)


def _with_new(entities: Entities, kind: str, box: Box, cells: list[str]) -> Drawing:
    """A frame is drawn anew in the box. A mark takes over the lines there, and its value stands where a text
    did."""
    drawing, height = entities.drawing, entities.drawing.scan.char_height
    around = box.grown(height / 2, height / 2)
    olds = [each for each in drawing.requirements if each.kind == kind and box.holds(each.box.centre)]
    lines = _lines_in(entities, around)
    if kind == "frame":
        boxes, pen = _cells_in(box, cells, height), drawing.scan.stroke_width
        sides = [Bar(point(start), point(end), pen) for start, end in pairwise(ring(box))]
        wires = (*sides, *_dividers(boxes, box, pen))
    else:
        texts = [text.box for text in drawing.texts if box.holds(text.box.centre)]
        boxes = texts if len(texts) == 1 else shared_out(box, cells)
        wires = (*(wire for old in olds for wire in old.wires), *(bar for _, bar in lines))
    rows = tuple(map(typed_row, cells, boxes))
    new = Requirement(kind=kind, confidence=1.0, box=box, rows=rows, wires=wires)
    drawing = without(cleared(entities, box), [*olds, *(stroke for stroke, _ in lines)])
    return replace(drawing, requirements=(*drawing.requirements, new))


def _lines_in(entities: Entities, box: Box) -> list[tuple[Stroke, Bar]]:
    """Those too long for lettering, and those that share an end with one, as a tick's short leg does."""
    scan = entities.drawing.scan
    lines = [
        (stroke, stroke.shape)
        for stroke in entities.strokes_near(box.bounds)
        if isinstance(stroke.shape, Bar) and box.contains(track(stroke.shape)).all()
    ]
    ends = [end for _, bar in lines if bar.length > 1.2 * scan.char_height for end in (bar.start, bar.end)]
    return [
        (stroke, bar)
        for stroke, bar in lines
        if any(math.dist(own, end) < scan.stroke_width for own in (bar.start, bar.end) for end in ends)
    ]


def _is_a_divider(wire: Bar, frame: Requirement) -> bool:
    along = frame.box.local([wire.start, wire.end])[:, 0]
    return frame.kind == "frame" and bool(
        ((along > 1) & (along < frame.box.width - 1)).all() and np.ptp(along) < 1
    )


def _cells_in(frame: Box, cells: list[str], usual: float) -> list[Box]:
    height = min(usual, 0.7 * frame.height)
    inner = Box(frame.centre, frame.angle, 0, 0).grown(frame.width / 2 - height / 3, height / 2)
    return shared_out(inner, cells)


def _dividers(cells: list[Box], frame: Box, pen: float) -> list[Bar]:
    places = (frame.local([left.corners[1], right.origin])[:, 0].mean() for left, right in pairwise(cells))
    return [Bar(frame.at(x, 0), frame.at(x, frame.height), pen) for x in places]
