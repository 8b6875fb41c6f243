"""Notes, tables, borders, balloons and loose labels."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from cadconv.core.plane import Array, Bounds, Box, point
from training.generator import wording
from training.generator.fonts import spline
from training.generator.lettering import Hand
from training.generator.sheet import Placed, Sheet, arc, extent, heading, rectangle
from training.generator.terminators import terminate

INITIALS = "ABCDEFGHIJKLMNOPRSTUVWXYZEFHILTVWX1147"
"""Those of straight strokes, which are the likeliest to pass for geometry, stand twice."""


def paragraph(
    sheet: Sheet, rows: int, room: int, size: float = 1.0, hand: Hand | None = None
) -> list[Placed]:
    chance, block, top = sheet.chance, [], 1.0
    is_centred = chance.random() < 0.3
    for _ in range(rows):
        is_size = chance.random() < 0.2
        notation = sheet.style.notation
        string = wording.callout(chance, notation) if is_size else wording.note(chance, notation, room)
        row = sheet.row(string, size=size, hand=hand)
        y = top - max(row.ink.top - 0.15, 1) * size
        block.append(replace(row, x=-row.end / 2 * is_centred, y=y))
        top = y + (min(row.ink.bottom + 0.1, 0) + 1 - sheet.style.leading) * size
    return block


def notes(sheet: Sheet, area: Bounds) -> None:
    chance = sheet.chance
    left, bottom, right, top = area
    while top > bottom + 2:
        size = chance.choice([0.7, 0.85, 1, 1, 1, 1.2, chance.uniform(1.3, 2.8)])
        hand = sheet.style.second_hand if chance.random() < 0.3 else None
        room = min(int((right - left) / size), chance.choice([10, 16, 24, 40]))
        block = paragraph(sheet, chance.randint(1, 4) if size < 1.3 else 1, max(room, 3), size, hand)
        start, low, _, high = extent(block)
        origin = np.array([left + 0.5 - start, top - high])
        if sheet.write(block, origin, 0.0, "note", 0.05) and chance.random() < 0.3:
            y = block[0].y - chance.uniform(0.03, 0.4)
            sheet.line(
                np.array([(block[0].x - 0.2, y), (block[0].end + 0.2, y)]) + origin, sheet.style.hand.pen
            )
        top -= high - low + chance.uniform(0.7, 2.5)


def table(sheet: Sheet, area: Bounds) -> None:
    """A parts list, or with uneven cells and captions a title block; some are turned, as in a margin."""
    chance, style = sheet.chance, sheet.style
    turn = math.pi / 2 * (chance.random() < 0.12)
    frame = Box.around(rectangle(*area), turn).grown(-0.5, -0.5)
    is_title_block, size = chance.random() < 0.5, chance.uniform(0.55, 1.1)
    pitch, y, edges = size * chance.choice([chance.uniform(1.1, 1.6), chance.uniform(1.4, 2.6)]), 0.0, [0.0]
    pen, hand = chance.choice([style.thin, style.thick]), chance.choice([style.hand, style.second_hand])
    pitch += 2 * pen + 0.7 * size * (style.notation.kind == "fraction" and not is_title_block)

    def rule(*points: tuple[float, float]) -> None:
        sheet.line(np.array(points) @ frame.axes + frame.origin, pen)

    rule((0, 0), (frame.width, 0))
    while y + pitch < frame.height:
        if len(edges) == 1 or (is_title_block and chance.random() < 0.5):
            edges = [0.0]
            while edges[-1] < frame.width:
                edges.append(min(edges[-1] + size * chance.choice([2, 3, 4, 5, 7, 9, 14]), frame.width))
        tall = pitch * (2 if is_title_block and chance.random() < 0.25 else 1)
        for start, end in pairwise(edges):
            height = size * (chance.uniform(1, 2) if tall > pitch else 1)
            if is_title_block and 2.5 < end - start < 6 and chance.random() < 0.12:
                sheet.line(
                    (_signature(sheet) * (end - start, tall) + (start, y)) @ frame.axes + frame.origin,
                    hand.pen * 0.6,
                )
            elif chance.random() < 0.8 and end - start > height:
                row = sheet.row(_entry(sheet, int((end - start) / height * 1.5)), size=height, hand=hand)
                spare, room = (
                    end - start - row.end,
                    tall - height * (row.ink.top - min(row.ink.bottom + 0.3, 0)),
                )
                at = (
                    start + chance.choice([spare / 2, min(chance.uniform(0, 0.4), spare / 2)]),
                    y + (tall - height) * chance.uniform(0.04, 0.6),
                )
                if spare > 0 and room > 0:
                    sheet.write([row], np.array(at) @ frame.axes + frame.origin, turn, "note", 0.6, 0.0)
        for x in edges:
            rule((x, y), (x, y + tall))
        y += tall
        rule((0, y), (frame.width, y))


def _signature(sheet: Sheet) -> Array:
    """Loops across a square of side 1."""
    gauss, count = sheet.chance.gauss, sheet.chance.randint(6, 14)
    return spline(np.array([(gauss(0.1 + 0.8 * k / count, 0.08), gauss(0.5, 0.3)) for k in range(count)]))


def _entry(sheet: Sheet, room: int) -> str:
    chance, notation = sheet.chance, sheet.style.notation
    roll = chance.random()
    if roll < (0.3 if notation.kind == "fraction" else 0.12):
        return wording.length(wording.any_value(chance, notation), notation)
    if roll < 0.36 or room < 3:
        return chance.choice(
            [str(chance.randint(1, chance.choice([2, 9, 30]))), wording.code(chance, notation)]
        )
    return wording.note(chance, notation, min(room, 20))


def balloon(sheet: Sheet, tip: Array, angle: float) -> None:
    chance = sheet.chance
    row = sheet.row(
        chance.choice(
            ["1", str(chance.randint(1, 9)), str(chance.randint(1, 60)), chance.choice("ABCDEFGH")]
        ),
        size=chance.uniform(0.9, 1.5),
    )
    radius = max(row.end, row.size) / 2 + chance.uniform(0.35, 0.9)
    centre = tip + heading(angle) * (radius + chance.uniform(2, 6))
    if not sheet.crosses_lettering(tip, centre) and sheet.write_centred([row], centre, 0.0, "note", 0.02):
        ring = arc(centre, radius)
        ring[:, 0] += np.sign(ring[:, 0] - centre[0]) * chance.choice(
            [0, 0, chance.uniform(0.3, 1)]
        )  # an oval
        sheet.line(ring)
        sheet.line([tip, ring[np.linalg.norm(ring - tip, axis=1).argmin()]])
        terminate(sheet, tip, angle + math.pi, chance.choice(["dot", "filled"]))


def label(sheet: Sheet, at: Array) -> None:
    """A short text on its own, at any angle."""
    chance, notation = sheet.chance, sheet.style.notation
    value = wording.length(wording.any_value(chance, notation), notation)
    string = chance.choice(
        [
            wording.code(chance, notation),
            wording.callout(chance, notation),
            value,
            wording.note(chance, notation, 12),
        ]
    )
    angle = chance.choice(
        [0, 0, 0, 0, math.pi / 2, math.pi / 2, -math.pi / 2, chance.uniform(-math.pi, math.pi)]
    )
    size = chance.choice(
        [1, 1, 0.7, chance.uniform(0.55, 1.2), 1.2 * 3.3 ** chance.random() if len(string) < 6 else 1]
    )
    sheet.write_centred([sheet.row(string, size=size)], at, angle, "note", chance.choice([0, 0, 0.12, 0.25]))


def tag(sheet: Sheet, at: Array) -> None:
    """A row or two of initials in a ring or a box, as on a fitting or the mark of a section."""
    chance, size = sheet.chance, sheet.chance.uniform(0.7, 1.4)
    count = chance.randint(1, 2)
    rows = [
        sheet.row("".join(chance.choices(INITIALS, k=chance.randint(1, 3))), y=-1.4 * size * n, size=size)
        for n in range(count)
    ]
    block = [replace(row, x=-row.end / 2) for row in rows]
    if sheet.write_centred(block, at, 0.0, "note", 0.15):
        left, bottom, right, top = extent(block)
        half = np.array([right - left, top - bottom]) / 2 + chance.uniform(0.05, 0.4)
        sheet.line(at + chance.choice([arc((0, 0), math.hypot(*half)), rectangle(*-half - 0.2, *half + 0.2)]))


def overprinted(sheet: Sheet, at: Array) -> None:
    """A number that CAD has put on a wall or a pair of edges, so that two lines run along it."""
    chance, notation = sheet.chance, sheet.style.notation
    string = chance.choice([str(chance.randint(10, 9999)), wording.callout(chance, notation)[:8].strip()])
    row, angle = sheet.row(string), chance.choice([0, math.pi / 2])
    if sheet.write_centred([row], at, angle, "note", 0.05):
        low, reach = chance.uniform(-0.65, -0.2), row.end / 2 + chance.uniform(0.1, 4)
        ring = rectangle(-reach, low, row.end / 2 + chance.uniform(0.1, 4), low + chance.uniform(0.5, 1.25))
        pen = chance.choice([sheet.style.thin, sheet.style.thick])
        sheet.line(ring @ Box((0, 0), angle, 0, 0).axes + at, pen)


def border(sheet: Sheet) -> None:
    """A frame round the sheet, with a letter or a digit in each zone of its margin."""
    chance, size = sheet.chance, sheet.chance.uniform(0.7, 1.5)
    margin, hand = size * chance.uniform(1.15, 2), chance.choice([sheet.style.hand, sheet.style.second_hand])
    pen = chance.choice([sheet.style.thin, sheet.style.thick])
    for side in range(4):
        length = (sheet.width, sheet.height)[side % 2] - 1.6
        edge = Box(
            point(rectangle(0.8, 0.8, sheet.width - 0.8, sheet.height - 0.8)[side]),
            side * math.pi / 2,
            length,
            margin,
        )
        for start, end in pairwise(np.linspace(margin, length - margin, chance.randint(3, 6))):
            mark = sheet.row(chance.choice("ABCDEFGHJKT" if side % 2 else "1123456789"), size=size, hand=hand)
            middle = np.array([(start + end) / 2, margin / 2]) @ edge.axes + edge.origin
            sheet.write_centred([mark], middle, 0.0, "note", 0.3)
            sheet.line(np.array([(end, 0), (end, margin)]) @ edge.axes + edge.origin)
    for inset in 0.8, 0.8 + margin:
        sheet.line(rectangle(inset, inset, sheet.width - inset, sheet.height - inset), pen)
