"""What is left beside whole wires: dust, ink that they already draw, and discs and bands of solid ink."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from cadconv.core.arrays import places_within
from cadconv.core.drawing import Stroke
from cadconv.core.index import close_pairs
from cadconv.core.plane import Array, Point, grown, point
from cadconv.core.primitives import Arc, Bar, Fill, Primitive, Wire
from cadconv.core.scan import Scan
from cadconv.solve.meeting import Plain, WireIndex, points_on
from cadconv.vectorize.fit import circle_through

SCRAP = 10
"""Stroke widths of length up to which a wire may be a scrap."""
WEB = 0.55
"""Stroke widths by which ink fills the angle between two strokes."""
BURR = 1.5
"""Stroke widths by which a speck of dust that touches a wire stands out from it."""
BAND, LONGEST_BAND = 3.0, 100
"""A wire of so many times the thickest pen was filled in, unless it runs for the second number of its own
widths, as a heavy border does."""
DISC_CORNERS = 24
SPECK = 3.2
"""Stroke widths across, up to which ink that stands alone is a dot."""
STIPPLE = 3
"""So many dots within a character's height and a half of one of them are meant."""


def _regular(centre: Point, radius: float, corners: int) -> Fill:
    rim = Arc(centre, radius, 0.0, math.tau, 0.0)
    return Fill((tuple(rim.at(math.tau * k / corners) for k in range(corners)),))


def without_dust(strokes: Sequence[Stroke], scan: Scan) -> list[Stroke]:
    """Dots that no text or linetype has claimed are dust, unless they are many together, as in stippling,
    or round and larger than the sheet's dust, as on a drilling template."""
    bounds = np.array([grown(s.shape.bounds, s.shape.width / 2) for s in strokes]).reshape(-1, 4)
    sizes, centres = (bounds[:, 2:] - bounds[:, :2]).max(axis=1), (bounds[:, 2:] + bounds[:, :2]) / 2
    largest = min(SPECK * scan.stroke_width, max(0.3 * scan.char_height, 1.5 * scan.stroke_width))
    is_dash = np.array(
        [isinstance(s.shape, Bar) and s.shape.length > 1.3 * s.shape.width for s in strokes], bool
    )
    small = np.flatnonzero((sizes < largest) & ~is_dash)
    around = Arc((0.0, 0.0), 1.0, 0.0, math.tau, 0.0).sample(0.25)
    rings = centres[small, None] + around * (0.6 * sizes[small, None, None] + 1.5)
    dots = small[scan.sample(rings).max(axis=1) < 0.5]
    if not len(dots):
        return list(strokes)
    at, reach = centres[dots], 1.5 * scan.char_height
    each, near = close_pairs(np.hstack([at, at]), reach).T
    meant = dots[np.unique(near[np.bincount(each)[each] >= STIPPLE])]
    stipple = (replace(strokes[n], shape=_regular(point(centres[n]), sizes[n] / 2, 8)) for n in meant)
    lone = np.setdiff1d(dots[sizes[dots] > scan.largest_dust + 1], meant)
    drilled = [
        replace(strokes[n], shape=shape)
        for n in lone
        if scan.sample(centres[n] + around * 0.4 * sizes[n]).min() > 0.5
        for shape in _disc(point(centres[n]), sizes[n] / 2, scan.stroke_width)
    ]
    return [*(strokes[n] for n in np.setdiff1d(np.arange(len(strokes)), dots)), *stipple, *drilled]


def _disc(centre: Point, radius: float, pen: float) -> tuple[Arc, Fill]:
    return Arc(centre, radius, 0.0, math.tau, pen), _regular(centre, radius, DISC_CORNERS)


