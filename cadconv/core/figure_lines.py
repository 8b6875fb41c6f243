"""Rule the lines and arrowheads of a dimension afresh, where those of the scan will not do."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import shapely

from cadconv.core.axis import Axis
from cadconv.core.dimension import Arrowhead, Figure
from cadconv.core.plane import Point
from cadconv.core.primitives import Arc, Bar
from cadconv.core.text import Textbox

ROW_GAP = 1.2
"""In character heights: no line runs between rows that are closer."""
CLEARANCE = 0.15
"""In character heights, between a line and a text."""
CRAMPED = 2.5
"""In character heights: a shorter length has its arrows outside."""


class Hand(NamedTuple):
    """The sizes that a sheet's dimensions are drawn in."""

    height: float
    """Of the digits."""
    pen: float


def with_gaps(figure: Figure, rows: Sequence[Textbox], height: float) -> Figure:
    """Its straight lines are broken where they would run through these rows, or between two of them."""
    boxes = [shapely.Polygon(row.box.corners).buffer(ROW_GAP * height / 2) for row in rows]
    lettering = shapely.union_all(boxes).buffer((CLEARANCE - ROW_GAP / 2) * height)
    wires: list[Bar | Arc] = []
    for wire in figure.wires:
        line = shapely.LineString([wire.start, wire.end])
        if isinstance(wire, Arc) or not line.intersects(lettering):
            wires.append(wire)
        else:
            pieces = (
                piece.coords for piece in shapely.get_parts(line - lettering) if piece.length > height / 2
            )
            wires += [Bar(piece[0], piece[-1], wire.width) for piece in pieces]
    return replace(figure, wires=tuple(wires))


def head_at(tip: Point, angle: float, hand: Hand, room: float = math.inf) -> Arrowhead:
    """A filled arrowhead as long as a letter is high, or as long as there is room for."""
    length = min(hand.height, room)
    return Arrowhead(tip, angle, length, length / 3)


def with_arrows(figure: Figure, place: Point, hand: Hand, are_outside: bool = False) -> Figure:
    """With a new dimension line and heads. Its text is at `place`."""
    line, height = Axis(figure.tips[0], figure.angle), hand.height
    is_cramped = are_outside or figure.extent < CRAMPED * height
    stub, (at, aside) = 2 * height * is_cramped, line.local(place)
    wires = [Bar(line.at(min(-stub, at)), line.at(max(figure.extent + stub, at)), hand.pen)]
    if abs(aside) > height and not 0 < at < figure.extent:
        wires.append(Bar(line.at(at), place, hand.pen))
    heads = (
        head_at(tip, figure.angle + math.pi * (end == is_cramped), hand)
        for end, tip in enumerate(figure.tips)
    )
    return replace(figure, wires=tuple(wires), arrowheads=tuple(heads))


def with_extensions(figure: Figure, hand: Hand) -> Figure:
    """With an extension line added from each origin that is not at its tip."""
    pairs, beyond = list(zip(figure.origins, figure.tips, strict=True)), hand.height / 2
    one, other = (math.dist(*pair) > beyond for pair in pairs)
    wires = (
        Bar(origin, Axis.through(origin, tip).at(math.dist(origin, tip) + beyond), hand.pen)
        for origin, tip in compress(pairs, (one, other))
    )
    return replace(figure, wires=(*figure.wires, *wires), extended=(one, other))
