"""Views of parts, and floor plans, with their dimensions."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np
import shapely

from cadconv.core.plane import Array, Bounds, Box, point
from training.generator import markings, requirements
from training.generator.dimensioning import CROSSED, angular, cramped_chain, leader, linear, ordinate, radial
from training.generator.sheet import Sheet, arc, heading, rectangle

UP = math.pi / 2


def hatch(sheet: Sheet, ring: Array, angle: float = 0.0, spacing: float = 0.0) -> None:
    """At any usual angle and spacing, unless they are given."""
    chance, region = sheet.chance, shapely.make_valid(shapely.Polygon(ring))
    if chance.random() < 0.08 and region.area < 12:
        sheet.fill(ring)
        return
    angle = angle or chance.choice([0.785, -0.785, 0.785, 0.52, 1.05])
    spacing = max(spacing or chance.uniform(0.25, 1.2), 2.4 * sheet.style.thin)
    is_dashed = chance.random() < 0.15 and region.area < 60
    if is_dashed:
        angle = chance.choice([angle, 0, UP])
    for way in [angle, angle + UP][: 1 + (chance.random() < 0.25)]:
        box = Box.around(ring, way)
        rules = np.array([[(0, y), (box.width, y)] for y in np.arange(0.1, box.height + 0.2, spacing)])
        cut = shapely.get_parts(
            shapely.intersection(shapely.linestrings(rules @ box.axes + box.origin), region)
        )
        lines = [np.array(part.coords) for part in cut if part.length > 0]
        sheet.lines([dash for line in lines for dash in sheet.dashed(line, "hidden")] if is_dashed else lines)


def hole(sheet: Sheet, centre: Array, radius: float, look: float) -> None:
    """`look`, from 0 to 1, chooses among plain, tapped and counterbored, with or without centre lines."""
    sheet.line(arc(centre, radius), sheet.style.thick, "hidden" if 0.3 < look < 0.36 else "")
    if look < 0.3:
        sheet.line(
            arc(centre, radius * 1.2 + 0.2, 0.2, 4.9 if look < 0.1 else math.tau),
            linetype="hidden" * (look > 0.2),
        )
    if look * 100 % 1 < 0.75:
        reach = radius * 1.2 + 0.5
        for way in heading(0), heading(UP):
            sheet.line([centre - reach * way, centre + reach * way], linetype="centre" * (radius > 2))


def _stations(sheet: Sheet, start: float, end: float, most: int) -> list[float]:
    """Places from start to end whose distances are round values in the sheet's notation."""
    step = sheet.style.notation.step / sheet.style.scale
    inner = [sheet.chance.uniform(0, end - start) for _ in range(sheet.chance.randint(1, most))]
    found = sorted({round(x / step) * step for x in [0, *inner, end - start]})
    kept = [x for x, after in pairwise([*found, math.inf]) if after - x > 0.5]
    return [start + x for x in (kept if len(kept) > 1 else [0, end - start])]


def _dimension_side(
    sheet: Sheet, points: list[Array], angle: float, edge: float, side: int, sign: str = ""
) -> None:
    """A chain, or dimensions from one datum, outside the view's edge; then the overall size."""
    chance, aside = sheet.chance, heading(angle + UP)
    pitch = chance.uniform(1.7, 3) + 1.5 * (sheet.style.is_text_level and angle != 0)
    level = edge + side * chance.uniform(1.5, 3)
    if chance.random() < 0.04:
        for feature in points:
            ordinate(sheet, points[0], feature, angle, level - feature @ aside)
        return
    is_chain = chance.random() < 0.55
    for first, second in list(pairwise(points)) if is_chain else [(points[0], p) for p in points[1:-1][:3]]:
        if linear(sheet, first, second, angle, level - first @ aside, sign) and not is_chain:
            level += side * pitch
    linear(sheet, points[0], points[-1], angle, level + side * pitch * is_chain - points[0] @ aside, sign)


