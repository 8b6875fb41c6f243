"""What the page draws and lists, as JSON. Coordinates are in the sheet frame."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from cadconv.core.drawing import Drawing, Layer
from cadconv.core.plane import bounds_of
from cadconv.core.primitives import Fill
from cadconv.core.sheet import FIELDS
from cadconv.export.cutting import contours_of
from cadconv.export.layers import LOOKS, only
from cadconv.export.marks import Marks, Path, marks_of
from cadconv.export.svg import path_data
from cadconv.review.cards import Record, doubt_cards, rounded
from cadconv.review.session import Result, Session
from cadconv.solve import moves

PARTS = "hatches", "symbols", "texts", "dimensions", "leaders", "requirements", "doubts"
SEEN_MOVE = 0.3
"""In pixels."""
CELL = 1000
"""Paths that start in one square of this many pixels are drawn, or skipped, together."""


class Scenes:
    """Makes the scenes of a review. What an edit has left alone is not drawn again."""

    def __init__(self) -> None:
        self._layers: dict[tuple[object, ...], tuple[Sequence[object], Record]] = {}
        self._last: tuple[Session, Drawing] | None = None

    def of(self, session: Session) -> Record:
        result = session.result()
        drawing, corrector = result.outcome.drawing, session.corrector
        before = self._last[1] if self._last and self._last[0] is session else drawing
        self._last = session, drawing
        return {
            "layers": self._drawn(drawing),
            "doubts": doubt_cards(drawing.doubts, result),
            "notes": list(drawing.notes),
            "scale": {
                name: getattr(drawing.scale, name) for name in ("factor", "units", "basis", "agreeing")
            },
            "texts": len(drawing.texts),
            "dimensions": len(drawing.dimensions),
            "title_block": {name: drawing.title_block and drawing.title_block.text(name) for name in FIELDS},
            "corrections": [
                {"record": c.record(), "points": rounded(corrector.place(c))} for c in result.edits
            ],
            "also_changed": list(_side_effects(before, drawing)),
        }

    def _drawn(self, drawing: Drawing) -> list[Record]:
        """Each layer in squares of the sheet, so that most of a dense one is as it was."""
        blank, made = only(drawing, frozenset()), {}
        squares = defaultdict(list)
        for stroke in drawing.strokes:
            x, y = stroke.shape.rings[0][0] if isinstance(stroke.shape, Fill) else stroke.shape.start
            squares[stroke.layer, x // CELL, y // CELL].append(stroke)
        parts: list[tuple[str, Sequence[object]]] = [("strokes", strokes) for strokes in squares.values()]
        parts += [(name, getattr(drawing, name)) for name in PARTS]
        layers: dict[Layer, Record] = {}
        for name, items in parts:
            key = name, *map(id, items)
            if key not in self._layers:
                marks = marks_of(replace(blank, **{name: tuple(items)}))  # type: ignore[arg-type]
                self._layers[key] = items, {layer: _layer(layer, each) for layer, each in marks.items()}
            made[key] = self._layers[key]
            for layer, record in made[key][1].items():
                whole = layers.setdefault(Layer(layer), record | {"batches": [], "labels": []})
                whole["batches"] += record["batches"]
                whole["labels"] += record["labels"]
        self._layers = made
        return [layers[layer] for layer in Layer if layer in layers]


def _side_effects(before: Drawing, after: Drawing) -> Iterator[str]:
    """What the last edit did besides what was asked: a scale that it settles bears on every dimension."""
    if before.scale.factor != after.scale.factor:
        yield f"the drawing's size is {after.scale.factor / before.scale.factor:.4g} times what it was"
    was = {d.box: d for d in before.dimensions}
    changed = [
        d
        for d in after.dimensions
        if d.box in was and d.text == was[d.box].text and d.status != was[d.box].status
    ]
    for status in dict.fromkeys(d.status for d in changed):
        yield f"now {status}: {', '.join(d.text for d in changed if d.status == status)}"


def findings(result: Result, with_contours: bool) -> Record:
    """What solving adds to the scene, which takes longer: its notes and doubts, and what it moved."""
    drawn, solved = result.outcome.drawing, result.solved
    moved = [pair for pair in moves(drawn, solved) if math.dist(*pair) > SEEN_MOVE]
    places = {new.box: old.box for old, new in zip(drawn.dimensions, solved.dimensions, strict=True)}
    doubts = [replace(d, box=places.get(d.box, d.box)) for d in solved.doubts[len(drawn.doubts) :]]
    return {
        "notes": list(solved.notes),
        "doubts": doubt_cards(doubts, result),
        "moves": rounded(moved),
        "open": rounded(contours_of(drawn).open if with_contours else []),
    }


def _layer(layer: Layer, marks: Marks) -> Record:
    labels = [
        {
            "text": label.string,
            "origin": rounded(label.box.origin),
            "angle": label.box.angle,
            "size": rounded((label.box.width, label.box.height)),
        }
        for label in marks.labels
    ]
    return {"name": layer, "colour": LOOKS[layer].colour, "batches": list(_batches(marks)), "labels": labels}


def _batches(marks: Marks) -> Iterator[Record]:
    for pen, paths in marks.strokes.items():
        cells = defaultdict(list)
        for path in paths:
            cells[path.points[0][0] // CELL, path.points[0][1] // CELL].append(path)
        yield from (_batch(cell) | {"width": pen.width, "dashes": pen.dashes} for cell in cells.values())
    yield from map(_batch, marks.fills)


def _batch(paths: list[Path]) -> Record:
    return {"path": path_data(paths), "bounds": rounded(bounds_of([at for p in paths for at in p.points]))}
