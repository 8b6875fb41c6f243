"""Stacked fractions: a short bar with a number over it and a number under it.

They are read before the rows around them, whose band they overhang, and joined to their whole number after.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import replace

from cadconv.graph import PrimitiveGraph
from cadconv.model.plane import Box, grown, point
from cadconv.model.primitives import Bar
from cadconv.model.scan import Scan
from cadconv.model.text import Textbox
from cadconv.text.reader import Reader
from cadconv.text.reading import read_texts
from cadconv.text.refine import extents, fine_textbox, readable, strokes_within

DENOMINATORS = ("2", "3", "4", "8", "16", "32", "64")
SHORTEST_BAR, LONGEST_BAR = 0.3, 2.2
"""In character heights."""
FIGURE_HEIGHTS = (0.35, 1.4)
"""Of a numerator or denominator, in character heights."""


def _stacks(graph: PrimitiveGraph, scan: Scan) -> Iterator[tuple[int, Textbox, Textbox]]:
    """Each bar that has something like a number on either side, and nothing through it."""
    size = scan.char_height
    for number in graph.free():
        bar = graph[number]
        if not isinstance(bar, Bar) or not SHORTEST_BAR < bar.length / size < LONGEST_BAR:
            continue
        if len(graph.contacts.adj[number]) > 2 or _ends_meet(number, bar, graph):
            continue
        if abs(math.sin(2 * bar.angle)) > 0.2:  # fractions are written level or upright
            continue
        span = Box.around([bar.start, bar.end], readable(bar.angle))
        reach = min(FIGURE_HEIGHTS[1] * size, 2.2 * bar.length) + 0.4 * size
        near = [i for i in strokes_within(span.grown(0.25 * size, reach), graph) if i != number]
        if len(near) < 2:
            continue
        level = (span.axes @ span.origin)[1]
        heights = (extents(near, graph, span.angle)[:, [1, 3]] - level).tolist()
        upper = _figure(
            [(low, high, i) for i, (low, high) in zip(near, heights, strict=True) if low > -bar.width], size
        )
        lower = _figure(
            [(-high, -low, i) for i, (low, high) in zip(near, heights, strict=True) if high < bar.width], size
        )
        if not (upper and lower) or any(low < -bar.width and high > bar.width for low, high in heights):
            continue
        over, under = (fine_textbox(strokes, graph, span.angle) for strokes in (upper, lower))
        if (
            0.7 < over.box.height / under.box.height < 1.4
            and under.box.height > FIGURE_HEIGHTS[0] * size
            and 0.4 * bar.length < under.box.width < min(1.3 * bar.length + bar.width, 2 * under.box.height)
            and under.box.width > 0.4 * under.box.height
            and not any(j not in lower and j != number for i in lower for j in graph.contacts.adj[i])
            and over.box.width < 1.3 * under.box.width
            and sum(graph[i].length for i in lower) > 1.3 * under.box.height
        ):
            yield number, over, under


def _ends_meet(number: int, bar: Bar, graph: PrimitiveGraph) -> bool:
    """Whether a stroke ends where the bar does, as in a letter."""
    for other in graph.contacts.adj[number]:
        left, bottom, right, top = grown(graph.bounds[other], bar.width / 2)
        if any(left < x < right and bottom < y < top for x, y in (bar.start, bar.end)):
            return True
    return False


def _figure(strokes: list[tuple[float, float, int]], size: float) -> list[int]:
    """From strokes with their least and greatest distances from the bar, those of the figure next to it."""
    members: list[int] = []
    reach = 0.45 * size
    for near, far, number in sorted(strokes):
        if near > reach:
            break
        reach = max(far + 0.08 * size, reach if members else 0)
        members.append(number)
    return members


def read_fractions(graph: PrimitiveGraph, scan: Scan, reader: Reader) -> list[Textbox]:
    stacks = list(_stacks(graph, scan))
    unders = read_texts([under for _, _, under in stacks], graph, scan, reader, either_way=False)
    stacks = [(bar, over, under) for (bar, over, _), under in zip(stacks, unders, strict=True)]
    stacks = [stack for stack in stacks if stack[2].is_read and stack[2].string in DENOMINATORS]
    overs = read_texts([over for _, over, _ in stacks], graph, scan, reader, either_way=False)
    fractions = []
    taken: set[int] = set()
    for (bar, _, under), over in zip(stacks, overs, strict=True):
        readings = [over.string, *(string for string, _ in over.alternatives)]
        readings = [re.sub(r"^[Il|/]$", "1", string) for string in readings[:3]]
        numerator = next(
            (s for s in readings if re.fullmatch(r"[1-9]\d?", s) and int(s) < int(under.string)), None
        )
        strokes = (*over.strokes, bar, *under.strokes)
        if numerator and taken.isdisjoint(strokes):
            taken.update(strokes)
            whole = Box.around([*over.box.corners, *under.box.corners], under.box.angle)
            box = whole.grown(0.4 * whole.width, (under.box.height - whole.height) / 2)
            confidence = under.confidence * (over.confidence if numerator == over.string else 0.7)
            fractions.append(
                Textbox(box, strokes, (over.box, under.box), f"{numerator}/{under.string}", confidence, True)
            )
    return fractions


def _ticks(fraction: Textbox, graph: PrimitiveGraph) -> list[int]:
    """The inch mark after a fraction."""
    stack = fraction.charboxes[0]
    size = stack.height
    start = max(box.width for box in fraction.charboxes) / 2
    origin = point(stack.centre + stack.axes[0] * start - stack.axes[1] * 0.9 * size)
    ticks = strokes_within(Box(origin, stack.angle, 1.7 * size, 2.2 * size), graph)
    ticks = [i for i in ticks if 0.15 * size < graph[i].length < 0.9 * size and not graph.contacts.adj[i]]
    if len(ticks) != 2:
        return []
    left, bottom, right, top = extents(ticks, graph, stack.angle).T
    return ticks if (top - bottom > right - left).all() else []


def with_inch_marks(fractions: list[Textbox], graph: PrimitiveGraph) -> list[Textbox]:
    marked = [(fraction, _ticks(fraction, graph)) for fraction in fractions]
    return [
        replace(text, strokes=(*text.strokes, *ticks), string=text.string + '"') if ticks else text
        for text, ticks in marked
    ]


def joined(fractions: list[Textbox], texts: list[Textbox]) -> list[Textbox]:
    """The texts and the fractions, each of these as the end of the number before it, if there is one."""
    result = list(texts)
    for fraction in fractions:
        i = next((i for i, text in enumerate(result) if _leads_to(text, fraction)), None)
        if i is None:
            result.append(fraction)
            continue
        text = result[i]
        width = float(text.box.local(fraction.box.corners)[:, 0].max())
        result[i] = replace(
            text,
            box=replace(text.box, width=width),
            strokes=(*text.strokes, *fraction.strokes),
            charboxes=(*text.charboxes, *fraction.charboxes),
            string=f"{text.string} {fraction.string}",
            confidence=text.confidence * fraction.confidence,
            alternatives=tuple((f"{string} {fraction.string}", odds) for string, odds in text.alternatives),
        )
    return result


def _leads_to(text: Textbox, fraction: Textbox) -> bool:
    box = text.box
    if not text.is_read or not text.string[-1].isdigit() or abs(box.angle - fraction.box.angle) > 0.25:
        return False
    along, up = box.local(fraction.box.centre).tolist()
    return 0 < along - box.width < 1.5 * box.height and 0 < up < box.height
