"""Read textboxes: once where that is clear, and in other ways where it is not."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from cadconv.graph import PrimitiveGraph
from cadconv.model.plane import Box, point
from cadconv.model.primitives import Bar
from cadconv.model.scan import Scan
from cadconv.model.text import Textbox
from cadconv.text.decode import Reading, decode
from cadconv.text.picture import Picture, graphics_near, picture_of, within_band
from cadconv.text.reader import Frames, Reader

LEGIBLE = 0.6
"""Below this confidence a text keeps its strokes."""
CLEAR = 0.9
"""From this confidence on, a text is not read again and is no doubt."""
HOPELESS = 0.2
"""Below this confidence no other picture of it is tried."""
ROOMY, SQUEEZED = 0.68, 0.5
"""The width that characters are shown at, over their height. Time goes with width, and so does accuracy."""
SHORT = 3.5
"""A row of at most so many heights is never squeezed."""
SECOND_THOUGHTS = 0.25
"""A reading upside down must be clear, and surer by this much."""


def turned_over(text: Textbox) -> Textbox:
    def over(box: Box) -> Box:
        return Box(
            point(box.corners[2]), math.remainder(box.angle + math.pi, math.tau), box.width, box.height
        )

    return replace(text, box=over(text.box), charboxes=tuple(map(over, text.charboxes[::-1])))


def loose_share(text: Textbox, graph: PrimitiveGraph) -> float:
    """The share of its strokes that touch no graphics."""
    own = set(text.strokes)
    return sum(own.issuperset(graph.contacts.adj[i]) for i in own) / max(len(own), 1)


def _as_read(text: Textbox, reading: Reading) -> Textbox:
    return replace(
        text,
        box=reading.box or text.box,
        string=reading.string,
        confidence=reading.confidence,
        is_read=reading.confidence >= LEGIBLE,
        alternatives=reading.alternatives,
    )


def _pictures(
    text: Textbox, graphics: list[int], graph: PrimitiveGraph, scan: Scan, rows: int
) -> Iterator[tuple[Picture, int]]:
    """Ways to show a text, the cheapest first, each with the number of copies to put side by side."""
    box = text.box
    if box.width > SHORT * box.height:
        yield picture_of(text, graphics, graph, scan, rows, SQUEEZED), 1
    clean = picture_of(text, graphics, graph, scan, rows, ROOMY)
    yield clean, 1
    if box.width < box.height:  # a character is surer with a neighbour, even its own double
        yield clean, 2
    # A character may have lost a stroke to a line: one across the row, or any.
    touching = {other for i in text.strokes for other in graph.contacts.adj[i]}.intersection(graphics)
    across = {
        i for i in touching if isinstance(bar := graph[i], Bar) and abs(math.cos(bar.angle - box.angle)) < 0.5
    }
    for spared in [across, touching] if across < touching else [touching]:
        if spared:
            rest = [i for i in graphics if i not in spared]
            yield within_band(clean, picture_of(text, rest, graph, scan, rows, ROOMY)), 1


def _read(picture: Picture, copies: int, reader: Reader) -> Reading:
    frames = reader.recognise(np.tile(picture.darkness, copies))
    return decode(
        Frames(frames.labels, frames.probabilities[-(len(frames.probabilities) // copies) :]), picture
    )


def _is_figure(reading: Reading) -> bool:
    """Only a bend or a corner reads as neither a letter nor a digit, however it is shown."""
    return not any(map(str.isalnum, reading.string))


def read_texts(
    texts: Sequence[Textbox], graph: PrimitiveGraph, scan: Scan, reader: Reader, *, either_way: bool
) -> list[Textbox]:
    """`either_way` lets a textbox turn over where it reads better so."""

    def read(text: Textbox, graphics: list[int]) -> Textbox:
        best = Reading("", 0.0)
        for picture, copies in _pictures(text, graphics, graph, scan, reader.height):
            best = max(_read(picture, copies, reader), best, key=lambda reading: reading.confidence)
            if not HOPELESS < best.confidence < CLEAR or _is_figure(best):
                break
        may_be_upside_down = best.confidence < 1 - SECOND_THOUGHTS and len(text.charboxes) > 1
        if either_way and may_be_upside_down and loose_share(text, graph) > 0.7:
            over = turned_over(text)
            other = _read(*next(_pictures(over, graphics, graph, scan, reader.height)), reader)
            if len(other.string) > 1 and other.confidence > max(CLEAR, best.confidence + SECOND_THOUGHTS):
                return _as_read(over, other)
        return _as_read(text, best)

    near = [graphics_near(text, graph) for text in texts]  # the graph's index serves one thread at a time
    if reader.threads == 1 or len(texts) < 2:
        return list(map(read, texts, near))
    with ThreadPoolExecutor(reader.threads) as pool:
        return list(pool.map(read, texts, near))
