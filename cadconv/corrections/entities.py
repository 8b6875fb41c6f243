"""A finished drawing's entities, found by where they lie."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from cadconv.core.drawing import Drawing, Layer
from cadconv.core.plane import Array, Bounds, Box, bounds_of, grown
from cadconv.core.primitives import Bar, Primitive

SAME_STROKE = 2.0
"""How far, in stroke widths, a stroke may have moved since it was corrected."""
SAME_BOX = 0.75
"""The same for everything else, in character heights."""


@dataclass(frozen=True, eq=False)
class Entity:
    what: str
    """One of `DELETABLE`."""
    layer: Layer
    item: Any
    """The drawing's `Stroke`, `Textbox`, `DimensionSet`, `Leader` or `Hatch`, or one place of a `Symbol`."""
    outline: Array
    """The line that it follows, or the line round it."""


def ring(box: Box) -> Array:
    return box.corners[[0, 1, 2, 3, 0]]


def track(shape: Primitive) -> Array:
    """Points along it, close enough together to follow its curves."""
    return (
        np.array([shape.start, shape.end]) if isinstance(shape, Bar) else shape.sample(shape.length / 100 + 1)
    )


def apart(a: Array, b: Array) -> float:
    """The furthest that either of two chains of points strays from the other."""
    return float(shapely.hausdorff_distance(shapely.LineString(a), shapely.LineString(b)))


class Entities:
    def __init__(self, drawing: Drawing) -> None:
        self.drawing = drawing
        self._stroke_bounds = np.array([stroke.shape.bounds for stroke in drawing.strokes]).reshape(-1, 4)
        self._others = [
            *(Entity("dimension", Layer.DIMENSIONS, d, ring(d.box)) for d in drawing.dimensions),
            *(Entity("text", Layer.TEXT, text, ring(text.box)) for text in drawing.texts),
            *(Entity("leader", Layer.DIMENSIONS, note, np.array(note.points)) for note in drawing.leaders),
            *(
                Entity("hatch", Layer.HATCH, h, np.array([*h.rings[0], h.rings[0][0]]))
                for h in drawing.hatches
            ),
        ]
        for symbol in drawing.symbols:
            own = Box.around(np.reshape([part.bounds for part in symbol.parts], (-1, 2)), 0)
            for place in symbol.places:
                outline = ring(own) @ Box(*place, 0, 0).axes + place[0]
                self._others.append(Entity("symbol", Layer.SYMBOLS, place, outline))
        self._other_bounds = np.array([bounds_of(other.outline) for other in self._others]).reshape(-1, 4)

    def near(self, bounds: Bounds) -> list[Entity]:
        def meeting(others: Array) -> list[int]:
            meets = (others[:, :2] <= bounds[2:]).all(axis=1) & (others[:, 2:] >= bounds[:2]).all(axis=1)
            return list(np.flatnonzero(meets))

        strokes = [self.drawing.strokes[number] for number in meeting(self._stroke_bounds)]
        return [
            *(self._others[number] for number in meeting(self._other_bounds)),
            *(Entity("stroke", s.layer, s, track(s.shape)) for s in strokes),
        ]

    def along(self, outline: Array, what: str) -> Entity | None:
        """The entity of this kind that follows the outline best, if one does so closely enough."""
        scan = self.drawing.scan
        limit = SAME_STROKE * scan.stroke_width if what == "stroke" else SAME_BOX * scan.char_height
        nearby = (e for e in self.near(grown(bounds_of(outline[:1]), limit)) if e.what == what)
        best = min(nearby, key=lambda entity: apart(outline, entity.outline), default=None)
        return best if best and apart(outline, best.outline) < limit else None

    def without(self, unwanted: Collection[Entity]) -> Drawing:
        """A dimension takes its doubt with it."""
        drawing, gone = self.drawing, {id(entity.item) for entity in unwanted}
        boxes = [entity.item.box for entity in unwanted if entity.what == "dimension"]

        def kept(items: Sequence[Any]) -> tuple[Any, ...]:
            return tuple(item for item in items if id(item) not in gone)

        symbols = (replace(symbol, places=kept(symbol.places)) for symbol in drawing.symbols)
        return replace(
            drawing,
            strokes=kept(drawing.strokes),
            hatches=kept(drawing.hatches),
            symbols=tuple(symbol for symbol in symbols if symbol.places),
            dimensions=kept(drawing.dimensions),
            leaders=kept(drawing.leaders),
            doubts=tuple(doubt for doubt in drawing.doubts if doubt.box not in boxes),
        )
