"""Read textboxes: once where that is clear, and in other ways where it is not."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cadconv.graph import PrimitiveGraph
from cadconv.model.plane import Box, point
from cadconv.model.scan import Scan
from cadconv.model.text import Textbox
from cadconv.text.decode import Reading, decode
from cadconv.text.picture import picture_of
from cadconv.text.reader import Frames, Reader

LEGIBLE = 0.6
"""Below this confidence a text keeps its strokes."""
CLEAR = 0.9
"""From this confidence on, a text is not read again and is no doubt."""
SECOND_THOUGHTS = 0.25
"""A reading upside down must be clear, and surer by this much."""


def turned_over(text: Textbox) -> Textbox:
    def over(box: Box) -> Box:
        return Box(
            point(box.corners[2]), math.remainder(box.angle + math.pi, math.tau), box.width, box.height
        )

    return replace(text, box=over(text.box), charboxes=tuple(map(over, text.charboxes[::-1])))


def touches_graphics(text: Textbox, graph: PrimitiveGraph) -> bool:
    own = set(text.strokes)
    return any(other not in own for i in text.strokes for other in graph.contacts.adj[i])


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


def read_texts(
    texts: Sequence[Textbox], graph: PrimitiveGraph, scan: Scan, reader: Reader, *, either_way: bool
) -> list[Textbox]:
    """`either_way` lets a textbox turn over where it reads better so."""

    def read(some: Sequence[Textbox], with_graphics: bool = False, copies: int = 1) -> list[Textbox]:
        pictures = [
            picture_of(text, graph, scan, reader.height, with_graphics=with_graphics) for text in some
        ]
        seen = reader.recognise([np.tile(picture.darkness, copies) for picture in pictures])
        last = [Frames(f.labels, f.probabilities[-(len(f.probabilities) // copies) :]) for f in seen]
        return list(map(_as_read, some, map(decode, last, pictures)))

    def keep_better(numbers: list[int], readings: list[Textbox]) -> None:
        for i, text in zip(numbers, readings, strict=True):
            best[i] = max(best[i], text, key=lambda text: text.confidence)

    best = read(texts)
    unclear = [i for i, text in enumerate(best) if text.confidence < CLEAR]
    # The recogniser is surer of a character that has a neighbour, even its own double.
    lone = [i for i in unclear if texts[i].box.width < texts[i].box.height]
    keep_better(lone, read([texts[i] for i in lone], copies=2))
    crossed = [i for i in unclear if best[i].confidence < CLEAR and touches_graphics(texts[i], graph)]
    keep_better(crossed, read([texts[i] for i in crossed], with_graphics=True))
    if either_way:
        unsure = [
            i for i in unclear if best[i].confidence < 1 - SECOND_THOUGHTS and len(texts[i].charboxes) > 1
        ]
        unsure = [i for i in unsure if loose_share(texts[i], graph) > 0.7]
        for i, text in zip(unsure, read([turned_over(texts[i]) for i in unsure]), strict=True):
            if len(text.string) > 1 and text.confidence > max(CLEAR, best[i].confidence + SECOND_THOUGHTS):
                best[i] = text
    return best