def drawn_by(wires: Sequence[Wire], shapes: Sequence[Primitive], scan: Scan) -> list[bool]:
    """For each shape, whether all of it lies under longer wires or in the angles between them, or is a burr
    on one."""
    if not (shapes and wires):
        return [False] * len(shapes)
    pieces = [(piece, number) for number, wire in enumerate(wires) for piece in _plain_pieces(wire)]
    stroke = scan.grain
    samples, owner = _samples(shapes, scan)
    counts = np.bincount(owner, minlength=len(shapes))
    lengths = np.array([0.0 if isinstance(s, Fill) else s.length for s in shapes])
    reach = np.where(lengths == 0, WEB, 0.1) * stroke
    widest = np.where((lengths > 0) & (lengths < SPECK * stroke), BURR * stroke, reach)
    sample, piece, gap = WireIndex([piece for piece, _ in pieces]).near(samples, widest[owner])
    wire = np.array([number for _, number in pieces], int)[piece]
    is_longer = np.array([each.length for each in wires])[wire] > 1.001 * lengths[owner[sample]]
    under = np.unique(sample[is_longer & (gap <= reach[owner[sample]])])
    most = np.bincount(owner[under], minlength=len(shapes))
    sample, wire = np.divmod(np.unique((sample * len(wires) + wire)[is_longer]), len(wires))
    pairs, beside = np.unique(owner[sample] * len(wires) + wire, return_counts=True)
    np.maximum.at(most, pairs // len(wires), beside)
    return (most >= 0.95 * counts).tolist()


def _samples(shapes: Sequence[Primitive], scan: Scan) -> tuple[Array, Array]:
    """Points on the shapes, with the number of the shape that each is on."""
    plain = {n: shape for n, shape in enumerate(shapes) if isinstance(shape, Bar | Arc)}
    lengths = np.array([wire.length for wire in plain.values()])
    steps = np.ceil(lengths / (scan.grain / 2 + lengths / 40)).clip(1).astype(int)
    which = np.repeat(np.arange(len(plain)), steps + 1)
    samples = [points_on([*plain.values()], which, places_within(steps + 1) / steps[which])]
    others = [n for n in range(len(shapes)) if n not in plain]
    for shape in (shapes[n] for n in others):
        is_fill = isinstance(shape, Fill)
        samples.append(_inside(shape, scan) if is_fill else shape.sample(scan.grain / 2 + shape.length / 40))
    counts = [*(steps + 1).tolist(), *map(len, samples[1:])]
    return np.vstack(samples), np.repeat([*plain, *others], counts)


def _inside(fill: Primitive, scan: Scan) -> Array:
    """Points of its rim, and of its ink on the way from there to its middle."""
    rim = fill.sample(scan.grain)
    inward = rim.sum(axis=0) / len(rim) - rim
    within = np.concatenate([rim + 0.4 * inward, rim + 0.8 * inward])
    return np.concatenate([rim, within[scan.sample(within) > 0.5]])


def _plain_pieces(wire: Wire) -> list[Plain]:
    if isinstance(wire, Bar | Arc):
        return [wire]
    return [Bar(point(a), point(b), wire.width) for a, b in pairwise(wire.sample(3 * wire.width))]


def as_disc(fill: Fill, stroke: float, pen: float) -> tuple[Arc, Fill] | None:
    """A round blot, wires' stubs aside, as the circle that a pen would run round it and its filling."""
    if fill.length < 3.2 * pen:
        return None
    rim = on_rim = fill.sample(1.0)
    for slack in (0.8, 0.6, 0.45):
        centre, radius = circle_through(on_rim)
        misses = np.abs(np.hypot(*(rim - centre).T) - radius)
        if len(on_rim := rim[misses < slack * min(stroke, 0.25 * radius)]) < 0.7 * len(rim) or math.isinf(
            radius
        ):
            return None
    if misses.max() > pen + 0.1 * radius or len(on_rim) < 0.7 * math.tau * radius:
        return None
    circle = Arc(centre, radius + 0.5 - pen / 2, 0.0, math.tau, pen)
    return circle, Fill((*_regular(centre, circle.radius, DISC_CORNERS).rings, *fill.rings[1:]))


def is_rimmed(fill: Fill, wires: WireIndex) -> bool:
    """Whether wires run all round it already, as they do round a solid shape."""
    rim = fill.sample(fill.length / 32)
    return len(set(wires.near(rim, 0.0)[0].tolist())) > 0.9 * len(rim)


def as_band(wire: Plain, pen: float) -> Fill | None:
    """Ink far broader than any pen is a solid shape: a lineweight would not keep its breadth at true size."""
    if wire.width < BAND * pen or wire.length > LONGEST_BAND * wire.width:
        return None
    band = shapely.LineString(wire.sample(wire.width / 2)).buffer(wire.width / 2, 4).simplify(pen / 20)
    return Fill(tuple(tuple(map(point, ring.coords[:-1])) for ring in (band.exterior, *band.interiors)))
