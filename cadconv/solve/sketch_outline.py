"""Part a sketch's edges from its dimensions' lines, which were traced in pieces and shared out badly."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely

from cadconv.core.axis import Axis, slant
from cadconv.core.dimension import DimensionSet
from cadconv.core.drawing import Layer, Stroke
from cadconv.core.plane import Point
from cadconv.core.primitives import Arc, Bar, Primitive
from cadconv.core.scan import Scan
from cadconv.graph.sheet import BOW
from cadconv.solve.features import FARTHEST_FEATURE
from cadconv.solve.freehand import LEANING, is_length
from cadconv.solve.silhouette import silhouettes, windows_in
from cadconv.solve.sketch import QUARTER
from cadconv.solve.sketch_edges import edges_of
from cadconv.solve.sketch_holes import holes_of, play

LONGEST_STEP = 0.3
"""In character heights, between the points of an outline. A rough sheet has small fillets too."""
COVERED = 0.6
"""A curve with this share of its length on something else is a piece of that."""


def with_true_edges(
    strokes: Sequence[Stroke], dimensions: Sequence[DimensionSet], scan: Scan, reach: float
) -> tuple[list[Stroke], list[Stroke]]:
    """The outlines and the holes, drawn anew from the ink; and what is left of the traced strokes without
    those and the dimensions' lines."""
    holes = holes_of([stroke.shape for stroke in strokes if not stroke.linetype], dimensions, scan)
    views = silhouettes([d for d in dimensions if is_length(d)], holes, scan, reach)
    windows = windows_in(views, holes, scan, reach) if views else views
    shapes = [each for each in shapely.get_parts([views, windows]) if not _is_a_hole(each, holes)]
    widths = [stroke.shape.width for stroke in strokes]
    rims = [_track(hole).buffer(play(hole)) for hole in holes]
    drawn = shapely.union_all([*(each.exterior.buffer(0.75 * reach) for each in shapes), *rims])
    on_edge = np.array([_track(stroke.shape).intersection(drawn).length for stroke in strokes])
    pen = float(np.quantile(widths, 0.5, weights=on_edge, method="inverted_cdf")) if on_edge.any() else 0.0
    step = min(reach / 2, LONGEST_STEP * scan.char_height)
    rounded = [each.figure.tips[1] for each in dimensions if each.kind == "radius"]
    outlines = [
        edge
        for shape in shapes
        for edge in edges_of(np.array(shape.exterior.coords), step, pen or scan.stroke_width, rounded)
    ]
    lines = [line for d in dimensions for line in _lines(d, views, windows, holes, scan.char_height, reach)]
    rest = _off_the_lines(
        [piece for s in strokes for piece in _off_the_edges(s, drawn, reach)], lines, holes, reach
    )
    return [*map(Stroke, outlines), *(Stroke(replace(hole, width=pen or hole.width)) for hole in holes)], rest


def _is_a_hole(shape: shapely.Polygon, holes: Sequence[Arc]) -> bool:
    return any(shape.exterior.hausdorff_distance(_track(hole)) < play(hole) + hole.width for hole in holes)


def _track(shape: Primitive) -> shapely.LineString:
    if isinstance(shape, Bar):
        return shapely.LineString([shape.start, shape.end])
    return shapely.LineString(shape.sample(shape.length / 32 + 1))


def _cut(stroke: Stroke, area: shapely.Geometry, reach: float) -> list[Stroke]:
    """What is left of a bar outside the area. Another shape stays or goes whole."""
    track = _track(stroke.shape)
    if not isinstance(stroke.shape, Bar):
        return [stroke] * (track.intersection(area).length < COVERED * track.length)
    pieces = (piece.coords for piece in shapely.get_parts(track - area) if piece.length > 1.5 * reach)
    return [replace(stroke, shape=Bar(piece[0], piece[-1], stroke.shape.width)) for piece in pieces]


def _off_the_edges(stroke: Stroke, edges: shapely.Geometry, reach: float) -> list[Stroke]:
    """A line that only ends on one, or crosses it, stays whole. One that runs along it was squared up, and
    may have left the ink."""
    track = _track(stroke.shape)
    longest = max((piece.length for piece in shapely.get_parts(track.intersection(edges))), default=0.0)
    runs_along = longest > min(3 * reach, COVERED * track.length)
    if not runs_along:
        return [stroke]
    strays = BOW * track.length * isinstance(stroke.shape, Bar)
    return _cut(stroke, edges.intersection(track.buffer(strays + reach)).buffer(strays), reach)


def _off_the_lines(
    strokes: Sequence[Stroke], lines: Sequence[Bar], holes: Sequence[Arc], reach: float
) -> list[Stroke]:
    """A centre line may serve as an extension line, and stays."""
    tracks = [_track(stroke.shape) for stroke in strokes]
    pieces, tree = [[stroke] for stroke in strokes], shapely.STRtree(tracks)
    centres = shapely.MultiPoint([hole.centre for hole in holes])
    for line in lines:
        strip = _track(line).buffer(max(2 * reach, BOW * line.length))
        for number in tree.query(strip, "intersects").tolist():
            shape = strokes[number].shape
            is_across = isinstance(shape, Bar) and slant(shape.angle, line.angle) > 2 * LEANING
            is_axis = strokes[number].layer is Layer.CENTER and centres.dwithin(tracks[number], reach / 2)
            if not is_axis and not (is_across and shape.length > 2 * reach):
                pieces[number] = [new for old in pieces[number] for new in _cut(old, strip, reach)]
    return [piece for some in pieces for piece in some]


def _lines(
    dimension: DimensionSet,
    views: shapely.Geometry,
    windows: shapely.Geometry,
    holes: Sequence[Arc],
    height: float,
    reach: float,
) -> Iterator[Bar]:
    """Where its dimension line runs, and its extension lines as far as a hole's centre, through a window, or
    else to the part."""
    figure = dimension.figure
    if figure.vertex:
        return
    line = Axis.through(*figure.tips)
    text = line.local(dimension.box.centre)[0]
    yield Bar(line.at(min(0, text) - height), line.at(max(figure.extent, text) + height), 0.0)
    for tip in figure.tips if is_length(dimension) else ():
        way = Axis(tip, figure.angle + QUARTER)
        strip = shapely.LineString([way.at(side * FARTHEST_FEATURE * height) for side in (-1, 1)]).buffer(
            2 * reach
        )
        ends: list[Point] = [hole.centre for hole in holes if _is_in_line(way, hole.centre, reach)]
        beyond = shapely.get_coordinates(strip.intersection(windows)).tolist()
        ends += [max(beyond, key=lambda at: abs(way.local(at)[0]))] if beyond else []
        ends = ends or shapely.get_coordinates(strip.intersection(views)).tolist()
        if ends:
            yield Bar(tip, min(ends, key=lambda at: abs(way.local(at)[0])), 0.0)


def _is_in_line(way: Axis, at: Point, reach: float) -> bool:
    along, aside = way.local(at)
    return abs(aside) < 2 * reach + LEANING / 2 * abs(along)
