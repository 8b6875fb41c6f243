"""Which proposals are read, and in what order. Reading is the dearest step of a conversion."""

from __future__ import annotations

import numpy as np

from cadconv.graph import PrimitiveGraph
from cadconv.model.plane import Array
from cadconv.model.scan import Scan
from cadconv.model.text import Textbox
from cadconv.text.reader import Reader
from cadconv.text.reading import loose_share, read_texts
from cadconv.text.verdict import could_be_lettered_like, looks_like_lettering, settles, style_of

ROUNDS = 3
"""At most so many rival proposals are read for a stroke."""
PATIENCE = 120
LEAST_YIELD = 0.04
"""A round ends once fewer than this share of `PATIENCE` proposals in a row have proved to be text."""


def read_in_rounds(
    proposals: list[Textbox], graph: PrimitiveGraph, scan: Scan, reader: Reader
) -> list[Textbox]:
    """Proposals come the likeliest first; those of the first round that patience does not reach stay unread.

    Of those that share strokes, a later one is read if it adds to the first, or if that is in doubt. A short
    one that hangs on graphics waits until the sheet's lettering is known, and is read if it resembles it.
    """
    waiting = [(text, _core(text, graph), _is_suspect(text, graph)) for text in proposals]
    results: list[Textbox] = []
    settled: dict[int, frozenset[int]] = {}
    rows: dict[int, Textbox] = {}
    styles: list[Array] = []
    for turn in range(ROUNDS):
        known = np.reshape(styles, (-1, 2))
        now, later = [], []
        busy: set[int] = set()
        for text, core, is_suspect in waiting:
            if not all(settled[i] < core for i in core if i in settled):
                continue
            if any(_is_scrap_of(text, rows[i]) for i in core if i in rows):
                continue
            if not busy.isdisjoint(core) or (is_suspect and turn == 0):
                later.append((text, core, is_suspect))
            elif not is_suspect or could_be_lettered_like(text, known, graph):
                now.append(text)
                busy.update(core)
        for start in range(0, len(now), PATIENCE):
            readings = read_texts(now[start : start + PATIENCE], graph, scan, reader, either_way=True)
            results += readings
            long = [
                text for text in readings if len(text.charboxes) > 5 and looks_like_lettering(text, graph)
            ]
            rows.update((i, text) for text in long for i in text.strokes)
            sure = [text for text in readings if settles(text, graph)]
            for text in sure:
                core = _core(text, graph)
                settled.update(dict.fromkeys(core, core))
                styles.append(style_of(text, graph))
            if len(sure) < LEAST_YIELD * PATIENCE:
                results += now[start + PATIENCE :] if turn == 0 else []
                break
        waiting = later
    return results


def _core(text: Textbox, graph: PrimitiveGraph) -> frozenset[int]:
    """Its strokes but for dots and scraps, which a neighbour may have picked up as well."""
    return frozenset(i for i in text.strokes if graph[i].length > 0.3 * text.box.height)


def _is_scrap_of(text: Textbox, row: Textbox) -> bool:
    """A letter or two of a long row: if the row cannot be read, they are not worth reading either."""
    is_in_line = len(text.charboxes) == 1 or abs(text.box.angle - row.box.angle) < 0.2
    is_short = text.box.width < 1.6 * text.box.height and text.box.height > 0.6 * row.box.height
    return is_in_line and is_short and set(text.strokes) <= set(row.strokes)


def _is_suspect(text: Textbox, graph: PrimitiveGraph) -> bool:
    return text.box.width < 3 * text.box.height and loose_share(text, graph) < 0.6
