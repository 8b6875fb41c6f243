"""Schematics, and all the small figures that look like lettering and are none."""

from __future__ import annotations

import math
from random import Random

import numpy as np

from cadconv.core.plane import Array, Bounds, Box
from training.generator import markings, wording
from training.generator.fonts import spline
from training.generator.sheet import Sheet, arc, heading, rectangle
from training.generator.views import details, hatch, hole

SYMBOLS: list[list[Array]] = [
    [rectangle(0, -0.2, 1, 0.2)],
    [np.array([(0, 0), *((0.1 + k / 6, 0.2 * (-1) ** k) for k in range(6)), (1, 0)])],
    [
        np.array([(0, 0), (0.4, 0), (0.4, 0.4), (0.4, -0.4)]),
        np.array([(1, 0), (0.6, 0), (0.6, 0.4), (0.6, -0.4)]),
    ],
    [np.array([(0, 0), (1, 0), (0.8, 0), (0.2, 0.3), (0.2, -0.3), (0.8, 0), (0.8, 0.3), (0.8, -0.3)])],
    [arc((k / 4 + 0.125, 0), 0.125, 0, math.pi) for k in range(4)],
    [arc((0.5, 0), 0.5), np.array([(0.15, -0.35), (0.85, 0.35)]), np.array([(0.15, 0.35), (0.85, -0.35)])],
    [arc((0.1, 0), 0.1), arc((0.9, 0), 0.1), np.array([(0.2, 0.05), (0.9, 0.45)])],
    [np.array([(0, 0), (1, 0.4)])],
    [np.array([(0, 0.3), (1, -0.3), (1, 0.3), (0, -0.3), (0, 0.3)])],
    [np.array([(k / 4, 0.45 - k / 7), (k / 4, k / 7 - 0.45)]) for k in range(3)],
    [arc((0.5, 0), 0.2), np.array([(0.2, -0.3), (0.8, 0.3)])],
    [np.array([(0, 0), (0.4, 0), (0.5, 0.4), (0.6, -0.4), (0.7, 0), (1, 0)])],
]
"""Each fits a gap in a wire from (0, 0) to (1, 0)."""
FIGURES = "holes crosses pads comb bricks stipple scribble contours dashes tangle hatch blobs rosette outline"


def anywhere(sheet: Sheet, area: Bounds) -> Array:
    return np.array([sheet.chance.uniform(area[0], area[2]), sheet.chance.uniform(area[1], area[3])])


def schematic(sheet: Sheet, area: Bounds) -> None:
    chance = sheet.chance
    frame = Box.around(rectangle(*area), chance.choice([0, math.pi / 2]))
    size, level, labels = chance.uniform(1.2, 3), 1.0, []
    terminal = chance.choice([0, chance.uniform(0.18, 0.35)])
    while (level := level + chance.uniform(1.6, 4)) < frame.height:
        x = 0.5
        while (start := x + chance.uniform(1, 6)) + size < frame.width:
            sheet.line(np.array([(x, level), (start, level)]) @ frame.axes + frame.origin)
            sheet.lines(
                [
                    (part * size + (start, level)) @ frame.axes + frame.origin
                    for part in chance.choice(SYMBOLS)
                ]
            )
            if chance.random() < 0.3:
                branch = np.array([(x + 0.5, level), (x + 0.5, level - 3)]) @ frame.axes + frame.origin
                sheet.line(branch)
                sheet.fill(arc(branch[0], 1.8 * sheet.style.thin))
            labels.append(np.array([start + chance.uniform(-2, 2), level + chance.uniform(0.7, 1.5)]))
            if terminal:
                sheet.line(arc(np.array([start - terminal, level]) @ frame.axes + frame.origin, terminal))
            for pin in [start - terminal, start + size + 0.5][: chance.choice([0, 1, 2]) + bool(terminal)]:
                _pin_number(sheet, np.array([pin, level]) @ frame.axes + frame.origin, frame.angle, terminal)
            x = start + size
    for at in labels:
        row = sheet.row(wording.code(chance, sheet.style.notation)[:6], size=chance.choice([1, 1, 0.7]))
        sheet.write_centred(
            [row], at @ frame.axes + frame.origin, chance.choice([0, frame.angle]), "note", 0.1
        )


