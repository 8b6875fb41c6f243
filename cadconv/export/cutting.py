"""What a laser or a CAM program wants of a drawing: the part's closed contours, and nothing else."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import shapely

from cadconv.core.drawing import Drawing, Layer, Stroke
from cadconv.core.plane import Array, Point, point
from cadconv.core.primitives import JOINED, Arc, Bar, Fill, Wire
from cadconv.dimensions.results import UNUSED_SIZE
from cadconv.errors import NoDrawingError
from cadconv.export.bulges import segment, vertices_of
from cadconv.export.join import WIDEST_GAP, Outline, join_outlines
from cadconv.export.layers import only
from cadconv.solve.exact import NOT_REDRAWN, UNFIXED
from cadconv.solve.meeting import crossing, foot
from cadconv.vectorize.pens import OTHER_PEN, thickest_pen

SHORTEST_CONTOUR = 2.0
"""In character heights. An open line that is shorter is a scrap, and no contour."""
MOST_NAMED = 8
FLATNESS = 0.05
"""In pixels: how closely arcs are followed while the edge of a view is sought."""

Plain = Bar | Arc


@dataclass(frozen=True)
class Contours:
    """The part's lines, sorted into those that can be cut and those that cannot."""

    closed: list[list[Plain]]
    open: list[tuple[Point, Point]]
    """The ends of each line of the part that is on no closed contour, the longest first."""


def only_contours(drawing: Drawing) -> Drawing:
    """Its notes are the warnings: of lines that are left out, and of a size that is only the paper's."""
    found, notes = contours_of(drawing), []
    if not found.closed:
        raise NoDrawingError(
            f"{drawing.page.source}: no contour is closed, so there is nothing to cut;"
            " close one in cadconv review"
        )
    if drawing.scale.basis == "paper":
        notes.append("Warning: the contours have the size of the paper, not of the part; give --scale.")
    elif unsure := [doubt for doubt in drawing.doubts if doubt.kind == "dimension"]:
        listed = ", ".join(doubt.reading for doubt in unsure[:MOST_NAMED])
        notes.append(f"Warning: check the size, as dimensions are in doubt: {listed}.")
    is_redrawn = any(each.is_exact and each.status == "doubtful" for each in drawing.dimensions)
    missed = [each.text for each in drawing.dimensions if not each.is_exact]
    if missed and (is_redrawn or NOT_REDRAWN in drawing.notes):
        notes.append(f"Warning: the contours do not measure {', '.join(missed[:MOST_NAMED])}.")
    notes += [f"Warning: n{note[1:]}" for note in drawing.notes if note.startswith(UNFIXED)]
    unused = [doubt.reading for doubt in drawing.doubts if doubt.reason == UNUSED_SIZE]
    if unused:
        notes.append(
            f"Warning: nothing was redrawn to {', '.join(unused[:MOST_NAMED])}, which no dimension has."
        )

    def place(at: Point) -> str:
        return "({:.2f}, {:.2f})".format(*np.multiply(at, drawing.scale.factor))

    areas = shapely.STRtree([_area(loop) for loop in found.closed])
    marks = [
        doubt.box.centre for doubt in drawing.doubts if doubt.kind == "text" and doubt.reason != UNUSED_SIZE
    ]
    if inside := [place(at) for at in marks if len(areas.query(shapely.Point(at), "within"))]:
        notes.append(f"Warning: what was left out as text may be holes, at {', '.join(inside[:MOST_NAMED])}.")
    for start, end in found.open[:MOST_NAMED]:
        notes.append(f"Warning: the contour from {place(start)} to {place(end)} is open, and was left out.")
    if len(found.open) > MOST_NAMED:
        notes.append(f"Warning: {len(found.open) - MOST_NAMED} shorter open contours were left out too.")
    strokes = tuple(Stroke(wire) for contour in found.closed for wire in contour)
    return replace(only(drawing, frozenset()), strokes=strokes, notes=tuple(notes), is_joined=True)


def contours_of(drawing: Drawing) -> Contours:
    """Outlines that close on themselves, then the outer edge of each view whose lines branch."""
    wires = [
        s.shape
        for s in drawing.strokes
        if s.layer is Layer.GEOMETRY and not s.linetype and not isinstance(s.shape, Fill)
    ]
    widths, lengths = np.reshape([(w.width, w.length) for w in wires], (-1, 2)).T
    pen = thickest_pen(widths, lengths, drawing.scan.stroke_width)
    heavy, light = (
        _chains([w for w in wires if (OTHER_PEN * w.width >= pen) == is_heavy]) for is_heavy in (1, 0)
    )
    tips = shapely.points(
        np.reshape([(w.start, w.end) for c, closed in heavy if not closed for w in c], (-1, 2))
    )
    tree, loops, rest = shapely.STRtree(tips), list[list[Plain]](), list[list[Plain]]()
    for chain, closed in heavy:
        is_alone = closed and (len(chain) == 1 or not len(tree.query(_track(chain), "dwithin", pen / 2)))
        (loops if is_alone else rest).append(chain)
    loops += _outer_edges([wire for chain in rest for wire in chain], pen)
    areas = shapely.STRtree([_area(loop) for loop in loops])
    loops += [c for c, closed in light if closed and len(areas.query(_track(c), "within"))]
    words = shapely.STRtree(shapely.points(np.reshape([text.box.centre for text in drawing.texts], (-1, 2))))
    loops = [
        loop for loop in loops if (area := _area(loop)).area > 1 and not _is_a_label(area, words, drawing)
    ]
    return Contours(loops, _left_open(rest, loops, pen, SHORTEST_CONTOUR * drawing.scan.char_height))


