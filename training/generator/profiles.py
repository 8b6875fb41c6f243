"""Rounded outlines and nests of circles: sizes so small that their heads crowd each other and the edges."""

from __future__ import annotations

import math
from itertools import accumulate, pairwise

import numpy as np

from cadconv.core.plane import Array, Bounds
from training.generator.dimensioning import linear, radial
from training.generator.sheet import Sheet, arc, heading
from training.generator.views import UP, hatch, hole


def profile(sheet: Sheet, area: Bounds) -> None:
    """An outline with ribs, grooves and slopes along its top, and fillets in its corners."""
    chance, style = sheet.chance, sheet.style
    left, bottom, right, top = np.add(area, (3, 3, -3, -3))
    if min(right - left, top - bottom) < 3:
        return
    xs = [left]
    while (x := xs[-1] + chance.choice([chance.uniform(0.3, 1.3), *[chance.uniform(2, 7)] * 2])) < right:
        xs.append(x)
    corners = [(left, bottom)]
    for start, end in pairwise(xs):
        y, slope = chance.uniform(0.7 * bottom + 0.3 * top, top), chance.choice([0, 0, 0.3]) * (end - start)
        corners += [(start + slope, y), (end, y)]
    if len(corners) < 3:
        return
    points = np.array([*corners, (xs[-1], bottom)])
    before, after = np.roll(points, 1, axis=0), np.roll(points, -1, axis=0)
    fillets = [_fillet(sheet, *three) for three in zip(before, points, after, strict=True)]
    pieces = [arc(*fillet) if fillet else [at] for fillet, at in zip(fillets, points, strict=True)]
    sheet.line(ring := np.vstack([*pieces, pieces[0][:1]]), style.thick)
    if chance.random() < 0.2:
        hatch(sheet, ring)
    for centre, radius, start, sweep in filter(None, fillets):
        if chance.random() < 0.6:
            radial(sheet, centre, radius, start + sweep * chance.uniform(0.25, 0.75), "R")
    for first, second in zip(points[1:-1:2], points[2:-1:2], strict=True):
        if second[0] - first[0] < 1.3 or chance.random() < 0.3:
            linear(sheet, first, second, 0.0, chance.choice([-1, 1]) * chance.uniform(0.6, 2.5))


def _fillet(
    sheet: Sheet, before: Array, corner: Array, after: Array
) -> tuple[Array, float, float, float] | None:
    """The centre, radius, start and sweep of the arc that rounds a corner, if it is rounded."""
    inward, onward = (math.atan2(*(end - start)[::-1]) for start, end in pairwise([before, corner, after]))
    sweep = math.remainder(onward - inward, math.tau)
    room = min(math.dist(before, corner), math.dist(corner, after)) / 2
    radius = math.exp(sheet.chance.uniform(-1.2, 1))
    setback = radius * math.tan(abs(sweep) / 2)
    if setback > room or abs(sweep) < 0.4 or sheet.chance.random() < 0.3:
        return None
    start = inward - math.copysign(UP, sweep)
    return corner - setback * heading(inward) - radius * heading(start), radius, start, sweep


def bosses(sheet: Sheet, area: Bounds) -> None:
    """Circles close inside each other, most with their diameter."""
    chance, style = sheet.chance, sheet.style
    for _ in range(chance.randint(1, 3)):
        centre = np.array([chance.uniform(area[k] + 3, area[k + 2] - 3) for k in (0, 1)])
        radii = list(accumulate(math.exp(chance.uniform(-1, 0.8)) for _ in range(chance.randint(1, 5))))
        if sheet.crosses_lettering(centre - radii[-1], centre + radii[-1]):
            continue
        hole(sheet, centre, radii[-1], chance.uniform(0.4, 1))
        for radius in radii[:-1]:
            sheet.line(arc(centre, radius), style.thick, "hidden" * (chance.random() < 0.15))
        angle = chance.uniform(0, math.tau)
        for radius in radii:
            angle += chance.choice([chance.uniform(0.2, 0.6), chance.uniform(0.6, 2.5)])
            if chance.random() < 0.8:
                radial(sheet, centre, radius, angle, chance.choice("ØØØR"))
