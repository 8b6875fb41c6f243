"""Corrections to dimensions: retype one, draw one, or turn one back into text and lines."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from cadconv import dimensions
from cadconv.core.axis import Axis, bearing
from cadconv.core.dimension import DimensionSet, Figure, Leader
from cadconv.core.drawing import Drawing, Layer, Scale, Stroke
from cadconv.core.plane import Box, Point, bounds_of, grown
from cadconv.core.primitives import Bar, Fill, Polyline
from cadconv.core.text import Textbox
from cadconv.corrections import typed
from cadconv.corrections.entities import Entities, NotApplicable, track, without
from cadconv.corrections.strokes import line_at
from cadconv.dimensions.claims import COVERED, is_under
from cadconv.dimensions.grammar import parse
from cadconv.dimensions.results import PAPER_SIZE, doubt_about
from cadconv.dimensions.scale import Ratio
from cadconv.text import readable

NEIGHBOURS = 2.5
"""In character heights: texts so close to a dimension's may be rows of it."""
LEADER_REACH = 0.35
"""In character heights: strokes that stay so close to a new leader are pieces of it."""


class Sizes:
    """Each method returns the edited drawing."""

    def __init__(self, entities: Entities, found: dimensions.Dimensioning) -> None:
        self.entities, self.drawing, self.found, self.sheet = entities, entities.drawing, found, found.sheet

    @property
    def ratios(self) -> list[Ratio]:
        """Of the sheet's views; none while its scale is unknown."""
        if ratio := self.found.size.ratio:
            return [ratio, *self.found.assembly.conventions.ratios[1:]]
        return []

    def retyped(self, old: DimensionSet, text: str) -> Drawing:
        """It takes in the texts beside it that it now has, and lets go of the rows that it has no more."""
        spare = self._texts_by(old.box)
        rows = typed.rows_for(text, old.figure.rows, spare)
        boxes, was = {row.box for row in rows}, {row.box for row in (*old.figure.rows, *spare)}
        freed = (
            [row for row in old.figure.rows if row.box not in boxes]
            if boxes <= was and text.split() != old.text.split() and len(rows) != len(old.figure.rows)
            else []
        )
        drawing = without(self.drawing, [old])
        drawing = replace(drawing, texts=(*drawing.texts, *freed))
        return self._with(drawing, old.kind, replace(old.figure, rows=rows), "BASIC" in old.modifiers, old)

    def from_text(self, text: Textbox) -> Drawing | None:
        """Where the ink makes a dimension of a typed text."""
        taken = [each.figure for each in self.drawing.dimensions]
        if not (
            found := typed.figure_for(text, self._texts_by(text.box), self.found, self.drawing.strokes, taken)
        ):
            return None
        return self._with(without(self.drawing, self._covered(found[1])), *found)

    def drawn(self, points: Sequence[Point], text: str, *, is_round: bool) -> Drawing:
        """By two points, or a centre and a point of its rim, and the place of its text. It replaces what is
        there."""
        first, second, place = points
        value, height = parse(text), self.sheet.height
        bounds = grown(bounds_of(points), 3 * height)
        old = [
            e.item
            for e in self.entities.near((*place, *place), ["dimension", "text"])
            if e.item.box.contains(place, height / 4)
        ]
        figure: Figure | None
        if is_round:
            kind = "radius" if value and value.sign.endswith("R") else "diameter"
            figure = typed.size_of_circle(
                first, math.dist(first, second), kind == "radius", place, self.sheet
            )
        elif value and value.is_angle:
            legs = [(line_at(self.entities, at)[1], at) for at in (first, second)]
            kind, figure = "angular", typed.angle_between(legs, place, self.sheet)
        else:
            shapes = [s.shape for s in self.entities.strokes_near(bounds)]
            shapes += [wire for each in old if isinstance(each, DimensionSet) for wire in each.figure.wires]
            bars = [shape for shape in shapes if isinstance(shape, Bar)]
            kind, figure = "linear", typed.length_between(first, second, place, bars, self.sheet)
        if figure is None:
            raise NotApplicable("the two lines do not meet")
        rows = [
            row
            for each in old[:1]
            for row in (each.figure.rows if isinstance(each, DimensionSet) else [each])
        ]
        if rows:
            figure = replace(figure, rows=typed.rows_for(text, rows, self._texts_by(rows[0].box)))
        else:
            way = 0.0 if self.drawing.standard == "ANSI" else readable(figure.angle)
            figure = replace(figure, rows=typed.laid_out(text, Box(place, way, 1e-3, 0), height))
        # A line that the old dimension took may have been an edge of the part.
        freed = [Stroke(wire) for each in old if isinstance(each, DimensionSet) for wire in each.figure.wires]
        drawing = replace(self.drawing, strokes=(*self.drawing.strokes, *freed))
        drawing = without(drawing, [*old, *self._covered(figure, freed)])
        return self._with(drawing, kind, _with_gap(figure))

    def with_leader(self, tip: Point, knee: Point, end: Point) -> Drawing:
        """An arrow to the nearest text. It replaces the strokes along it, which a hand may have curved."""
        sheet, points = self.sheet, (tip, knee, end)[: 2 + (math.dist(knee, end) > self.sheet.pen)]
        reach, bounds = LEADER_REACH * sheet.height, grown(bounds_of(points), NEIGHBOURS * sheet.height)
        near = self.entities.near(bounds, ["text", "dimension", "frame"])
        note = min(
            near,
            key=lambda each: shapely.distance(shapely.Point(end), shapely.Polygon(each.outline)),
            default=None,
        )
        if note is None:
            raise NotApplicable("there is no text where it ends")
        band, head = shapely.LineString(points).buffer(reach), typed.head_at(tip, bearing(knee, tip), sheet)
        old = self.entities.near(bounds, ["stroke", "leader"])
        covered = [each.item for each in old if shapely.contains_xy(band, each.outline).all()]
        text = note.item.string if note.what == "text" else note.item.text
        leader = Leader(points=points, text=text, box=note.item.box, arrowhead=head, width=sheet.pen)
        drawing = without(self.drawing, covered)
        return replace(drawing, leaders=(*drawing.leaders, leader))

    def exploded(self, old: DimensionSet) -> Drawing:
        pen, drawing = self.sheet.pen, without(self.drawing, [old])
        heads = [Fill((h.outline,)) if h.filled else Polyline(h.outline, pen) for h in old.figure.arrowheads]
        strokes = (*drawing.strokes, *(Stroke(shape) for shape in (*old.figure.wires, *heads)))
        return replace(drawing, strokes=strokes, texts=(*drawing.texts, *old.figure.rows))

    def rescaled(self) -> Drawing:
        """After all corrections: the dimensions that agree are counted again, or give a scale at last."""
        drawing, scale = self.drawing, self.drawing.scale
        if scale.basis == "paper" and (ratios := typed.scale_of(drawing.dimensions, self.sheet)):
            units = typed.units_of(drawing.dimensions, drawing.texts, drawing.standard, self.found.units)
            scale = Scale(ratios[0].value_per_pixel, units, "dimensions")
            again = [self._checked_again(each, ratios) for each in drawing.dimensions]
            drawing = replace(
                without(drawing, drawing.dimensions),
                dimensions=tuple(again),
                notes=tuple(note for note in drawing.notes if note != PAPER_SIZE),
            )
            drawing = replace(
                drawing, doubts=(*drawing.doubts, *(doubt_about(d) for d in again if d.status == "doubtful"))
            )
        if scale.basis != "dimensions":
            return drawing
        before = self.found.size.scale.agreeing - sum(_bears_out(d, scale) for d in self.found.checked)
        agreeing = before + sum(_bears_out(each, scale) for each in drawing.dimensions)
        return replace(drawing, scale=replace(scale, agreeing=agreeing))

    def _checked_again(self, old: DimensionSet, ratios: Sequence[Ratio]) -> DimensionSet:
        new = typed.checked(old.kind, old.figure, ratios, self.sheet, "BASIC" in old.modifiers)
        if old.is_clear or new.status == "doubtful":
            return replace(new, is_confirmed=old.is_confirmed and new.is_confirmed, is_clear=old.is_clear)
        return replace(
            new,
            status="doubtful",
            reason="its value agrees, but its text was not read with confidence",
            is_confirmed=False,
            is_clear=False,
        )

    def _texts_by(self, box: Box) -> list[Textbox]:
        return [
            e.item for e in self.entities.near(grown(box.bounds, NEIGHBOURS * self.sheet.height), ["text"])
        ]

    def _with(
        self,
        drawing: Drawing,
        kind: str,
        figure: Figure,
        is_basic: bool = False,
        old: DimensionSet | None = None,
    ) -> Drawing:
        """In the place of the `old` one, so that the numbers of the others stay."""
        new = typed.checked(kind, figure, self.ratios, self.sheet, is_basic)
        for row in figure.rows:
            drawing = cleared(self.entities.of(drawing), row.box)
        leaders = [note for note in drawing.leaders if new.box.contains(note.box.centre)]
        at = next(
            (n for n, each in enumerate(self.drawing.dimensions) if each is old), len(drawing.dimensions)
        )
        return replace(
            without(drawing, leaders),
            dimensions=(*drawing.dimensions[:at], new, *drawing.dimensions[at:]),
            doubts=(*drawing.doubts, *([] if new.is_confirmed else [doubt_about(new)])),
        )

    def _covered(self, figure: Figure, also: Sequence[Stroke] = ()) -> list[Stroke]:
        """Whatever is under its dimension line, thin strokes under its other lines, and its arrowheads."""
        sheet, found = self.sheet, []
        wide = replace(sheet, scan=replace(sheet.scan, stroke_width=2 * sheet.pen))
        wires = [
            _drawn_on(wire, sheet.height / 2) if isinstance(wire, Bar) else wire for wire in figure.wires
        ]
        heads = [replace(h, length=1.5 * h.length, width=2.5 * h.width) for h in figure.arrowheads]
        bounds = grown(
            bounds_of(
                [*figure.tips, *figure.origins, figure.rows[0].box.centre]
                if figure.rows
                else [*figure.tips, *figure.origins]
            ),
            3 * sheet.height,
        )
        for stroke in (*self.entities.strokes_near(bounds), *also):
            shape = stroke.shape
            points = shape.sample(sheet.pen)
            is_thin = not stroke.linetype and (
                shape.width < 1.35 * sheet.pen + 0.5 or shape.length < sheet.height
            )
            marks = [
                *(heads if shape.length < 2.2 * sheet.height else ()),
                *wires[: None if is_thin else 1],
            ]
            if (
                marks
                and np.any([is_under(points, shape, mark, wide) for mark in marks], axis=0).mean() > COVERED
            ):
                found.append(stroke)
        return found


