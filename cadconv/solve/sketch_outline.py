"""Part a sketch's edges from its dimensions' lines, which were traced in pieces and shared out badly."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely
from scipy.spatial import KDTree

from cadconv.core.axis import Axis, slant
from cadconv.core.dimension import DimensionSet
from cadconv.core.plane import Point
from cadconv.core.primitives import Arc, Bar, Fill, Primitive
from cadconv.core.scan import Scan
from cadconv.solve.freehand import LEANING, is_length
from cadconv.solve.meeting import Plain, WireIndex, crossing
from cadconv.solve.silhouette import silhouettes
from cadconv.solve.sizes import FARTHEST_FEATURE
from cadconv.solve.sketch import QUARTER

THINNER = 0.85
"""The share of the outline's width under which a line is surely none of it."""


def with_true_edges(
    wires: Sequence[Plain],
    others: Sequence[Primitive],
    dimensions: Sequence[DimensionSet],
    scan: Scan,
    reach: float,
) -> list[Plain]:
    """Without what lies on a dimension's lines, and with the edges that those had taken. `others` are the
    part's free curves."""
    lengths = [d.figure for d in dimensions if is_length(d)]
    views = silhouettes(lengths, scan, reach)
    if views.is_empty:
        return list(wires)
    edge, tracks = views.boundary.buffer(reach / 2), [_track(wire) for wire in wires]
    on_edge = [track.intersection(edge).length for track in tracks]
    if not any(on_edge):
        return list(wires)
    loops = shapely.get_parts(shapely.polygonize(shapely.set_precision(tracks, 1.0)))
    windows = [
        loop.exterior.buffer(1.0) for loop in loops if views.contains(loop) and not edge.intersects(loop)
    ]
    edge = shapely.union_all([edge, *windows])
    pen = float(np.quantile([w.width for w in wires], 0.5, weights=on_edge, method="inverted_cdf"))
    centres = [wire.centre for wire in wires if isinstance(wire, Arc) and wire.sweep > 2 * QUARTER]
    pieces, tree = [[wire] for wire in wires], shapely.STRtree(tracks)
    for each in dimensions:
        for line in _lines(each, views, centres, scan.char_height, reach):
            strip = _track(line).buffer(2 * reach)
            off_edge = strip - edge
            for number in tree.query(strip, "intersects").tolist():
                area = strip if wires[number].width < THINNER * pen else off_edge
                pieces[number] = [new for old in pieces[number] for new in _without(old, line, area, reach)]
    kept = cornered([piece for some in pieces for piece in some], reach)
    drawn = [_track(shape) for shape in (*kept, *others) if not isinstance(shape, Fill)]
    return [*kept, *_missing(views, drawn, pen, reach)]


def cornered(wires: Sequence[Plain], reach: float) -> list[Plain]:
    """Two bars that end near their crossing, and alone there, end at it."""
    found, tips = list(wires), WireIndex(wires).tips.reshape(-1, 2)
    pairs = KDTree(tips).query_pairs(2.5 * reach, output_type="ndarray")
    for ends in pairs[(np.bincount(pairs.ravel())[pairs] == 1).all(axis=1)].tolist():
        one, other = (found[end // 2] for end in ends)
        if isinstance(one, Bar) and isinstance(other, Bar) and slant(one.angle, other.angle) > QUARTER / 2:
            corner = crossing(one, other, one.start)
            assert corner
            for end, bar in zip(ends, (one, other), strict=True):
                found[end // 2] = replace(bar, end=corner) if end % 2 else replace(bar, start=corner)
    return found


def _track(wire: Primitive) -> shapely.LineString:
    return shapely.LineString(
        [wire.start, wire.end] if isinstance(wire, Bar) else wire.sample(wire.length / 32 + 1)
    )


def _lines(
    dimension: DimensionSet, views: shapely.Geometry, centres: Sequence[Point], height: float, reach: float
) -> Iterator[Bar]:
    """Where its dimension line runs, and its extension lines as far as a hole's centre or else the part."""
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
        ends = [at for at in centres if strip.contains(shapely.Point(at))]
        ends = ends or shapely.get_coordinates(strip.intersection(views)).tolist()
        if ends:
            along = min((way.local(at)[0] for at in ends), key=abs)
            yield Bar(tip, way.at(along), 0.0)


def _without(wire: Plain, line: Bar, area: shapely.Geometry, reach: float) -> list[Plain]:
    """What is left of a bar that runs with the line, outside the area."""
    if not isinstance(wire, Bar) or not area.intersects(track := _track(wire)):
        return [wire]
    if slant(wire.angle, line.angle) > 2 * LEANING and wire.length > 2 * reach:
        return [wire]
    pieces = (piece.coords for piece in shapely.get_parts(track - area) if piece.length > 1.5 * reach)
    return [Bar(piece[0], piece[-1], wire.width) for piece in pieces]


def _missing(
    views: shapely.Geometry, drawn: Sequence[shapely.LineString], pen: float, reach: float
) -> list[Bar]:
    """The stretches of the outline that no wire draws, where they start from a wire's loose end."""
    tree, found = shapely.STRtree(drawn), []
    bare = shapely.line_merge(views.boundary - shapely.MultiLineString(list(drawn)).buffer(reach / 2))
    for stretch in shapely.get_parts(bare):
        ends = shapely.points([stretch.coords[0], stretch.coords[-1]]) if stretch.length > reach / 2 else []
        if any(len(tree.query(end, "dwithin", reach)) == 1 for end in ends):
            found += [Bar(*pair, pen) for pair in pairwise(stretch.simplify(reach / 2).coords)]
    return found
