"""Choose among the rows that were proposed and read, so that no stroke is in two texts."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from cadconv.core.index import Index, pairs_within
from cadconv.core.primitives import Arc, Bar, Primitive
from cadconv.core.text import Textbox
from cadconv.graph import PrimitiveGraph
from cadconv.graph.extents import extents_in, strokes_within
from cadconv.networks.alphabet import is_ideograph
from cadconv.networks.crop import MARGIN
from cadconv.text.charboxes import LIKELY, POSSIBLE, is_ring
from cadconv.text.doubt import CHANCE_CHARACTER, CHANCE_ROW, LIKE_TEXT, confidence, is_legible
from cadconv.text.lookalikes import is_geometry, is_in_a_comb, without_holes
from cadconv.text.reading import Reading
from cadconv.text.refine import refined

AGAINST = 0.8
"""Loose ink within so many heights of a row's end may belong to it."""
MARKED, WHOLE_FRACTION = 0.15, 2.6
"""What is added to a confidence for a marked row, and the factor on that of a fraction, whose figures
read well alone too."""
SURE_PART = 0.8
"""From this confidence on, the reading of a marked row may refute a fraction."""
STRAYS = 0.1
"""A reading that leaves more than this share of its ink unaccounted for is in doubt."""
MORE_INK = 0.6
"""What is added for each factor of e in the ink that a text accounts for: a piece of a number reads well
too."""
LEAST_TENTATIVE = 0.1
LONGEST_STROKE = 4.0
"""In heights. The feet of a few letters may run together, but no more."""


def with_loose_ink(texts: Sequence[Textbox], graph: PrimitiveGraph) -> list[Textbox]:
    """Note where lettering that is in no marked row lies in line with a text and hard by it."""
    owned = {stroke for text in texts if text.likeness for stroke in text.strokes}
    return _against(texts, set(graph.free()) - owned, graph)


def _against(texts: Sequence[Textbox], loose: set[int], graph: PrimitiveGraph) -> list[Textbox]:
    lettering = [stroke for stroke in loose if graph.evidence[stroke, 0] > LIKELY]
    reaches = [text.box.grown(AGAINST * text.box.height, 0.3 * text.box.height) for text in texts]
    near: dict[int, set[int]] = defaultdict(set)
    for n, k in pairs_within(graph.bounds[lettering], [box.bounds for box in reaches]).tolist():
        if lettering[k] not in texts[n].strokes:
            near[n].add(lettering[k])
    found = list(texts)
    for n, strokes in near.items():
        if own := strokes.intersection(strokes_within(reaches[n], graph)):
            found[n] = replace(texts[n], loose_ink=texts[n].loose_ink | own)
    return found


def is_promising(text: Textbox, at_best: Reading, graph: PrimitiveGraph) -> bool:
    """A scrap that could not even be tentative is read no further. Nor does it then pass for a witness to the
    sheet's habits: scraps read as whole numbers, and would speak against its decimal points."""
    return bool(text.likeness) or confidence(at_best, text, graph) > LEAST_TENTATIVE


def as_read(text: Textbox, reading: Reading, graph: PrimitiveGraph) -> Textbox:
    """The text with its reading, a confidence, and only the strokes that the reading explains."""
    strays = [] if reading.is_stacked else _strays(text, reading, graph)
    if strays:
        lengths = [sum(graph[stroke].length for stroke in strokes) for strokes in (strays, text.strokes)]
        kept = tuple(stroke for stroke in text.strokes if stroke not in strays)
        loose = text.loose_ink.union(strays) if lengths[0] > STRAYS * lengths[1] else text.loose_ink
        text = replace(text, strokes=kept, loose_ink=loose)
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
    return refined(read, graph) if _may_stand(read) or sure > LEAST_TENTATIVE else read


def _strays(text: Textbox, reading: Reading, graph: PrimitiveGraph) -> list[int]:
    """Strokes over, under or round a row that none of its characters accounts for. They must be kept."""
    box, string = reading.box, reading.string
    if not text.strokes or not string:
        return []
    low = -0.45 if re.search(r"[^A-PR-Z0-9 .+\-±Ø°'\"]", string) else -0.15
    high = 1.9 if re.search(r"[^A-Za-z0-9 .,+\-±Ø]", string) else 1.2
    spans = extents_in(box, text.strokes, graph).tolist()
    return [
        stroke
        for stroke, (_, bottom, _, top) in zip(text.strokes, spans, strict=True)
        if not low <= (bottom + top) / 2 / box.height <= high or _is_too_large(graph[stroke], box.height)
    ]


def _is_too_large(shape: Primitive, height: float) -> bool:
    """Of a balloon, or an underline."""
    if isinstance(shape, Arc):
        return shape.sweep > 4.5 and shape.radius > 0.65 * height
    return isinstance(shape, Bar) and shape.length > LONGEST_STROKE * height