def details(sheet: Sheet, area: Bounds) -> None:
    """Rivets, slots, lugs and hidden pockets of about a letter's size, alone or on an edge."""
    chance, style = sheet.chance, sheet.style
    for _ in range(chance.choice([0, 0, 1, 2, 4])):
        size, pen = chance.uniform(0.2, 0.8), chance.choice([style.thin, style.thick, style.thick])
        long = size * chance.uniform(1, 5)
        slot = np.vstack([arc((0, 0), size, UP, math.pi), arc((long, 0), size, -UP, math.pi), (0, size)])
        shape = chance.choice(
            [arc((0, 0), size)] * 3 + [rectangle(0, 0, long, size), rectangle(0, 0, long, 2 * size)[:4], slot]
        )
        shape = shape @ Box((0, 0), chance.randrange(4) * UP, 0, 0).axes
        at = np.array(
            [
                chance.choice([area[k], area[k + 2], *[chance.uniform(area[k], area[k + 2])] * 3])
                for k in (0, 1)
            ]
        )
        step, linetype = (
            heading(chance.randrange(4) * UP) * (long + chance.uniform(0.6, 3)),
            "hidden" * (chance.random() < 0.2),
        )
        for centre in at + step * np.arange(chance.choice([1, 1, 2, 4]))[:, None]:
            if not sheet.crosses_lettering(centre + shape.min(axis=0), centre + shape.max(axis=0)):
                sheet.line(shape + centre, pen, linetype)
    if chance.random() < 0.4:
        inset, way = chance.uniform(0.2, 1.2), chance.choice(["", "hidden", "hidden"])
        edge = rectangle(area[0] + inset, area[1] + inset, area[2] - inset, area[3] - inset)
        sheet.line(edge[: chance.randint(2, 5)], chance.choice([style.thin, style.thick]), way)


def _inner(sheet: Sheet, area: Bounds) -> Bounds:
    left, bottom, right, top = area
    x, y = (min(sheet.chance.uniform(5, 8), 0.3 * size) for size in (right - left, top - bottom))
    return left + x, bottom + y, right - 0.7 * x, top - 0.7 * y


def plate(sheet: Sheet, area: Bounds) -> None:
    """A stepped outline with a chamfer or a fillet, holes and hidden edges."""
    chance, style = sheet.chance, sheet.style
    left, bottom, right, top = _inner(sheet, area)
    xs, ys = _stations(sheet, left, right, 4), _stations(sheet, bottom, top, 3)
    tops = [ys[-1], *(chance.choice(ys[1:]) for _ in xs[2:])]
    outline = [(xs[0], ys[0]), *((x, y) for ends, y in zip(pairwise(xs), tops, strict=True) for x in ends)]
    radius = min(chance.uniform(0.5, 3), tops[-1] - ys[0], xs[-1] - xs[0]) * 0.9
    corner, is_round = np.array([xs[-1] - radius, ys[0] + radius]), chance.random() < 0.6
    rounding = arc(corner, radius, 0, -UP)
    ring = np.vstack([outline, rounding if is_round else rounding[[0, -1]], outline[:1]])
    sheet.line(ring, style.thick)
    is_cut, look, holes = chance.random() < 0.2, chance.random(), []
    if is_cut:
        hatch(sheet, ring)
    for (start, end), height in zip(pairwise(xs), tops, strict=True):
        room = min(end - start, height - ys[0]) / 2
        if room > 0.7 and not is_cut and chance.random() < 0.7:
            holes.append(
                (np.array([start + end, ys[0] + height]) / 2, chance.uniform(0.25, max(room * 0.6, 0.4)))
            )
            hole(sheet, *holes[-1], look)
        elif not is_cut:
            sheet.line([(end, ys[0]), (end, height)], linetype="hidden")
    details(sheet, (xs[0], ys[0], xs[-1], ys[-1]))
    _dimension_side(sheet, [np.array([x, ys[0]]) for x in xs], 0.0, ys[0], -1)
    _dimension_side(sheet, [np.array([xs[0], y]) for y in ys], UP, -xs[0], 1)
    if chance.random() < 0.5:  # on the part itself, with its edges for references
        at = np.array([chance.uniform(xs[0], xs[1]), ys[0]])
        linear(sheet, at, np.array([at[0], ys[-1]]), UP, 0.0)
    for centre, size in holes:
        radial(sheet, centre, size, chance.uniform(0.3, 2.8), "Ø")
        linear(sheet, np.array([xs[-1], ys[0]]), centre, UP, -chance.uniform(2, 5))
    if is_round:
        radial(sheet, corner, radius, -chance.uniform(0.3, 1.2), "R")
    _annotate(sheet, np.array([chance.uniform(xs[0], xs[1]), ys[-1]]))


