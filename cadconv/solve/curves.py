"""Ellipses and free curves, which the vectoriser has followed as runs of arcs."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import cv2
import numpy as np

from cadconv.core.plane import Array, point
from cadconv.core.primitives import Arc, Bar, Ellipse, Polyline, Wire
from cadconv.core.scan import Scan
from cadconv.solve.meeting import Plain, aside, is_closed, nearer_end, neighbours, outwards, tip
from cadconv.solve.ovals import oval_through
from cadconv.vectorize.fit import best_circle, circle_through, sums_of
from cadconv.vectorize.section import is_inked, on_the_ink

KINK = math.radians(24)
"""The most that a smooth run turns at a joint; twice this beside a stub."""
ELLIPSE_ERROR = 0.02
"""Stroke widths by which an ellipse may follow the ink less well than arcs, for each arc that it saves."""
STUB = 7
"""Length over width up to which a piece's kind and heading are ill measured."""
FEW_ARCS = 7
"""A run of more pieces than this is a free curve."""
OUT_OF_ROUND = 0.07
"""The share of its radius by which a freehand circle strays, if that is within its own ink."""
BOWED = 0.15
"""In radians. An arc that sweeps less may be a line that was drawn by hand."""
SWAY = 0.1
"""In grains. True arcs lie closer to the middle of their ink for half their way."""
EDGE, KNOTS = 40, 20
"""In stroke widths: a bar of the first length ends a run, unless a free curve goes on through it. A spline
has a point at least so often as the second."""

Run = list[int]
"""The end by which each wire is entered, in order."""
Curves = dict[tuple[int, ...], Sequence[Wire]]
"""By the numbers of the wires that each replaces."""


