"""A drawing as what a pen and type put on paper. SVG, PDF, previews and the review page draw these."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from cadconv.core.drawing import Drawing, Layer
from cadconv.core.patterns import Hatch, Ruling
from cadconv.core.plane import Array, Box, Point, point, transform
from cadconv.core.primitives import Arc, Bar, Ellipse, Fill, Polyline, Primitive
from cadconv.core.text import Textbox
from cadconv.export.balloons import balloons
from cadconv.export.join import Outline, join_outlines
from cadconv.export.layers import review_mark
from cadconv.export.signs import drawn
from cadconv.export.text import printable, type_box

LONGEST_CURVE = math.pi / 4
"""The sweep of one Bézier segment; it then lies within five millionths of the radius from its arc."""


@dataclass(frozen=True, slots=True)
class Path:
    """A first point, then one more for each straight segment or, if `curved`, three for each cubic Bézier."""

    points: Sequence[Point]
    curved: bool = False
    closed: bool = False

    def mapped(self, matrix: Array) -> Path:
        return replace(self, points=transform(matrix, self.points).tolist())

    def flattened(self) -> Array:
        """As a chain of points that stays within half a pixel of it."""
        points = np.array(self.points)
        if self.curved:
            controls = np.stack([points[:-1:3], points[1::3], points[2::3], points[3::3]], axis=1)
            t = np.linspace(0, 1, 2 + int(math.sqrt(np.ptp(controls, axis=1).max())))[1:, None]
            weights = np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])
            points = np.vstack([points[:1], *(weights @ controls)])
        return np.vstack([points, points[:1]]) if self.closed else points


@dataclass(frozen=True, slots=True)
class Pen:
    """How a path is stroked."""

    width: float
    dashes: tuple[float, ...] = ()


@dataclass(frozen=True, slots=True)
class Label:
    """A row of text to be set in type."""

    string: str
    box: Box
    """The baseline, length and cap height of the type."""


@dataclass
class Marks:
    """Those of one layer, in the sheet frame."""

    strokes: dict[Pen, list[Path]] = field(default_factory=lambda: defaultdict(list))
    fills: list[list[Path]] = field(default_factory=list)
    """The rings of each, filled by the even-odd rule."""
    labels: list[Label] = field(default_factory=list)

    def add_shape(
        self, shape: Primitive, dashes: tuple[float, ...] = (), matrix: Array | None = None
    ) -> None:
        paths = paths_of(shape) if matrix is None else [path.mapped(matrix) for path in paths_of(shape)]
        if isinstance(shape, Fill):
            self.fills.append(paths)
        else:
            self.strokes[Pen(round(shape.width, 1), dashes)] += paths

    def add_text(self, text: Textbox) -> None:
        if string := printable(text.string).strip():
            self.labels.append(Label(string, type_box(string, text.box)))


def marks_of(drawing: Drawing, *, join: bool = False) -> dict[Layer, Marks]:
    """For each layer that has any."""
    layers = {layer: Marks() for layer in Layer}
    outlines, strokes = join_outlines(drawing.strokes) if join else ([], list(drawing.strokes))
    for outline in outlines:
        layers[Layer.GEOMETRY].strokes[Pen(round(outline.width, 1))].append(_outline_path(outline))
    for stroke in strokes:
        layers[stroke.layer].add_shape(stroke.shape, stroke.linetype.pattern if stroke.linetype else ())
    for hatch in drawing.hatches:
        for line in hatch_lines(hatch):
            layers[Layer.HATCH].add_shape(line)
    for symbol in drawing.symbols:
        for at, angle in symbol.places:
            matrix = np.vstack([np.column_stack([Box(at, angle, 0, 0).axes.T, at]), [0, 0, 1]])
            for part in symbol.parts:
                layers[Layer.SYMBOLS].add_shape(part, matrix=matrix)
    for text in drawing.texts:
        layers[Layer.TEXT].add_text(text)
    _add_dimensions(layers[Layer.DIMENSIONS], drawing)
    for requirement in drawing.requirements:
        shapes, texts = drawn(requirement, drawing.scan.stroke_width)
        for shape in shapes:
            layers[Layer.SYMBOLS].add_shape(shape)
        for text in texts:
            layers[Layer.SYMBOLS].add_text(text)
    for rim, number in balloons(drawing):
        layers[Layer.BALLOONS].add_shape(rim)
        layers[Layer.BALLOONS].add_text(number)
    for doubt in drawing.doubts:
        frame = Path(review_mark(doubt, drawing.scan.char_height).corners.tolist(), closed=True)
        layers[Layer.REVIEW].strokes[Pen(round(drawing.scan.stroke_width, 1))].append(frame)
    return {layer: marks for layer, marks in layers.items() if marks != Marks()}


def _add_dimensions(marks: Marks, drawing: Drawing) -> None:
    figures = [dimension.figure for dimension in drawing.dimensions]
    heads = [head for figure in figures for head in figure.arrowheads]
    for figure in figures:
        for wire in figure.wires:
            marks.add_shape(wire)
        for row in figure.rows:
            marks.add_text(row)
    for leader in drawing.leaders:
        marks.add_shape(Polyline(leader.points, leader.width))
        heads.append(leader.arrowhead)
    for head in heads:
        marks.add_shape(
            Fill((head.outline,)) if head.filled else Polyline(head.outline, drawing.scan.stroke_width)
        )


def paths_of(shape: Primitive) -> list[Path]:
    """The paths that draw a primitive."""
    match shape:
        case Bar():
            return [Path((shape.start, shape.end))]
        case Arc():
            curve = _conic(shape.centre, (shape.radius, 0), 1, shape.start_angle, shape.sweep)
            return [Path(curve, curved=True, closed=shape.is_circle)]
        case Ellipse():
            curve = _conic(shape.centre, shape.major, shape.ratio, shape.start_parameter, shape.sweep)
            return [Path(curve, curved=True, closed=shape.sweep >= math.tau)]
        case Polyline() if shape.smooth and len(shape.points) > 2:
            return [Path(_spline(shape), curved=True, closed=shape.start == shape.end)]
        case Polyline():
            return [Path(shape.points, closed=shape.start == shape.end)]
        case Fill():
            return [Path(ring, closed=True) for ring in shape.rings]


def _conic(centre: Point, major: Point, ratio: float, start: float, sweep: float) -> list[Point]:
    count = max(math.ceil(abs(sweep) / LONGEST_CURVE), 1)
    handle = 4 / 3 * math.tan(sweep / count / 4)
    on_circle = []
    for step in range(count + 1):
        c, s = math.cos(start + sweep * step / count), math.sin(start + sweep * step / count)
        on_circle += [(c + handle * s, s - handle * c), (c, s), (c - handle * s, s + handle * c)]
    (x, y), (u, v) = centre, major
    return [(x + c * u - s * ratio * v, y + c * v + s * ratio * u) for c, s in on_circle[1:-1]]


def _spline(curve: Polyline) -> list[Point]:
    points, tangents = np.array(curve.points), curve.tangents
    reach = np.hypot(*np.diff(points, axis=0).T)[:, None] / 3
    controls = [points[:-1] + tangents[:-1] * reach, points[1:] - tangents[1:] * reach, points[1:]]
    return [point(points[0]), *np.stack(controls, axis=1).reshape(-1, 2).tolist()]


def _outline_path(outline: Outline) -> Path:
    corners = outline.vertices + outline.vertices[: outline.closed]
    if not any(bulge for _, _, bulge in corners):
        return Path([(x, y) for x, y, _ in outline.vertices], closed=outline.closed)
    points = [corners[0][:2]]
    for (x0, y0, bulge), (x1, y1, _) in pairwise(corners):
        if bulge:
            aside = (1 / bulge - bulge) / 4
            x, y = (x0 + x1) / 2 - aside * (y1 - y0), (y0 + y1) / 2 + aside * (x1 - x0)
            points += _conic((x, y), (x0 - x, y0 - y), 1, 0, 4 * math.atan(bulge))[1:]
        else:
            points += [(x0, y0), (x1, y1), (x1, y1)]
    return Path(points, curved=True, closed=outline.closed)


def hatch_lines(hatch: Hatch) -> list[Bar]:
    """Cut to the hatch's rings by the even-odd rule."""
    ends = (pair for ruling in hatch.rulings for pair in _ruled(hatch, ruling))
    return [Bar(point(start), point(end), hatch.width) for start, end in ends]


