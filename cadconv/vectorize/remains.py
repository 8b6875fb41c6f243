"""The ink that no line or arc explains: polylines where it is stroke-like, else fills and dots."""

from __future__ import annotations

import math

import cv2
import numpy as np

from cadconv.core.axis import runs
from cadconv.core.loops import compiled, in_place
from cadconv.core.plane import Array
from cadconv.core.scan import EDGE
from cadconv.vectorize.grow import stamp
from cadconv.vectorize.section import WIDTH, X, Y
from cadconv.vectorize.segment import corners
from cadconv.vectorize.skeleton import neighbour_steps

SEEN, BLOT = 2, 255
"""Marks in `drawn`, beside 0 for nothing and 1 for a wire's ink."""
DOT_CORNERS = 8


@compiled()
def _loose_runs(drawn: Array, table: Array, offsets: Array, grain: float, widest: float) -> Array:
    stretches, count = np.empty((len(table) // 3 + 1, 3)), 0
    for chain in range(len(offsets) - 1):
        first, total = offsets[chain], 0.0
        for i in range(first, offsets[chain + 1] + 1):
            if i < offsets[chain + 1] and not drawn[int(table[i, Y] + 0.5), int(table[i, X] + 0.5)]:
                total += table[i, WIDTH]
                continue
            width = total / max(i - first, 1)
            is_rung = offsets[chain] < first < i < offsets[chain + 1] and width < 0.75 * widest
            if i - first >= (2 if is_rung else max(3, 0.6 * width, 0.8 * grain)) and width < widest:
                stretches[count, 0], stretches[count, 1] = (
                    max(first - 1, offsets[chain]),
                    min(i + 1, offsets[chain + 1]),
                )
                stretches[count, 2] = width
                for j in range(int(stretches[count, 0]), int(stretches[count, 1])):
                    stamp(drawn, table[j, X], table[j, Y], width / 2 + 0.3 * grain)
                count += 1
            first, total = i + 1, 0.0
    return stretches[:count]


def loose_strokes(
    drawn: Array, table: Array, offsets: Array, grain: float, widest: float
) -> list[tuple[Array, float]]:
    """The points and width of each stretch of chain outside `drawn`, which it then joins."""
    strokes = []
    for first, stop, width in _loose_runs(drawn, table, offsets, grain, widest).tolist():
        run = table[int(first) : int(stop)]
        strokes.append((run[corners(run, 0.2 * grain)][:, [X, Y]].astype(float), width))
    return strokes


@in_place(forceinline=True)
def _is_ink(darkness: Array, p: int, columns: int) -> bool:
    """Never on the border, so that every pixel of ink has eight neighbours."""
    return bool(
        darkness[p] >= EDGE and columns < p < len(darkness) - columns and 0 < p % columns < columns - 1
    )


@compiled()
def _mark_blots(
    drawn: Array, darkness: Array, columns: int, stroke: float, grain: float, reach: int
) -> Array:
    """Mark bulky undrawn ink, with the drawn ink within `reach`. Returns lone dots: x, y, area."""
    inked = 0
    for p in range(len(darkness)):
        inked += darkness[p] >= EDGE
    steps, queue = neighbour_steps(columns), np.empty(inked, np.int32)
    dots, count, blots = np.empty((inked // 2 + 1, 3), np.float32), 0, 0
    for first in range(len(darkness)):
        if darkness[first] < EDGE or drawn[first] or not _is_ink(darkness, first, columns):
            continue
        drawn[first], queue[blots], head, tail = SEEN, first, blots, blots + 1
        lone, core, x, y, square = True, 0, 0.0, 0.0, 0.0
        while head < tail:
            p, around = queue[head], 0
            dx, dy = p % columns - first % columns, p // columns - first // columns
            head, x, y, square = head + 1, x + dx, y + dy, square + dx * dx + dy * dy
            for step in steps:
                is_ink = _is_ink(darkness, p + step, columns)
                if is_ink and drawn[p + step] == 1:
                    lone = False
                elif is_ink:
                    around += 1
                    if not drawn[p + step]:
                        drawn[p + step], queue[tail] = SEEN, p + step
                        tail += 1
            core += around >= 6
        area = tail - blots
        is_round = math.tau * (square - (x * x + y * y) / area) < 1.15 * area * area
        if lone and (area < 2 * stroke**2 or (is_round and area < 12 * stroke**2)):
            dots[count, 0], dots[count, 1] = first % columns + x / area, first // columns + y / area
            dots[count, 2] = area
            count += area > 1
        elif lone or core > 0.5 * grain**2:
            blots = tail
    drawn[:] = 0
    for i in range(blots):
        drawn[queue[i]] = BLOT
    head = 0
    for ring in range(reach):
        tail = blots
        for i in range(head, tail):
            for k in range(0, 8, 2 - ring % 2):
                p = queue[i] + steps[k]
                if _is_ink(darkness, p, columns) and not drawn[p]:
                    drawn[p], queue[blots] = BLOT, p
                    blots += 1
        head = tail
    return dots[:count]


def _holds_paper(contour: Array, darkness: Array) -> bool:
    """A hole without paper is only where wires cross inside a blot."""
    x, y, width, height = cv2.boundingRect(contour)
    inside = cv2.fillPoly(np.zeros((height, width), np.uint8), [contour], (1,), offset=(-x, -y))
    return bool(darkness[y : y + height, x : x + width][inside > 0].min() < EDGE)


def fills(drawn: Array, darkness: Array, stroke: float, grain: float, pen: float) -> list[list[Array]]:
    """The rings of each blot and dot outside `drawn`, which is overwritten."""
    reach = math.ceil(pen / 2 + 0.3 * grain)
    dots = _mark_blots(drawn.reshape(-1), darkness.reshape(-1), drawn.shape[1], stroke, grain, reach)
    turn = np.arange(DOT_CORNERS) * math.tau / DOT_CORNERS
    circle = np.column_stack([np.cos(turn), np.sin(turn)]) / math.sqrt(DOT_CORNERS * math.sin(turn[1]) / 2)
    found = [[circle * math.sqrt(area) + (x, y)] for x, y, area in dots.tolist()]
    for top, bottom in runs(drawn.max(axis=1) > 0).tolist()[::-1]:  # OpenCV copies what it is given
        found += _regions(drawn[top:bottom], top, darkness, stroke)
    return found


def _regions(band: Array, top: int, darkness: Array, stroke: float) -> list[list[Array]]:
    contours, hierarchy = cv2.findContours(band, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE, offset=(0, top))
    regions: dict[int, list[Array]] = {}
    for number in sorted(range(len(contours)), key=lambda n: hierarchy[0, n, 3] >= 0):
        ring = cv2.approxPolyDP(contours[number], 0.25 * stroke, True)[:, 0].astype(float)
        parent = hierarchy[0, number, 3]
        if parent < 0 and len(ring) > 2:
            regions[number] = [ring]
        elif parent in regions and len(ring) > 2 and _holds_paper(contours[number], darkness):
            regions[parent].append(ring)
    return list(regions.values())
