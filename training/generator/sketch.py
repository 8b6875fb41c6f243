"""A plate with holes, sketched without a ruler and not to scale, with every size written on it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from random import Random

import numpy as np
import shapely

from cadconv.core.plane import Array, Point
from training.generator.dimensioning import linear, radial
from training.generator.lettering import random_hand
from training.generator.sheet import Sheet, arc
from training.generator.style import random_style
from training.generator.views import UP

SIZE, MARGIN = (58, 44), 11
"""In letter heights: of the sheet, and around the plate."""
OUT_OF_SCALE = 0.15
"""The deviation of each drawn distance, as a share."""


@dataclass(frozen=True)
class Plate:
    """In millimetres from its lower left corner."""

    corners: list[Point]
    """A fillet has one at each end."""
    holes: list[tuple[float, float, float]]
    """Each with its diameter."""


def sketched_plate(seed: int, split: str) -> tuple[Sheet, Plate]:
    """One is drawn again until each size has found room."""
    chance = Random(f"sketch {split} {seed}")
    while True:
        hand = random_hand(chance, split, "", is_machine=False)
        thin = min(hand.pen * chance.uniform(0.7, 1), 0.15)
        style = replace(
            random_style(chance, split),
            hand=hand,
            thin=thin,
            thick=thin * chance.choice([1, 1.5, 2]),
            tremor=0.0,
            head=chance.choice(["filled", "open", "open", "curved"]),
            head_length=chance.uniform(0.7, 1.3),
            head_width=chance.uniform(0.35, 0.7),
            clearance=chance.uniform(0.2, 0.6),
        )
        sheet = Sheet(*SIZE, style, chance)
        if plate := _plate(sheet):
            _unsteady(sheet)
            return sheet, plate


def _stations(chance: Random, count: int, room: float) -> dict[int, float]:
    """Whole millimetres along one side, and where each is drawn."""
    steps = [chance.randint(12, 40) for _ in range(count)]
    drawn = np.cumsum([0, *(step * math.exp(chance.gauss(0, OUT_OF_SCALE)) for step in steps)])
    return dict(zip(np.cumsum([0, *steps]).tolist(), MARGIN + drawn * room / drawn[-1], strict=True))


def _plate(sheet: Sheet) -> Plate | None:
    """Its upper right corner is square, notched or rounded."""
    chance, thick, holes = sheet.chance, sheet.style.thick, sheet.chance.randint(1, 2)
    xs = _stations(chance, holes + 2, SIZE[0] - 2 * MARGIN + 4)
    ys = _stations(chance, 3, SIZE[1] - 2 * MARGIN + 2)
    (*_, inner, width), (_, level, lower, height) = xs, ys

    def at(x: int, y: int) -> Array:
        return np.array([xs[x], ys[y]])

    kind, foot = chance.choice(["square", "notched", "rounded"]), at(0, 0)
    corners: list[Point] = [(width, height)]
    turn, fillet = [at(width, height)], chance.randint(5, 11)
    if kind == "notched":
        corners = [(width, lower), (inner, lower), (inner, height)]
        turn = [at(width, lower), at(inner, lower), at(inner, height)]
    elif kind == "rounded":
        corners, radius = [(width, height - fillet), (width - fillet, height)], chance.uniform(2, 4)
        turn = list(arc(centre := at(width, height) - radius, radius, 0, UP))
    sheet.line([foot, at(width, 0), *turn, at(0, height), foot], thick)
    size, drawn, places = chance.randint(4, 12), chance.uniform(1, 2), list(xs)[1 : holes + 1]
    for x in places:
        sheet.line(arc(at(x, level), drawn * chance.uniform(0.9, 1.1) if x != places[-1] else drawn), thick)
    stated = "2×" * (holes == 2) + f"Ø{size}"
    found = [
        linear(sheet, foot, at(width, 0), 0.0, -7, stated=str(width)),
        linear(sheet, foot, at(0, height), UP, 7.5, stated=str(height)),
        linear(sheet, foot, at(places[0], level), UP, 3.5, stated=str(level)),
        radial(sheet, at(places[-1], level), drawn, chance.uniform(0.6, 1.2), "Ø", stated),
    ]
    for start, end in pairwise([0, *places]):
        first = at(start, level if start else 0)
        found.append(
            linear(sheet, first, at(end, level), 0.0, foot[1] - 3.5 - first[1], stated=str(end - start))
        )
    if kind == "notched":
        top, side = at(inner, height), at(width, lower)
        found.append(linear(sheet, top, side, 0.0, 3, stated=str(width - inner)))
        found.append(linear(sheet, side, top, UP, -3, stated=str(height - lower)))
    elif kind == "rounded":
        found.append(radial(sheet, centre, radius, chance.uniform(0.5, 1.1), "R", f"R{fillet}"))
    plate = Plate([(0, 0), (width, 0), *corners, (0, height)], [(x, level, size) for x in places])
    return plate if all(found) else None


def _unsteady(sheet: Sheet) -> None:
    """Everything on it leans and wavers together, so that lines still meet where they were meant to."""
    noise = np.random.default_rng(sheet.chance.getrandbits(32))
    waves = noise.normal(0, [[0.04], [0.1], [0.25], [0.5]], (2, 4, 2))
    sizes, phases = (
        noise.uniform(0.3, 1) * np.array([0.6, 0.2, 0.07, 0.03]),
        noise.uniform(0, math.tau, (2, 4)),
    )

    def warped(line: Array, is_filled: bool) -> Array:
        if len(line) > 1 and not is_filled and np.ptp(line, axis=0).max() > 1.5:
            line = shapely.get_coordinates(shapely.segmentize(shapely.LineString(line), 0.5))
        return line + np.sin(np.einsum("nk,awk->naw", line, waves) + phases) @ sizes

    for strokes in sheet.layers.values():
        strokes[:] = [replace(s, lines=[warped(line, s.is_filled) for line in s.lines]) for s in strokes]
