"""A border with a title block in its corner, in the layouts of GOST 2.104, ISO 7200, DIN 6771 and ANSI."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cadconv.core.plane import Bounds
from training.generator import wording
from training.generator.sheet import Sheet, rectangle

MARGIN = 1.2


@dataclass(frozen=True)
class Cell:
    bounds: Bounds
    """In millimetres."""
    caption: str = ""
    field: str = ""
    size: float = 3.5


def _grid(left: float, bottom: float, widths: list[float], captions: list[str]) -> list[Cell]:
    """Rows of 5 mm, each with a caption in its first cell."""
    edges = np.cumsum([left, *widths]).tolist()
    return [
        Cell((edges[k], bottom + 5 * row, edges[k + 1], bottom + 5 * row + 5), "" if k else caption)
        for row, caption in enumerate(captions)
        for k in range(len(widths))
    ]


GOST = [
    *_grid(
        0, 0, [17, 23, 15, 10], ["Утв.", "Н.контр.", "", "Т.контр.", "Пров.", "Разраб.", "Изм.", *[""] * 4]
    ),
    Cell((65, 40, 185, 55), field="number", size=6),
    Cell((65, 15, 135, 40), field="title", size=5),
    Cell((65, 0, 135, 15), field="material"),
    Cell((135, 35, 150, 40), "Лит."),
    Cell((150, 35, 167, 40), "Масса"),
    Cell((167, 35, 185, 40), "Масштаб"),
    Cell((135, 20, 150, 35)),
    Cell((150, 20, 167, 35)),
    Cell((167, 20, 185, 35), field="scale", size=4.5),
    Cell((135, 15, 155, 20), "Лист"),
    Cell((155, 15, 185, 20), "Листов"),
    Cell((135, 0, 185, 15), field="other"),
]
ISO = [
    Cell((0, 27, 55, 38), "Created by", "other"),
    Cell((55, 27, 110, 38), "Approved by", "other"),
    Cell((110, 27, 155, 38), "Material", "material"),
    Cell((155, 27, 180, 38), "Scale", "scale"),
    Cell((0, 0, 55, 27), "", "other"),
    Cell((55, 0, 125, 27), "Title", "title", 5),
    Cell((125, 12, 180, 27), "Drawing number", "number", 5),
    Cell((125, 0, 140, 12), "Rev.", "revision"),
    Cell((140, 0, 165, 12), "Date"),
    Cell((165, 0, 180, 12), "Sheet"),
]
DIN = [
    *_grid(0, 0, [20, 20, 25], ["", "", "", "", "Norm", "Gepr.", "Bearb.", "", ""]),
    Cell((65, 33, 110, 45), "Maßstab", "scale"),
    Cell((110, 33, 180, 45), "Werkstoff", "material"),
    Cell((65, 15, 180, 33), "Benennung", "title", 5),
    Cell((65, 0, 165, 15), "Zeichnungsnummer", "number", 5),
    Cell((165, 0, 180, 15), "Blatt"),
]
ANSI = [
    *_grid(0, 14, [25, 25, 15], ["APPROVED", "CHECKED", "DRAWN", "", "", ""]),
    Cell((0, 0, 65, 14), "MATERIAL", "material"),
    Cell((65, 36, 175, 44), "", "other"),
    Cell((65, 19, 175, 36), "TITLE", "title", 5),
    Cell((65, 7, 80, 19), "SIZE"),
    Cell((80, 7, 160, 19), "DWG NO.", "number", 5),
    Cell((160, 7, 175, 19), "REV", "revision"),
    Cell((65, 0, 110, 7), "SCALE", "scale"),
    Cell((110, 0, 140, 7), "WEIGHT"),
    Cell((140, 0, 175, 7), "SHEET"),
]
LAYOUTS = {"ru": [GOST], "eu": [DIN, ISO], "en": [ANSI, ANSI, ISO]}


def titled(sheet: Sheet) -> Bounds:
    """Returns the area that is left for the drawing."""
    chance, style = sheet.chance, sheet.style
    cells, unit = (
        chance.choice(LAYOUTS.get(style.notation.language, LAYOUTS["en"])),
        chance.uniform(0.27, 0.33),
    )
    _, _, wide, tall = np.max([cell.bounds for cell in cells], axis=0).tolist()
    corner = np.array([sheet.width - MARGIN - wide * unit, MARGIN])
    sheet.line(rectangle(MARGIN, MARGIN, sheet.width - MARGIN, sheet.height - MARGIN), style.thick)
    for cell in cells:
        left, bottom, right, top = np.multiply(cell.bounds, unit) + np.tile(corner, 2)
        sheet.line(rectangle(left, bottom, right, top), style.thick if cell.field else style.thin)
        if cell.caption:
            row = sheet.row(cell.caption, size=2.3 * unit)
            is_written = sheet.write([row], (left + 0.35, top - 0.4 - row.size), 0.0, "note", 0.5, 0.0)
            is_beside = top - bottom < 8 * unit
            left, top = (left + row.end * is_written + 0.5, top) if is_beside else (left, top - 1.1)
        if cell.field:
            row = sheet.row(
                _entry(sheet, cell.field, int((right - left) / cell.size / unit)), size=cell.size * unit
            )
            middle = (left + right) / 2, (bottom + top) / 2
            is_written = row.end < right - left - 0.6 and sheet.write_centred(
                [row], middle, 0.0, "note", 0.5, 0.0
            )
            if is_written and cell.field != "other":
                sheet.fields[cell.field] = row.string
    return MARGIN + 1, MARGIN + tall * unit + 1, sheet.width - MARGIN - 1, sheet.height - MARGIN - 1


def _entry(sheet: Sheet, field: str, room: int) -> str:
    chance, notation = sheet.chance, sheet.style.notation
    if field == "scale":
        return chance.choice(["1:1", "1:2", "2:1", "1:5", "5:1", "1:10", "4:1"])
    if field == "revision":
        return chance.choice("ABCDEF234")
    if field == "number":
        shape = chance.choice(["000000", "AA-00000", "000.000.00", "A00-000", "AAA0.000.000"])
        return "".join(chance.choice({"0": "0123456789", "A": "ABEKMHPT"}.get(char, char)) for char in shape)
    words = " ".join(wording.word(chance, notation) for _ in range(chance.randint(1, 2)))[:room].strip()
    return f"{words[:8].strip()} {chance.randint(10, 6100)}".upper() if field == "material" else words.upper()
