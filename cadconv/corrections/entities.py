"""A finished drawing's entities, found by where they lie."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from scipy.interpolate import CubicHermiteSpline

from cadconv.core.dimension import Leader
from cadconv.core.drawing import Drawing, Layer, Stroke
from cadconv.core.plane import Array, Bounds, Box, Point, bounds_of, grown
from cadconv.core.primitives import Arc, Bar, Fill, Polyline, Primitive
from cadconv.solve.meeting import nearest

SAME_STROKE = 2.0
"""How far, in stroke widths, a stroke may have moved since it was corrected."""
SAME_BOX = 0.75
"""The same for everything else, in character heights."""
ROUNDING = 0.1
"""In stroke widths: how far storing a point may have moved it."""
KINDS = "dimension", "frame", "datum", "finish", "text", "leader", "hatch", "symbol", "stroke"


class NotApplicable(Exception):
    """A correction does not fit what is there. The message says why."""


@dataclass(frozen=True, eq=False)
class Entity:
    """Something of a drawing that a correction can point at."""

    what: str
    """One of `KINDS`."""
    layer: Layer
    item: Any
    """The drawing's own record of it, or one place of a `Symbol`."""
    outline: Array
    """The line that it follows, or the line round it."""


def ring(box: Box) -> Array:
    """Its corners, and the first again."""
    return box.corners[[0, 1, 2, 3, 0]]


def track(shape: Primitive) -> Array:
    """Points along it, close enough together to follow its curves."""
    if isinstance(shape, Bar):
        return np.array([shape.start, shape.end])
    if isinstance(shape, Polyline) and shape.smooth and len(shape.points) > 2:
        along = np.cumsum([0, *(math.dist(*pair) + 1e-9 for pair in pairwise(shape.points))])
        spline = CubicHermiteSpline(along, shape.points, shape.tangents)
        return np.asarray(spline(np.linspace(0, along[-1], 101)))
    return shape.sample(shape.length / 100 + 1)


def apart(a: Array, b: Array) -> float:
    """The furthest that either of two chains of points strays from the other."""
    return float(shapely.hausdorff_distance(shapely.LineString(a), shapely.LineString(b)))


def _meeting(others: Array, bounds: Bounds) -> list[int]:
    meets = (others[:, :2] <= bounds[2:]).all(axis=1) & (others[:, 2:] >= bounds[:2]).all(axis=1)
    return list(np.flatnonzero(meets).tolist())


