"""Find textboxes and read them."""

from collections.abc import Collection, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace

from cadconv.core.axis import is_readable, readable
from cadconv.core.plane import Box
from cadconv.core.scan import Scan
from cadconv.core.text import Textbox
from cadconv.graph import Owner, PrimitiveGraph
from cadconv.graph.extents import strokes_within
from cadconv.text.charboxes import rows_of_strokes, with_stems
from cadconv.text.doubt import LIKE_TEXT, text_doubts
from cadconv.text.finders import Finder, propose
from cadconv.text.finders.vector import expected_rows
from cadconv.text.forms import read_as
from cadconv.text.looks import Looks
from cadconv.text.reading import Reader
from cadconv.text.refine import fine_textbox, refined
from cadconv.text.scripts import scripts_in
from cadconv.text.select import as_read, is_promising, select, tentative, with_loose_ink
from cadconv.text.splitting import with_lower_halves_apart, with_raised_digit_apart
from cadconv.text.turn import quarter_turns

__all__ = [
    "Finder",
    "Reader",
    "find_texts",
    "fine_textbox",
    "is_lettered",
    "looking_ahead",
    "quarter_turns",
    "read_as",
    "read_boxes",
    "readable",
    "sure_lettering",
    "text_doubts",
    "without_strokes",
]

LETTERING = None, Owner.TEXT, Owner.UNREAD, Owner.SYMBOL
"""The owners of strokes that may turn out to be text."""


def sure_lettering(graph: PrimitiveGraph, scan: Scan) -> list[int]:
    """The free strokes of rows that are clearly rows, which no dashed line or hatch may take."""
    rows = [row.box for row in scan.marks.rows if row.score >= LIKE_TEXT]
    return with_stems(rows_of_strokes(graph, rows), rows, graph)


def looking_ahead(
    graph: PrimitiveGraph, scan: Scan, reader: Reader | None
) -> AbstractContextManager[Looks | None]:
    """Start on the longest rows, on a core that is idle until the block gives the looks to `find_texts`."""
    return reader.looking_ahead(scan, lambda: expected_rows(graph, scan)) if reader else nullcontext()


def find_texts(
    graph: PrimitiveGraph, scan: Scan, reader: Reader | None, finder: str = "auto", looks: Looks | None = None
) -> list[Textbox]:
    """Find and read the sheet's text. Strokes go to `Owner.TEXT` where read, else to `Owner.UNREAD`; those of
    a tentative text stay free."""
    texts = with_loose_ink(propose(graph, scan, finder), graph)
    if reader:
        looks = looks or reader.looks_at(scan)
        texts = reader.worth_reading(looks, texts)
        hopes = zip(texts, reader.at_best(looks, texts), strict=True)
        texts = [text for text, reading in hopes if is_promising(text, reading, graph)]
        read = zip(texts, reader.read(looks, texts), strict=True)
        texts = [as_read(text, reading, graph) for text, reading in read if reading.string or text.likeness]
    else:
        upright = [
            text if is_readable(text.box.angle) else replace(text, box=text.box.turned_over())
            for text in texts
        ]
        texts = [refined(text, graph) for text in upright]
    chosen = [part for text in select(texts, graph) for part in with_raised_digit_apart(text, graph)]
    chosen = with_lower_halves_apart(chosen, graph)
    for text in chosen:
        graph.claim(text.strokes, Owner.TEXT if text.is_read else Owner.UNREAD)
    texts = [*chosen, *tentative(texts, graph)]
    return sorted(texts, key=lambda text: (-round(text.box.origin[1]), text.box.origin[0]))


def read_boxes(
    boxes: Sequence[Box], graph: PrimitiveGraph, scan: Scan, reader: Reader, texts: Sequence[Textbox] = ()
) -> list[Textbox]:
    """Read one row in each box, turned as given, in the scripts of the sheet's `texts`. Nothing is claimed.

    A box may be loose: the result's is tight about the strokes that lie in it. An empty one stays unread.
    """
    found = {}
    for i, box in enumerate(boxes):
        if strokes := strokes_within(box.grown(0.15 * box.height, 0.2 * box.height), graph, LETTERING):
            text = fine_textbox(strokes, graph, box.angle)
            if text.box.height > 0.25 * min(box.height, scan.char_height):
                found[i] = replace(text, likeness=0.9, facing=1.0)
    scripts = scripts_in(text.string for text in texts if text.is_read)
    readings = reader.read(reader.looks_at(scan), list(found.values()), scripts)
    read = {i: as_read(found[i], reading, graph) for i, reading in zip(found, readings, strict=True)}
    return [read.get(i, Textbox(box)) for i, box in enumerate(boxes)]


def without_strokes(
    texts: Sequence[Textbox],
    strokes: Collection[int],
    box: Box,
    graph: PrimitiveGraph,
    scan: Scan,
    reader: Reader | None,
) -> list[Textbox]:
    """Free the strokes in a box from their texts. What is left of one, on either side, is read anew."""
    kept = [text for text in texts if set(text.strokes).isdisjoint(strokes)]
    graph.release(strokes)
    for text in (text for text in texts if not set(text.strokes).isdisjoint(strokes)):
        graph.release(text.strokes)
        rest = [number for number in text.strokes if number not in strokes]
        middle = text.box.place_of(box.centre)[0]
        before = [number for number in rest if text.box.local(graph.bounds[number, :2])[0] < middle]
        for side in filter(None, (before, [number for number in rest if number not in before])):
            piece = fine_textbox(side, graph, text.box.angle)
            if piece.box.height > text.box.height / 2:
                read = read_boxes([piece.box], graph, scan, reader, texts)[0] if reader else piece
                kept.append(replace(read, strokes=piece.strokes))
                graph.claim(side, Owner.TEXT if read.is_read else Owner.UNREAD)
    return kept


def is_lettered(box: Box, graph: PrimitiveGraph) -> bool:
    """Whether strokes that lie in the box span most of its length."""
    strokes = strokes_within(box.grown(0.3 * box.height, 0.4 * box.height), graph, [None, *Owner])
    return bool(strokes) and fine_textbox(strokes, graph, box.angle).box.width >= 0.5 * box.width
