"""Growing one row from a charbox along a direction. Lengths here are in heights of the row.

band   the strip between a row's baseline and the top of its capitals
cell   the charboxes at one place along a row: a character in one piece or in several
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean, median

from cadconv.graph import PrimitiveGraph
from cadconv.graph.contact import chords
from cadconv.model.scan import Scan
from cadconv.text.charboxes import QUARTER, STEP, Charboxes, Extent, Kind

SMALLEST = 0.35
"""The lowest row, in the sheet's character heights."""
SMALLEST_IN_PIXELS = 6
"""Nothing lower can be read, whatever the sheet."""
LARGE = 1.8
"""From so many character heights on, a charbox is likelier a figure than a letter."""
WORD_GAP = 1.05
LETTER_GAP = 0.45
OVERHANG = 0.5
"""How far a descender, an accent or a bracket leaves the band."""
SPECK = 0.22
"""The most that a dot measures."""
IN_LINE = 0.16
"""Tops or bottoms that differ by less are level."""
UPRIGHT, FROM_THE_RIGHT, SLANTED = 1.0, 0.85, 0.75
"""How usual each direction is."""
ALONE = 0.5
"""The fit of a character that has no other to be in line with."""


@dataclass
class Cell:
    """Measured in heights of the row, and upwards from its baseline."""

    members: list[int]
    left: float
    right: float
    bottom: float
    top: float
    is_loose: bool
    is_plain: bool
    pen: float
    tallest: float
    """The height of its tallest charbox."""

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    @property
    def is_tall(self) -> bool:
        return self.height > 0.55

    @property
    def is_dash(self) -> bool:
        return self.height < 0.45 and self.width > max(2 * self.height, 0.3)

    def gap_to(self, other: Cell) -> float:
        return max(self.left - other.right, other.left - self.right)


@dataclass
class Row:
    seed: int
    direction: int
    cells: list[Cell]
    height: float
    merit: float
    """From 0 to 1: how much it looks like lettering."""

    @property
    def members(self) -> list[int]:
        return [member for cell in self.cells for member in cell.members]

    @property
    def is_loose(self) -> bool:
        return all(cell.is_loose for cell in self.cells)


