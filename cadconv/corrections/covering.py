"""Take away the strokes that something newly drawn stands for."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely

from cadconv.core.axis import Axis, slant
from cadconv.core.dimension import Figure
from cadconv.core.drawing import Drawing, Layer, Stroke
from cadconv.core.plane import bounds_of, grown
from cadconv.core.primitives import Arc, Bar, Polyline, Wire
from cadconv.corrections.entities import Entities, plus, track, without
from cadconv.graph.claims import COVERED, is_under
from cadconv.graph.sheet import Sheet

IN_LINE = 0.1
"""In radians: lines that differ by less run the same way."""
BESIDE = 1.5
"""In pens: a stroke that stays so close to a line lies on it."""


def clear_of_line(entities: Entities, shape: Wire) -> Drawing:
    """Pieces that lie on it go, and straight lines that run on beyond it are cut back."""
    pen = entities.drawing.scan.stroke_width
    reach = BESIDE * pen * (1 + isinstance(shape, Polyline))  # a free curve is followed less closely
    band = shapely.LineString(track(shape)).buffer(reach)
    nearby = entities.strokes_near(grown(shape.bounds, reach))
    pieces = [stroke for stroke in nearby if shapely.contains_xy(band, track(stroke.shape)).all()]
    drawing = without(entities.drawing, pieces)
    if not isinstance(shape, Bar):
        return drawing
    return _cut(drawing, [s for s in nearby if s not in pieces and _runs_along(s, shape, pen / 2)], shape)


def clear_of_figure(entities: Entities, figure: Figure, sheet: Sheet) -> Drawing:
    """Without what is under a dimension's lines and arrowheads, but for short edges of the part."""
    extensions = [wire for wire in figure.wires if is_extension(wire, figure)]
    lines = [wire for wire in figure.wires if wire not in extensions]
    heads = [replace(h, length=1.5 * h.length, width=2.5 * h.width) for h in figure.arrowheads]
    marks = [_drawn_on(w, sheet.height / 2, sheet.height / 2) if isinstance(w, Bar) else w for w in lines]
    wide = replace(sheet, scan=replace(sheet.scan, stroke_width=2 * sheet.pen))
    points = np.vstack([figure.tips, *(track(wire) for wire in lines)])
    covered = []
    for stroke in entities.strokes_near(grown(bounds_of(points), 2 * sheet.height)):
        shape, samples = stroke.shape, stroke.shape.sample(sheet.pen)
        is_short = shape.length < 2.2 * sheet.height
        over = [*marks, *(heads if is_short else ())]
        is_covered = np.any([is_under(samples, shape, mark, wide) for mark in over], axis=0).mean() > COVERED
        if is_covered and not (is_short and entities.is_an_edge(stroke)):
            covered.append(stroke)
    drawing = without(entities.drawing, covered)
    for wire in extensions:
        assert isinstance(wire, Bar)
        drawing = _clear_of_extension(entities.of(drawing), _drawn_on(wire, 0, sheet.height), sheet.pen)
    return drawing


def is_drawn(entities: Entities, wire: Bar | Arc) -> bool:
    """Whether one stroke runs along all of it."""
    reach, line = BESIDE * entities.drawing.scan.stroke_width, shapely.LineString(track(wire))
    nearby = entities.strokes_near(grown(wire.bounds, reach))
    return any(shapely.LineString(track(stroke.shape)).buffer(reach).covers(line) for stroke in nearby)


def is_extension(wire: Bar | Arc, figure: Figure) -> bool:
    """Whether it leads across the dimension line, at one of the tips."""
    if isinstance(wire, Arc) or figure.vertex or slant(wire.angle, figure.angle) < np.pi / 2 - IN_LINE:
        return False
    axis = Axis(wire.start, wire.angle)
    return any(abs(axis.local(tip)[1]) < 2 * wire.width for tip in figure.tips)


def _clear_of_extension(entities: Entities, line: Bar, pen: float) -> Drawing:
    """It starts at the part. An edge may have been traced as one line with it, and is cut back."""
    axis, loose = Axis(line.start, line.angle), []
    for stroke in entities.strokes_near(grown(line.bounds, BESIDE * pen)):
        if isinstance(bar := stroke.shape, Bar) and _runs_along(stroke, line, BESIDE * pen):
            ends = [end for end in (bar.start, bar.end) if axis.local(end)[0] > pen]
            is_within = all(axis.local(end)[0] < line.length for end in ends)
            if is_within and not all(entities.has_end_at(end, stroke) for end in ends):
                loose.append(stroke)
    return _cut(entities.drawing, loose, line)


def _runs_along(stroke: Stroke, line: Bar, reach: float) -> bool:
    bar = stroke.shape
    if not isinstance(bar, Bar) or stroke.layer is Layer.DIRT or slant(bar.angle, line.angle) > IN_LINE:
        return False
    along, aside = np.transpose(sorted(map(Axis(line.start, line.angle).local, (bar.start, bar.end))))
    shared = along.clip(0, line.length)
    return bool(np.ptp(shared) > reach / 2 and np.abs(np.interp(shared, along, aside)).max() < reach)


def _cut(drawing: Drawing, strokes: list[Stroke], line: Bar) -> Drawing:
    """Of these straight lines only what lies beyond the ends of the other is left."""
    rests = []
    for stroke in strokes:
        bar = stroke.shape
        assert isinstance(bar, Bar)
        axis = Axis(bar.start, bar.angle)
        low, high = sorted(axis.local(end)[0] for end in (line.start, line.end))
        rests += [
            replace(stroke, shape=Bar(axis.at(start), axis.at(stop), bar.width))
            for start, stop in ((0.0, low), (high, bar.length))
            if stop - start > BESIDE * line.width
        ]
    return plus(without(drawing, strokes), *rests)


def _drawn_on(bar: Bar, back: float, on: float) -> Bar:
    axis = Axis(bar.start, bar.angle)
    return Bar(axis.at(-back), axis.at(bar.length + on), bar.width)
