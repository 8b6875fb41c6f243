"""What is printed on a sheet before anything is drawn: border, title block and tables."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cadconv.core.drawing import MILLIMETRES, Doubt, Drawing, Layer, Stroke
from cadconv.core.plane import Array, Bounds, Box, grown
from cadconv.core.scan import Scan
from cadconv.core.sheet import Table, TitleBlock
from cadconv.core.text import Textbox
from cadconv.graph import Owner, PrimitiveGraph
from cadconv.sheet.border import find_border
from cadconv.sheet.cells import Cell, bounds_of_all, find_cells, rules_among
from cadconv.sheet.stated_scale import scale_with_loose_ink
from cadconv.sheet.tables import find_tables
from cadconv.sheet.title_block import RATIO, block_among, entries_in
from cadconv.sheet.tolerances import general_tolerances
from cadconv.text.doubt import CLEAR

WIDEST_MARGIN = 8
"""In character heights. Nothing further out from the border is of the sheet."""
SAME_SCALE = 0.06
"""Paper shrinks and copiers stretch by less."""


@dataclass(frozen=True, eq=False)
class Layout:
    """The ruled parts of a sheet: its cells, its title block and its tables."""

    rules: Array
    cells: Sequence[Cell]
    block: Sequence[Cell]
    title_block: TitleBlock | None
    tables: tuple[Table, ...]
    doubts: tuple[Doubt, ...] = ()
    """Of what was read for it alone."""

    @property
    def tabulated(self) -> frozenset[Box]:
        """The boxes of the texts in its tables and its title block."""
        areas = [table.box for table in self.tables]
        texts = (text.box for cell in self.cells for text in cell.texts)
        listed = (box for box in texts if any(area.holds(box.centre) for area in areas))
        return frozenset([*listed, *(text.box for cell in self.block for text in cell.texts)])

    @property
    def stated_scale(self) -> float | None:
        """Part per paper."""
        found = self.title_block and RATIO.fullmatch(self.title_block.scale or "")
        paper, part = (float(number.replace(",", ".")) for number in found.groups()) if found else (0, 0)
        return part / paper if paper and part else None


def find_layout(
    graph: PrimitiveGraph, scan: Scan, texts: Sequence[Textbox], broken_lines: Sequence[Stroke]
) -> Layout:
    """It claims nothing. A worn rule may have been taken for a dashed line, and a table's for hatching."""
    height, read = scan.char_height, [text for text in texts if text.is_read]
    shapes = [graph[number] for number in (*graph.free(), *graph.owned_by(Owner.HATCH))]
    rules = rules_among([*shapes, *(line.shape for line in broken_lines)], height)
    cells = find_cells(rules, read, height)
    block = block_among(cells, scan.bounds, height)
    tables = find_tables(cells, height)
    listed = [table.box for table in tables if table.kind == "parts"]
    own = [
        c for c in block if not any(box.contains(np.reshape(c.bounds, (2, 2)).mean(axis=0)) for box in listed)
    ]
    if (entries := entries_in(own, height)) is None:
        return Layout(rules, cells, [], None, tuple(tables))
    doubts = []
    if scale := scale_with_loose_ink(own, graph, scan):
        entries["scale"], reason = scale, f"read with a confidence of {scale.confidence:.2f}"
        doubts += [Doubt("title", scale.box, reason, 0.3, scale.text)] * (scale.confidence < CLEAR)
    if tolerances := general_tolerances(read):
        entries["tolerances"] = tolerances
    around = Box.around(np.reshape(bounds_of_all(block), (2, 2)), 0.0)
    tables = [t for t in tables if t.kind != "other" or not around.contains(t.box.corners, height).all()]
    return Layout(rules, cells, block, TitleBlock(entries), tuple(tables), tuple(doubts))