def _pin_number(sheet: Sheet, pin: Array, wire: float, radius: float) -> None:
    """Hard by a terminal or a wire, and mostly level."""
    chance = sheet.chance
    string = chance.choice(
        [
            "1",
            str(chance.randint(1, 9)),
            str(chance.randint(1, 99)),
            chance.choice("ALTXUV") + chance.choice("112345"),
        ]
    )
    row, angle = sheet.row(string, size=chance.choice([1, 0.7])), chance.choice([0, 0, 0, wire])
    reach = (row.size if angle == wire else row.end) / 2 + radius + chance.uniform(0.12, 0.5)
    centre = pin + chance.choice([-1, 1]) * reach * heading(wire + math.pi / 2)
    sheet.write_centred(
        [row], centre + chance.choice([0, chance.gauss(0, 0.5)]) * heading(wire), angle, "note", 0.15
    )


def figure(sheet: Sheet, area: Bounds) -> None:
    """One patch of something repeated, ruled or drawn freehand."""
    chance, style = sheet.chance, sheet.style
    noise = np.random.default_rng(chance.getrandbits(32))
    origin, (wide, tall) = anywhere(sheet, area), noise.uniform(2, 11, 2)
    axes = Box((0, 0), chance.choice([0, 0, math.pi / 2, chance.uniform(0, math.pi)]), 0, 0).axes
    pen, size = chance.choice([style.thin, style.thin, style.thick]), chance.uniform(0.25, 0.8)
    pitch = 2 * size * chance.uniform(1.1, 2.2)
    grid = np.array(
        [(x, y) for x in np.arange(0, wide, pitch) for y in np.arange(0, chance.choice([0.1, tall]), pitch)]
    )
    kind = chance.choice(FIGURES.split())
    chains: list[Array] = []
    if kind == "holes":
        look = chance.random()
        for centre in grid[:16] @ axes + origin:
            hole(sheet, centre, size * 0.8, look)
    elif kind == "crosses":
        chains = [np.array([at - way, at + way]) for at in grid for way in np.eye(2) * size]
    elif kind == "pads":
        shape = chance.choice(
            [
                rectangle(0, 0, size, size * chance.uniform(1, 4)),
                *chance.choice(SYMBOLS),
                arc((0, 0), size) * (0.6, 1),
            ]
        )
        chains = [shape + at for at in grid]
    elif kind == "comb":
        xs, high = np.arange(0, wide, max(size, 3 * pen)), chance.uniform(0.5, 3)
        chains = [np.array([(x, 0), (x + size * (wide > 8), high)]) for x in xs] + [
            rectangle(0, 0, wide, high * (tall > 6))
        ]
    elif kind == "bricks":
        for n, y in enumerate(np.arange(0, tall, size + 0.2)):
            chains += [
                np.array([(x + 2 * size - noise.uniform(0, 0.4), y), (x, y), (x, y + size + 0.2)])
                for x in np.arange(n % 2 * size, wide, 2 * size + 0.2)
            ]
    elif kind == "stipple":
        spots = noise.uniform(0, (wide, tall), (int(wide * tall * chance.uniform(0.5, 3)), 2))
        chains = [
            noise.normal(at, 0.02 if n % 5 else 0.25, (3, 2))[[0, 1, 2, 0]] for n, at in enumerate(spots)
        ]
    elif kind == "scribble":
        chains = [
            spline(noise.normal(0, chance.uniform(0.5, 2), (chance.randint(5, 25), 2)).cumsum(axis=0) * 0.7)
        ]
    elif kind == "contours":
        course = noise.normal((2, 0), 1, (7, 2)).cumsum(axis=0)
        chains = [
            spline(course + noise.normal((0, k * size * 1.5), 0.15, course.shape))
            for k in range(chance.randint(1, 5))
        ]
    elif kind == "dashes":
        for k in range(chance.randint(1, 5)):
            ring = chance.choice(
                [
                    rectangle(k * size, k * size, wide, tall),
                    arc((0, 0), size * (k + 1)),
                    np.array([(0, k * size), (2 * wide, k * size)]),
                ]
            )
            sheet.line(ring @ axes + origin, pen, chance.choice(["hidden", "hidden", "centre", "phantom"]))
    elif kind == "tangle":
        for at in np.round(noise.uniform(0, (wide, tall), (chance.randint(6, 30), 2)) * 2) / 2:
            w, h = noise.exponential(1.2, 2) + 0.2
            chains.append(
                at
                + chance.choice(
                    [
                        rectangle(0, 0, w, h),
                        rectangle(0, 0, w, h)[:4],
                        arc((0, 0), w / 2, h, 2 * h),
                        np.array([(0, 0), (3 * w, 0)]),
                    ]
                )
            )
    elif kind == "rosette":
        chains = _rosette(chance.uniform(0.7, 3), chance)
    elif kind == "outline":
        chains = _outline(chance.uniform(0.8, 3), noise)
    elif kind == "hatch":
        ring = rectangle(0, 0, wide, size * chance.choice([1, 2, 6])) @ axes + origin
        sheet.line(ring, style.thick)
        hatch(sheet, ring)
    else:
        for at in grid[: chance.randint(1, 6)] * 2:
            sheet.fill(
                chance.choice(
                    [rectangle(0, 0, size * wide / 3, size), arc((0, 0), size), noise.normal(0, size, (3, 2))]
                )
                + at @ axes
                + origin
            )
    sheet.lines([chain @ axes + origin for chain in chains], pen)


