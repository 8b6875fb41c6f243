"""Read a freehand sketch as it was meant: whole straight edges, equal holes, and square dimensions."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cadconv.core.arrays import components, members
from cadconv.core.axis import Axis, slant
from cadconv.core.dimension import DimensionSet
from cadconv.core.drawing import Drawing, Layer, Stroke
from cadconv.core.index import close_points
from cadconv.core.plane import Array, point
from cadconv.core.primitives import Arc, Bar, Primitive
from cadconv.solve.exact import PART
from cadconv.solve.freehand import FREEHAND, LEANING, is_length, is_ruled
from cadconv.solve.meeting import Plain, WireIndex, crossing
from cadconv.solve.sketch import QUARTER
from cadconv.solve.sketch_holes import on_its_hole
from cadconv.solve.sketch_outline import with_true_edges

SHALLOW = 0.3
"""In radians: an arc that sweeps less is a line that was drawn without a ruler."""
SPECK = 0.7
"""In character heights, across: what is smaller is dirt, or a scrap of an arrowhead."""
WAVER = 0.025
"""Over its length, how far such a line strays from its chord."""


def tidied(drawing: Drawing) -> Drawing:
    """A wavering line is traced in pieces, and of a dimension's lines some pieces stay with the part."""
    if is_ruled(drawing.dimensions):
        return drawing
    reach = FREEHAND * drawing.scan.grain
    dimensions = tuple(map(_squared, drawing.dimensions))
    part = [replace(s, shape=_straightened(s.shape)) for s in drawing.strokes if s.layer in PART]
    edges, rest = with_true_edges(part, dimensions, drawing.scan, reach)
    wires, others = list[Plain](), [stroke for stroke in drawing.strokes if stroke.layer not in PART]
    speck = max(reach, SPECK * drawing.scan.char_height)
    for stroke in (stroke for stroke in rest if math.dist(*np.reshape(stroke.shape.bounds, (2, 2))) > speck):
        if stroke.layer is Layer.GEOMETRY and not stroke.linetype and isinstance(stroke.shape, Bar | Arc):
            wires.append(stroke.shape)
        else:
            others.append(stroke)
    inner = map(Stroke, _cornered(_whole(wires, reach), reach))
    holes = [s.shape for s in edges if isinstance(s.shape, Arc) and s.shape.is_circle]
    dimensions = tuple(on_its_hole(each, holes) for each in dimensions)
    return replace(drawing, strokes=(*edges, *inner, *others), dimensions=dimensions)


def _squared(dimension: DimensionSet) -> DimensionSet:
    figure = dimension.figure
    square = round(figure.angle / QUARTER) * QUARTER
    if not is_length(dimension) or abs(figure.angle - square) > LEANING:
        return dimension
    return replace(dimension, kind="linear", figure=replace(figure, angle=square))


def _straightened(shape: Primitive) -> Primitive:
    if isinstance(shape, Arc) and shape.sweep < SHALLOW:
        return Bar(shape.start, shape.end, shape.width)
    return shape


def _whole(wires: Sequence[Plain], reach: float) -> list[Plain]:
    """One bar for each run of them that keeps close to its chord."""
    index = WireIndex(wires)
    ends, others, _ = index.near(index.tips.reshape(-1, 2), reach)
    angles = np.array([wire.angle if isinstance(wire, Bar) else np.nan for wire in wires])
    in_line = np.abs(np.sin(angles[ends // 2] - angles[others])) < math.sin(LEANING)
    found: list[Plain] = []
    for run in members(components(len(wires), ends[in_line] // 2, others[in_line])):
        pieces = [wires[number] for number in run]
        bar = len(run) > 1 and _chord(index.tips[run].reshape(-1, 2), pieces, reach)
        found += [bar] if bar else pieces
    return found


def _chord(tips: Array, pieces: Sequence[Plain], reach: float) -> Bar | None:
    longest = max(pieces, key=lambda piece: piece.length)
    along = Axis.through(longest.start, longest.end).of(tips)[0]
    bar = Bar(point(tips[along.argmin()]), point(tips[along.argmax()]), max(piece.width for piece in pieces))
    strays = np.abs(Axis(bar.start, bar.angle).of(tips)[1]).max()
    return bar if strays < min(WAVER * bar.length, 2 * reach) else None


def _cornered(wires: Sequence[Plain], reach: float) -> list[Plain]:
    """Two bars that end near their crossing, and alone there, end at it."""
    found, tips = list(wires), WireIndex(wires).tips.reshape(-1, 2)
    pairs = close_points(tips, 2.5 * reach)
    for ends in pairs[(np.bincount(pairs.ravel())[pairs] == 1).all(axis=1)].tolist():
        one, other = (found[end // 2] for end in ends)
        if isinstance(one, Bar) and isinstance(other, Bar) and slant(one.angle, other.angle) > QUARTER / 2:
            corner = crossing(one, other, one.start)
            assert corner
            for end, bar in zip(ends, (one, other), strict=True):
                found[end // 2] = replace(bar, end=corner) if end % 2 else replace(bar, start=corner)
    return found
