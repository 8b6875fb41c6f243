"""Take from the graph the primitives that an annotation now draws: a dimension, a leader or a frame."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from cadconv.core.axis import Axis, around, bearing, runs, slant
from cadconv.core.dimension import Arrowhead
from cadconv.core.plane import Array, grown, point
from cadconv.core.primitives import Arc, Bar, Primitive
from cadconv.graph.primitive_graph import Owner
from cadconv.graph.sheet import LETTERING, Sheet, is_heavier

SCRAP = 0.7
"""What is left of a wire is dropped if it is shorter than so many character heights."""
COVERED = 0.85
"""The share of a short primitive that must lie under the annotation."""

Mark = Bar | Arc | Arrowhead


def claim_ink(marks: Sequence[Mark], owner: Owner, spared: set[int], sheet: Sheet) -> None:
    """A wire that runs on as something else is cut. `spared` are the strokes of texts that stay."""
    graph, nearby = sheet.graph, defaultdict(list)
    for mark in marks:
        bounds = around(*mark.outline, margin=0) if isinstance(mark, Arrowhead) else mark.bounds
        for number in graph.near(grown(bounds, sheet.pen)):
            if number not in spared and graph.owner(number) in (None, *LETTERING):
                nearby[number].append(mark)
    for number in sorted(nearby):
        shape = graph[number]
        heads = (mark.length for mark in nearby[number] if isinstance(mark, Arrowhead))
        if graph.evidence[number, 1] > 0.5 and shape.length < 2 * max(heads, default=0):
            take([number], owner, sheet)  # a head may be blotted far beyond its usual outline
            continue
        over = [mark for mark in nearby[number] if not _is_outline(shape, mark, sheet)]
        if not over:
            continue
        points = shape.sample(sheet.pen)
        covered = np.any([is_under(points, shape, mark, sheet) for mark in over], axis=0)
        if shape.length < 2 * sheet.height and covered.mean() >= COVERED:
            take([number], owner, sheet)
        elif isinstance(shape, Bar | Arc) and graph.owner(number) is None:
            _cut(number, shape, covered, owner, sheet)


def _is_outline(shape: Primitive, mark: Mark, sheet: Sheet) -> bool:
    """A wire in a heavier pen is the part's, unless it is the very body of an arrowhead."""
    if not isinstance(mark, Arrowhead):
        return is_heavier(shape, mark.width)
    if not (isinstance(shape, Bar | Arc) and is_heavier(shape, sheet.pen) and mark.points_somewhere):
        return False
    return slant(bearing(shape.start, shape.end), mark.angle) > 0.3 or shape.length > 1.2 * mark.length


def take(numbers: Iterable[int], owner: Owner, sheet: Sheet) -> None:
    """Claim those of the primitives that are free or lettering."""
    numbers = [number for number in numbers if sheet.graph.owner(number) in (None, *LETTERING)]
    sheet.graph.release(numbers)
    sheet.graph.claim(numbers, owner)


def is_under(points: Array, shape: Primitive, mark: Mark, sheet: Sheet) -> Array:
    """Which of a primitive's points the mark covers."""
    play = sheet.pen + 0.5
    if isinstance(mark, Arrowhead):
        if shape.length > 2.5 * max(mark.length, abs(mark.width)) + 4 * play:
            return np.zeros(len(points), bool)
        along, aside = Axis(mark.tip, mark.angle).of(points)
        if mark.style == "tick":
            lean = math.copysign(1, mark.width)
            return np.array(
                (np.abs(along - lean * aside) < 2 * play) & (np.abs(along) < mark.length / 2 + play)
            )
        if mark.style in ("dot", "circle"):
            return np.array(np.hypot(along, aside) < mark.width / 2 + play)
        spread = np.minimum(np.maximum(-along / mark.length, 0), 1) * (mark.width / 2)
        return np.array(
            (along < play) & (along > -mark.length - 1.5 * play) & (np.abs(aside) < spread + play)
        )
    if isinstance(mark, Bar):
        along, aside = Axis(mark.start, mark.angle).of(points)
    else:
        x, y = (points - mark.centre).T
        turned = np.arctan2(y, x) - mark.start_angle - mark.sweep / 2
        along = ((turned + math.pi) % math.tau - math.pi + mark.sweep / 2) * mark.radius
        aside = np.hypot(x, y) - mark.radius
    near = (np.abs(aside) < play) & (along > -play) & (along < mark.length + play)
    asides = aside[near].tolist()
    is_lengthwise = len(asides) in (0, len(near)) or max(asides) - min(asides) < 0.1 * len(asides) * sheet.pen
    return np.asarray(near & is_lengthwise)


def _cut(number: int, wire: Bar | Arc, covered: Array, owner: Owner, sheet: Sheet) -> None:
    """Only from its ends: a line that goes on at both sides of an annotation is a line of its own."""
    last, step = len(covered) - 1, wire.length / (len(covered) - 1)
    bare = [
        (start, stop - 1)
        for start, stop in runs(~covered).tolist()
        if (stop - start) * step > SCRAP * sheet.height
    ]
    if not bare and covered.mean() > 0.5:
        take([number], owner, sheet)
        return
    if not bare or (isinstance(wire, Arc) and wire.is_circle):
        return
    margin = (sheet.pen + 0.5) / step + 0.5
    start = bare[0][0] - margin if bare[0][0] * step > SCRAP * sheet.height else 0
    stop = bare[-1][1] + margin if (last - bare[-1][1]) * step > SCRAP * sheet.height else last
    if (start, stop) == (0, last):
        return
    if isinstance(wire, Arc):
        turn = wire.sweep / last
        rest: Primitive = replace(
            wire, start_angle=wire.start_angle + start * turn, sweep=(stop - start) * turn
        )
    else:
        axis = Axis(wire.start, wire.angle)
        rest = Bar(point(axis.at(start * step)), point(axis.at(stop * step)), wire.width)
    sheet.graph.replace([number], [rest])
