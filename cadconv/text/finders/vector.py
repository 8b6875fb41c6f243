"""Text from vectors: D. Dori and W. Liu, "Vector-Based Segmentation of Text Connected to Graphics".

Where the paper takes short strokes for lettering, this takes those that the segmenter has marked: dashes,
hatching and small holes are short too.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import median

from cadconv.core.scan import Scan
from cadconv.core.segmentation import MarkedRow
from cadconv.core.text import Textbox
from cadconv.graph import PrimitiveGraph
from cadconv.graph.extents import strokes_within
from cadconv.text.charboxes import POSSIBLE, SNUG, charboxes, rows_of_strokes, unmarked_characters
from cadconv.text.grouping import clear_of_limits, joined, neighbours, rows_through
from cadconv.text.refine import along_its_line, lengthened
from cadconv.text.splitting import parted, tick_references

LIKELY_GROUP = 0.55
"""The mean evidence of lettering that a group of strokes needs to be proposed."""
SURE = 0.9
"""Strokes that all lie in rows of this score are not grouped in any other way."""
RIVAL = 0.79
"""The most likeness of a row that was seen from further off: it stands only if it can be read."""


def find(graph: PrimitiveGraph, scan: Scan) -> list[Textbox]:
    """A textbox's `likeness` is the segmenter's score for its row, and 0 where it has marked none."""
    rows = list(clear_of_limits(joined(scan.marks.rows, graph)))
    row_of = rows_of_strokes(graph, [row.box for row in rows])
    boxes, references = charboxes(graph, row_of), tick_references(scan.marks.terminators, graph)
    texts = [piece for text in _textboxes(rows, row_of, graph) for piece in parted(text, references, graph)]
    height = median([row.box.height for row in rows if row.score > SURE] or [scan.char_height])
    for group in neighbours(boxes, graph, height):
        if graph.evidence[group, 0].mean() < LIKELY_GROUP:
            continue
        numbers = dict.fromkeys(row_of[stroke] for stroke in group)
        marked = [rows[n] for n in numbers if n is not None]
        if len(marked) == 1 and marked[0].score >= SURE and marked[0].box.width > 1.7 * marked[0].box.height:
            continue
        if all(row.score < SURE or row.box.width < 2.2 * height for row in marked):
            ways = [row.box for row in sorted(marked, key=lambda row: -row.score)]
            texts += [Textbox(box, tuple(group)) for box in rows_through(group, ways, graph, height)]
    for row in scan.marks.rivals:
        box = along_its_line(row.box, graph)
        inside = strokes_within(box.grown(SNUG * box.height, SNUG * box.height), graph)
        if own := tuple(n for n in inside if graph.evidence[n, 0] > POSSIBLE):
            texts.append(Textbox(box, own, likeness=min(row.score, RIVAL), facing=row.facing))
    return [*texts, *unmarked_characters(graph, row_of, height)]


def expected_rows(graph: PrimitiveGraph, scan: Scan) -> list[Textbox]:
    """Those that `find` is likely to propose, whatever patterns claim before it."""
    rows = list(clear_of_limits(joined(scan.marks.rows, graph)))
    return _textboxes(rows, rows_of_strokes(graph, [row.box for row in rows]), graph)


def _textboxes(
    rows: Sequence[MarkedRow], row_of: Mapping[int, int | None], graph: PrimitiveGraph
) -> list[Textbox]:
    strokes = defaultdict(list)
    for stroke, number in sorted(row_of.items()):
        strokes[number].append(stroke)
    return [
        lengthened(Textbox(row.box, tuple(strokes[n]), likeness=row.score, facing=row.facing), graph)
        for n, row in enumerate(rows)
    ]