def _with_gap(figure: Figure) -> Figure:
    """Its line stops short of a text that stands in its way."""
    line, *others = figure.wires
    if not isinstance(line, Bar) or not figure.rows:
        return figure
    corners = np.vstack([row.box.grown(0.2 * row.box.height, 0).corners for row in figure.rows])
    along, aside = Box(line.start, line.angle, 0, 0).local(corners).T
    if not (aside.min() < 0 < aside.max() and along.min() > 0 and along.max() < line.length):
        return figure
    axis = Axis(line.start, line.angle)
    halves = replace(line, end=axis.at(along.min())), replace(line, start=axis.at(along.max()))
    return replace(figure, wires=(*halves, *others))


def _drawn_on(bar: Bar, by: float) -> Bar:
    axis = Axis(bar.start, bar.angle)
    return Bar(axis.at(-by), axis.at(bar.length + by), bar.width)


def _bears_out(dimension: DimensionSet, scale: Scale) -> bool:
    view, nominal, measured = dimension.figure.value_per_pixel, dimension.nominal, dimension.measured
    is_of_the_sheet = view and abs(view / scale.factor - 1) < 0.03
    return bool(is_of_the_sheet and nominal and measured and not dimension.reason.startswith("reads"))


def cleared(entities: Entities, box: Box) -> Drawing:
    """Without the lettering that a row in this box replaces: strokes, texts, and their doubts."""
    around = box.grown(0.25 * box.height, 0.35 * box.height)
    strokes = [s for s in entities.strokes_near(around.bounds) if around.contains(track(s.shape)).all()]
    texts = [e.item for e in entities.near(box.bounds, ["text"]) if box.contains(e.item.box.centre)]
    letters = [s for s in strokes if not _is_ruled(s, box.height)]
    drawing = without(entities.drawing, [*letters, *texts])
    return replace(
        drawing, doubts=tuple(d for d in drawing.doubts if d.kind != "text" or not box.contains(d.box.centre))
    )


def _is_ruled(stroke: Stroke, height: float) -> bool:
    """Unread lettering in a table is on the frame's layer too, but has no straight stroke that long."""
    return (
        stroke.layer is Layer.FRAME and isinstance(stroke.shape, Bar) and stroke.shape.length > 1.2 * height
    )
