"""Find the fillets that are too small to have been followed as arcs.

The long wires on either side take most of such a fillet's ink, which leaves a sharp corner or a short bar
across it. With those wires known, the ink can tell a corner, a chamfer and a fillet apart.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from cadconv.core.plane import Array, Point, point
from cadconv.core.primitives import Arc, Bar
from cadconv.core.scan import Scan
from cadconv.solve.meeting import Plain, beyond, crossing, foot, outwards, tip
from cadconv.solve.relations import tangent_arc
from cadconv.vectorize.pens import OTHER_PEN
from cadconv.vectorize.section import on_the_ink

LONGEST_CHAMFER = 10
"""In widths of its pen; a longer fillet is followed as an arc."""
LEAST_TURN, MOST_TURN = math.radians(4), math.radians(75)
"""At each end of the bar."""


def _links(wires: Sequence[Plain], near: dict[int, list[int]]) -> dict[int, int]:
    """For each end, the one end of a like wire that lies beside it, if there is just one."""
    links = {}
    for end, others in near.items():
        wire = wires[end // 2]
        at = tip(wire, end % 2)
        beside = [
            2 * other + side
            for other in others
            for side in (0, 1)
            if 1 / OTHER_PEN < wires[other].width / wire.width < OTHER_PEN
            and math.dist(at, tip(wires[other], side))
            < min(2.2 * wire.width, math.dist(at, tip(wires[other], 1 - side)))
        ]
        if beside:
            links[end] = min(beside, key=lambda other: math.dist(at, tip(wires[other // 2], other % 2)))
    return links


def _cut_corners(wires: Sequence[Plain], links: dict[int, int], scan: Scan) -> list[tuple[Bar, int, int]]:
    """A bar across each corner whose point the ink does not reach, with the two ends that it joins."""
    pairs, rows = [], []
    for one, other in links.items():
        a, b = wires[one // 2], wires[other // 2]
        if one < other and links.get(other) == one and min(a.length, b.length) > 5 * a.width:
            first, second = outwards(a, one % 2), outwards(b, other % 2)
            half = math.remainder(second - first, math.tau) / 2
            if 0.3 < abs(half) < 1.35 and (corner := crossing(a, b, tip(a, one % 2))):
                pairs.append((one, other))
                rows.append((*corner, first + half + math.pi, abs(half), (a.width + b.width) / 2))
    if not rows:
        return []
    x, y, inwards, half, pen = np.array(rows).T[:, :, None]
    depths = np.linspace(-0.6, 2.6, 65) * pen
    is_ink = (
        scan.sample(np.stack([x + depths * np.cos(inwards), y + depths * np.sin(inwards)], axis=-1)) > 0.5
    )
    outer = is_ink.argmax(axis=1)
    inner = (~is_ink & (np.arange(depths.shape[1]) > outer[:, None])).argmax(axis=1)
    outer, inner = (depths[np.arange(len(rows)), edge] for edge in (outer, inner))
    is_cut = (outer + pen[:, 0] / 2 > 0.25 * scan.grain + 0.08 * pen[:, 0]) & (
        np.abs(inner - outer - pen[:, 0]) < 0.3 * pen[:, 0]
    )
    cuts = []
    for n in np.flatnonzero(is_cut):
        x0, y0, way, angle, width = rows[n]
        leg = (outer[n] + inner[n]) / 2 / math.cos(angle)
        one, other = pairs[n]
        stops = (
            point((x0 + leg * math.cos(way + k * angle), y0 + leg * math.sin(way + k * angle)))
            for k in (1, -1)
        )
        start, end = sorted(stops, key=lambda p: math.dist(p, foot(wires[one // 2], p)))
        cuts.append((Bar(start, end, width), one, other))
    return cuts


def _back_from(wire: Plain, end: int, at: Point, length: float) -> Array:
    """Points that lead away from `at` along the wire, towards its other end."""
    length = max(min(length, wire.length + beyond(wire, end, at)), 1.0)
    heading = outwards(wire, end)
    far = foot(wire, (at[0] - length * math.cos(heading), at[1] - length * math.sin(heading)))
    return np.array([foot(wire, point(p)) for p in Bar(at, far, 0.0).sample(1.5)[1:]])


def _squared_miss(points: Array, path: Array) -> float:
    way = np.diff(path, axis=0)
    offsets = points[:, None] - path[:-1]
    shares = np.clip((offsets * way).sum(axis=2) / ((way**2).sum(axis=1) + 1e-9), 0, 1)
    return float(((offsets - shares[..., None] * way) ** 2).sum(axis=2).min(axis=1).mean())


def _fillet(bar: Bar, a: Plain, a_end: int, b: Plain, b_end: int, scan: Scan) -> Arc | None:
    """The arc tangent to both wires, if it follows the ink better than the bar between them does."""
    turns = [
        math.remainder(bar.angle - outwards(a, a_end), math.tau),
        math.remainder(outwards(b, b_end) + math.pi - bar.angle, math.tau),
    ]
    if turns[0] * turns[1] < 0 or not all(LEAST_TURN < abs(turn) < MOST_TURN for turn in turns):
        return None
    start, end = crossing(a, bar, bar.start), crossing(b, bar, bar.end)
    if (
        not start
        or not end
        or math.dist(start, bar.start) + math.dist(end, bar.end) > bar.length + 4 * bar.width
    ):
        return None
    reach = 0.6 * math.dist(start, end) + bar.width
    before, after = _back_from(a, a_end, start, reach)[::-1], _back_from(b, b_end, end, reach)
    chamfered = np.vstack([before, Bar(start, end, 0.0).sample(1.5), after])
    ink = on_the_ink(chamfered, bar.width, scan)
    round_part = ink[len(before) * 2 // 3 : len(ink) - len(after) * 2 // 3]
    fillet = tangent_arc(round_part, (a, a_end), (b, b_end), sum(turns), bar.width)
    if not fillet or fillet.radius < bar.width:
        return None
    stops = [fillet.start, fillet.end][:: 1 if turns[0] > 0 else -1]
    if beyond(a, a_end, stops[0]) < -a.length or beyond(b, b_end, stops[1]) < -b.length:
        return None
    before, after = _back_from(a, a_end, stops[0], reach)[::-1], _back_from(b, b_end, stops[1], reach)
    rounded = np.vstack([before, fillet.sample(1.5)[:: 1 if turns[0] > 0 else -1], after])
    return fillet if _squared_miss(ink, rounded) < _squared_miss(ink, chamfered) else None


def _trimmed(wire: Plain, end: int, at: Point) -> Plain:
    past = max(beyond(wire, end, at), wire.width - wire.length)
    if isinstance(wire, Arc):
        turn = past / wire.radius
        return Arc(
            wire.centre, wire.radius, wire.start_angle - turn * (1 - end), wire.sweep + turn, wire.width
        )
    (x, y), heading = tip(wire, end), outwards(wire, end)
    moved = x + past * math.cos(heading), y + past * math.sin(heading)
    return Bar(wire.start, moved, wire.width) if end else Bar(moved, wire.end, wire.width)


def round_corners(wires: list[Plain], near: dict[int, list[int]], scan: Scan) -> list[int]:
    """Turn bars that are fillets into arcs, and append the fillets and chamfers of cut corners.

    Returns, for each wire appended, the number of one that it continues.
    """
    links = _links(wires, near)
    corners = [
        (number, wire, links[2 * number], links[2 * number + 1])
        for number, wire in enumerate(wires)
        if isinstance(wire, Bar)
        and wire.length < LONGEST_CHAMFER * wire.width
        and 2 * number in links
        and 2 * number + 1 in links
    ]
    cuts, count = _cut_corners(wires, links, scan), len(wires)
    corners += [(count + n, *cut) for n, cut in enumerate(cuts)]
    wires += [bar for bar, _, _ in cuts]
    for number, _, one, other in sorted(corners, key=lambda corner: corner[1].length):
        bar, a, b = wires[number], wires[one // 2], wires[other // 2]
        assert isinstance(bar, Bar)
        if one // 2 != other // 2 and (fillet := _fillet(bar, a, one % 2, b, other % 2, scan)):
            wires[number] = fillet
            start, end = sorted((fillet.start, fillet.end), key=lambda p: math.dist(p, foot(a, p)))
            wires[one // 2], wires[other // 2] = _trimmed(a, one % 2, start), _trimmed(b, other % 2, end)
        elif number >= count:
            wires[one // 2], wires[other // 2] = (
                _trimmed(a, one % 2, bar.start),
                _trimmed(b, other % 2, bar.end),
            )
    return [one // 2 for _, one, _ in cuts]
