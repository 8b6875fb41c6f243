"""Bend a short bar into the fillet that a radius dimension says it is. The ink alone could not tell."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from cadconv.core.axis import Axis, bearing, turn
from cadconv.core.dimension import Figure
from cadconv.core.drawing import Drawing, Layer
from cadconv.core.primitives import Arc, Bar
from cadconv.solve.meeting import WireIndex

OFF_RADIUS = math.radians(35)
"""Between the dimension's line and the bar's normal."""


def with_stated_arcs(drawing: Drawing) -> Drawing:
    """Where the arrow of a radius that is not in doubt meets no arc. The bar's ends stay where they are."""
    figures = [d.figure for d in drawing.dimensions if d.kind == "radius" and d.status != "doubtful"]
    strokes, grain = list(drawing.strokes), drawing.scan.grain
    wires = {
        number: stroke.shape
        for number, stroke in enumerate(strokes)
        if figures and stroke.layer is Layer.GEOMETRY and isinstance(stroke.shape, Bar | Arc)
    }
    if not wires:
        return drawing
    numbers, tips = np.array([*wires]), np.array([figure.tips[1] for figure in figures])
    which, near, _ = WireIndex([*wires.values()]).near(tips, grain)
    for k, figure in enumerate(figures):
        there = {number: wires[number] for number in numbers[near[which == k]].tolist()}
        if any(isinstance(w, Arc) and abs(w.radius / figure.extent - 1) < 0.5 for w in there.values()):
            continue
        for number, wire in there.items():
            if isinstance(wire, Bar) and (arc := _bent(wire, figure, grain)):
                strokes[number] = replace(strokes[number], shape=arc)
                break
    return replace(drawing, strokes=tuple(strokes))


def _bent(bar: Bar, figure: Figure, grain: float) -> Arc | None:
    """None if it would bulge by more than a grain, or faces another way."""
    radius, half, chord = figure.extent, bar.length / 2, Axis(bar.start, bar.angle)
    depth = math.sqrt(max(radius**2 - half**2, 0))
    side = math.copysign(1, chord.local(figure.tips[0])[1])
    if radius - depth > grain or turn(bar.angle - side * math.pi / 2, bearing(*figure.tips)) > OFF_RADIUS:
        return None
    centre = chord.at(half, side * depth)
    start = bearing(centre, bar.start if side > 0 else bar.end)
    return Arc(centre, radius, start % math.tau, 2 * math.atan2(half, depth), bar.width)
