"""The second step of Dori and Liu: neighbouring charboxes are grouped into rows.

A row is grown from every likely charbox along every likely direction. Rows that share strokes compete,
and the one that looks most like lettering wins. Lengths here are in heights of the row.

band   the strip between a row's baseline and the top of its capitals
cell   the charboxes at one place along a row: a character in one piece or in several
"""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

import numpy as np

from cadconv.graph import PrimitiveGraph
from cadconv.graph.contact import chords
from cadconv.model.scan import Scan
from cadconv.text.charboxes import QUARTER, STEP, Charboxes, Extent, Kind

SMALLEST = 0.35
"""The lowest row, in the sheet's character heights."""
SMALLEST_IN_PIXELS = 6
"""Nothing lower can be read, whatever the sheet."""
WORD_GAP = 1.05
LETTER_GAP = 0.45
OVERHANG = 0.42
"""How far a descender, an accent or a bracket leaves the band."""
IN_LINE = 0.16
"""Tops or bottoms that differ by less are level."""
UPRIGHT, FROM_THE_RIGHT, SLANTED = 1.0, 0.85, 0.7
"""How usual each direction is."""
SURE = 0.55
"""The charboxes of a row of this merit are not tried at a slant."""


@dataclass
class Cell:
    members: list[int]
    left: float
    right: float
    bottom: float
    top: float
    is_loose: bool
    is_plain: bool

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom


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


