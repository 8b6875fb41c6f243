"""Draw the sheets in fixtures/, scan them in simulation, and write each one's truth beside it.

usage: python scripts/draw_fixtures.py [FOLDER]
"""

from __future__ import annotations

import json
import math
import sys
from pathlib import Path

import numpy as np
from drafting import (
    THIN,
    Label,
    Sheet,
    angular,
    diameter,
    leader,
    linear,
    plot,
    radius,
    scanned,
    sheet_to_pixel,
)
from drafting.sheet import unit
from PIL import Image

DPI = 300
INCH = 25.4


def title_block(sheet: Sheet, title: str, cells: dict[str, str]) -> None:
    """The frame and, in its lower right corner, the title over four captioned cells."""
    right, left = sheet.width - 10, sheet.width - 138
    sheet.rectangle((10, 10), (right, sheet.height - 10), pen=0.7)
    sheet.polyline([(left, 10), (left, 36), (right, 36)])
    sheet.line((left, 23), (right, 23), pen=THIN)
    sheet.text(title, (left + 64, 29.5), 5, centred=True)
    for k, (caption, entry) in enumerate(cells.items()):
        x = left + 32 * k
        if k:
            sheet.line((x, 10), (x, 23), pen=THIN)
        sheet.text(caption, (x + 2, 18.8), 2.5)
        sheet.text(entry, (x + 2, 12.5), 3.5)


def centre_lines(sheet: Sheet, centre: np.ndarray, reach: float) -> None:
    for angle in (0, 90):
        sheet.line(centre - unit(angle) * reach, centre + unit(angle) * reach, "center")


def iso_flange() -> Sheet:
    """A square bearing flange and its section, in millimetres at 1:1 on A4."""
    sheet = Sheet(297, 210)
    title_block(
        sheet, "BEARING FLANGE", {"Material": "S235JR", "Scale": "1:1", "Units": "mm", "Drawing": "CC-1042"}
    )

    def face(x: float, y: float) -> np.ndarray:
        return np.array([88.0 + x, 122.0 + y])

    def cut(x: float, y: float) -> np.ndarray:
        return np.array([202.0 + x, 122.0 + y])

    c = face(0, 0)
    for quarter in range(0, 360, 90):
        out, along, corner = unit(quarter), unit(quarter + 90), unit(quarter + 45)
        sheet.line(c + 45 * out - 33 * along, c + 45 * out + 33 * along)
        sheet.arc(c + 33 * (out + along), 12, quarter, quarter + 90)
        sheet.circle(c + 42 * corner, 4.5)
        sheet.line(c + 33 * corner, c + 51 * corner, "center", pattern=(7, 1.25, 1.5, 1.25))
    sheet.circle(c, 28)
    sheet.circle(c, 16)
    sheet.circle(c, 22, "dashed")
    sheet.circle(c, 42, "center")
    centre_lines(sheet, c, 50)
    linear(sheet, face(-45, -33), face(45, -33), -25, "90")
    linear(sheet, face(-33, -45), face(-33, 45), 26, "90±0.2")
    radius(sheet, face(-33, 33), 12, 115, "R12")
    diameter(sheet, c + 42 * unit(45), 9, 75, "4×Ø9", extra=5)
    diameter(sheet, c, 84, -22, "Ø84")
    angular(sheet, c, 0, 45, 64, "45°", legs=52)

    half = [(0, 22), (0, 45), (12, 45), (12, 28), (37, 28), (40, 25), (40, 16), (10, 16), (10, 22)]
    for side in (1, -1):
        ring = [cut(x, side * y) for x, y in half]
        sheet.polyline(ring[1:6])
        sheet.line(ring[6], ring[7])
        sheet.line(ring[8], ring[0])
        sheet.hatch(ring, spacing=2.5)
    for x, reach in ((0, 45), (10, 22), (40, 25)):
        sheet.line(cut(x, -reach), cut(x, reach))
    sheet.line(cut(-5, 0), cut(45, 0), "center")
    linear(sheet, cut(0, -45), cut(12, -45), -10, "12")
    linear(sheet, cut(0, -45), cut(40, -25), -20, Label("40", "+0.2", "-0.1"), angle=0)
    linear(sheet, cut(40, -16), cut(40, 16), -16, "Ø32H7")
    linear(sheet, cut(37, -28), cut(37, 28), -30, "Ø56")
    linear(sheet, cut(0, -22), cut(0, 22), 13, "Ø44")
    leader(sheet, cut(38.5, 26.5), cut(48, 42), "Chamfer 3 mm")
    sheet.text("SECTION", cut(20, 58), 5, centred=True)
    sheet.text("Break all sharp edges.", (18, 26))
    sheet.text("General tolerances ISO 2768-m", (18, 19))
    return sheet


