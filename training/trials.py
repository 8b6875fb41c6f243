"""Generated sheets with fonts that training never saw, as pages, and their truth among the traced
primitives."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from cadconv.core.plane import Array, Box, point, transform
from cadconv.core.scan import Page, Scan
from cadconv.errors import NoDrawingError
from cadconv.networks.alphabet import NUMERATORS, as_classes, is_ideograph, with_plain_fractions
from cadconv.raster import find_ink
from cadconv.text.chances import sense
from training.generator import draw_sheet
from training.generator.ageing import scanned
from training.generator.sheet import Sheet, TrueDimension, TrueLine, TrueRow

SIZE = 76, 58
"""In letter heights."""
HEIGHTS = 14, 26
"""Of letters in pixels, as on sheets that were scanned to be read."""
LETTER_MM = 3.5


@dataclass(frozen=True)
class Trial:
    sheet: Sheet
    page: Page
    scan: Scan
    age: str
    to_page: Array

    def truth(self, scan: Scan) -> Truth:
        """In the frame of a scan that has been levelled and turned."""
        matrix = scan.image_to_sheet @ scan.input_to_image @ self.to_page

        def moved(row: TrueRow) -> TrueRow:
            return replace(row, box=row.box.moved(matrix), string=with_plain_fractions(row.string))

        dimensions = [
            replace(
                d,
                tips=(point(transform(matrix, d.tips[0])), point(transform(matrix, d.tips[1]))),
                rows=tuple(map(moved, d.rows)),
            )
            for d in self.sheet.dimensions
        ]
        rows, requirements = (list(map(moved, each)) for each in (self.sheet.rows, self.sheet.requirements))
        lines = [replace(line, points=transform(matrix, line.points)) for line in self.sheet.geometry]
        return Truth(rows, dimensions, math.hypot(*matrix[:2, 0]), requirements, self.sheet.fields, lines)


@dataclass(frozen=True)
class Truth:
    rows: list[TrueRow]
    dimensions: list[TrueDimension]
    height: float
    requirements: list[TrueRow]
    fields: dict[str, str]
    geometry: list[TrueLine]

    def under(self, box: Box) -> list[TrueRow]:
        """The rows that a box lies on, from its start to its end."""
        found = [row for row in self.rows if _lie_on_each_other(row.box, box)]
        return sorted(found, key=lambda row: box.local(row.box.centre)[0])

    def bears_out(self, string: str, box: Box) -> bool:
        """Whether the string is whole words of what is lettered there."""
        words = " ".join(row.string for row in self.under(box)).split()
        runs = (words[start:end] for start in range(len(words)) for end in range(start + 1, len(words) + 1))
        return any(is_same(string, " ".join(run)) for run in runs)


def _lie_on_each_other(one: Box, other: Box) -> bool:
    return bool(
        one.contains(other.centre, 0.1 * one.height) or other.contains(one.centre, 0.1 * other.height)
    )


def is_same(read: str, true: str) -> bool:
    def folded(string: str) -> str:
        return sense(
            "".join(
                char if is_ideograph(char) else as_classes(char) for char in string.upper().rstrip(NUMERATORS)
            )
        )

    return folded(read) == folded(true)


def trials(seeds: range, split: str = "validation") -> Iterator[Trial]:
    """Two sheets in three are drawn to scale, and every other has a title block.

    One that ageing has wiped out is passed over.
    """
    for seed in seeds:
        sheet = draw_sheet(seed, split, *SIZE, is_titled=seed % 2 == 0, to_scale=(1.0, 0.85, 0.0)[seed % 3])
        aged = scanned(sheet, sheet.chance, height=sheet.chance.uniform(*HEIGHTS))
        pixels = len(aged.grey) / sheet.height
        page = Page(f"{split}-{seed}", 1, aged.grey, pixels * 25.4 / LETTER_MM)
        try:
            scan = find_ink(page)
        except NoDrawingError:
            continue
        yield Trial(
            sheet, page, scan, aged.age, np.array([[pixels, 0, 0], [0, -pixels, len(aged.grey)], [0, 0, 1]])
        )