def _rosette(radius: float, chance: Random) -> list[Array]:
    """A tree on a plan, a wheel, a fan or a ring of bolts."""
    petal = chance.choice(
        [
            [np.array([(0, 0), (0.8, 0)]), arc((0.9, 0), 0.1)],
            [np.array([(0, 0), (1, 0.15), (1, -0.15), (0, 0)])],
            [spline(np.array([(0.2, 0), (0.6, 0.14), (1, 0), (0.6, -0.14), (0.2, 0)]))],
            [np.array([(0.3, 0), (1, 0)])],
            [arc((0.75, 0), 0.15)],
            [np.array([(0.8, -0.2), (1, -0.07), (1, 0.07), (0.8, 0.2)])],
        ]
    )
    turns = np.linspace(0, math.tau, chance.randint(3, 14), endpoint=False)
    rims = [arc((0, 0), radius * share) for share in (0.25, 0.8, 1.05) if chance.random() < 0.3]
    return [*rims, *(radius * part @ Box((0, 0), turn, 0, 0).axes for turn in turns for part in petal)]


def _outline(size: float, noise: np.random.Generator) -> list[Array]:
    """A small part, a fitting or a bore seen aslant: a few ovals and lines of about a title's height."""
    chains = []
    for _ in range(noise.integers(2, 6)):
        start = noise.integers(4) * math.pi / 2
        oval = arc((0, 0), size / 2, start, noise.integers(1, 5) * math.pi / 2) * (1, noise.uniform(0.3, 1))
        chains += [oval + noise.normal(0, size / 4, 2)]
        chains += [np.array([end, end + (0, size)]) for end in chains[-1][[0, -1]] if noise.random() < 0.4]
    return chains


def scatter(sheet: Sheet, area: Bounds) -> None:
    """Figures and long lines, with labels among them."""
    chance, room = sheet.chance, (area[2] - area[0]) * (area[3] - area[1])
    for _ in range(int(room / chance.choice([45, 90, 200])) + 1):
        figure(sheet, (area[0], area[1], area[2] - 4, area[3] - 4))
    details(sheet, area)
    for _ in range(chance.randint(0, 3)):
        start = anywhere(sheet, area)
        way = heading(chance.choice([0, math.pi / 2, chance.uniform(0, math.pi)]))
        sheet.line([start - 9 * way, start + 9 * way], linetype=chance.choice(["", "", "hidden", "centre"]))
    for _ in range(int(room / 16)):
        markings.label(sheet, anywhere(sheet, area))