def _runs(wires: Sequence[Plain], numbers: Sequence[int], scan: Scan) -> Iterator[Run]:
    """Of the wires with these numbers, those that follow each other smoothly."""
    stroke = scan.stroke_width
    tips = Counter((round(x, 2), round(y, 2)) for wire in wires for x, y in (wire.start, wire.end))

    def is_a_slit(gap: Bar) -> bool:
        """Between two corners, as those of teeth, or else plain in the ink."""
        are_corners = all(tips[round(x, 2), round(y, 2)] > 1 for x, y in (gap.start, gap.end))
        return are_corners or scan.sample(gap.sample(1.0)).min() < 0.5 / scan.roughness**2

    joints = []
    for end, others in neighbours([wires[n] for n in numbers], 4 * stroke).items():
        a = 2 * numbers[end // 2] + end % 2
        one, at = wires[a // 2], tip(wires[a // 2], a % 2)
        for other in (numbers[n] for n in others if numbers[n] > a // 2 and not is_closed(wires[numbers[n]])):
            b = 2 * other + nearer_end(wires[other], at)
            gap = math.dist(at, tip(wires[other], b % 2))
            if gap >= 4 * one.width or abs(aside(wires[other], at)) >= one.width:
                continue
            is_stub = min(one.length, wires[other].length) < STUB * one.width
            turn = abs(
                math.remainder(outwards(one, a % 2) - outwards(wires[other], b % 2) - math.pi, math.tau)
            )
            if turn < KINK * (1 + is_stub) and not (
                gap > one.width / 2 and is_a_slit(Bar(at, tip(wires[other], b % 2), 0.0))
            ):
                joints.append((gap / one.width + turn, a, b))
    onward = {}
    for _, a, b in sorted(joints):
        if a not in onward and b not in onward:
            onward[a], onward[b] = b, a
    seen = set()
    for first in sorted((end ^ 1 for end in onward), key=lambda end: (end in onward, end)):
        run, end = [], first
        while end >= 0 and end // 2 not in seen:
            seen.add(end // 2)
            run.append(end)
            end = onward.get(end ^ 1, -1)
        if run:
            yield run


def _circle(pieces: Sequence[Array], width: float) -> Arc | None:
    """The one that a hand meant by a closed run that is a little out of round."""
    points = np.vstack(pieces)
    if math.dist(points[0], points[-1]) > 4 * width:
        return None
    centre, radius = circle_through(points)
    miss = np.abs(np.hypot(*(points - centre).T) - radius).max()
    return Arc(centre, radius, 0.0, math.tau, width) if miss < min(OUT_OF_ROUND * radius, width) else None


def _ellipse(pieces: Sequence[Array], width: float, scan: Scan) -> Sequence[Ellipse | Arc]:
    """The ellipse that follows the ink about as well as the arcs do, or the true arcs of an oval."""
    inked = [on_the_ink(piece, width, scan) for piece in pieces]
    points, stroke = np.vstack(inked), scan.stroke_width
    mean = points.mean(axis=0)
    offset, (a, b), degrees = cv2.fitEllipseDirect((points - mean).astype(np.float32))
    angle = math.radians(degrees + (90 if b > a else 0))
    major, minor = max(a, b) / 2, min(a, b) / 2
    if not major - stroke / 2 > minor > stroke:
        return []
    c, s = math.cos(angle), math.sin(angle)
    u, v = ((points - mean - offset) @ np.array([[c, -s], [s, c]]) / (major, minor)).T
    misses = np.abs(u * u + v * v - 1) / (2 * np.hypot(u / major, v / minor) + 1e-9)
    parameters = np.unwrap(np.arctan2(v, u))
    sweep = abs(parameters[-1] - parameters[0])
    noise = sum(best_circle(sums_of(piece - piece[0]))[0] * len(piece) for piece in inked) / len(points)
    allowance = ELLIPSE_ERROR * scan.grain * max(len(pieces) - 3, 1)
    if sweep < 0.8 * math.pi or (misses**2).mean() > 1.2 * noise + allowance**2:
        return []
    first = min(parameters[0], parameters[-1]) % math.tau
    ellipse = Ellipse(point(mean + offset), (major * c, major * s), minor / major, first, sweep, width)
    rest = replace(ellipse, start_parameter=first + sweep, sweep=max(math.tau - sweep, 0.0))
    if is_inked(rest, scan):
        ellipse = replace(ellipse, start_parameter=0.0, sweep=math.tau)
        return oval_through(points, ellipse, (misses**2).mean()) or [ellipse]
    start, end = (pieces[0][0], pieces[-1][-1])[:: 1 if parameters[0] < parameters[-1] else -1]
    return [_ending_at(ellipse, complex(*start), complex(*end)) if math.dist(start, end) > minor else ellipse]


def _ending_at(ellipse: Ellipse, start: complex, end: complex) -> Ellipse:
    """Moved, turned and scaled by the trifle that puts its ends where those of the arcs were."""
    change = (end - start) / (complex(*ellipse.end) - complex(*ellipse.start))
    centre, major = (
        start + change * (complex(*ellipse.centre) - complex(*ellipse.start)),
        change * complex(*ellipse.major),
    )
    return replace(ellipse, centre=(centre.real, centre.imag), major=(major.real, major.imag))


def _spline(wires: Sequence[Plain], pieces: Sequence[Array], width: float, scan: Scan) -> Polyline:
    """Through the middle of the ink, at each joint and often enough between them. `pieces` are the wires'
    points in the run's order."""
    points = [point(pieces[0][0])]
    for wire, piece in zip(wires, pieces, strict=True):
        parts = 2 + int(max(2 * wire.sweep if isinstance(wire, Arc) else 0, wire.length / (KNOTS * width)))
        places = np.linspace(0, len(piece) - 1, 2 if wire.length < STUB * width else parts + 1).astype(int)
        points += map(point, on_the_ink(piece, width, scan)[places[1:]])
    points[-1] = point(pieces[-1][-1])
    if math.dist(points[0], points[-1]) < 4 * width:
        points.pop()
        onward = np.subtract(points[1], points[0])
        while len(points) > 4 and (
            (back := math.dist(points[0], points[-1])) < 2 * width
            or (back < 4 * width and np.subtract(points[-1], points[0]) @ onward > 0)
        ):
            points.pop()  # the pen ran on past its start
        points.append(points[0])
    return Polyline(tuple(points), width, smooth=True)


def _is_free(run: Sequence[Plain], pieces: Sequence[Array], scan: Scan) -> bool:
    """Pieces that are mostly curved, to ever different radii, are no drafter's chain of fillets if they are
    many, or if they sway about the ink."""
    arcs = [wire for wire in run if isinstance(wire, Arc) and wire.sweep > BOWED]
    is_curved = sum(arc.length for arc in arcs) > 0.5 * sum(wire.length for wire in run)
    if not is_curved or len({round(arc.radius, 1) for arc in arcs}) <= max(0.6 * len(arcs), 2):
        return False
    if len(run) > FEW_ARCS:
        return True
    misses = np.vstack([on_the_ink(p, wire.width, scan) - p for wire, p in zip(run, pieces, strict=True)])
    return bool(np.median(np.hypot(*misses.T)) > SWAY * scan.grain)


def _bent_part(wires: Sequence[Plain], run: Run) -> Run:
    """The run without the straight lines that lead into it; all of it where it closes on itself."""
    pieces = [wires[end // 2] for end in run]
    if math.dist(tip(pieces[0], run[0] % 2), tip(pieces[-1], 1 - run[-1] % 2)) < 4 * pieces[0].width:
        return run
    bent = [n for n, wire in enumerate(pieces) if isinstance(wire, Arc) or wire.length < STUB * wire.width]
    return run[bent[0] : bent[-1] + 1]


def round_curves(wires: Sequence[Plain], scan: Scan) -> Curves:
    """Circles drawn by hand, ellipses and ovals."""
    found: Curves = {}
    for numbers, pieces, width in _bends(wires, _short(wires, scan), scan):
        if circle := _circle(pieces, width):
            found[numbers] = [circle]
        elif len(pieces) > 2 and (ellipse := _ellipse(pieces, width, scan)):
            found[numbers] = ellipse
    return found


def free_curves(wires: Sequence[Plain], scan: Scan) -> Curves:
    """Splines. One that is found among short pieces goes on through long bars, as far as it stays free."""
    found: Curves = {}
    for numbers, pieces, width in _bends(wires, _short(wires, scan), scan):
        if _is_free(own := [wires[n] for n in numbers], pieces, scan):
            found[numbers] = [_spline(own, pieces, width, scan)]
    for numbers, pieces, width in _bends(wires, range(len(wires)), scan) if found else ():
        parts = [part for part in found if not {*numbers}.isdisjoint(part)]
        if parts and _is_free(own := [wires[n] for n in numbers], pieces, scan):
            found = {part: spline for part, spline in found.items() if part not in parts}
            found[numbers] = [_spline(own, pieces, width, scan)]
    return found


def _short(wires: Sequence[Plain], scan: Scan) -> list[int]:
    return [n for n, w in enumerate(wires) if isinstance(w, Arc) or w.length < EDGE * scan.stroke_width]


def _bends(
    wires: Sequence[Plain], numbers: Sequence[int], scan: Scan
) -> Iterator[tuple[tuple[int, ...], list[Array], float]]:
    """Of each run with two arcs or more: its wires' numbers, their points in its order, and its pen."""
    for whole in _runs(wires, numbers, scan):
        if sum(isinstance(wires[end // 2], Arc) for end in whole) >= 2:
            run = _bent_part(wires, whole)
            pieces = [wires[end // 2].sample(scan.stroke_width / 2)[:: -1 if end % 2 else 1] for end in run]
            width = float(np.median([wires[end // 2].width for end in run]))
            yield tuple(end // 2 for end in run), pieces, width
