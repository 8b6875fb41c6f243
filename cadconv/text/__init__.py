"""Find textboxes and read them."""

import math
from collections.abc import Sequence

from cadconv.graph import Owner, PrimitiveGraph
from cadconv.model.drawing import Doubt
from cadconv.model.plane import Box
from cadconv.model.scan import Scan
from cadconv.model.text import Textbox
from cadconv.text.finders import Finder, propose
from cadconv.text.fractions import joined, read_fractions, with_inch_marks
from cadconv.text.reader import Reader
from cadconv.text.reading import CLEAR, read_texts
from cadconv.text.refine import fine_textbox, strokes_within, without_strays
from cadconv.text.rounds import read_in_rounds
from cadconv.text.verdict import select, select_by_shape, worth_reading
from cadconv.text.widen import rejoined, widened

__all__ = ["Finder", "Reader", "find_texts", "quarter_turns", "read_boxes", "text_doubts"]

SYMMETRIC = "0689OINSZHX1"
"""Characters that are characters upside down too."""


def find_texts(
    graph: PrimitiveGraph, scan: Scan, reader: Reader | None, finder: str = "auto"
) -> list[Textbox]:
    """Find and read the sheet's text. Strokes go to `Owner.TEXT` where read, else to `Owner.UNREAD`."""
    fractions = with_inch_marks(read_fractions(graph, scan, reader), graph) if reader else []
    graph.claim((i for fraction in fractions for i in fraction.strokes), Owner.TEXT)
    texts = propose(graph, scan, finder)
    texts = [text for text in texts if worth_reading(text, graph, scan)]
    if reader:
        texts = select(read_in_rounds(texts, graph, scan, reader), graph)
        texts = widened(rejoined(texts, graph, scan, reader), graph, scan, reader)
        texts = [without_strays(text, graph) for text in texts]
    else:
        texts = select_by_shape(texts, graph, scan)
    for text in texts:
        graph.claim(text.strokes, Owner.TEXT if text.is_read else Owner.UNREAD)
    return sorted(joined(fractions, texts), key=lambda text: (-round(text.box.origin[1]), text.box.origin[0]))


def read_boxes(boxes: Sequence[Box], graph: PrimitiveGraph, scan: Scan, reader: Reader) -> list[Textbox]:
    """Read one row in each box, turned as given, with crossing graphics erased. Nothing is claimed.

    A box may be loose: the result's is tight about the strokes that lie in it. An empty one stays unread.
    """
    owners = (None, Owner.TEXT, Owner.UNREAD, Owner.SYMBOL)
    found = {}
    for i, box in enumerate(boxes):
        if strokes := strokes_within(box.grown(0.15 * box.height, 0.2 * box.height), graph, owners):
            text = fine_textbox(strokes, graph, box.angle)
            if text.box.height > 0.25 * min(box.height, scan.char_height):
                found[i] = text
    read = dict(
        zip(found, read_texts(list(found.values()), graph, scan, reader, either_way=False), strict=True)
    )
    return [read.get(i, Textbox(box)) for i, box in enumerate(boxes)]


def quarter_turns(texts: Sequence[Textbox]) -> int:
    """How many anticlockwise quarter turns of the sheet would make it upright.

    On an upright sheet words read from the bottom, dimensions also from the right, and little otherwise.
    """
    level, sideways = [0.0] * 4, [0.0] * 4
    for text in texts:
        quarters = text.box.angle / (math.pi / 2)
        if text.confidence >= CLEAR and abs(quarters - round(quarters)) < 0.1:
            votes = max(sum(c.isalnum() and c not in SYMMETRIC for c in text.string) - 1, 0)
            is_words = sum(map(str.isalpha, text.string)) > 3
            level[-round(quarters) % 4] += votes
            sideways[(1 - round(quarters)) % 4] += votes * (0.3 if is_words else 0.75)
    support = [one + other for one, other in zip(level, sideways, strict=True)]
    best = support.index(max(support))
    return best if support[best] > 1.25 * support[0] + 3 else 0


def text_doubts(texts: Sequence[Textbox]) -> list[Doubt]:
    doubts = []
    for text in texts:
        if not text.is_read:
            reason = "could not be read with confidence; its strokes are on the UNREAD layer"
            doubts.append(Doubt("text", text.box, reason, 0.7, text.string))
        elif text.confidence < CLEAR:
            reason = f"read with a confidence of {text.confidence:.2f}"
            if text.alternatives:
                reason += f"; it may be {text.alternatives[0][0]}"
            doubts.append(Doubt("text", text.box, reason, round(1 - text.confidence, 3), text.string))
    return doubts
