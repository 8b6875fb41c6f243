"""The third step of Dori and Liu: a row becomes a fine textbox with its fine charboxes in reading order."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cadconv.graph import Owner, PrimitiveGraph
from cadconv.model.plane import Array, Box, point
from cadconv.model.primitives import Bar, Fill
from cadconv.model.text import Textbox
from cadconv.text.charboxes import outline

ASPECT = 1.5
"""A character's height over its width, by ISO and ANSI."""
WIDEST = 1.35
"""A wider charbox, in heights, holds characters that touch."""
ACCENT_ZONE = 0.45
"""How far above the capitals an accent reaches, in heights."""
STEEPEST = math.radians(100)
"""Text reads from the bottom or from the right of the sheet: its angle is within half a turn below this."""


def readable(angle: float) -> float:
    """Of an angle and its opposite, the one that drafters write at."""
    return STEEPEST - (STEEPEST - angle) % math.pi if not STEEPEST - math.pi < angle <= STEEPEST else angle


def extents(strokes: Sequence[int], graph: PrimitiveGraph, angle: float) -> Array:
    """(n, 4): left, bottom, right and top of each stroke's ink in axes turned by `angle`."""
    outlines = [outline(graph[i]) for i in strokes]
    starts = np.cumsum([0, *map(len, outlines[:-1])])
    local = np.array([p for points in outlines for p in points]) @ Box((0, 0), angle, 0, 0).axes.T
    half_pens = np.array([[graph[i].width / 2] for i in strokes])
    return np.hstack(
        [np.minimum.reduceat(local, starts) - half_pens, np.maximum.reduceat(local, starts) + half_pens]
    )


def _normal_charboxes(strokes: Array) -> Array:
    """Strokes that overlap along the row are of one character."""
    boxes: list[list[float]] = []
    for left, bottom, right, top in sorted(strokes.tolist()):
        if boxes and left < boxes[-1][2] + 0.5:
            last = boxes[-1]
            last[1:] = min(last[1], bottom), max(last[2], right), max(last[3], top)
        else:
            boxes.append([left, bottom, right, top])
    return np.array(boxes)


def _tall(boxes: Array) -> Array:
    heights = boxes[:, 3] - boxes[:, 1]
    return boxes[heights > 0.55 * heights.max()]


