"""Tolerance frames, datum marks and surface marks."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from cadconv.core.plane import Array, Bounds, Box, point
from cadconv.networks.alphabet import TOLERANCE_SIGNS
from training.generator import wording
from training.generator.sheet import Sheet, TrueRow, TrueTerminator, heading, rectangle
from training.generator.terminators import arrow

METRIC_ROUGHNESS = "0.1 0.16 0.2 0.32 0.4 0.8 1.6 3.2 6.3 12.5 25 2.5 1.25 0.63 20 40 80"


def _cells(sheet: Sheet) -> list[str]:
    """In today's order or with the datum before the value, or a datum's own."""
    chance, notation = sheet.chance, sheet.style.notation
    if chance.random() < 0.15:
        return [chance.choice(["{}", "{}", "-{}-"]).format(chance.choice("ABCD"))]
    sign, value = (
        chance.choice(TOLERANCE_SIGNS[:14]),
        wording.deviation(chance, replace(notation, kind="decimal")),
    )
    if sign in "⌖◎":
        value = chance.choice(["{}", "Ø{}", "Ø{}", "{} DIA"]).format(value)
    value += chance.choice(["", "", "", "", " Ⓜ", " Ⓜ", " Ⓛ"])
    datums = chance.sample("ABCDEFG", 0 if sign in "⏤⏥○⌭" else chance.choice([0, 1, 1, 1, 2, 3]))
    is_old = notation.kind != "metric" and chance.random() < 0.5
    return [sign, *datums[:1], value] if is_old else [sign, value, *datums]


def tolerance_frame(sheet: Sheet, at: Array) -> None:
    """Older frames often have no lines between their cells."""
    chance, cells = sheet.chance, _cells(sheet)
    is_divided = chance.random() < (0.95 if sheet.style.notation.kind == "metric" else 0.5)
    pad, edges, block = chance.uniform(0.15, 0.55), [0.0], []
    for cell in cells if is_divided else [chance.choice(["", " ", " "]).join(cells)]:
        block.append(sheet.row(cell, edges[-1] + pad, pad))
        edges.append(block[-1].end + pad)
    if not sheet.write(block, at, 0.0, "frame", 0.02):
        return
    pen, tall = chance.choice([sheet.style.thin, sheet.style.hand.pen]), 1 + 2 * pad
    sheet.line(rectangle(0, 0, edges[-1], tall) + at, pen)
    sheet.lines([np.array([(x, 0), (x, tall)]) + at for x in edges[1:-1]], pen)
    if len(cells) > 1:
        sheet.requirements.append(TrueRow("|".join(cells), Box(point(at), 0.0, edges[-1], tall), "frame"))
    tip = at + (-chance.uniform(1, 3), -chance.uniform(1, 3))
    if chance.random() < 0.6 and not sheet.crosses_lettering(tip, (tip[0], at[1])):
        sheet.line([at + (0, tall / 2), (tip[0], at[1] + tall / 2), tip])
        sheet.line([tip - (1.5, 0), tip + (1.5, 0)], sheet.style.thick)
        if len(cells) > 1:
            arrow(sheet, tip, -math.pi / 2)
        else:
            sheet.fill(np.array([(-0.5, 0), (0.5, 0), (0, 0.9)]) + tip)


def surface_mark(sheet: Sheet, tip: Array, angle: float) -> bool:
    """Its point stands on a line that runs along `angle`. Its value turns with it, or stays readable."""
    chance, notation = sheet.chance, sheet.style.notation
    axes, size = Box((0, 0), angle, 0, 0).axes, chance.uniform(0.7, 1.5)
    value = chance.choice(METRIC_ROUGHNESS.split()).replace(".", notation.point)
    value = value if notation.kind == "metric" else chance.choice(["8", "16", "32", "63", "125", "250"])
    is_modern = notation.kind == "metric" and math.cos(angle) > -0.1 and chance.random() < 0.4
    value = chance.choice(["Ra ", "Ra", "Rz "]) + value if is_modern else value
    row = sheet.row(value, size=chance.uniform(0.7, 1))
    legs = np.array([(-0.58, 1), (0, 0), np.multiply((0.58, 1), chance.uniform(1.8, 2.8))]) * size
    writing = angle if math.cos(angle - 0.1) > 0 else angle - math.pi
    if notation.kind != "metric" and chance.random() < 0.7:
        writing = 0.0
    wide, tall = (row.end, row.size)[:: 1 if abs(math.cos(writing - angle)) > 0.7 else -1]
    middle = (chance.uniform(0.2, 0.55) * size - wide / 2, size + tall / 2 + chance.uniform(0.05, 0.3))
    if is_modern:
        legs[2] *= max(2.2 * size / legs[2, 1], 1)
        middle = (legs[2, 0] + 0.1 + wide / 2, legs[2, 1] - tall / 2 - 0.3)
    if not sheet.write_centred([row], np.array(middle) @ axes + tip, writing, "finish", 0.05):
        return False
    shelf = [(legs[2, 0] + row.end + 0.3, legs[2, 1])] * is_modern
    bar = [(0.58 * size, size)] * (chance.random() < 0.4)
    pen = chance.choice([sheet.style.thin, sheet.style.hand.pen])
    sheet.line(np.vstack([*bar, legs, *shelf]) @ axes + tip, pen)
    sheet.terminators.append(TrueTerminator("finish", point(tip), angle - math.pi / 2, size))
    sheet.requirements.append(replace(sheet.rows[-1], role="finish"))
    return True


def toleranced(sheet: Sheet, area: Bounds) -> None:
    """Edges with surface marks on them, among frames."""
    chance, (left, bottom, right, top) = sheet.chance, area
    for _ in range(int((right - left) * (top - bottom) / 28)):
        at = np.array([chance.uniform(left + 2, right - 2), chance.uniform(bottom + 2, top - 2)])
        angle = chance.choice(
            [0, 0, 0, math.pi, math.pi / 2, -math.pi / 2, chance.uniform(-math.pi, math.pi)]
        )
        ends = at - chance.uniform(1, 4) * heading(angle), at + chance.uniform(1, 4) * heading(angle)
        if chance.random() < 0.5:
            tolerance_frame(sheet, at - (3, 0))
        elif not sheet.crosses_lettering(*ends) and surface_mark(sheet, at, angle) and chance.random() < 0.9:
            sheet.line(ends, chance.choice([sheet.style.thin, sheet.style.thick]))
