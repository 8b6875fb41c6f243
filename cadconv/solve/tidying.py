"""Read a freehand sketch as it was meant: whole straight edges, equal holes, and square dimensions."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cadconv.core.arrays import components, members
from cadconv.core.axis import Axis
from cadconv.core.dimension import DimensionSet, Figure
from cadconv.core.drawing import Drawing, Layer, Stroke
from cadconv.core.plane import Array, point
from cadconv.core.primitives import Arc, Bar
from cadconv.solve.freehand import FREEHAND, LEANING, is_length
from cadconv.solve.meeting import Plain, WireIndex, is_closed
from cadconv.solve.sketch import QUARTER
from cadconv.solve.sketch_outline import cornered, with_true_edges

SHALLOW = 0.3
"""In radians: an arc that sweeps less is a line that was drawn without a ruler."""
WAVER = 0.025
"""Over its length, how far such a line strays from its chord."""


def tidied(drawing: Drawing) -> Drawing:
    """A wavering line is traced in pieces, and of a dimension's lines some pieces stay with the part."""
    reach = FREEHAND * drawing.scan.grain
    dimensions = tuple(map(_squared, drawing.dimensions))
    wires, others = list[Plain](), list[Stroke]()
    for stroke in drawing.strokes:
        if stroke.layer is Layer.GEOMETRY and not stroke.linetype and isinstance(stroke.shape, Bar | Arc):
            wires.append(_straightened(stroke.shape))
        else:
            others.append(stroke)
    circles = [wire for wire in wires if isinstance(wire, Arc) and wire.is_circle]
    wires = [wire for wire in wires if not _is_retraced(wire, circles, reach / 2)]
    curves = [stroke.shape for stroke in others if stroke.layer is Layer.GEOMETRY]
    wires = with_true_edges(wires, curves, dimensions, drawing.scan, reach)
    wires = [wire for wire in _whole(wires, reach) if wire.length > reach]
    wires = _with_equal_holes(cornered(wires, reach), dimensions)
    return replace(drawing, strokes=(*map(Stroke, wires), *others), dimensions=dimensions)


def _squared(dimension: DimensionSet) -> DimensionSet:
    figure = dimension.figure
    square = round(figure.angle / QUARTER) * QUARTER
    if not is_length(dimension) or abs(figure.angle - square) > LEANING:
        return dimension
    return replace(dimension, kind="linear", figure=replace(figure, angle=square))


def _straightened(wire: Plain) -> Plain:
    is_bowed = isinstance(wire, Arc) and wire.sweep < SHALLOW
    return Bar(wire.start, wire.end, wire.width) if is_bowed else wire


def _is_retraced(wire: Plain, circles: Sequence[Arc], reach: float) -> bool:
    """A hand runs on past the start of a circle."""
    if is_closed(wire):
        return False
    points = wire.sample(wire.length / 4 + 1)
    return any(np.abs(np.hypot(*(points - c.centre).T) - c.radius).max() < reach for c in circles)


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


def _with_equal_holes(wires: Sequence[Plain], dimensions: Sequence[DimensionSet]) -> list[Plain]:
    """`4×Ø9` speaks for the four circles whose size is nearest to that of the one it points at."""
    found = list(wires)
    holes = {number: wire for number, wire in enumerate(wires) if isinstance(wire, Arc) and wire.is_circle}
    for each in dimensions:
        count = (
            re.fullmatch(r"(\d+)×", each.modifiers[0]) if each.kind == "diameter" and each.modifiers else None
        )
        if count and holes:
            radius = min(holes.values(), key=lambda hole: _off_rim(hole, each.figure)).radius
            for number in sorted(holes, key=lambda n: abs(math.log(holes[n].radius / radius)))[
                : int(count[1])
            ]:
                found[number] = replace(holes[number], radius=radius)
    return found


def _off_rim(hole: Arc, figure: Figure) -> float:
    return abs(math.dist(hole.centre, figure.tips[1]) - hole.radius)