class RowGrower:
    def __init__(self, boxes: Charboxes, graph: PrimitiveGraph, scan: Scan) -> None:
        self.boxes, self.graph, self.char_height = boxes, graph, scan.char_height
        self.taken: set[int] = set()
        """Strokes that are in a row already."""

    def is_free(self, number: int) -> bool:
        return self.taken.isdisjoint(self.boxes[number].strokes)

    def grow(self, seed: int, direction: int, *, only_loose: bool = False) -> Row | None:
        _, _, bottom, top = self.boxes.extent(seed, direction)
        height = top - bottom
        if height < max(SMALLEST * self.char_height, SMALLEST_IN_PIXELS):
            return None
        row = Row(seed, direction, [], height, 0.0)
        row.cells = self._unbroken(self._cells(self._in_band(seed, direction, only_loose)), row, bottom)
        row.merit = _merit(row, height > LARGE * self.char_height) * min(
            height / (0.75 * self.char_height), 1.0
        )
        return row

    def _in_band(self, seed: int, direction: int, only_loose: bool) -> dict[int, Extent]:
        """The band's baseline follows the characters, since a hand drifts."""
        left, right, bottom, top = self.boxes.extent(seed, direction)
        height, baselines = top - bottom, {seed: bottom}
        found = {seed: (left / height, right / height, 0.0, 1.0)}
        is_frame, inside = height > LARGE * self.char_height, (left, right)  # such as a balloon
        strokes, queue = set(self.boxes[seed].strokes), [seed]
        for member in queue:
            baseline = baselines[member]
            for other in self.boxes.neighbours(member):
                if other in found:
                    continue
                start, end, low, high = self.boxes.extent(other, direction)
                low, high = (low - baseline) / height, (high - baseline) / height
                box = self.boxes[other]
                overhang = OVERHANG if box.kind is Kind.LOOSE or not box.is_plain else 0.25
                if low < -overhang or high > 1 + overhang or high < 0 or low > 1 or high - low > 1.55:
                    continue
                if is_frame and inside[0] < start < end < inside[1] and high - low < 0.7 and not box.is_plain:
                    continue
                if max(high - low, (end - start) / height) < SPECK and not -0.2 < low < 1 - SPECK / 2:
                    continue
                if max(start - right, left - end) > WORD_GAP * height or (
                    only_loose and box.kind is not Kind.LOOSE
                ):
                    continue
                if not (self.taken.isdisjoint(box.strokes) and strokes.isdisjoint(box.strokes)):
                    continue
                is_level = abs(low) < IN_LINE and abs(high - 1) < IN_LINE
                baselines[other] = baseline + (low + high - 1) * height / 3 * is_level
                found[other] = start / height, end / height, low, high
                left, right = min(left, start), max(right, end)
                strokes.update(box.strokes)
                queue.append(other)
        return found

    def _cells(self, extents: dict[int, Extent]) -> list[Cell]:
        cells: list[Cell] = []
        for number, (left, right, bottom, top) in sorted(extents.items(), key=lambda item: item[1]):
            box = self.boxes[number]
            is_loose = box.kind is Kind.LOOSE
            last = cells[-1] if cells else None
            if last and min(last.right, right) - left > 0.5 * min(last.width, right - left):
                last.members.append(number)
                last.tallest = max(last.tallest, top - bottom)
                last.right = max(last.right, right)
                last.bottom, last.top = min(last.bottom, bottom), max(last.top, top)
                last.is_loose, last.pen = last.is_loose and is_loose, min(last.pen, box.pen)
                last.is_plain = last.is_plain and box.is_plain and len(last.members) < 3
            else:
                cells.append(
                    Cell([number], left, right, bottom, top, is_loose, box.is_plain, box.pen, top - bottom)
                )
        return cells

    def _unbroken(self, cells: list[Cell], row: Row, baseline: float) -> list[Cell]:
        """The stretch of cells that holds the seed, without the graphics at its ends."""
        at = next(i for i, cell in enumerate(cells) if row.seed in cell.members)
        run = [cells[at]]
        for side in (cells[at + 1 :], cells[:at][::-1]):
            pending: list[Cell] = []
            previous = cells[at]
            for cell in side:
                gap = cell.gap_to(previous)
                if gap > (WORD_GAP if cell.is_loose or previous.is_loose else 0.8):
                    break
                if _is_raised_or_sunk(cell) or self._is_stacked(cell, row):
                    if _is_sign_of(previous, cell) and previous is not cells[at]:
                        run = [kept for kept in run if kept is not previous]
                    break
                if cell.is_dash and (cell.width > 1.3 or (cell.width > 0.9 and gap > LETTER_GAP)):
                    break
                if cell.is_dash and previous.is_dash and gap > 0.15:  # a dashed line
                    run = [kept for kept in run if kept is not previous or row.seed in kept.members]
                    break
                if gap > LETTER_GAP and self._is_ruled(previous, cell, row, baseline):
                    break
                pending.append(cell)
                if _may_end_row(cell, previous, cells[at].pen):
                    run, pending = run + pending, []
                if cell.is_loose or not pending or gap < LETTER_GAP:
                    previous = cell
        return sorted(run, key=lambda cell: cell.left)

    def _is_stacked(self, cell: Cell, row: Row) -> bool:
        """Whether a small figure has its like just above or below it, as in deviations and fractions."""
        for member in cell.members:
            left, right, bottom, top = self.boxes.extent(member, row.direction)
            size = top - bottom
            if (
                self.boxes[member].is_plain
                or not 0.33 < size / row.height < 0.85
                or right - left > 0.85 * size
            ):
                continue
            for other in self.boxes.neighbours(member):
                start, end, low, high = self.boxes.extent(other, row.direction)
                if (
                    0 < max(low - top, bottom - high) < 0.7 * size
                    and abs(high - low - size) < 0.12 * size
                    and start < right
                    and left < end < start + 0.85 * size
                    and not self.boxes[other].is_plain
                ):
                    return True
        return False

    def _is_ruled(self, one: Cell, other: Cell, row: Row, baseline: float) -> bool:
        """Whether a long line passes between two cells, as between the columns of a table."""
        start, end = min(one.right, other.right) * row.height, max(one.left, other.left) * row.height
        c, s, middle = (
            math.cos(row.direction * STEP),
            math.sin(row.direction * STEP),
            baseline + row.height / 2,
        )
        xs = start * c - middle * s, end * c - middle * s
        ys = start * s + middle * c, end * s + middle * c
        clear = 0.15 * row.height  # a line hard by a character may hide a stroke of it
        for number in self.graph.near((min(xs), min(ys), max(xs), max(ys))):
            if self.graph[number].length < 1.5 * row.height:
                continue
            for x0, y0, x1, y1 in chords(self.graph[number]):
                up0, up1 = y0 * c - x0 * s - middle, y1 * c - x1 * s - middle
                if up0 * up1 < 0 and abs(up0 - up1) > 0.7 * math.hypot(x1 - x0, y1 - y0):
                    share = up0 / (up0 - up1)
                    if (
                        start + clear
                        < (x0 + (x1 - x0) * share) * c + (y0 + (y1 - y0) * share) * s
                        < end - clear
                    ):
                        return True
        return False


