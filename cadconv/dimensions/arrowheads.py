"""The sheet's arrowheads of every style, each with its tail and with its tip on its reference."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress
from statistics import median

import numpy as np

from cadconv.dimensions.barbs import barbed_heads
from cadconv.dimensions.sheet import Axis, Crossing, Sheet, slant, turn
from cadconv.dimensions.textboxes import is_typed
from cadconv.dimensions.ticks import ticks_and_dots
from cadconv.dimensions.wedges import filled_heads
from cadconv.graph import Owner
from cadconv.model.dimension import Arrowhead
from cadconv.model.plane import Point
from cadconv.model.primitives import Arc, Bar
from cadconv.model.text import Textbox
from cadconv.text.verdict import is_sure

TIP_ERROR = 0.42
"""How far a reference may lie from where the wedge puts the tip, in head lengths."""
FLATTEST_REFERENCE = math.radians(25)
LIKE_SIZE = 1.6
"""Heads that differ in length by less than this factor were meant to be alike."""
FEWEST_ALIKE = 4
"""So many heads of one sort show a habit of the sheet."""


@dataclass(frozen=True, eq=False)
class Head:
    shape: Arrowhead
    tail: int
    """The primitive that it sits on."""
    pen: float
    reference: Crossing | None

    @property
    def tip(self) -> Point:
        return self.shape.tip

    @property
    def axis(self) -> Axis:
        """From the tip, the way it points."""
        return Axis(self.shape.tip, self.shape.angle)


def find_heads(sheet: Sheet, texts: Sequence[Textbox]) -> list[Head]:
    pointed = _clear_of(texts, _distinct([*barbed_heads(sheet), *filled_heads(sheet)], sheet))
    heads = [_on_reference(shape, tail, sheet) for shape, tail in pointed]
    lengths = [h.shape.length for h in heads if h.reference and h.shape.style == "filled"]
    if len(lengths) >= FEWEST_ALIKE:
        usual = median(lengths)
        heads = [_on_reference(_resized(shape, usual), tail, sheet) for shape, tail in pointed]
    marks = _distinct(ticks_and_dots(sheet), sheet)
    return heads + [_on_reference(shape, tail, sheet) for shape, tail in marks]


def _clear_of(texts: Sequence[Textbox], found: list[tuple[Arrowhead, int]]) -> list[tuple[Arrowhead, int]]:
    """Where the strokes of a letter meet, the ink swells as it does in a head."""
    middles = np.reshape([Axis(s.tip, s.angle).at(-s.length / 2) for s, _ in found], (-1, 2))
    is_lettering = np.zeros(len(found), bool)
    for text in texts:
        if is_sure(text) and not is_typed(text):  # a person types what an arrowhead had hidden
            is_lettering |= text.box.contains(middles)
    return list(compress(found, ~is_lettering))


def _resized(shape: Arrowhead, length: float) -> Arrowhead:
    """A wedge's base is sharp in the ink; its tip is lost in the tail, and is better had from other heads."""
    if shape.style != "filled" or not 1 / LIKE_SIZE < shape.length / length < LIKE_SIZE:
        return shape
    return replace(shape, tip=Axis(shape.tip, shape.angle).at(length - shape.length), length=length)


def _distinct(found: list[tuple[Arrowhead, int]], sheet: Sheet) -> list[tuple[Arrowhead, int]]:
    """A head may be seen on several primitives. The longest wire knows its direction best.

    Barbs blend into a wedge near their tip, so a filled head yields to an open one in its place.
    """

    def standing(item: tuple[Arrowhead, int]) -> tuple[bool, float]:
        wire = sheet.graph[item[1]]
        return item[0].style == "filled", -wire.length if isinstance(wire, Bar | Arc) else 0.0

    cells: dict[tuple[int, int], list[Arrowhead]] = defaultdict(list)
    kept = []
    for shape, tail in sorted(found, key=standing):
        column, row = (int(at // (2 * sheet.height)) for at in shape.tip)
        near = (other for i in (-1, 0, 1) for j in (-1, 0, 1) for other in cells[column + i, row + j])
        if not any(_is_same(shape, other, sheet.pen) for other in near):
            cells[column, row].append(shape)
            kept.append((shape, tail))
    return kept


def _is_same(shape: Arrowhead, other: Arrowhead, pen: float) -> bool:
    if not shape.points_somewhere:
        return math.dist(shape.tip, other.tip) < 1.2 * pen and slant(shape.angle, other.angle) < 0.3
    along, aside = Axis(other.tip, other.angle).local(shape.tip)
    return turn(shape.angle, other.angle) < 0.35 and abs(along) < 0.7 * other.length and abs(aside) < 2 * pen


def _on_reference(shape: Arrowhead, tail: int, sheet: Sheet) -> Head:
    wire = sheet.graph[tail]
    pen = wire.width if wire.length > 3 * sheet.height else sheet.pen
    axis = Axis(shape.tip, shape.angle)
    error = TIP_ERROR * shape.length + sheet.pen if shape.points_somewhere else sheet.pen

    def cost(crossing: Crossing) -> float:
        skew = math.pi / 2 - slant(crossing.angle, shape.angle)
        is_hatching = sheet.graph.owner(crossing.number) is Owner.HATCH
        is_scrap = sheet.graph[crossing.number].length < 0.5 * sheet.height
        return (
            abs(crossing.along) / error
            + skew
            + 2 * crossing.shortfall / sheet.height
            + is_hatching
            + is_scrap / 2
        )

    crossings = sheet.crossings(axis, -error, error, 0.6 * sheet.height)
    crossings = [
        c for c in crossings if slant(c.angle, shape.angle) > FLATTEST_REFERENCE and c.number != tail
    ]
    if shape.style == "filled" and not crossings:  # a slender wedge hides most of its length in the tail
        further = sheet.crossings(axis, error, sheet.reach(axis, shape.length) + sheet.pen, sheet.pen)
        crossings = [c for c in further if slant(c.angle, shape.angle) > 3 * FLATTEST_REFERENCE]
    elif shape.points_somewhere:
        paper = sheet.reach(Axis(axis.at(-error), axis.angle), 2 * error) - error
        crossings = [c for c in crossings if c.along < paper + 0.25 * shape.length] or crossings
    reference = min(crossings, key=cost, default=None)
    if reference:
        length = shape.length + (reference.along if shape.points_somewhere else 0.0)
        shape = replace(shape, tip=axis.at(reference.along), length=length)
    return Head(shape, tail, pen, reference)


def is_like(shape: Arrowhead, other: Arrowhead) -> bool:
    """Of one style and about one size."""
    return shape.style == other.style and 1 / LIKE_SIZE < shape.length / other.length < LIKE_SIZE


def usual_heads(shapes: Sequence[Arrowhead]) -> tuple[Arrowhead, ...]:
    """One of each sort that recurs among the heads of verified dimensions."""
    usual, rest = [], sorted(shapes, key=lambda shape: (shape.style, shape.length))
    while rest:
        middle = rest[len(rest) // 2]
        others = [shape for shape in rest if not is_like(shape, middle)]
        if len(rest) - len(others) >= FEWEST_ALIKE:
            usual.append(middle)
        rest = others
    return tuple(usual)