def _ruled(hatch: Hatch, ruling: Ruling) -> Iterator[list[Point]]:
    frame = Box(ruling.origin, ruling.angle, 0, 0)
    rings = [frame.local(ring) for ring in hatch.rings]
    start, end = np.vstack(rings), np.vstack([np.roll(ring, -1, axis=0) for ring in rings])
    low, high = np.array([start[:, 1].min(), start[:, 1].max()]) / ruling.spacing
    for row in range(math.ceil(low), math.floor(high) + 1):
        y = row * ruling.spacing
        crosses = (start[:, 1] <= y) != (end[:, 1] <= y)
        (x0, y0), (x1, y1) = start[crosses].T, end[crosses].T
        xs = np.sort(x0 + (x1 - x0) * (y - y0) / (y1 - y0))
        if ruling.dashes:
            xs = _dashed(xs, ruling.dashes, row * ruling.stagger)
        ends = np.column_stack([xs, np.full(len(xs), y)]) @ frame.axes + frame.origin
        yield from ends.reshape(-1, 2, 2).tolist()


def _dashed(spans: Array, dashes: tuple[float, ...], phase: float) -> Array:
    """Starts and ends of the marks that lie within `spans`, which are starts and ends too."""
    period, marks = sum(dashes), [np.empty((0, 2))]
    first = np.cumsum([phase, *dashes])[: len(dashes) + len(dashes) % 2].reshape(-1, 2)
    for start, end in spans.reshape(-1, 2):
        repeats = np.arange((start - phase) // period, (end - phase) // period + 1)
        laid = (first + period * repeats[:, None, None]).reshape(-1, 2)
        marks.append(laid[(laid[:, 1] >= start) & (laid[:, 0] <= end)].clip(start, end))
    return np.vstack(marks).ravel()
