"""Put definition points on the finished geometry, so that CAD measures the part and not the annotation."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from cadconv.core.axis import Axis, around
from cadconv.core.dimension import Figure
from cadconv.core.drawing import Stroke
from cadconv.core.index import Index
from cadconv.core.primitives import Arc, Bar
from cadconv.core.scan import Scan
from cadconv.solve.sizes import WIDEST_OFFSET, Sizes
from cadconv.solve.sketch import Sketch


def anchored(figures: Sequence[tuple[str, Figure]], strokes: Sequence[Stroke], scan: Scan) -> list[Figure]:
    """Each figure, given with its kind, on the features that solving would move for it."""
    wires = [stroke.shape for stroke in strokes if isinstance(stroke.shape, Bar | Arc)]
    index, reach = (
        Index([wire.bounds for wire in wires]),
        WIDEST_OFFSET * scan.char_height,
    )
    places = (at for _, figure in figures for at in figure.origins)
    near = {number for at in places for number in index.meeting(around(at, margin=reach))}
    sizes = Sizes(Sketch([wires[number] for number in sorted(near)]), scan.grain, scan.char_height)

    def placed(kind: str, figure: Figure) -> Figure:
        if figure.vertex:
            return figure
        line = Axis(figure.tips[1], figure.angle)
        is_round = kind in ("radius", "diameter")
        if (
            not is_round
            and abs(math.dist(*map(line.foot, figure.origins)) - figure.extent) > 2 * scan.stroke_width
        ):
            return replace(figure, origins=figure.tips, extended=(False, False))  # oblique extension lines
        size = sizes.add(kind, figure)
        return size.figure() if size.is_on_geometry or not is_round else figure

    return [placed(kind, figure) for kind, figure in figures]