def shaft(sheet: Sheet, area: Bounds) -> None:
    chance, style = sheet.chance, sheet.style
    left, bottom, right, top = _inner(sheet, area)
    xs, axis = _stations(sheet, left, right, 5), (bottom + top) / 2
    step = style.notation.step / style.scale
    radii = [max(round(chance.uniform(0.3, 1) * (top - bottom) / step), 1) * step / 2 for _ in xs[1:]]
    bore, is_cut = min(radii) * chance.uniform(0.3, 0.8), chance.random() < 0.4
    sheet.line([(xs[0] - 1, axis), (xs[-1] + 1, axis)], linetype="centre")
    for (start, end), radius in zip(pairwise(xs), radii, strict=True):
        sheet.line(rectangle(start, axis - radius, end, axis + radius), style.thick)
    for side in -1, 1:
        edge = [(xs[-1], axis + side * bore), (xs[0], axis + side * bore)]
        sheet.line(edge, style.thick if is_cut else 0, "" if is_cut else "hidden")
        if is_cut:
            steps = [(x, axis + side * r) for ends, r in zip(pairwise(xs), radii, strict=True) for x in ends]
            hatch(sheet, np.array([*steps, *edge]))
    feet = [np.array([x, axis - r]) for x, r in zip(xs, [*radii, radii[-1]], strict=True)]
    _dimension_side(sheet, feet, 0.0, axis - max(radii), -1)
    for n, ((start, end), radius) in enumerate(zip(pairwise(xs), radii, strict=True)):
        offset = 2.5 if n == 0 else start - end - 3 if n == len(radii) - 1 else (start - end) / 2
        linear(
            sheet,
            np.array([start, axis - radius]),
            np.array([start, axis + radius]),
            UP,
            offset,
            chance.choice(["Ø", "Ø", ""]),
        )
    _annotate(sheet, np.array([(xs[0] + xs[1]) / 2, axis + radii[0]]))


def flange(sheet: Sheet, area: Bounds) -> None:
    """Round, with a bolt circle, an angle and a slanted arm."""
    chance = sheet.chance
    left, bottom, right, top = _inner(sheet, area)
    centre, radius = np.array([left + right, bottom + top]) / 2, min(right - left, top - bottom) * 0.6
    hole(sheet, centre, radius, 0.5)
    sheet.line(arc(centre, radius * 0.35), sheet.style.thick)
    sheet.line(arc(centre, radius * 0.7), linetype="centre")
    count, look, size = chance.choice([3, 4, 6, 8]), chance.random(), radius * chance.uniform(0.06, 0.14)
    for k in range(count):
        hole(sheet, centre + 0.7 * radius * heading(math.tau * k / count), size, look)
    turn = chance.uniform(0, math.tau)
    first = centre + radius * heading(turn)
    second = first + chance.uniform(2, 9) * heading(turn)
    sheet.line(
        [
            first,
            second,
            second + 2 * heading(turn - UP),
            first + 2 * heading(turn - UP) - 0.3 * heading(turn),
        ],
        sheet.style.thick,
    )
    linear(sheet, first, second, turn, chance.uniform(1.5, 3))
    for share, sign in (1, "Ø"), (0.35, chance.choice("ØR")), (0.7, chance.choice("ØR")):
        radial(sheet, centre, radius * share, chance.uniform(0, math.tau), sign)
    radial(sheet, centre + (0.7 * radius, 0), size, chance.uniform(-1.2, 1.2), "Ø")
    angular(
        sheet, centre, chance.randrange(4) * UP, chance.choice([15, 30, 45, 60, 90, chance.randint(5, 130)])
    )
    _annotate(sheet, centre + (0, radius))


