"""Choose among the rows that were proposed and read, so that no stroke is in two texts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cadconv.graph import PrimitiveGraph
from cadconv.model.index import index_of
from cadconv.model.text import Textbox
from cadconv.text.charboxes import LIKELY
from cadconv.text.doubt import LIKE_TEXT, confidence, is_legible
from cadconv.text.reading import Reading
from cadconv.text.refine import refined, strokes_within

AGAINST = 0.8
"""Loose ink within so many heights of a row's end may belong to it."""
MARKED, WHOLE_FRACTION = 0.12, 2.6
"""What is added to a confidence for each of a marked row's first three characters, and the factor on that of
a
fraction, whose figures read well alone too."""
CHANCE_ROW = 0.5
"""What does not look like a row is text only if it reads with this confidence."""


def with_loose_ink(texts: Sequence[Textbox], graph: PrimitiveGraph) -> list[Textbox]:
    """Note where lettering that is in no marked row lies in line with a text and hard by it."""
    owned = {stroke for text in texts if text.likeness for stroke in text.strokes}

    def has_loose_ink(text: Textbox) -> bool:
        box = text.box
        near = strokes_within(box.grown(AGAINST * box.height, 0.3 * box.height), graph)
        return any(i not in owned and i not in text.strokes and graph.evidence[i, 0] > LIKELY for i in near)

    return [replace(text, has_loose_ink=has_loose_ink(text)) for text in texts]


def as_read(text: Textbox, reading: Reading, graph: PrimitiveGraph) -> Textbox:
    sure = confidence(reading, text, graph)
    read = replace(
        text,
        box=reading.box,
        string=reading.string,
        confidence=sure,
        is_read=is_legible(reading.string, sure),
        alternatives=reading.rivals,
        is_stacked=reading.is_stacked,
    )
    return refined(read, graph)


def select(texts: Sequence[Textbox]) -> list[Textbox]:
    """The surest first.

    One that cannot be read stays, unread, if it has the looks of lettering.
    """
    index = index_of(np.array([text.box.bounds for text in texts]).reshape(-1, 4))
    taken: set[int] = set()
    chosen: dict[int, Textbox] = {}

    def standing(number: int) -> tuple[float, int]:
        text = texts[number]
        marked = MARKED * min(len(text.string), 3) * bool(text.likeness)
        return text.confidence * (WHOLE_FRACTION if text.is_stacked else 1) + marked, len(text.strokes)

    for number in sorted(range(len(texts)), key=standing, reverse=True):
        text = texts[number]
        looks_like_text = text.likeness >= LIKE_TEXT and bool(text.strokes)
        reads_like_text = text.confidence >= CHANCE_ROW or (
            text.is_read and (text.is_stacked or len(text.string) > 3)
        )
        rivals = (chosen[n].box for n in index.intersection(text.box.bounds) if n in chosen)
        is_covered = any(box.contains(text.box.centre) for box in rivals)
        if (looks_like_text or reads_like_text) and taken.isdisjoint(text.strokes) and not is_covered:
            taken.update(text.strokes)
            chosen[number] = text
    return list(chosen.values())