def ansi_bracket() -> Sheet:
    """A slotted guide plate and its section, in inches at 1:1 on an A-size sheet."""
    sheet = Sheet(11 * INCH, 8.5 * INCH, "ANSI", text_height=3.2, units="in", units_per_mm=1 / INCH)
    title_block(
        sheet, "GUIDE BRACKET", {"MATERIAL": "6061-T6", "SCALE": "1:1", "UNITS": "INCH", "DWG NO": "CC-2075"}
    )

    def top(x: float, y: float) -> np.ndarray:
        return np.array([62 + x * INCH, 122 + y * INCH])

    def front(x: float, y: float) -> np.ndarray:
        return np.array([62 + x * INCH, 62 + y * INCH])

    cut = 2 - math.tan(math.radians(30))
    sheet.polyline([top(0, 1.5), top(0, 0), top(5, 0), top(5, cut), top(4, 2), top(0.5, 2)])
    sheet.arc(top(0.5, 1.5), 0.5 * INCH, 90, 180)
    sheet.line(top(2, 0), top(2, 2))
    sheet.circle(top(1, 1), 0.375 * INCH)
    sheet.circle(top(1, 1), 0.625 * INCH, "dashed")
    for x, start in ((3, 90), (4, -90)):
        sheet.arc(top(x, 1), 0.25 * INCH, start, start + 180)
        sheet.line(top(x, 0.6), top(x, 1.4), "center", pattern=(8, 1.4, 1.5, 1.4))
    for y in (0.75, 1.25):
        sheet.line(top(3, y), top(4, y))
    sheet.line(top(-0.15, 1), top(5.15, 1), "center")
    sheet.line(top(1, 0.2), top(1, 1.8), "center")
    linear(sheet, top(0, 0), top(0, 1), 13, "1.00")
    linear(sheet, top(0, 0), top(0.5, 2), 28, Label("", "2.005", "1.995"), angle=90)
    linear(sheet, top(0, 0), top(1, 0.2), -11, "1.00", angle=0)
    linear(sheet, top(1, 0.2), top(3, 0.6), -11 - 0.2 * INCH, Label("2.00", boxed=True), angle=0)
    linear(sheet, top(3, 0.6), top(4, 0.6), -11 - 0.6 * INCH, "1.00")
    linear(sheet, top(0, 1.5), top(5, cut), 38, "5.00±.01", angle=0)
    radius(sheet, top(0.5, 1.5), 0.5 * INCH, 125, "R.50")
    radius(sheet, top(4, 1), 0.25 * INCH, -65, "R.25")
    diameter(sheet, top(1, 1), 0.75 * INCH, 65, "Ø.75", extra=13)
    angular(sheet, top(4, 2), -30, 0, 50, "30°", legs=2)

    blocks = [
        [(0, 0), (0.375, 0), (0.375, 0.25), (0.625, 0.25), (0.625, 1), (0, 1)],
        [(1.625, 0), (2.75, 0), (2.75, 0.5), (2, 0.5), (2, 1), (1.375, 1), (1.375, 0.25), (1.625, 0.25)],
        [(4.25, 0), (5, 0), (5, 0.5), (4.25, 0.5)],
    ]
    for block in blocks:
        sheet.hatch([front(*corner) for corner in block], spacing=INCH / 8)
    sheet.polyline([front(*p) for p in [(0, 0), (5, 0), (5, 0.5), (2, 0.5), (2, 1), (0, 1), (0, 0)]])
    sheet.polyline([front(*p) for p in [(0.375, 0), (0.375, 0.25), (1.625, 0.25), (1.625, 0)]])
    for x, low, high in ((0.625, 0.25, 1), (1.375, 0.25, 1), (2.75, 0, 0.5), (4.25, 0, 0.5)):
        sheet.line(front(x, low), front(x, high))
    sheet.line(front(1, -0.15), front(1, 1.15), "center")
    linear(sheet, front(0, 0), front(0, 1), 18, Label("", "1.002", ".998"))
    linear(sheet, front(5, 0), front(5, 0.5), -14, ".50", outside=True)
    linear(sheet, front(0.375, 0), front(1.625, 0), -13, "Ø1.25")
    linear(sheet, front(0, 1), front(2, 1), 11, "2.00")
    sheet.text("NOTES:", (18, 31))
    sheet.text("1. REMOVE ALL BURRS.", (18, 24.5))
    sheet.text("2. FINISH: CLEAR ANODIZE.", (18, 18))
    return sheet


FIXTURES = {"iso-flange": (iso_flange, 0.6), "ansi-bracket": (ansi_bracket, -0.4)}
"""Each with the skew, in degrees, at which it is scanned."""


def write(name: str, folder: Path) -> None:
    draw, skew = FIXTURES[name]
    sheet = draw()
    image = Image.fromarray(scanned(plot(sheet, DPI, skew), "bilevel", seed=1) > 0)
    image.save(folder / f"{name}.tif", compression="group4", dpi=(DPI, DPI))
    truth = sheet.truth() | {"dpi": DPI, "sheet_to_pixel": sheet_to_pixel(sheet, DPI, skew).round(9).tolist()}
    (folder / f"{name}.json").write_text(json.dumps(truth, ensure_ascii=False) + "\n", encoding="utf8")


if __name__ == "__main__":
    target = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent.parent / "fixtures"
    target.mkdir(parents=True, exist_ok=True)
    for fixture in FIXTURES:
        write(fixture, target)
