"""The terminators that the segmenter has marked, each set on its tail and with its tip on its reference."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median

import numpy as np

from cadconv.core.axis import Axis, around, slant, turn
from cadconv.core.dimension import Arrowhead
from cadconv.core.index import close_pairs
from cadconv.core.plane import Array, Point
from cadconv.core.primitives import Arc, Bar, Polyline
from cadconv.core.segmentation import MarkedTerminator
from cadconv.graph import Owner
from cadconv.graph.sheet import INK, LETTERING, Crossing, Sheet, tangent
from cadconv.networks.maps import TWO_WAY

TIP_ERROR = 0.25
"""How far the segmenter may put a tip from its true place, in character heights."""
OFF_TAIL = math.radians(22)
FLATTEST_REFERENCE = math.radians(25)
FAINT = 0.3
"""The score of a head that only the ink shows."""
SURE = 0.5
"""Terminators of this score show the sheet's habits."""
CERTAIN = 0.7
"""On a sheet of ticks or dots, a fainter mark or one of their size is one of those, whatever it looked
like."""
RARE = 0.2
"""A kind with less than this share of the commonest is taken for that."""


@dataclass(frozen=True, eq=False)
class Terminator:
    """An arrowhead, a tick or a dot, with its tail and its reference."""

    shape: Arrowhead
    score: float
    tail: int | None
    """The primitive that it sits on."""
    straight: float
    """The length of that, if it is a bar: the longer, the better the direction is known."""
    pen: float
    reference: Crossing | None
    is_marked: bool = True
    """False for one that the segmenter missed, and that a line implies."""

    @property
    def tip(self) -> Point:
        return self.shape.tip

    @property
    def axis(self) -> Axis:
        """From the tip, the way it points."""
        return Axis(self.shape.tip, self.shape.angle)


def tips_of(ends: Sequence[Terminator]) -> Array:
    """Where they point, as (n, 2)."""
    return np.array([end.tip for end in ends]).reshape(-1, 2)


def find_terminators(sheet: Sheet) -> list[Terminator]:
    """A drafter draws all heads of a kind alike, so each takes the median size of its kind."""
    marks = [mark for mark in sheet.scan.marks.terminators if mark.kind != "finish"]
    habit = Counter(mark.kind for mark in marks if mark.score > SURE).most_common(1)
    if habit and habit[0][0] in TWO_WAY:
        kind = habit[0][0]
        size = 1.3 * median(mark.length for mark in marks if mark.kind == kind)
        marks = [m if m.score > CERTAIN and m.length > size else replace(m, kind=kind) for m in marks]
    elif habit:  # among arrowheads, a ring where lines cross is a small hole
        marks = [mark for mark in marks if mark.kind != "circle"]
    ways = [way for mark in marks for way in (_each_way(mark, sheet) if mark.kind in TWO_WAY else [mark])]
    found = [_on_reference(_on_tail(mark, sheet), sheet) for mark in ways]
    twins = close_pairs(np.reshape([(end.tip, end.tip) for end in found], (-1, 4)), sheet.pen).tolist()
    beaten = {n for n, k in twins if _outranks(found[k], k < n, found[n], sheet)}
    found = [end for n, end in enumerate(found) if n not in beaten]
    found = [replace(end, shape=replace(end.shape, style=_style(end.shape, sheet))) for end in found]
    sure = [end.shape for end in found if end.score > SURE] or [end.shape for end in found]
    counts = Counter(shape.style for shape in sure)
    usual = {}
    for style in counts:
        shapes = [shape for shape in sure if shape.style == style][:40]
        usual[style] = median(shape.length for shape in shapes), median(_width(s, sheet) for s in shapes)

    def alike(shape: Arrowhead) -> Arrowhead:
        peers = [style for style in counts if (style in TWO_WAY) == (shape.style in TWO_WAY)]
        commonest = max(peers, key=counts.__getitem__, default=None)
        if commonest is None:
            return replace(shape, width=_width(shape, sheet))
        style = shape.style if counts[shape.style] > RARE * counts[commonest] else commonest
        length, width = usual[style]
        return replace(shape, style=style, length=length, width=width)

    return [replace(end, shape=alike(end.shape)) for end in found]