class RowGrower:
    def __init__(self, boxes: Charboxes, graph: PrimitiveGraph, scan: Scan) -> None:
        self.boxes, self.graph, self.char_height = boxes, graph, scan.char_height
        self.taken: set[int] = set()
        """Strokes that are in a row already."""

    def is_free(self, number: int) -> bool:
        return self.taken.isdisjoint(self.boxes[number].strokes)

    def grow(self, seed: int, direction: int) -> Row | None:
        _, _, bottom, top = self.boxes.extent(seed, direction)
        height = top - bottom
        if height < max(SMALLEST * self.char_height, SMALLEST_IN_PIXELS):
            return None
        cells = self._cells(self._in_band(seed, direction), direction, height, seed)
        cells = self._run_through(seed, cells, direction, bottom, height)
        if not cells:
            return None
        return Row(seed, direction, cells, height, self._merit(cells, direction, height))

    def _in_band(self, seed: int, direction: int) -> dict[int, Extent]:
        """Extents are measured from the band's baseline, which follows the characters where a hand drifts."""
        left, right, bottom, top = self.boxes.extent(seed, direction)
        height, baselines = top - bottom, {seed: bottom}
        found = {seed: (left, right, 0.0, height)}
        strokes, queue = set(self.boxes[seed].strokes), [seed]
        for member in queue:
            baseline = baselines[member]
            for other in self.boxes.neighbours(member):
                if other in found:
                    continue
                start, end, low, high = self.boxes.extent(other, direction)
                low, high = (low - baseline) / height, (high - baseline) / height
                box = self.boxes[other]
                overhang = OVERHANG if box.kind is Kind.LOOSE or not box.is_plain else IN_LINE
                if low < -overhang or high > 1 + overhang or high < 0 or low > 1 or high - low > 1.55:
                    continue
                if max(start - right, left - end) > WORD_GAP * height:
                    continue
                if not (self.taken.isdisjoint(box.strokes) and strokes.isdisjoint(box.strokes)):
                    continue
                is_level = abs(low) < IN_LINE and abs(high - 1) < IN_LINE
                baselines[other] = baseline + (low + high - 1) * height / 3 * is_level
                found[other] = start, end, low * height, high * height
                left, right = min(left, start), max(right, end)
                strokes.update(box.strokes)
                queue.append(other)
        return found

    def _cells(self, extents: dict[int, Extent], direction: int, height: float, seed: int) -> list[Cell]:
        cells: list[Cell] = []
        for number, (left, right, bottom, top) in sorted(extents.items(), key=lambda item: item[1]):
            box = self.boxes[number]
            is_loose = box.kind is Kind.LOOSE
            last = cells[-1] if cells else None
            if last and min(last.right, right) - left > 0.5 * min(last.width, right - left):
                last.members.append(number)
                last.right, last.bottom, last.top = (
                    max(last.right, right),
                    min(last.bottom, bottom),
                    max(last.top, top),
                )
                last.is_loose, last.is_plain = last.is_loose and is_loose, last.is_plain and box.is_plain
            else:
                cells.append(Cell([number], left, right, bottom, top, is_loose, box.is_plain))
        return cells

    def _run_through(
        self, seed: int, cells: list[Cell], direction: int, baseline: float, height: float
    ) -> list[Cell]:
        """The unbroken stretch of cells that holds the seed, without the graphics at its ends."""
        at = next(i for i, cell in enumerate(cells) if seed in cell.members)
        run = [cells[at]]
        for side in (cells[at + 1 :], cells[:at][::-1]):
            kept: list[Cell] = []
            pending: list[Cell] = []
            last = cells[at]
            for cell in side:
                if _is_other_row(cell, height):
                    break
                previous = pending[-1] if pending and pending[-1].is_loose else last
                gap = max(cell.left - previous.right, previous.left - cell.right) / height
                if gap > (WORD_GAP if cell.is_loose or previous.is_loose else 0.8):
                    break
                if gap > LETTER_GAP and self._is_ruled(previous, cell, direction, baseline, height):
                    break
                pending.append(cell)
                if _may_end_row(cell, gap, height, is_first=cell.left < last.left):
                    kept, pending, last = kept + pending, [], cell
            run += kept
        return sorted(run, key=lambda cell: cell.left)

    def _is_ruled(self, one: Cell, other: Cell, direction: int, baseline: float, height: float) -> bool:
        """Whether a long line passes between two cells, as between the columns of a table."""
        start, end = min(one.right, other.right), max(one.left, other.left)
        c, s, middle = math.cos(direction * STEP), math.sin(direction * STEP), baseline + height / 2
        xs, ys = (
            (start * c - middle * s, end * c - middle * s),
            (start * s + middle * c, end * s + middle * c),
        )
        for number in self.graph.near((min(xs), min(ys), max(xs), max(ys))):
            if self.graph[number].length < 1.5 * height:
                continue
            for x0, y0, x1, y1 in chords(self.graph[number]):
                up0, up1 = y0 * c - x0 * s - middle, y1 * c - x1 * s - middle
                if up0 * up1 < 0:
                    share = up0 / (up0 - up1)
                    if start < (x0 + (x1 - x0) * share) * c + (y0 + (y1 - y0) * share) * s < end:
                        return True
        return False

    def _merit(self, cells: list[Cell], direction: int, height: float) -> float:
        tall = [cell for cell in cells if cell.height > 0.55 * height]
        shapes = 0.3 if all(cell.is_plain for cell in tall) else 1.0
        fits = []
        for cell in tall:
            level = (abs(cell.bottom) < IN_LINE * height) + (abs(cell.top - height) < IN_LINE * height)
            upright = min(1.1 * cell.height / cell.width, 1.0)
            fits.append((0.3, 0.75, 1.0)[level] * max(upright**2, 0.4) * (1.0 if cell.is_loose else 0.8))
        gaps = [(b.left - a.right) / height for a, b in pairwise(cells)]
        spacing = 1 - 0.7 * min(max(median(gaps) - 0.3, 0) / 0.5, 1) if gaps else 1.0
        length = (len(tall) + 0.3 * (len(cells) - len(tall))) * spacing
        size = min(height / (0.75 * self.char_height), 1.0)
        usual = {0: UPRIGHT, QUARTER: FROM_THE_RIGHT}.get(direction, SLANTED)
        return sum(fits) / len(fits) * spacing * length / (length + 0.8) * size * usual * shapes


def _is_other_row(cell: Cell, height: float) -> bool:
    """A raised or lowered figure, or a stack of them, such as the deviations after a nominal."""
    if cell.height < 0.52 * height or cell.is_plain:
        return cell.height > 1.6 * height
    is_raised = cell.bottom > 0.3 * height and cell.top > 1.05 * height
    return is_raised or cell.top < 0.55 * height or cell.height > 1.6 * height


def _may_end_row(cell: Cell, gap: float, height: float, is_first: bool) -> bool:
    if cell.height > 0.55 * height:
        return cell.is_loose or (not cell.is_plain and gap < 0.8)
    if not cell.is_loose:
        return not cell.is_plain and gap < 0.35 and cell.height > 0.25 * height
    if cell.height < 0.25 * height and cell.width > 0.3 * height:  # a minus, or the stub of a line
        return is_first and gap < LETTER_GAP and cell.width < 0.95 * height and cell.bottom > 0.2 * height
    return gap < (LETTER_GAP if cell.height < 0.25 * height else 0.7)