class Entities:
    """Looks entities up. `known` keeps the bounds of strokes from one edit of a drawing to the next."""

    def __init__(self, drawing: Drawing, known: dict[int, tuple[Stroke, Bounds]] | None = None) -> None:
        self.drawing, self._known = drawing, {} if known is None else known
        self._others: dict[str, tuple[list[Entity], Array]] = {}

    def of(self, drawing: Drawing) -> Entities:
        """Those of the drawing after an edit."""
        return Entities(drawing, self._known)

    @cached_property
    def _stroke_bounds(self) -> Array:
        known, strokes = self._known, self.drawing.strokes
        known.update({id(s): (s, s.shape.bounds) for s in strokes if id(s) not in known})
        return np.array([known[id(stroke)][1] for stroke in strokes]).reshape(-1, 4)

    def strokes_near(self, bounds: Bounds) -> list[Stroke]:
        return [self.drawing.strokes[number] for number in _meeting(self._stroke_bounds, bounds)]

    def lines_by(self, at: Point, reach: float) -> list[tuple[Stroke, Bar]]:
        """The straight lines that pass within reach of a point, the nearest first."""
        lines = [
            (shapely.Point(at).distance(shapely.LineString(track(s.shape))), s, s.shape)
            for s in self.strokes_near(grown((*at, *at), reach))
            if isinstance(s.shape, Bar)
        ]
        return [line[1:] for line in sorted(lines, key=lambda line: line[0]) if line[0] <= reach]

    def line_at(self, at: Point) -> tuple[Stroke, Bar]:
        if lines := self.lines_by(at, SAME_STROKE * self.drawing.scan.stroke_width):
            return lines[0]
        raise NotApplicable("there is no straight line there")

    def has_end_at(self, at: Point, besides: Stroke | None = None) -> bool:
        """Whether another stroke ends at the point, so that the two make a corner."""
        reach = self.drawing.scan.stroke_width / 2
        return any(
            min(math.dist(at, stroke.shape.start), math.dist(at, stroke.shape.end)) < reach
            for stroke in self.strokes_near(grown((*at, *at), reach))
            if stroke is not besides and stroke.layer is not Layer.DIRT and not isinstance(stroke.shape, Fill)
        )

    def snapped(self, at: Point) -> Point:
        """The end, or else the point of a line or an arc, that it is but for the file's rounding.

        Solving keeps together only what meets exactly.
        """
        reach = ROUNDING * self.drawing.scan.stroke_width
        shapes = [stroke.shape for stroke in self.strokes_near(grown((*at, *at), reach))]
        ends = [end for shape in shapes if not isinstance(shape, Fill) for end in (shape.start, shape.end)]
        feet = [nearest(shape, at) for shape in shapes if isinstance(shape, Bar | Arc)]
        return next((other for other in (*ends, *feet) if math.dist(other, at) < reach), at)

    def is_an_edge(self, stroke: Stroke) -> bool:
        """Whether it has a corner at each end, as the lines of dimensions and hatches have not."""
        shape = stroke.shape
        return not isinstance(shape, Fill) and all(
            self.has_end_at(e, stroke) for e in (shape.start, shape.end)
        )

    def near(self, bounds: Bounds, kinds: Iterable[str] = KINDS) -> list[Entity]:
        found = []
        for what in kinds:
            if what == "stroke":
                found += [Entity(what, s.layer, s, track(s.shape)) for s in self.strokes_near(bounds)]
                continue
            if what not in self._others:
                every = self._every(what)
                self._others[what] = every, np.reshape([bounds_of(each.outline) for each in every], (-1, 4))
            found += [self._others[what][0][number] for number in _meeting(self._others[what][1], bounds)]
        return found

    def _every(self, what: str) -> list[Entity]:
        drawing = self.drawing
        match what:
            case "dimension":
                return [Entity(what, Layer.DIMENSIONS, d, ring(d.box)) for d in drawing.dimensions]
            case "text":
                return [Entity(what, Layer.TEXT, text, ring(text.box)) for text in drawing.texts]
            case "leader":
                return [
                    Entity(what, Layer.DIMENSIONS, note, np.array(note.points)) for note in drawing.leaders
                ]
            case "hatch":
                return [
                    Entity(what, Layer.HATCH, h, np.array([*h.rings[0], h.rings[0][0]]))
                    for h in drawing.hatches
                ]
            case "symbol":
                boxes = (
                    Box.around(np.reshape([p.bounds for p in s.parts], (-1, 2)), 0) for s in drawing.symbols
                )
                return [
                    Entity(what, Layer.SYMBOLS, place, ring(own) @ Box(*place, 0, 0).axes + place[0])
                    for symbol, own in zip(drawing.symbols, boxes, strict=True)
                    for place in symbol.places
                ]
        return [Entity(what, Layer.SYMBOLS, r, ring(r.box)) for r in drawing.requirements if r.kind == what]

    def along(self, outline: Array, what: str) -> Entity | None:
        """The entity of this kind that follows the outline best, if one does so closely enough."""
        scan = self.drawing.scan
        limit = SAME_STROKE * scan.stroke_width if what == "stroke" else SAME_BOX * scan.char_height
        nearby = self.near(grown(bounds_of(outline[:1]), limit), [what])
        best = min(nearby, key=lambda entity: apart(outline, entity.outline), default=None)
        return best if best and apart(outline, best.outline) < limit else None

    def needed(self, outline: Array, what: str) -> Entity:
        """As `along`, for a correction that needs it."""
        if entity := self.along(outline, what):
            return entity
        raise NotApplicable(f"there is no such {what} there")


def plus(drawing: Drawing, *strokes: Stroke) -> Drawing:
    """The drawing with more strokes."""
    return replace(drawing, strokes=(*drawing.strokes, *strokes))


def without(drawing: Drawing, unwanted: Collection[Any]) -> Drawing:
    """Without some of its own records. What has a box takes its doubt with it."""
    gone, boxes = (
        set(map(id, unwanted)),
        {i.box for i in unwanted if hasattr(i, "box") and not isinstance(i, Leader)},
    )

    def kept(items: Sequence[Any]) -> tuple[Any, ...]:
        return tuple(item for item in items if id(item) not in gone)

    symbols = (replace(symbol, places=kept(symbol.places)) for symbol in drawing.symbols)
    parts = {
        name: kept(getattr(drawing, name))
        for name in ("strokes", "hatches", "texts", "dimensions", "leaders", "requirements")
    }
    return replace(
        drawing,
        **parts,  # type: ignore[arg-type]
        symbols=tuple(symbol for symbol in symbols if symbol.places),
        doubts=tuple(doubt for doubt in drawing.doubts if doubt.box not in boxes),
    )