def _merit(row: Row, is_large: bool) -> float:
    """A large row whose cells are piles of small charboxes is a paragraph beside a bracket or a figure."""
    cells = row.cells
    others = [cell for cell in cells if row.seed not in cell.members]
    judged = [cell for cell in others if cell.is_tall or (cell.height > 0.3 and not cell.is_plain)]
    tall = [cell for cell in cells if cell.is_tall]
    fits = []
    for cell in judged:
        worse, better = sorted(math.exp(-((off / 0.12) ** 2)) for off in (cell.bottom, cell.top - 1))
        fit = 0.25 + 0.5 * better + 0.25 * worse if cell.is_tall else 0.4
        fits.append(0.1 if is_large and cell.tallest < 0.45 else fit)
    forms = [max(min(1.1 * c.height / c.width, 1.0) ** 2, 0.4) * (1.0 if c.is_loose else 0.8) for c in tall]
    gaps = [a.gap_to(b) for a, b in pairwise(cells)]
    spacing = 1 - 0.6 * min(max(median(gaps) - 0.35, 0) / 0.5, 1) if gaps else 1.0
    length = (len(tall) + 0.3 * (len(cells) - len(tall))) * spacing
    usual = {0: UPRIGHT, QUARTER: FROM_THE_RIGHT}.get(row.direction, SLANTED)
    shapes = 0.3 if all(cell.is_plain for cell in tall) else 1.0
    return fmean(fits or [ALONE]) * fmean(forms) * spacing * length / (length + 0.8) * usual * shapes


def _is_raised_or_sunk(cell: Cell) -> bool:
    """A figure of another row: a superscript, or a deviation after a nominal."""
    if cell.height > 1.6:
        return True
    if cell.height < 0.45 or cell.is_plain:
        return (
            cell.bottom > 0.6 and cell.top > 1.22 and (cell.is_dash or not cell.is_plain) and cell.width > 0.3
        )
    return (cell.bottom > 0.3 and cell.top > 1.05) or cell.top < 0.55


def _is_sign_of(cell: Cell, figure: Cell) -> bool:
    """Whether a cell holds the plus or minus of a deviation that follows it."""
    is_small = cell.tallest < 0.5 and 0.25 < cell.width < 0.65
    return is_small and cell.left < figure.left and cell.gap_to(figure) < 0.3


def _may_end_row(cell: Cell, previous: Cell, pen: float) -> bool:
    gap = cell.gap_to(previous)
    is_level = abs(cell.bottom) < 0.2 and abs(cell.top - 1) < 0.2
    same_pen = cell.pen < 1.35 * pen
    if not cell.is_loose:
        if cell.is_plain:
            return False
        if not cell.is_tall:
            return same_pen and gap < 0.35 and cell.height > 0.25 and cell.top > 0.8
        return same_pen and gap < 0.8 and (is_level or (abs(cell.bottom) < 0.08 and gap < 0.35))
    if cell.is_tall:
        if cell.width > 1.2 and abs(cell.bottom) > IN_LINE and abs(cell.top - 1) > 0.1:
            return False
        return (same_pen or is_level) and (not cell.is_plain or gap < LETTER_GAP or is_level)
    if cell.is_dash:  # a minus, or the stub of a line
        is_sign = cell.left < previous.left and not previous.is_dash and cell.bottom > 0.2
        return is_sign and gap < LETTER_GAP and cell.width < 0.95
    if cell.top > 0.85 and cell.height > 1.4 * cell.width:  # a prime
        return gap < 0.55
    if cell.height < SPECK:  # a full stop, or dust
        return gap < 0.38 and -0.2 < cell.bottom < 0.07 and previous.height > SPECK
    return gap < 0.7