def group_rows(boxes: Charboxes, graph: PrimitiveGraph, scan: Scan) -> list[Row]:
    """Rows that share no stroke, the likeliest first."""
    grower = RowGrower(boxes, graph, scan)
    seeds = [
        i
        for i in np.argsort(-boxes.sizes, kind="stable").tolist()
        if boxes[i].kind is not Kind.SCRAP
        and boxes.sizes[i] > SMALLEST * scan.char_height
        and (boxes[i].kind is Kind.LOOSE or not boxes[i].is_plain)
    ]
    rows = list(_grown(grower, [(seed, direction) for direction in (0, QUARTER) for seed in seeds]))
    settled = {member for row in rows if row.merit > SURE and len(row.cells) > 2 for member in row.members}
    rows += _grown(grower, list(_slants(boxes, [seed for seed in seeds if seed not in settled])))

    wholes: dict[int, list[Row]] = defaultdict(list)
    for row in rows:
        for member in row.members:
            wholes[member].append(row)
    queue = [(-_standing(row, wholes[row.seed]), i, row) for i, row in enumerate(rows)]
    heapq.heapify(queue)
    chosen = []
    while queue:
        _, i, row = heapq.heappop(queue)
        if all(map(grower.is_free, row.members)):
            chosen.append(row)
            grower.taken.update(stroke for member in row.members for stroke in boxes[member].strokes)
        elif grower.is_free(row.seed) and (rest := grower.grow(row.seed, row.direction)):
            heapq.heappush(queue, (-rest.merit, i, rest))
    return chosen


def _standing(row: Row, rivals: list[Row]) -> float:
    """A row yields to a longer one that holds it, unless that is far less like lettering."""
    members = set(row.members)
    holders = [
        rival.merit
        for rival in rivals
        if rival.direction == row.direction and rival.merit > 0.6 * row.merit and members < set(rival.members)
    ]
    return min(row.merit, 0.99 * max(holders)) if holders else row.merit


def _grown(grower: RowGrower, starts: list[tuple[int, int]]) -> Iterator[Row]:
    """A seed that is as tall as a row that holds it would only grow that row again."""
    done = set()
    for seed, direction in starts:
        if (seed, direction) not in done and (row := grower.grow(seed, direction)):
            yield row
            for member in row.members:
                _, _, bottom, top = grower.boxes.extent(member, direction)
                if abs(top - bottom - row.height) < IN_LINE * row.height:
                    done.add((member, direction))


def _slants(boxes: Charboxes, seeds: list[int]) -> Iterator[tuple[int, int]]:
    """Each direction off the axes in which two close charboxes of one size have level tops and bottoms."""
    is_seed = set(seeds)
    pairs = [(a, b) for a in seeds for b in boxes.neighbours(a) if a < b and b in is_seed]
    pairs = [(a, b) for a, b in pairs if not (boxes[a].is_plain and boxes[b].is_plain)]
    if not pairs:
        return
    first, second = np.array(pairs).T
    alike = np.abs(np.log(boxes.sizes[first] / boxes.sizes[second])) < 0.45
    first, second = first[alike], second[alike]
    a, b = boxes.reach[first], boxes.reach[second]
    half = 2 * QUARTER
    top_a, top_b = a[:, QUARTER : QUARTER + half], b[:, QUARTER : QUARTER + half]
    under_a, under_b = (np.roll(reach, QUARTER, axis=1)[:, :half] for reach in (a, b))
    height = np.maximum(top_a + under_a, top_b + under_b)
    tops, bottoms = top_a - top_b, under_b - under_a
    misfit = (np.abs(tops) + np.abs(bottoms) + 0.25 * np.abs(tops + bottoms)) / height
    gap = -np.minimum(a[:, :half] + b[:, half:], b[:, :half] + a[:, half:]) / height
    for i, direction in enumerate(misfit.argmin(axis=1).tolist()):
        is_off_axis = 1 < direction % QUARTER < QUARTER - 1
        if is_off_axis and misfit[i, direction] < 0.4 and -0.2 < gap[i, direction] < 0.8:
            is_taller = top_a[i, direction] + under_a[i, direction] >= height[i, direction]
            yield int(first[i] if is_taller else second[i]), direction
