"""Run the text stage on a drawn sheet."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from drafting import Sheet, plot, scanned, sheet_to_pixel

from cadconv import pipeline
from cadconv.core.plane import Box, transform
from cadconv.core.scan import Page, Scan
from cadconv.core.text import Textbox
from cadconv.graph import PrimitiveGraph
from cadconv.raster import find_ink
from cadconv.text import find_texts


@dataclass
class Traced:
    graph: PrimitiveGraph
    scan: Scan
    paper_to_sheet: np.ndarray

    def box(self, record: dict) -> Box:
        """Where a lettered row lies among the primitives."""
        corners = transform(self.paper_to_sheet, record["box"])
        x, y = corners[1] - corners[0]
        return Box.around(corners, float(np.arctan2(y, x)))


def traced(sheet: Sheet, dpi: float = 300, kind: str | None = None, seed: int = 0) -> Traced:
    grey = scanned(plot(sheet, dpi), kind, seed) if kind else plot(sheet, dpi)
    graph, scan = pipeline.traced(find_ink(Page("drawn", 1, grey, dpi)), "drawn")
    matrix = scan.image_to_sheet @ scan.input_to_image @ sheet_to_pixel(sheet, dpi)
    return Traced(graph, scan, matrix)


def lone_row(string: str) -> tuple[Scan, Textbox]:
    """A sheet with nothing else on it, and the row as it is found there, unread."""
    sheet = Sheet(120, 40)
    sheet.rectangle((2, 2), (118, 38))
    sheet.text(string, (10, 18), 3.5)
    page = traced(sheet)
    (text,) = find_texts(page.graph, page.scan, None)
    return page.scan, text