def with_layout(drawing: Drawing, layout: Layout) -> Drawing:
    """With its title block and tables, their lines on `FRAME`, and what lies far outside the border on
    `DIRT`."""
    height, block = drawing.scan.char_height, bounds_of_all(layout.block) if layout.block else None
    measured = np.reshape(
        [d.box.centre for d in drawing.dimensions if d.status != "doubtful" or not block], (-1, 2)
    )
    border = find_border(layout.rules, drawing.scan.bounds, block, drawing.texts, measured, height)
    bounds = np.reshape([stroke.shape.bounds for stroke in drawing.strokes], (-1, 4))
    is_frame, is_dirt = np.zeros((2, len(bounds)), bool)
    areas = [cell.bounds for cell in layout.block] + [
        t.box.bounds for t in layout.tables if t.kind != "other"
    ]
    if border:
        areas += [
            cell.bounds for cell in layout.cells if cell.texts and _is_in_a_corner(cell, border, height)
        ]
        beyond = np.maximum(border[:2] - bounds[:, 2:], bounds[:, :2] - border[2:]).max(axis=1)
        is_frame, is_dirt = beyond > -1.2 * height, beyond > WIDEST_MARGIN * height
    if areas:
        is_frame |= _is_within(bounds, np.array(areas), height)

    def placed(stroke: Stroke, frame: bool, dirt: bool) -> Stroke:
        if stroke.layer in (Layer.TEXT, Layer.UNREAD, Layer.DIRT) or not frame:
            return stroke
        return Stroke(stroke.shape, Layer.DIRT if dirt else Layer.FRAME)

    strokes = tuple(map(placed, drawing.strokes, is_frame, is_dirt))
    notes, doubts = _on_scale(drawing, layout)
    doubts += layout.doubts
    if count := sum(stroke.layer is Layer.DIRT for stroke in strokes):
        notes.append(
            f"Strokes that look like dirt, {count:,} in all, are on the DIRT layer, which is switched off."
        )
    return replace(
        drawing,
        strokes=strokes,
        title_block=layout.title_block,
        tables=layout.tables,
        notes=(*drawing.notes, *notes),
        doubts=(*drawing.doubts, *doubts),
    )


def _is_in_a_corner(cell: Cell, border: Bounds, height: float) -> bool:
    is_on = np.abs(np.subtract(cell.bounds, border)) < height
    return bool(
        is_on[::2].any()
        and is_on[1::2].any()
        and np.subtract(cell.bounds[2:], cell.bounds[:2]).min() < 10 * height
    )


def _is_within(bounds: Array, areas: Array, height: float) -> Array:
    """Whether both corners and the middle of each lie in some area."""
    whole = np.array(grown((*areas[:, :2].min(axis=0), *areas[:, 2:].max(axis=0)), height))
    near = np.flatnonzero((bounds[:, :2] > whole[:2]).all(axis=1) & (bounds[:, 2:] < whole[2:]).all(axis=1))
    points = np.stack([bounds[near, :2], bounds[near, 2:], (bounds[near, :2] + bounds[near, 2:]) / 2], axis=1)
    is_held = np.zeros(points.shape[:2], bool)
    for area in areas:
        is_held |= ((points > area[:2] - height) & (points < area[2:] + height)).all(axis=2)
    return np.isin(np.arange(len(bounds)), near[is_held.all(axis=1)])


def _on_scale(drawing: Drawing, layout: Layout) -> tuple[list[str], list[Doubt]]:
    """The stated scale never sizes the drawing: film and copies are reduced."""
    scale, stated = drawing.scale, layout.stated_scale
    if not (stated and layout.title_block):
        return [], []
    entry = layout.title_block.entries["scale"]
    if scale.basis == "paper" and stated != 1:
        ratio = f"1:{stated:g}" if stated > 1 else f"{1 / stated:g}:1"
        return [
            f"The title block says {entry.text}. If the scan is of a full-size sheet, use --scale {ratio}."
        ], []
    times = stated / (scale.factor * MILLIMETRES[scale.units] * drawing.scan.pixels_per_mm)
    if scale.basis != "dimensions" or not drawing.page.dpi or abs(math.log(times)) < SAME_SCALE:
        return [], []
    reason = f"the dimensions show a sheet {times:.0%} the size that this scale needs; it may be a copy"
    return [], [Doubt("title", entry.box, reason, 0.3, entry.text)]
