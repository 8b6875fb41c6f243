"""Assemblies: parts that lie close together, with their sizes and fits written across them."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from cadconv.core.plane import Array, Bounds, Box, point
from training.generator import markings
from training.generator.dimensioning import leader, linear
from training.generator.sheet import Sheet, arc, rectangle
from training.generator.views import UP, details, hatch

ACROSS_PARTS = 0.4
"""The share of a fit's text that the parts' lines may cross."""


def assembly(sheet: Sheet, area: Bounds) -> None:
    """A stepped shaft with keyways, in hubs, bearings and covers."""
    chance, style = sheet.chance, sheet.style
    frame = Box.around(rectangle(*area), chance.choice([0, UP])).grown(-0.7, -0.7)

    def placed(points: Array | list[tuple[float, float]]) -> Array:
        return np.add(points, (0, frame.height / 2)) @ frame.axes + frame.origin

    xs = [0.0]
    while (x := xs[-1] + chance.uniform(3, 8)) < frame.width:
        xs.append(x)
    radii = [min(chance.uniform(2, 6.5), 0.42 * frame.height) for _ in xs[1:]]
    sheet.line(placed([(-0.5, 0), (xs[-1] + 0.5, 0)]), linetype="centre")
    for (start, end), radius in zip(pairwise(xs), radii, strict=True):
        sheet.line(placed(rectangle(start, -radius, end, radius)), style.thick)
        if chance.random() < 0.4 and end - start > 2 * (half := chance.uniform(0.5, 1.1)) + 1:
            first, last = (start + half + 0.4, 0), (end - half - 0.4, 0)
            keyway = np.vstack([arc(first, half, UP, math.pi), arc(last, half, -UP, math.pi)])
            sheet.line(placed(np.vstack([keyway, keyway[:1]])), style.thick)
        for ring in _rings(sheet, start, end, radius, frame.height / 2):
            is_bearing = np.ptp(ring, axis=0).max() < 3 and chance.random() < 0.3
            angle, spacing = chance.choice([0.785, -0.785]), chance.uniform(0.2, 0.55)
            for side in (1, 1), (1, -1):
                sheet.line(outline := placed(ring * side), style.thick)
                if is_bearing:
                    sheet.lines([outline[[0, 2]], outline[[1, 3]]], style.thick)
                else:
                    hatch(sheet, outline, angle, spacing)
    for (start, end), radius in zip(pairwise(xs), radii, strict=True):
        x, reach = chance.uniform(start + 1.2, end - 1.2), radius + chance.choice([0, 0, 0, 1.5])
        low, high = placed([(x, -reach), (x, reach)])
        linear(sheet, low, high, frame.angle + UP, 0.0, "Ø", ACROSS_PARTS)
        tip, way = placed([(x + 1, chance.uniform(-1.5, 1.5) * radius)])[0], chance.uniform(0, math.tau)
        if chance.random() < 0.3:
            markings.balloon(sheet, tip, way)
        elif chance.random() < 0.4:
            leader(sheet, tip, way, markings.paragraph(sheet, 1, 8), "note", chance.choice(["", "dot"]))


def _rings(sheet: Sheet, start: float, end: float, bore: float, limit: float) -> list[Array]:
    """The cut faces of the parts round one step, from the shaft outwards."""
    chance, rings = sheet.chance, []
    while chance.random() < 0.75 and (rim := bore + chance.uniform(0.4, 3.5)) < limit:
        cuts = [start, *[chance.uniform(start + 0.6, end - 0.6)] * (chance.random() < 0.6), end]
        rings += [
            rectangle(left, bore, right, rim) for left, right in pairwise(cuts) if chance.random() < 0.85
        ]
        bore = rim
    return rings


def members(sheet: Sheet, area: Bounds) -> None:
    """Boards, beams or walls side by side. Their own edges are the references, and leave little room."""
    chance, style = sheet.chance, sheet.style
    turn = chance.choice([0, 0, UP, UP, chance.uniform(0, math.pi)])
    room = Box.around(rectangle(*area), turn * (turn == UP)).grown(-1, -1)
    frame = Box((0, 0), turn, room.width, room.height)
    frame = replace(frame, origin=point(np.subtract(room.centre, frame.centre)))

    def placed(*points: tuple[float, float]) -> Array:
        return np.array(points) @ frame.axes + frame.origin

    xs = [0.0]
    while (
        x := xs[-1] + chance.choice([chance.uniform(0.3, 0.8), *[chance.uniform(1.2, 5.5)] * 3])
    ) < frame.width:
        xs.append(x)
    for x in xs:
        low, high = (chance.choice([0, 0, chance.uniform(0, 0.4)]) * frame.height for _ in "lh")
        linetype = chance.choice(["", "", "", "", "hidden", "centre"])
        pen = style.thin if linetype else chance.choice([style.thin, style.thick])
        sheet.line(placed((x, low), (x, frame.height - high)), pen, linetype)
    details(sheet, area)
    y = 0.0
    while (y := y + chance.uniform(2.2, 5)) < frame.height:
        if chance.random() < 0.35:
            beside = y + chance.uniform(0.4, 1.2)
            sheet.line(
                placed((0, beside), (xs[-1], beside)), linetype=chance.choice(["", "hidden", "centre"])
            )
        for start, end in pairwise(x for x in xs if chance.random() < 0.75):
            if chance.random() < 0.7:
                first, second = placed((start, y), (end, y))
                linear(sheet, first, second, turn, 0.0, crossed=ACROSS_PARTS / 2)
