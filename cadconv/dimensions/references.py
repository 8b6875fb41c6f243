"""References. One that is drawn only for its dimension is an extension line; the others are geometry."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable

from cadconv.core.plane import Point
from cadconv.core.primitives import Arc, Bar
from cadconv.dimensions.leaders import LeaderSet
from cadconv.dimensions.sheet import Axis, Sheet, bearing, slant
from cadconv.graph import Owner

LONGEST_OVERSHOOT = 2.5
"""Of an extension line past its outermost dimension line, in character heights."""
SAME_PEN = 1.4
"""The most by which widths of one pen differ, as a factor."""


def extension_lines(sets: Iterable[LeaderSet], sheet: Sheet) -> dict[int, Bar]:
    """By the number of the bar that it is, or is the end of. Each runs from the geometry to its free end."""
    tips: dict[int, list[Point]] = defaultdict(list)
    pens: dict[int, float] = {}
    tails: set[int] = set()
    for leaders in sets:
        tails.update(end.tail for end in leaders.terminators if end.tail is not None)
        for tip, reference in zip(leaders.tips, leaders.references, strict=True):
            if reference and leaders.kind in ("linear", "angular", "arc"):
                tips[reference.number].append(tip)
                pens[reference.number] = leaders.line.width
    found = {}
    for number, places in tips.items():
        bar = sheet.graph[number]
        if not isinstance(bar, Bar) or sheet.graph.owner(number) in (Owner.LINETYPE, Owner.HATCH):
            continue
        if bar.width < SAME_PEN * pens[number] and (
            line := _extension(number, bar, places, tails | set(tips), sheet)
        ):
            found[number] = line
    return found


def _extension(number: int, bar: Bar, tips: list[Point], annotation: set[int], sheet: Sheet) -> Bar | None:
    free, far = sorted((bar.start, bar.end), key=lambda end: min(math.dist(end, tip) for tip in tips))
    axis = Axis.through(free, far)
    places = [axis.local(tip)[0] for tip in tips]
    if min(places) > LONGEST_OVERSHOOT * sheet.height:
        return None
    if _ends_on_an_edge(number, free, annotation, sheet):
        return None
    corners = sorted(_corners(number, axis, annotation, sheet))
    if any(corner < min(places) + 2 * sheet.pen for corner in corners):
        return None
    reach = min([bar.length, *(corner for corner in corners if corner > max(places))])
    start = far if reach > bar.length - 2 * sheet.pen else axis.at(reach)
    return Bar(start, axis.at(min(0.0, *places)), bar.width)


def _ends_on_an_edge(number: int, end: Point, annotation: set[int], sheet: Sheet) -> bool:
    """An extension line runs out into the open. A bar that ends on another line is an edge of the part."""
    bar = sheet.graph[number]
    axis = Axis(end, bearing(bar.start, bar.end)) if isinstance(bar, Bar) else Axis(end, 0.0)
    return any(
        crossing.number not in annotation
        and sheet.graph.owner(crossing.number) is None
        and sheet.graph.evidence[crossing.number, 1] < 0.3
        and sheet.graph[crossing.number].length > 1.5 * sheet.height
        and slant(crossing.angle, axis.angle) > 0.3
        for crossing in sheet.crossings(axis, -sheet.pen, sheet.pen, sheet.pen)
    )


def _corners(number: int, axis: Axis, annotation: set[int], sheet: Sheet) -> Iterable[float]:
    """Where edges in the bar's own pen end on it. From there on it is an edge too."""
    graph, width = sheet.graph, sheet.graph[number].width
    for other in graph.touching(number):
        edge = graph[other]
        if other in annotation or graph.owner(other) is not None or not isinstance(edge, Bar | Arc):
            continue
        if edge.width > SAME_PEN * width or edge.length < 1.5 * sheet.height:
            continue
        if isinstance(edge, Bar) and slant(edge.angle, axis.angle) < 0.1:
            continue
        for along, aside in (axis.local(edge.start), axis.local(edge.end)):
            if abs(aside) < width + 0.5 and not (isinstance(edge, Arc) and edge.is_circle):
                yield along
