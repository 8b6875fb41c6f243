"""The second step of Dori and Liu: charboxes are grouped into rows.

A row is grown from every likely charbox along every likely direction. Rows that share strokes compete,
and the one that looks most like lettering wins.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from statistics import median

import numpy as np

from cadconv.graph import PrimitiveGraph
from cadconv.model.scan import Scan
from cadconv.text.charboxes import QUARTER, Charboxes, Kind
from cadconv.text.rows import IN_LINE, SMALLEST, Cell, Row, RowGrower

SURE = 0.55
"""The charboxes of a row of this merit are not tried at a slant."""


def group_rows(boxes: Charboxes, graph: PrimitiveGraph, scan: Scan) -> tuple[list[Row], list[Row]]:
    """Rows that share no stroke, then their rivals: other ways to group those that are not beyond doubt."""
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

    certain = list(filter(_is_certain, chosen))
    grower.taken = {stroke for row in certain for member in row.members for stroke in boxes[member].strokes}
    for row in chosen:
        clear = [cell for cell in row.cells if cell.is_loose and cell.is_tall]
        if clear and not row.is_loose:
            seed = max(clear[len(clear) // 2].members, key=lambda member: boxes.sizes[member])
            rows += filter(None, [grower.grow(seed, row.direction, only_loose=True)])
    rivals = [row for row in rows if all(map(grower.is_free, row.members))]
    rivals += filter(None, map(_trimmed, chosen))
    return chosen, sorted(rivals, key=lambda row: -row.merit)


def _is_certain(row: Row) -> bool:
    """An upright row of square cells may as well be a column of short labels."""
    is_column = row.direction != 0 and median(cell.width for cell in row.cells) > 0.75
    return row.merit > SURE and row.is_loose and len(row.cells) > 2 and not is_column


def _trimmed(row: Row) -> Row | None:
    """The row without the cells at its ends that may as well be graphics, if it has any."""

    def is_character(cell: Cell) -> bool:
        stands = abs(cell.bottom) < IN_LINE and cell.is_tall and cell.width < 1.2 and not cell.is_plain
        return stands or (cell.is_loose and cell.width < 0.5 and not cell.is_tall)

    kept = [i for i, cell in enumerate(row.cells) if is_character(cell)]
    cells = row.cells[kept[0] : kept[-1] + 1] if kept else []
    return (
        replace(row, cells=cells) if len(cells) < len(row.cells) and any(c.is_tall for c in cells) else None
    )


def _standing(row: Row, rivals: list[Row]) -> float:
    """A row yields to a longer one that holds it, unless that is far less like lettering."""
    members = set(row.members)
    holders = [
        rival.merit
        for rival in rivals
        if rival.direction == row.direction
        and rival.merit > 0.6 * row.merit
        and rival.height < 2.5 * row.height
        and members < set(rival.members)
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
        if is_off_axis and misfit[i, direction] < 0.33 and -0.2 < gap[i, direction] < 0.8:
            is_taller = top_a[i, direction] + under_a[i, direction] >= height[i, direction]
            yield int(first[i] if is_taller else second[i]), direction