def _chains(wires: Sequence[Wire]) -> list[tuple[list[Plain], bool]]:
    """Each with whether it closes."""
    outlines, alone = join_outlines([Stroke(wire) for wire in wires])
    chains: list[tuple[list[Plain], bool]] = []
    for wire in (stroke.shape for stroke in alone):
        assert not isinstance(wire, Fill)
        closed = math.dist(wire.start, wire.end) <= JOINED
        if isinstance(wire, Plain):
            chains.append(([wire], closed))
        else:
            outlines.append(Outline(tuple(vertices_of(wire)[: -1 if closed else None]), closed, wire.width))
    for outline in outlines:
        corners = outline.vertices + outline.vertices[: outline.closed]
        chains.append(([segment(*pair, outline.width) for pair in pairwise(corners)], outline.closed))
    return chains


def _points(wire: Plain) -> Array:
    step = math.sqrt(8 * FLATNESS * wire.radius) if isinstance(wire, Arc) else wire.length + 1
    return wire.sample(step)


def _track(chain: Sequence[Plain]) -> shapely.MultiLineString:
    return shapely.MultiLineString([_points(wire) for wire in chain])


def _area(loop: Sequence[Plain]) -> shapely.Geometry:
    return shapely.build_area(shapely.union_all(_track(loop), grid_size=JOINED))


def _outer_edges(wires: Sequence[Plain], pen: float) -> Iterator[list[Plain]]:
    """Each wire is drawn on a little at both ends, so that it crosses the one that it ends on."""
    tracks = []
    for points in map(_points, wires):
        ways = points[[0, -1]] - points[[1, -2]]
        beyond = points[[0, -1]] + ways / (np.hypot(*ways.T)[:, None] + 1e-9) * WIDEST_GAP * pen / 2
        tracks.append(shapely.LineString([beyond[0], *points, beyond[1]]))
    tree = shapely.STRtree(tracks)
    faces = shapely.get_parts(
        shapely.polygonize(shapely.get_parts(shapely.union_all(tracks, grid_size=JOINED)))
    )
    for part in shapely.get_parts(shapely.union_all([_filled(face) for face in faces if face.area > pen**2])):
        for view in _views(part, faces, pen):
            ring = shapely.get_coordinates(view)
            owners = tree.nearest(shapely.points((ring[:-1] + ring[1:]) / 2)).tolist()
            yield _along(ring, owners, wires, pen)


def _filled(face: shapely.Polygon) -> shapely.Polygon:
    return shapely.Polygon(face.exterior)


def _views(part: shapely.Polygon, faces: Array, pen: float) -> list[shapely.LinearRing]:
    """Its edge, and that of each island in its faces."""
    islands = [ring for face in faces if part.covers(face) for ring in face.interiors]
    return [ring for ring in (part.exterior, *islands) if shapely.Polygon(ring).area > (3 * pen) ** 2]


def _along(ring: Array, owners: list[int], wires: Sequence[Plain], pen: float) -> list[Plain]:
    """One segment for each stretch of the ring that follows one wire."""
    starts = [at for at, owner in enumerate(owners) if not at or owner != owners[at - 1]]
    corners = [_corner(wires[owners[at - 1]], wires[owners[at]], point(ring[at]), pen) for at in starts]
    vertices = []
    for (at, stop), (first, last) in zip(
        pairwise([*starts, len(owners)]), pairwise([*corners, corners[0]]), strict=True
    ):
        bulge = 0.0
        if isinstance(wire := wires[owners[at]], Arc):
            path = np.vstack([first, ring[at : stop + 1], last]) - wire.centre
            turns = np.unwrap(np.angle(path @ (1, 1j)))
            bulge = math.tan((turns[-1] - turns[0]) / 4)
        vertices.append((*first, bulge))
    ends = pairwise([*vertices, vertices[0]])
    return [segment(one, other, pen) for one, other in ends if math.dist(one[:2], other[:2]) > JOINED]


def _corner(before: Plain, after: Plain, near: Point, pen: float) -> Point:
    """Where the two wires truly meet. The ring is only on a grid, and cuts across their arcs."""
    if before is after:
        return foot(after, near)
    shared = [
        a for a in (before.start, before.end) for b in (after.start, after.end) if math.dist(a, b) < JOINED
    ]
    places = (*shared, crossing(before, after, near))
    return next((at for at in places if at and math.dist(at, near) < WIDEST_GAP * pen), near)


def _is_a_label(area: shapely.Geometry, words: shapely.STRtree, drawing: Drawing) -> bool:
    """A balloon or a box that does no more than hold a text."""
    held = [drawing.texts[number].box for number in words.query(area, "contains").tolist()]
    return bool(held) and area.area < sum((box.width + 2 * box.height) * 3 * box.height for box in held)


def _left_open(
    chains: Sequence[list[Plain]], loops: Sequence[list[Plain]], pen: float, shortest: float
) -> list[tuple[Point, Point]]:
    cut, left = shapely.STRtree([_track(loop) for loop in loops]), []
    for chain in chains:
        off = [
            w
            for w in chain
            if not len(cut.query(shapely.Point(w.sample(w.length / 1.5 + JOINED)[1]), "dwithin", pen))
        ]
        if (length := sum(wire.length for wire in off)) > shortest:
            tips = [at for wire in off for at in (wire.start, wire.end)]
            free = [at for at in tips if sum(math.dist(at, other) < pen for other in tips) == 1] or tips
            left.append((length, free[0], free[-1]))
    return [(start, end) for _, start, end in sorted(left, reverse=True)]
