"""Corrections to lettering: retype a row, delete it, or say that it is no text."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from cadconv import solve
from cadconv.core.dimension import DimensionSet
from cadconv.core.drawing import Drawing, Stroke
from cadconv.core.plane import Box
from cadconv.core.sheet import TitleBlock
from cadconv.core.text import Textbox
from cadconv.corrections.entities import NotApplicable, without
from cadconv.corrections.sizes import Sizes, cleared
from cadconv.corrections.tracing import traced
from cadconv.corrections.typed import typed_row
from cadconv.graph import Owner
from cadconv.pipeline import Analysis
from cadconv.sheet.captions import caption_in
from cadconv.sheet.cells import in_reading_order
from cadconv.text import Reader, is_lettered, read_boxes, text_doubts

STACK = 1.15, 2.5
"""In character heights: a box so tall is round a stacked fraction, whose letters have the usual size."""
MARGIN = 0.3
"""How far, in its heights, strokes may stick out of a box."""


class Texts:
    """Each method returns the edited drawing."""

    def __init__(self, sizes: Sizes, analysis: Analysis, reader: Reader | None) -> None:
        self.sizes, self.entities, self.analysis, self.reader = sizes, sizes.entities, analysis, reader

    def retyped(self, box: Box, string: str) -> Drawing:
        """A dimension's row is checked again, and a value may turn out to be a dimension's."""
        if held := self._row_at(box):
            dimension, row = held
            return self.sizes.retyped(
                dimension, " ".join(string if r is row else r.string for r in dimension.figure.rows)
            )
        drawing, text = self._emptied(box), typed_row(string, box)
        if text.is_stacked and STACK[0] < box.height / drawing.scan.char_height < STACK[1]:
            text = replace(text, box=box.grown(0, (drawing.scan.char_height - box.height) / 2))
        found = Sizes(self.entities.of(drawing), self.sizes.found).from_text(text)
        leaders = tuple(replace(n, text=string) if box.holds(n.box.centre) else n for n in drawing.leaders)
        return found or _in_title(replace(drawing, texts=(*drawing.texts, text), leaders=leaders), box)

    def removed(self, box: Box, *, keeps_strokes: bool) -> Drawing:
        """A dimension that loses its first row is text and lines again."""
        if held := self._row_at(box):
            dimension, row = held
            if row is dimension.figure.rows[0]:
                drawing = self.sizes.exploded(dimension)
            else:
                rest = " ".join(other.string for other in dimension.figure.rows if other is not row)
                drawing = self.sizes.retyped(dimension, rest)
            self.entities = self.entities.of(drawing)
        drawing, graph = self._emptied(box), self.analysis.graph
        if not keeps_strokes:
            return _in_title(drawing, box)
        around = box.grown(MARGIN * box.height, MARGIN * box.height)
        inside = [
            n for n in graph.near(around.bounds) if around.contains(graph.bounds[n].reshape(2, 2)).all()
        ]
        lettering = [n for text in self.analysis.texts if box.holds(text.box.centre) for n in text.strokes]
        own = sorted({*lettering, *(n for n in inside if graph.owner(n) in (None, Owner.TEXT, Owner.UNREAD))})
        strokes = solve.square_up([Stroke(graph[number]) for number in own], drawing.scan)
        return _in_title(replace(drawing, strokes=(*drawing.strokes, *strokes)), box)

    def traced(self, box: Box) -> Drawing:
        """The ink in the box is kept as it is, in place of what was read there."""
        inner = shapely.Polygon(box.corners).buffer(-self.entities.drawing.scan.char_height / 3)
        near = self.entities.near(box.bounds, ["text"])
        touched = [each.item for each in near if inner.intersects(shapely.Polygon(each.outline))]
        drawing = traced(self.entities.of(without(self.entities.drawing, touched)), box)
        return _in_title(self._with_rests(drawing, touched, box), box)

    def _row_at(self, box: Box) -> tuple[DimensionSet, Textbox] | None:
        for entity in self.entities.near(box.bounds, ["dimension"]):
            for row in entity.item.figure.rows:
                if row.box.holds(box.centre) and box.holds(row.box.centre):
                    return entity.item, row
        return None

    def _emptied(self, box: Box) -> Drawing:
        touched = [
            entity.item
            for entity in self.entities.near(box.bounds, ["text"])
            if entity.item.box.holds(box.centre) or box.holds(entity.item.box.centre)
        ]
        if not touched and not is_lettered(box, self.analysis.graph):
            raise NotApplicable("there is no text there")
        drawing = cleared(self.entities.of(without(self.entities.drawing, touched)), box)
        return self._with_rests(drawing, touched, box)

    def _with_rests(self, drawing: Drawing, touched: Sequence[Textbox], box: Box) -> Drawing:
        """What is left of longer texts, on either side of the box, is read anew."""
        rests = []
        for row in (text.box for text in touched):
            along = row.local(box.corners)[:, 0]
            for start, stop in (0.0, along.min()), (along.max(), row.width):
                if stop - start > 0.8 * row.height:
                    rests.append(
                        Box(tuple(row.origin + start * row.axes[0]), row.angle, stop - start, row.height)
                    )
        graph, scan = self.analysis.graph, drawing.scan
        read = read_boxes(rests, graph, scan, self.reader, drawing.texts) if rests and self.reader else []
        unread = (Stroke(graph[number]) for text in read if not text.is_read for number in text.strokes)
        return replace(
            drawing,
            texts=(*drawing.texts, *(text for text in read if text.is_read)),
            strokes=(*drawing.strokes, *unread),
            doubts=(*drawing.doubts, *text_doubts([text for text in read if text.is_read])),
        )


def _in_title(drawing: Drawing, box: Box) -> Drawing:
    """A field of the title block follows the texts that it was read from."""
    if not drawing.title_block:
        return drawing
    entries = dict(drawing.title_block.entries)
    for name, entry in drawing.title_block.entries.items():
        if entry.box.holds(box.centre):
            centres = np.reshape([text.box.centre for text in drawing.texts], (-1, 2))
            rows = in_reading_order([drawing.texts[n] for n in np.flatnonzero(entry.box.contains(centres))])
            words = [
                rest if asked == name else row.string
                for row in rows
                for asked, rest in [caption_in(row.string)]
            ]
            entries[name] = replace(
                entry, text=" ".join(words), confidence=min((r.confidence for r in rows), default=1)
            )
    return replace(
        drawing, title_block=TitleBlock({name: entry for name, entry in entries.items() if entry.text})
    )