def plan(sheet: Sheet, area: Bounds) -> None:
    """Rooms with double walls, doors and names."""
    chance = sheet.chance
    left, bottom, right, top = _inner(sheet, area)
    xs, ys, wall = (
        _stations(sheet, left, right, 5),
        _stations(sheet, bottom, top, 3),
        chance.uniform(0.15, 0.4),
    )
    is_cut = chance.random() < 0.4
    walls = [rectangle(x - wall, ys[0], x + wall, ys[-1]) for x in xs[::2] + xs[-1:]]
    for ring in walls + [rectangle(xs[0], y - wall, xs[-1], y + wall) for y in ys]:
        sheet.line(ring, sheet.style.thick)
        if is_cut:
            hatch(sheet, ring)
    for (start, end), (low, high) in ((a, b) for a in pairwise(xs[::2] + xs[-1:]) for b in pairwise(ys)):
        if min(end - start, high - low) > 3:
            hinge = np.array([start + 0.6, low + wall])
            sheet.line(np.vstack([arc(hinge, 2, 0, UP), hinge]))
            name = markings.paragraph(sheet, chance.randint(1, 2), int(end - start))
            sheet.write_centred(name, np.array([start + end, low + high]) / 2, 0.0, "note", 0.1)
    details(sheet, (xs[0], ys[0], xs[-1], ys[-1]))
    _dimension_side(sheet, [np.array([x, ys[0]]) for x in xs], 0.0, ys[0], -1)
    _dimension_side(sheet, [np.array([xs[0], y]) for y in ys], UP, -xs[0], 1)
    _dimension_side(sheet, [np.array([xs[-1], y]) for y in ys[::2] + ys[-1:]], UP, -xs[-1], -1)
    faces = chance.choice([(0, 0), (wall, -wall), (wall, wall)])
    for stations, across, angle in (xs[::2] + xs[-1:], ys, 0.0), (ys, xs, UP):  # from wall to wall
        at = chance.uniform(across[0], across[-1]) * heading(UP - angle)
        for ends in pairwise(stations):
            first, second = (at + x * heading(angle) for x in np.add(ends, faces))
            linear(sheet, first, second, angle, 0.0, crossed=2 * CROSSED)


def layers(sheet: Sheet, area: Bounds) -> None:
    """A cut through a wall or a floor: thin layers, each with its own filling, and chains of their sizes."""
    chance, style = sheet.chance, sheet.style
    frame = Box.around(rectangle(*area), chance.choice([0, UP])).grown(-1, -4.5)
    x = 0.0
    while x + 4 < frame.width and frame.height > 1:
        widths = [
            chance.choice([chance.uniform(0.3, 1.3), chance.uniform(1, 4)])
            for _ in range(chance.randint(2, 7))
        ]
        xs = [at for at in x + np.cumsum([0, *widths]) if at < frame.width]
        for start, end in pairwise(xs):
            ring = rectangle(start, 0, end, frame.height) @ frame.axes + frame.origin
            sheet.line(ring, chance.choice([style.thin, style.thick]))
            if chance.random() < 0.55:
                hatch(sheet, ring)
        for y, side in (0, -1), (frame.height, 1):
            places = [np.array([at, y]) @ frame.axes + frame.origin for at in xs]
            cramped_chain(sheet, places, frame.angle, side * chance.uniform(2, 3.5))
        x = xs[-1] + chance.uniform(2, 5)


def _annotate(sheet: Sheet, at: Array) -> None:
    """At a point of a view's upper edge."""
    chance = sheet.chance
    if chance.random() < 0.4:
        requirements.surface_mark(sheet, at, 0.0)
    if chance.random() < 0.35:
        requirements.tolerance_frame(sheet, np.add(point(at), (chance.uniform(2, 8), chance.uniform(1, 4))))
    if chance.random() < 0.25:
        markings.balloon(sheet, at - (0.5, 0.7), chance.uniform(0.4, 2.7))
    if chance.random() < 0.6:
        block = markings.paragraph(sheet, chance.randint(1, 3), 16)
        leader(sheet, at + (1, 0), chance.uniform(0.4, 2.7), block, "note", "dot" * (chance.random() < 0.15))