def _each_way(mark: MarkedTerminator, sheet: Sheet) -> list[MarkedTerminator]:
    """A tick or a dot sits where two lines cross, and does not show which is the dimension line."""
    play, angles = TIP_ERROR * sheet.height, [mark.angle]
    for number in sheet.graph.near(around(mark.tip, margin=play)):
        bar = sheet.graph[number]
        if isinstance(bar, Bar) and bar.length > 1.4 * sheet.height and sheet.is_line(number):
            is_new = all(slant(bar.angle, angle) > OFF_TAIL for angle in angles)
            angles += [bar.angle] * (is_new and abs(Axis(bar.start, bar.angle).local(mark.tip)[1]) < play)
    return [replace(mark, angle=angle) for angle in angles[:3]]


def _outranks(other: Terminator, is_earlier: bool, end: Terminator, sheet: Sheet) -> bool:
    """Whether the two are one terminator that was marked twice, and `other` is the one to keep."""
    apart = (turn if end.shape.points_somewhere else slant)(other.shape.angle, end.shape.angle)
    is_same = math.dist(other.tip, end.tip) < sheet.pen and apart < OFF_TAIL
    return is_same and (other.score, is_earlier) > (end.score, False)


def implied(tip: Point, angle: float, others: Sequence[Terminator], sheet: Sheet) -> Terminator:
    """Where a leader must end though nothing was marked there. It has the shape of the sheet's surest."""
    model = max(others, key=lambda end: end.score, default=None)
    shape = model.shape if model else Arrowhead(tip, angle, sheet.height, sheet.height / 3)
    end = _on_tail(MarkedTerminator("filled", tip, angle, shape.length, 0.0), sheet)
    shape = replace(shape, tip=end.tip, angle=end.shape.angle)
    return _on_reference(replace(end, shape=shape, is_marked=False), sheet)


def head_on_arc(tip: Point, angle: float, others: Sequence[Terminator], sheet: Sheet) -> Terminator:
    """Where a leader runs through an arc. It has a score only if ink of its shape lies on just one side."""
    both = [implied(tip, way, others, sheet) for way in (angle, angle + math.pi)]
    inked = [end for end in both if is_inked(end.shape, sheet)]
    return replace(inked[0], score=FAINT) if len(inked) == 1 else both[0]


def is_inked(shape: Arrowhead, sheet: Sheet) -> bool:
    """Whether there is ink all over a head that was not marked."""
    outline, tip = np.array(shape.outline), np.array(shape.tip)
    inner = (3 * outline + outline.mean(axis=0)) / 4 if shape.filled else 0.6 * outline + 0.4 * tip
    return bool(sheet.scan.sample(inner).min() > INK)


def _style(shape: Arrowhead, sheet: Sheet) -> str:
    """Whether a round one is filled and an open one closed is too fine for the segmenter, and plain in the
    ink."""
    axis = Axis(shape.tip, shape.angle)
    if shape.style in ("dot", "circle"):
        off = np.array([-1, 1]) * max(0.16 * shape.length, 0.8 * sheet.pen)
        return "dot" if sheet.scan.sample(axis.grid(off, off)).mean() > 0.8 else "circle"
    if shape.style in ("open", "hollow"):
        across = np.linspace(-0.4, 0.4, 9) * _width(shape, sheet) / 0.75 * 0.8
        base = sheet.scan.sample(axis.grid(-np.linspace(0.8, 1.35, 23) * shape.length, across))
        return "hollow" if base.min(axis=1).max() > INK else "open"
    return shape.style