def fine_textbox(strokes: Sequence[int], graph: PrimitiveGraph, angle: float) -> Textbox:
    boxes = _normal_charboxes(extents(strokes, graph, angle))
    tall = _tall(boxes)
    bottoms, tops = np.sort(tall[:, 1]), np.sort(tall[:, 3])
    bottom, top = bottoms[(len(tall) - 1) // 2], tops[min(len(tall) * 3 // 4, len(tall) - 1)]
    axes = Box((0, 0), angle, 0, 0).axes

    def turned_back(left: float, low: float, right: float, high: float) -> Box:
        return Box(point(np.array([left, low]) @ axes), angle, float(right - left), float(high - low))

    height = max(top - bottom, 1.0)
    charboxes = []
    for left, low, right, high in boxes.tolist():
        count = round((right - left) * ASPECT / height) if right - left > WIDEST * height else 1
        width = (right - left) / count
        charboxes += [turned_back(left + k * width, low, left + (k + 1) * width, high) for k in range(count)]
    box = turned_back(boxes[0, 0], bottom, boxes[:, 2].max(), bottom + height)
    return Textbox(box, tuple(sorted(strokes)), tuple(charboxes))


def angle_of_characters(strokes: Sequence[int], graph: PrimitiveGraph, angle: float) -> float:
    """The slope of the baseline through a long row's characters; `angle` where they do not depart from it."""
    tall = _tall(_normal_charboxes(extents(strokes, graph, angle)))
    if len(tall) < 4:
        return angle
    half = len(tall) // 2
    steps = tall[-half:] - tall[:half]
    slope = float(np.median(steps[:, [1, 3]] / steps[:, [0, 2]].mean(axis=1, keepdims=True)))
    drift = abs(slope) * (tall[-1, 2] - tall[0, 0]) / np.median(tall[:, 3] - tall[:, 1])
    return angle + math.atan(slope) if drift > 0.25 else angle


def bars_beside(text: Textbox, graph: PrimitiveGraph) -> list[float]:
    """The angles of the bars that run just beneath or above the text, the nearest first."""
    box, found = text.box, []
    size = max(box.height, min(box.width, 2 * box.height))
    x, y = box.centre
    for number in graph.near(box.grown(0, size).bounds):
        bar = graph[number]
        if not isinstance(bar, Bar) or number in text.strokes or graph.owner(number) is Owner.HATCH:
            continue
        (c, s), dx, dy = bar.direction, x - bar.start[0], y - bar.start[1]
        along, away = dx * c + dy * s, abs(dy * c - dx * s)
        if (
            bar.length > max(size, 0.8 * box.width)
            and 0 < along < bar.length
            and 0.35 * box.height < away < 1.3 * size
        ):
            found.append((away, readable(bar.angle)))
    return [angle for _, angle in sorted(found)]


def strokes_within(box: Box, graph: PrimitiveGraph, owners: Sequence[Owner | None] = (None,)) -> list[int]:
    """The strokes that lie wholly in a box."""
    bounds = box.bounds
    near = [i for i in graph.near(bounds) if graph.owner(i) in owners]
    spare = (graph.bounds[near] - bounds) * (1, 1, -1, -1)
    near = np.array(near, int)[(spare >= 0).all(axis=1)].tolist()
    if not near or abs(math.sin(2 * box.angle)) < 1e-3:
        return near
    local = extents(near, graph, box.angle) - np.tile(box.axes @ box.origin, 2)
    inside = (local[:, :2] >= 0).all(axis=1) & (local[:, 2:] <= (box.width, box.height)).all(axis=1)
    return np.array(near)[inside].tolist()


def with_scraps(text: Textbox, graph: PrimitiveGraph, taken: set[int]) -> Textbox:
    """Add the free strokes in the box, parts of characters that touch graphics, and the accents over it."""
    box, height = text.box, text.box.height
    near = (
        set(strokes_within(box.grown(0.25 * height, ACCENT_ZONE * height), graph)) - taken - set(text.strokes)
    )
    if not near:
        return text
    scraps, accents = [], {}
    local = (extents(sorted(near), graph, box.angle) - np.tile(box.axes @ box.origin, 2)) / height
    for number, (left, bottom, right, top) in zip(sorted(near), local.tolist(), strict=True):
        if bottom > -0.15 and top < 1.15 and left > -0.1 and right < box.width / height + 0.1:
            scraps.append(number)
        elif (
            bottom > 0.75
            and top - bottom < 0.3
            and right - left < 0.6
            and near.issuperset(graph.touching(number))
        ):
            accents[number] = (
                left,
                top,
                isinstance(graph[number], Fill) or graph[number].length < 0.1 * height,
            )

    def is_dust(number: int) -> bool:
        """Over a capital, dots come in pairs."""
        x, y, is_dot = accents[number]
        return (
            is_dot
            and sum(abs(left - x) < 0.45 and abs(top - y) < 0.08 for left, top, _ in accents.values()) < 2
        )

    kept = [number for number in accents if not is_dust(number)]
    room = max([1.0, *(accents[number][1] / 1.22 for number in kept)])  # so that the reader sees them whole
    return replace(
        text, box=replace(box, height=height * room), strokes=tuple(sorted([*text.strokes, *scraps, *kept]))
    )


def without_strays(text: Textbox, graph: PrimitiveGraph) -> Textbox:
    """Give back strokes over or under a read row that none of its characters accounts for."""
    if not (text.is_read and text.strokes and re.fullmatch(r"[A-Z0-9 .+\-]+", text.string)):
        return text
    box = text.box
    spans = (extents(text.strokes, graph, box.angle)[:, [1, 3]] - box.axes[1] @ box.origin) / box.height
    own = [
        number
        for number, (bottom, top) in zip(text.strokes, spans.tolist(), strict=True)
        if (bottom < 1.05 and top > -0.05) or graph[number].length < 0.25 * box.height
    ]
    return replace(text, strokes=tuple(own))
