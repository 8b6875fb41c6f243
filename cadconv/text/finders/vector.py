"""Text from vectors: D. Dori and W. Liu, "Vector-Based Segmentation of Text Connected to Graphics".

Where the paper takes short strokes for lettering, this takes those that the segmenter has marked.
"""

from __future__ import annotations

from collections import defaultdict
from statistics import median

from cadconv.graph import PrimitiveGraph
from cadconv.model.scan import Scan
from cadconv.model.text import Textbox
from cadconv.text.charboxes import charboxes, rows_of_strokes, unmarked_characters
from cadconv.text.grouping import joined, neighbours, rows_through
from cadconv.text.refine import fine_textbox, lengthened

LIKELY_GROUP = 0.55
"""The mean evidence of lettering that a group of strokes needs to be proposed."""
SURE = 0.9
"""Strokes that all lie in rows of this score are not grouped in any other way."""


def find(graph: PrimitiveGraph, scan: Scan) -> list[Textbox]:
    """A textbox's `likeness` is the segmenter's score for its row, and 0 where it has marked none."""
    rows = joined(scan.marks.rows, graph)
    row_of = rows_of_strokes(graph, [row.box for row in rows])
    boxes, strokes = charboxes(graph, row_of), defaultdict(list)
    for charbox in boxes:
        strokes[row_of[charbox[0]]] += charbox
    texts = [
        lengthened(Textbox(row.box, tuple(sorted(strokes[n])), likeness=row.score, facing=row.facing), graph)
        for n, row in enumerate(rows)
    ]
    height = median([row.box.height for row in rows if row.score > SURE] or [scan.char_height])
    for group in neighbours(boxes, graph, height):
        if graph.evidence[group, 0].mean() < LIKELY_GROUP:
            continue
        numbers = dict.fromkeys(row_of[stroke] for stroke in group)
        marked = [rows[n] for n in numbers if n is not None]
        if len(marked) == 1 and marked[0].score >= SURE:
            continue
        if all(row.score < SURE or row.box.width < 2.2 * height for row in marked):
            ways = [row.box for row in sorted(marked, key=lambda row: -row.score)]
            texts += [Textbox(box, tuple(group)) for box in rows_through(group, ways, graph, height)]
    return texts + [
        fine_textbox(strokes, graph, 0.0) for strokes in unmarked_characters(graph, row_of, height)
    ]