def _width(shape: Arrowhead, sheet: Sheet) -> float:
    """Across the ink near an arrowhead's base."""
    if not shape.points_somewhere:
        return shape.length
    aside = np.linspace(-0.6, 0.6, 49) * shape.length
    grid = Axis(shape.tip, shape.angle).grid(np.array([-0.75 * shape.length]), aside)
    inked = aside[sheet.scan.sample(grid)[0] > INK]
    width = (np.ptp(inked) - sheet.pen * (not shape.filled)) / 0.75 if len(inked) else 0.0
    return float(np.clip(width, 0.15 * shape.length, 1.1 * shape.length))


def _on_tail(mark: MarkedTerminator, sheet: Sheet) -> Terminator:
    shape = Arrowhead(mark.tip, mark.angle, mark.length, 0.0, mark.kind)
    base = Axis(mark.tip, mark.angle).at(-mark.length * shape.points_somewhere)
    play, options = TIP_ERROR * sheet.height, []
    for number in sheet.graph.near(around(base, margin=mark.length + play)):
        wire = sheet.graph[number]
        if sheet.graph.owner(number) in LETTERING or not isinstance(wire, Bar | Arc | Polyline):
            continue
        axis, shortfall = tangent(wire, base)
        skew, aside = slant(axis.angle, mark.angle), abs(axis.local(mark.tip)[1])
        if skew < 1.4 * OFF_TAIL and aside < play + 0.15 * mark.length and shortfall < mark.length + play:
            cost = skew / OFF_TAIL + aside / play + shortfall / (mark.length + play)
            options.append((cost - 1.5 * min(wire.length / (3 * sheet.height), 1), number, axis))
    quarter = round(mark.angle / (math.pi / 2)) * math.pi / 2
    is_square = abs(mark.angle - quarter) < OFF_TAIL / 2
    best = min(options, key=lambda option: option[0], default=None)
    if not best or sheet.graph[best[1]].length < mark.length:
        shape = replace(shape, angle=quarter if is_square else mark.angle)
        return Terminator(shape, mark.score, None, 0.0, sheet.pen, None)
    _, tail, axis = best
    wire = sheet.graph[tail]
    if isinstance(wire, Bar) and wire.length < sheet.height and is_square:  # a dash, or it may be a barb
        axis = Axis(mark.tip, quarter)
    elif isinstance(wire, Arc):
        axis = Axis.through(tangent(wire, mark.tip)[0].origin, axis.origin) if base != mark.tip else axis
    angle = mark.angle + math.remainder(axis.angle - mark.angle, math.pi)
    shape = replace(shape, tip=axis.foot(mark.tip), angle=angle)
    pen = wire.width if wire.length > 3 * sheet.height else sheet.pen
    return Terminator(shape, mark.score, tail, wire.length * isinstance(wire, Bar), pen, None)


def _on_reference(end: Terminator, sheet: Sheet) -> Terminator:
    error = TIP_ERROR * sheet.height + sheet.pen

    def cost(crossing: Crossing) -> float:
        skew = math.pi / 2 - slant(crossing.angle, end.shape.angle)
        is_hatching = sheet.graph.owner(crossing.number) is Owner.HATCH
        is_scrap = sheet.graph[crossing.number].length < 0.5 * sheet.height
        misfit = abs(crossing.along) / error + skew + 2 * crossing.shortfall / sheet.height
        return misfit + is_hatching + is_scrap / 2

    crossings = [
        crossing
        for crossing in sheet.crossings(end.axis, -error, 1.5 * error, 0.6 * sheet.height)
        if slant(crossing.angle, end.shape.angle) > FLATTEST_REFERENCE
        and crossing.number != end.tail
        and sheet.graph.evidence[crossing.number, 1] < 0.5
    ]
    if not crossings:
        return end
    reference = min(crossings, key=cost)
    return replace(end, shape=replace(end.shape, tip=end.axis.at(reference.along)), reference=reference)
