"""The third step of Dori and Liu: a row becomes a fine textbox with its fine charboxes in reading order."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cadconv.core.axis import Axis, readable
from cadconv.core.plane import Array, Box, point
from cadconv.core.primitives import Bar
from cadconv.core.text import Textbox
from cadconv.graph import PrimitiveGraph
from cadconv.graph.extents import extents, extents_in, outline, strokes_within

ASPECT = 1.5
"""A character's height over its width, by ISO and ANSI."""
WIDEST = 1.35
"""A wider charbox, in heights, holds characters that touch."""
SQUARE, DRIFT = math.radians(7), 0.3
"""A row that is off an axis by less than this angle, and by so many heights from end to end, was meant to be
on it."""
SAME_HEIGHT = 0.22
"""By this share a row's ink may correct its marked height; by twice it where small letters may mislead."""
_TALL, _SMALL = r"[\dA-ZА-ЯÀ-Þbdfhklбф]", r"[acegmnopqrsuvwxyzав-иклмн-ух-я]"
SURELY_LETTERING = 0.65


def along_its_line(row: Box, graph: PrimitiveGraph) -> Box:
    """Turned onto the axis that it was meant to follow, or onto the slanted bar beneath it."""
    axis = round(row.angle / (math.pi / 2)) * math.pi / 2
    if abs(row.angle - axis) > min(SQUARE * (1 + (row.width < row.height)), DRIFT * row.height / row.width):
        turns = [math.remainder(bar - row.angle, math.pi) for bar in bars_beside(row, graph)]
        pull = min(2 * SQUARE, 2 * DRIFT * row.height / row.width)
        near = [row.angle + turn for turn in turns if abs(turn) < pull]
        axis = near[0] if near else _flattest(row, graph)
    turned = replace(row, origin=(0.0, 0.0), angle=axis)
    return replace(turned, origin=point(np.subtract(row.centre, turned.centre)))


def _flattest(row: Box, graph: PrimitiveGraph) -> float:
    """The angle near the row's own at which its strokes stand lowest."""
    strokes = strokes_within(row.grown(0.2 * row.height, 0.3 * row.height), graph)
    if not strokes or row.width < 1.5 * row.height:
        return row.angle
    points = np.array([at for stroke in strokes for at in outline(graph[stroke])])
    angles = row.angle + np.linspace(-0.7, 0.7, 11) * min(SQUARE, 2 * DRIFT * row.height / row.width)
    return float(angles[np.ptp(points @ [-np.sin(angles), np.cos(angles)], axis=0).argmin()])


def bars_beside(box: Box, graph: PrimitiveGraph) -> list[float]:
    """The angles of the bars that run just beneath or above a box, the nearest first."""
    found = []
    size = max(box.height, min(box.width, 2 * box.height))
    x, y = box.centre
    for number in graph.near(box.grown(0, size).bounds):
        bar = graph[number]
        if not isinstance(bar, Bar) or graph.evidence[number, 0] > SURELY_LETTERING:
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


def _normal_charboxes(strokes: Array) -> list[list[float]]:
    """Strokes that overlap along the row are of one character."""
    boxes: list[list[float]] = []
    for left, bottom, right, top in sorted(strokes.tolist()):
        if boxes and left < boxes[-1][2] + 0.5:
            last = boxes[-1]
            last[1:] = min(last[1], bottom), max(last[2], right), max(last[3], top)
        else:
            boxes.append([left, bottom, right, top])
    return boxes


def fine_textbox(
    strokes: Sequence[int], graph: PrimitiveGraph, angle: float, capitals: float = 0.5
) -> Textbox:
    """The tight box and the charboxes of strokes that read at this angle, of whose characters the given
    share is as tall as `capitals`."""
    boxes = _normal_charboxes(extents(strokes, graph, angle))
    tallest = max(high - low for _, low, _, high in boxes)
    tall = [(low, high) for _, low, _, high in boxes if high - low > 0.55 * tallest]
    bottoms, tops = map(sorted, zip(*tall, strict=True))
    bottom, top = bottoms[(len(tall) - 1) // 2], tops[min(int(len(tall) * (1 - capitals / 2)), len(tall) - 1)]
    axis = Axis((0.0, 0.0), angle)

    def turned_back(left: float, low: float, right: float, high: float) -> Box:
        return Box(axis.at(left, low), angle, right - left, high - low)

    height = max(top - bottom, 1.0)
    charboxes = []
    for left, low, right, high in boxes:
        count = round((right - left) * ASPECT / height) if right - left > WIDEST * height else 1
        width = (right - left) / count
        charboxes += [turned_back(left + k * width, low, left + (k + 1) * width, high) for k in range(count)]
    box = turned_back(boxes[0][0], bottom, boxes[-1][2], bottom + height)
    return Textbox(box, tuple(sorted(strokes)), tuple(charboxes))


def lengthened(text: Textbox, graph: PrimitiveGraph) -> Textbox:
    """Out to the ends of its lettering: the segmenter's row may stop short of a point or an inch mark."""
    box, sure = text.box, [stroke for stroke in text.strokes if graph.evidence[stroke, 0] > SURELY_LETTERING]
    if not sure:
        return text
    spans = extents_in(box, sure, graph)[:, ::2]
    left, right = min(float(spans.min()), 0.0), max(float(spans.max()), box.width)
    return replace(text, box=replace(box, origin=box.at(left, 0), width=right - left))


def refined(text: Textbox, graph: PrimitiveGraph) -> Textbox:
    """With its charboxes, and its box tight about them. A row whose strokes are lost in lines stays as it
    is."""
    if not text.strokes:
        return text
    tall, small = (len(re.findall(letters, text.string)) for letters in (_TALL, _SMALL))
    capitals = min(tall / (tall + small), 0.5) if tall else 0.5
    row, fine = text.box, fine_textbox(text.strokes, graph, text.box.angle, capitals)
    left, bottom = row.place_of(fine.box.origin)
    right, height = left + fine.box.width, fine.box.height
    if (
        max(abs(bottom), abs(bottom + height - row.height))
        > SAME_HEIGHT * (2 if capitals < 0.5 else 1) * row.height
    ):
        bottom, height = 0.0, row.height
    if not 0 < len(text.string.replace(" ", "")) <= len(fine.charboxes):  # some characters have no strokes
        left = 0.0 if left > row.height / 2 else left
        right = row.width if right < row.width - row.height / 2 else right
    box = Box(row.at(left, bottom), row.angle, float(right - left), float(height))
    return replace(text, box=box, charboxes=fine.charboxes)