def select(texts: Sequence[Textbox], graph: PrimitiveGraph) -> list[Textbox]:
    """The surest first.

    One that cannot be read stays, unread, if it has the looks of lettering. What is left of a row that lost
    is loose ink against the winner.
    """
    index = Index([text.box.bounds for text in texts])
    taken: set[int] = set()
    chosen: dict[int, Textbox] = {}
    heights = [text.box.height for text in texts if len(text.string) > 1 and text.confidence > CHANCE_ROW]
    usual = float(np.median(heights)) if heights else math.inf

    def standing(number: int) -> tuple[float, int]:
        text, factor = texts[number], 1.0
        if text.is_stacked:
            near = index.meeting(text.box.grown(0, text.box.height).bounds)
            factor = 0.0 if _is_refuted(text, (texts[n] for n in near)) else WHOLE_FRACTION
        marked = MARKED * bool(text.likeness)
        marked += MORE_INK * math.log(sum(graph[stroke].length for stroke in text.strokes) + text.box.height)
        return text.confidence * factor + marked, len(text.strokes)

    for number in sorted((n for n, text in enumerate(texts) if _may_stand(text)), key=standing, reverse=True):
        text = texts[number]
        has_ink = taken.isdisjoint(text.strokes) and (text.strokes or graph.near(text.box.bounds))
        if not has_ink or is_geometry(text, usual, graph):
            continue
        rivals = [n for n in index.meeting(text.box.grown(0, text.box.height).bounds) if n in chosen]
        if whole := [n for n in rivals if _is_a_piece(text, chosen[n])]:
            row = chosen[whole[0]]
            chosen[whole[0]] = replace(row, strokes=tuple(sorted([*row.strokes, *text.strokes])))
            taken.update(text.strokes)
        elif not any(chosen[n].box.holds(text.box.centre) for n in rivals):
            chosen[number] = text
            taken.update(text.strokes)
    rows = without_holes(list(chosen.values()), graph)
    taken = {stroke for text in rows for stroke in text.strokes}
    lost = {stroke for text in texts if text.likeness for stroke in text.strokes} - taken
    return [_with_its_scraps(text, taken, graph) for text in _against(rows, lost, graph)]


def _may_stand(text: Textbox) -> bool:
    """By its looks or by its reading."""
    looks_like_text = text.likeness >= LIKE_TEXT and bool(text.strokes)
    is_telling = text.is_read and (text.is_stacked or len(text.string) > 3)
    least = (CHANCE_ROW if len(text.string) > 1 else CHANCE_CHARACTER) * (1 - text.likeness / 2)
    return looks_like_text or is_telling or text.confidence >= least


def tentative(texts: Sequence[Textbox], graph: PrimitiveGraph) -> list[Textbox]:
    """Of those that were passed over, the numbers whose strokes are all still free."""
    found: dict[int, Textbox] = {}
    for text in sorted(texts, key=lambda text: text.confidence):
        is_free = bool(text.strokes) and not any(map(graph.owner, text.strokes))
        is_number = text.confidence > LEAST_TENTATIVE and re.match(r"[1-9]", text.string)
        if is_free and is_number and not is_in_a_comb(text, graph):
            found[text.strokes[0]] = replace(text, is_read=False, is_tentative=True)
    return list(found.values())


def _is_a_piece(text: Textbox, row: Textbox) -> bool:
    """A row's inch mark and the figures of its fraction stand over and under it, and were read with it. So
    was the other half of its ideographs, which are square."""
    if row.is_read and not text.is_read and all(map(is_ideograph, row.string)):
        return row.box.grown(0, row.box.width / len(row.string) / 2).holds(text.box.centre)
    pieces = {"11", '"'} if '"' in row.string and text.box.height < 0.7 * row.box.height else set()
    for figures in re.findall(r"(\d+)/(\d+)", row.string) if row.is_stacked else ():
        pieces.update(figure + mark for figure in figures for mark in ("", '"'))
    return text.string in pieces and row.box.grown(0, 0.8 * row.box.height).holds(text.box.centre)


def _with_its_scraps(text: Textbox, taken: set[int], graph: PrimitiveGraph) -> Textbox:
    """What lies wholly in a row was read with it, though the segmenter missed it, unless it is a terminator
    or a circle. So was what stands out a little and hangs on the row, or is the bracket that it reads."""
    if not (text.is_read and text.strokes):
        return text
    box, is_in_parts = text.box, text.is_stacked or is_ideograph(max(text.string))

    def around(along: float, up: float) -> set[int]:
        return set(strokes_within(box.grown(along * box.height, up * box.height), graph))

    inside, within = around(MARGIN, 1.0 if is_in_parts else 0.6), around(0.15, 0.15)
    near = around(0.3, 1.0) if is_in_parts else set()

    def is_its(stroke: int) -> bool:
        (lettering, terminator, _), shape = graph.evidence[stroke], graph[stroke]
        if terminator > max(lettering, POSSIBLE) or is_ring(shape) or _is_too_large(shape, box.height):
            return False
        if stroke in within:
            return len(text.string) > 1 or lettering > POSSIBLE
        if isinstance(shape, Arc) and shape.length > box.height and shape.sweep < 2 and "(" in text.string:
            return True
        touches = not graph.contacts[stroke].isdisjoint(text.strokes)
        is_free = inside.issuperset(graph.contacts[stroke])
        return (stroke in near and is_free) or (touches and (is_free or lettering > LIKELY))

    scraps = list(filter(is_its, sorted(inside - taken)))
    taken.update(scraps)
    return replace(text, strokes=tuple(sorted([*text.strokes, *scraps])))


def _is_refuted(fraction: Textbox, rows: Iterable[Textbox]) -> bool:
    """Whether a part of its ink is a marked row that surely has other figures, as a limit or a deviation
    has."""
    figures, strokes = _figures_in(fraction.string), set(fraction.strokes)
    sure = (row for row in rows if row.likeness and row.confidence > SURE_PART and not row.is_stacked)
    return any(_figures_in(row.string) not in figures for row in sure if strokes & {*row.strokes})


def _figures_in(string: str) -> str:
    """Its digits, and a plus before them. A minus may be a fraction's bar."""
    return "".join(re.findall(r"\d|\+(?= ?[.,]?\d)", string))
