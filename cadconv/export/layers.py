"""How each layer looks, and which of a drawing's contents are on it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from cadconv.core.drawing import Doubt, Drawing, Layer, Stroke
from cadconv.core.plane import Box
from cadconv.core.primitives import JOINED, Arc, Bar
from cadconv.errors import OptionError


class Look(NamedTuple):
    """The colours of a layer."""

    aci: int
    """In the AutoCAD Color Index."""
    colour: str
    """Over a scan."""


LOOKS = {
    Layer.GEOMETRY: Look(7, "#0b57d0"),
    Layer.HIDDEN: Look(30, "#c77700"),
    Layer.CENTER: Look(1, "#d81b60"),
    Layer.HATCH: Look(8, "#00a0b0"),
    Layer.TEXT: Look(7, "#7b2fd6"),
    Layer.DIMENSIONS: Look(94, "#0a8a3a"),
    Layer.SYMBOLS: Look(140, "#8d5524"),
    Layer.FRAME: Look(150, "#546e7a"),
    Layer.UNREAD: Look(6, "#e040fb"),
    Layer.DIRT: Look(9, "#c9b458"),
    Layer.BALLOONS: Look(20, "#e65100"),
    Layer.REVIEW: Look(10, "#f4321e"),
}


def parse_layers(names: str | Iterable[str] | None) -> frozenset[Layer]:
    """From `"geometry,hidden"` or a list of names; every layer for None."""
    if names is None:
        return frozenset(Layer)
    listed = names.split(",") if isinstance(names, str) else names
    wanted = [name.strip().upper() for name in listed if name.strip()]
    unknown = [name for name in wanted if name not in Layer.__members__]
    if unknown or not wanted:
        cause = f"there is no layer {unknown[0]!r}" if unknown else "no layer is named"
        raise OptionError(f"--layers: {cause}. Choose from {', '.join(Layer)}.")
    return frozenset(map(Layer, wanted))


def _has_shrunk_away(stroke: Stroke) -> bool:
    """In a redrawn sketch, a step or a scrap between two edges that are now in line."""
    return isinstance(stroke.shape, Bar | Arc) and stroke.shape.length < JOINED


def only(drawing: Drawing, layers: frozenset[Layer]) -> Drawing:
    """The drawing without what lies on other layers."""
    return replace(
        drawing,
        strokes=tuple(
            stroke for stroke in drawing.strokes if stroke.layer in layers and not _has_shrunk_away(stroke)
        ),
        hatches=drawing.hatches if Layer.HATCH in layers else (),
        symbols=drawing.symbols if Layer.SYMBOLS in layers else (),
        requirements=drawing.requirements if Layer.SYMBOLS in layers else (),
        is_ballooned=drawing.is_ballooned and Layer.BALLOONS in layers,
        texts=drawing.texts if Layer.TEXT in layers else (),
        dimensions=drawing.dimensions if Layer.DIMENSIONS in layers else (),
        leaders=drawing.leaders if Layer.DIMENSIONS in layers else (),
        doubts=drawing.doubts if Layer.REVIEW in layers else (),
    )


def is_empty(drawing: Drawing) -> bool:
    """Whether there is nothing to write."""
    parts = drawing.strokes, drawing.hatches, drawing.symbols, drawing.requirements, drawing.texts
    return not any((*parts, drawing.dimensions, drawing.leaders, drawing.doubts))


def review_mark(doubt: Doubt, char_height: float) -> Box:
    """The frame that stands around a doubt on `REVIEW`."""
    return doubt.box.grown(char_height / 3, char_height / 3)
