"""Split a row into the basic textboxes that it holds: before it is read, and after."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from operator import itemgetter

import numpy as np

from cadconv.core.axis import Axis, around, turn
from cadconv.core.index import Index
from cadconv.core.plane import Array, Point
from cadconv.core.primitives import Arc, Bar
from cadconv.core.segmentation import MarkedTerminator
from cadconv.core.text import Textbox
from cadconv.graph import PrimitiveGraph
from cadconv.graph.extents import extents_in
from cadconv.networks.alphabet import NUMERATORS, PLAIN_DIGITS
from cadconv.networks.maps import TWO_WAY
from cadconv.text.charboxes import is_threaded
from cadconv.text.refine import fine_textbox, refined

WIDE_GAP, NUMBERS = 1.15, 7
"""In a row of at most the second number of heights, a gap of the first parts two texts."""
FARTHEST_TICK, IN_THE_ROW = 3.0, 0.3
"""In heights from a row's middle. Within the second a tick stands in the row, and reads as a character."""
_UPPER_HALF = re.compile(r"\+ ?[\d.,]+|0|[A-Z]{1,2}\d\d?")
_WITH_LOWER_HALF = re.compile(r"(.*[\d*]) ?([+-] ?[\d.,]+|[^\W\d_]{1,2}\d\d?)")


def tick_references(terminators: Sequence[MarkedTerminator], graph: PrimitiveGraph) -> dict[int, list[Point]]:
    """The bars that ticks and dots sit on, and where. In a cramped chain they are all that parts one value
    from the next."""
    found = defaultdict(list)
    for end in (end for end in terminators if end.kind in TWO_WAY and end.score > 0.3):
        reach = end.length / 3
        for number in graph.near(around(end.tip, margin=reach)):
            bar, is_line = graph[number], graph.evidence[number, 0] < 0.3  # a tall digit may stand over it
            if isinstance(bar, Bar) and is_line and abs(Axis(bar.start, bar.angle).local(end.tip)[1]) < reach:
                found[number].append(end.tip)
    return found


def parted(text: Textbox, references: Mapping[int, list[Point]], graph: PrimitiveGraph) -> list[Textbox]:
    """At wide gaps, at references, and at the terminals of a schematic. Each piece is as long as its
    strokes."""
    box = text.box
    if not text.strokes:
        return [text]
    spans = extents_in(box, text.strokes, graph)[:, ::2]
    order = np.argsort(spans[:, 0], kind="stable")
    ends, starts = np.maximum.accumulate(spans[order, 1])[:-1], spans[order[1:], 0]
    cuts = starts[starts - ends > WIDE_GAP * box.height].tolist() if box.width < NUMBERS * box.height else []
    ticks: list[float] = []
    for number in graph.near(box.bounds):
        shape = graph[number]
        if number in references and isinstance(shape, Bar) and shape.length > 1.5 * box.height:
            (x, low), (other, top) = sorted(box.local([shape.start, shape.end]).tolist(), key=itemgetter(1))
            away = np.abs(box.local(references[number])[:, 1] / box.height - 0.5).min()
            if abs(other - x) < 0.1 * shape.length and low < 0.6 * box.height and top > 0.4 * box.height:
                cuts += [x] * bool(away < FARTHEST_TICK)
                ticks += [x] * bool(away < IN_THE_ROW)
        elif isinstance(shape, Arc) and is_threaded(number, graph) and box.holds(shape.centre):
            cuts.append(box.place_of(shape.centre)[0])
    if not (cuts := sorted(x for x in cuts if 0.1 * box.height < x < box.width - 0.1 * box.height)):
        return [text]
    pieces, middles = [], spans.mean(axis=1)
    is_lettering = np.all([np.abs(middles - x) > IN_THE_ROW * box.height for x in ticks], axis=0)
    for start, stop in pairwise([-np.inf, *cuts, np.inf]):
        own = (middles > start) & (middles <= stop) & is_lettering
        if own.any():
            pieces.append(_piece(text, own, spans))
    return pieces


def _piece(text: Textbox, own: Array, spans: Array) -> Textbox:
    """With only these of its strokes, and as long as they are. `spans` are those of all, along the row."""
    left, right = float(spans[own, 0].min()), float(spans[own, 1].max())
    box = replace(text.box, origin=text.box.at(left, 0), width=right - left)
    return replace(text, box=box, strokes=tuple(np.compress(own, text.strokes).tolist()))


def with_raised_digit_apart(text: Textbox, graph: PrimitiveGraph) -> list[Textbox]:
    """A last digit that is raised, as in 36⁵, is a basic textbox of its own: CAD cannot write it in the
    row."""
    if not text.strokes or not text.string.endswith(tuple(NUMERATORS)):
        return [text]
    box, digit = text.box, text.string[-1].translate(PLAIN_DIGITS)
    spans = extents_in(box, text.strokes, graph)
    low = spans[:, 1] < 0.25 * box.height
    is_raised = ~low & (spans[:, [0, 2]].mean(axis=1) > spans[low, 2].max(initial=0) - 0.1 * box.height)
    if is_raised.all():
        return [text]
    text = replace(text, alternatives=())
    if not is_raised.any():  # the recogniser saw it beside the row
        return [replace(text, string=text.string[:-1])]

    def part(string: str, own: Array) -> Textbox:
        fine = fine_textbox(np.compress(own, text.strokes).tolist(), graph, box.angle)
        return replace(text, string=string, box=fine.box, strokes=fine.strokes, charboxes=fine.charboxes)

    return [part(text.string[:-1], ~is_raised), part(digit, is_raised)]


def with_lower_halves_apart(texts: Sequence[Textbox], graph: PrimitiveGraph) -> list[Textbox]:
    """Of two stacked deviations or fits, the lower may stand on the nominal's line and be read with it. The
    upper one shows where it starts."""
    uppers = [text.box for text in texts if _UPPER_HALF.fullmatch(text.string)]
    index = Index([box.bounds for box in uppers])

    def parts(text: Textbox) -> list[Textbox]:
        box = text.box
        if not (text.strokes and _WITH_LOWER_HALF.fullmatch(text.string)):
            return [text]
        for upper in (uppers[n] for n in index.meeting(box.grown(0, box.height).bounds)):
            left, rise = box.place_of(upper.origin)
            is_over = 0.6 < rise / box.height < 1.8 and turn(upper.angle, box.angle) < 0.2
            if is_over and 0.5 * box.height < left < box.width - 0.5 * box.height:
                spans = extents_in(box, text.strokes, graph)[:, ::2]
                is_lower = spans.mean(axis=1) > left - 0.1 * box.height
                if is_lower.any() and not is_lower.all():
                    nominal, lower = _piece(text, ~is_lower, spans), _piece(text, is_lower, spans)
                    return [refined(_half(nominal, 1), graph), refined(_half(lower, 2), graph)]
        return [text]

    return [part for text in texts for part in parts(text)]


def _half(text: Textbox, group: int) -> Textbox:
    """Reading one group of `_WITH_LOWER_HALF`, with the rivals that read it otherwise."""
    spellings: dict[str, float] = defaultdict(float)
    for string, odds in ((text.string, 1.0), *text.alternatives):
        if found := _WITH_LOWER_HALF.fullmatch(string):
            spellings[found[group]] += odds
    (string, odds), *rivals = spellings.items()
    alternatives = tuple((other, round(its / odds, 4)) for other, its in rivals)
    return replace(text, string=string, alternatives=alternatives)
