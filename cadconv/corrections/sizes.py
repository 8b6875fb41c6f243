"""Corrections to dimensions: retype one, draw one, or turn one back into text and lines."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import shapely

from cadconv import dimensions
from cadconv.core.axis import bearing
from cadconv.core.dimension import DimensionSet, Figure, Leader
from cadconv.core.drawing import Drawing, Layer, Scale, Stroke
from cadconv.core.figure_lines import head_at, with_gaps
from cadconv.core.plane import Bounds, Box, Point, bounds_of, grown
from cadconv.core.primitives import Arc, Bar, Fill, Polyline
from cadconv.core.text import Textbox
from cadconv.corrections import figures, typed
from cadconv.corrections.covering import clear_of_figure, is_drawn, is_extension
from cadconv.corrections.entities import Entities, NotApplicable, plus, track, without
from cadconv.dimensions.grammar import parse
from cadconv.dimensions.results import PAPER_SIZE, doubt_about
from cadconv.dimensions.scale import Ratio
from cadconv.graph.sheet import Sheet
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
        return self._with(clear_of_figure(self.entities, found[1], self.sheet), *found)

    def drawn(self, points: Sequence[Point], text: str, *, is_round: bool) -> Drawing:
        """By two points, or a centre and a point of its rim, and the place of its text. It replaces what is
        there."""
        place, sheet = points[2], self.sheet
        near = self.entities.near((*place, *place), ["dimension", "text"])
        old = [each.item for each in near if each.item.box.holds(place, sheet.height / 4)]
        olds = [each.figure for each in old if isinstance(each, DimensionSet)]
        rows = typed.rows_for(text, _rows_of(old[0]), self._texts_by(old[0].box)) if old else ()
        kind = _kind_of(text, is_round)
        figure = self._figure(points, kind, rows, olds)
        way = 0.0 if self.drawing.standard == "ANSI" else readable(figure.angle)
        figure = replace(figure, rows=rows or typed.laid_out(text, Box(place, way, 1e-3, 0), sheet.height))
        wires = (wire for each in olds for wire in _edges_among(each, figure, sheet))
        edges = [Stroke(wire) for wire in wires if not is_drawn(self.entities, wire)]
        drawing = clear_of_figure(self.entities.of(plus(without(self.drawing, old), *edges)), figure, sheet)
        ends = [end for wire in figure.wires for end in (wire.start, wire.end)]
        lettering = [*figure.rows, *self._rows_in(bounds_of([*points, *ends]), besides=old)]
        return self._with(drawing, kind, with_gaps(figure, lettering, sheet.height))

    def _rows_in(self, bounds: Bounds, besides: Sequence[object]) -> list[Textbox]:
        found = self.entities.near(grown(bounds, self.sheet.height), ["dimension", "text"])
        return [row for each in found if each.item not in besides for row in _rows_of(each.item)]

    def _figure(
        self, points: Sequence[Point], kind: str, rows: tuple[Textbox, ...], olds: Sequence[Figure]
    ) -> Figure:
        (first, second, place), sheet = points, self.sheet
        near = self.entities.strokes_near(grown(bounds_of(points), figures.SHOULDER * sheet.height))
        shapes = [stroke.shape for stroke in near if not self.entities.is_an_edge(stroke)]
        wires = [s for s in (*shapes, *(w for f in olds for w in f.wires)) if isinstance(s, Bar | Arc)]
        bars = [wire for wire in wires if isinstance(wire, Bar)]
        if kind == "angular":
            legs = [(self.entities.line_at(at)[1], at) for at in (first, second)]
            if figure := figures.angle_between(legs, place, sheet):
                return figure
            raise NotApplicable("the two lines do not meet")
        if kind == "linear":
            kept = figures.with_origins(olds[0], first, second, sheet) if olds else None
            kept = kept or figures.on_a_leader(first, second, rows, wires, sheet)
            return kept or figures.length_between(first, second, place, bars, sheet)
        circle, is_radius = Arc(first, math.dist(first, second), 0.0, math.tau, sheet.pen), kind == "radius"
        outside = figures.callout(circle, is_radius, rows, bars, sheet)
        return outside or figures.size_of_circle(circle, is_radius, place, sheet)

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
        band = shapely.LineString(points).buffer(reach)
        head = head_at(tip, bearing(knee, tip), sheet.hand, room=math.dist(tip, knee) / 2)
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
        leaders = [note for note in drawing.leaders if new.box.holds(note.box.centre)]
        at = next(
            (n for n, each in enumerate(self.drawing.dimensions) if each is old), len(drawing.dimensions)
        )
        return replace(
            without(drawing, leaders),
            dimensions=(*drawing.dimensions[:at], new, *drawing.dimensions[at:]),
            doubts=(*drawing.doubts, *([] if new.is_confirmed else [doubt_about(new)])),
        )


def _rows_of(item: DimensionSet | Textbox) -> Sequence[Textbox]:
    return item.figure.rows if isinstance(item, DimensionSet) else [item]


def _kind_of(text: str, is_round: bool) -> str:
    """A radius may have no value, as that of a slot's end has not."""
    value = parse(text)
    if is_round:
        return "radius" if (value.sign if value else text.split()[0]).endswith("R") else "diameter"
    return "angular" if value and value.is_angle else "linear"


def _edges_among(old: Figure, new: Figure, sheet: Sheet) -> list[Bar | Arc]:
    """Where an arrow of the new one ends on what the old took for an extension line, that is the part."""
    tips = [tip for tip, is_extended in zip(new.tips, new.extended, strict=True) if not is_extended]
    return [
        wire
        for wire in old.wires
        if is_extension(wire, old)
        and wire.length > sheet.height
        and any(shapely.LineString(track(wire)).dwithin(shapely.Point(tip), 2 * sheet.pen) for tip in tips)
    ]


def _bears_out(dimension: DimensionSet, scale: Scale) -> bool:
    view, nominal, measured = dimension.figure.value_per_pixel, dimension.nominal, dimension.measured
    is_of_the_sheet = view and abs(view / scale.factor - 1) < 0.03
    return bool(is_of_the_sheet and nominal and measured and not dimension.reason.startswith("reads"))


def cleared(entities: Entities, box: Box) -> Drawing:
    """Without the lettering that a row in this box replaces: strokes, texts, and their doubts."""
    around = box.grown(0.25 * box.height, 0.35 * box.height)
    strokes = [s for s in entities.strokes_near(around.bounds) if around.contains(track(s.shape)).all()]
    texts = [e.item for e in entities.near(box.bounds, ["text"]) if box.holds(e.item.box.centre)]
    letters = [s for s in strokes if not _is_ruled(s, box.height)]
    drawing = without(entities.drawing, [*letters, *texts])
    return replace(
        drawing, doubts=tuple(d for d in drawing.doubts if d.kind != "text" or not box.holds(d.box.centre))
    )


def _is_ruled(stroke: Stroke, height: float) -> bool:
    """Unread lettering in a table is on the frame's layer too, but has no straight stroke that long."""
    return (
        stroke.layer is Layer.FRAME and isinstance(stroke.shape, Bar) and stroke.shape.length > 1.2 * height
    )
