"""Geometry that reads as text: a dash as a 1, a hole as a nought, a centre mark as a plus."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

import numpy as np

from cadconv.core.axis import Axis, slant
from cadconv.core.primitives import Bar, Primitive
from cadconv.core.text import Textbox
from cadconv.graph import PrimitiveGraph
from cadconv.text.charboxes import LIKELY
from cadconv.text.doubt import CHANCE_CHARACTER, CHANCE_ROW, CLEAR

_PATTERN = re.compile(r"(?:[0Oo] ?){5,}|(?:[1Il/] ?){5,}")
"""A row of rivets, or of hatching."""
_NOUGHTS, _MARKS = re.compile(r"[0OoОо○◎ .,]+"), re.compile(r"[(]?[+@⌖○◎][)]?")
ALIKE = 0.1, 0.2
"""Heights and pens whose logarithms differ by less are the same."""
OUT_OF_ROUND = 0.06
"""The deviation of a hole's radius, as a share. A nought has twice that."""
OUTSIZE = 1.8
"""In the usual height of the sheet's rows."""
COMPANY = 2.0
"""A lone 1 has a line or other lettering within so many heights. A scratch has not."""


def is_geometry(text: Textbox, usual: float, graph: PrimitiveGraph) -> bool:
    """Whether it is better left to the part. `usual` is the height of the sheet's rows."""
    if _MARKS.fullmatch(text.string):
        return text.confidence < CLEAR or "+" not in text.string
    # A slot or a boss with its centre lines passes for a large character.
    is_sure = text.string.isalnum() and text.confidence > CHANCE_CHARACTER
    is_outsize = len(text.string) <= 1 and text.box.height > OUTSIZE * usual and not is_sure
    return (
        is_outsize
        or bool(_PATTERN.fullmatch(text.string))
        or is_in_a_comb(text, graph)
        or _is_a_dash(text, graph)
        or _is_an_outline(text, graph)
    )


def _is_a_dash(text: Textbox, graph: PrimitiveGraph) -> bool:
    """A lone 1 that stands by nothing, or in the run of a line."""
    if text.string not in ("1", "I", "l") or text.confidence > CLEAR or not text.strokes:
        return False
    box = text.box
    others = set(graph.near(box.grown(COMPANY * box.height, COMPANY * box.height).bounds)) - {*text.strokes}
    own = max((graph[stroke] for stroke in text.strokes), key=lambda shape: shape.length)
    stem = Axis(box.centre, own.angle if isinstance(own, Bar) else box.angle + math.pi / 2)

    def runs_on(bar: Primitive) -> bool:
        if not isinstance(bar, Bar) or slant(bar.angle, stem.angle) > 0.15:
            return False
        along, aside = min((stem.local(bar.start), stem.local(bar.end)), key=lambda at: abs(at[0]))
        return abs(aside) < bar.width and abs(along) < 1.5 * box.height

    is_alone = all(graph[other].length < 0.6 * box.height for other in others)
    return is_alone or any(runs_on(graph[other]) for other in others if graph.evidence[other, 0] < LIKELY)


def is_in_a_comb(text: Textbox, graph: PrimitiveGraph) -> bool:
    """A text of plain bars alone, as 1 and 11 are, with more of the same bars beside it."""
    if text.string.strip("1Il ") or {type(graph[stroke]) for stroke in text.strokes} != {Bar}:
        return False
    own, box = graph[text.strokes[0]], text.box
    bars = (graph[n] for n in graph.near(box.grown(2 * box.height, 0).bounds) if not graph.contacts[n])
    twins = sum(isinstance(bar, Bar) and abs(bar.length / own.length - 1) < 0.1 for bar in bars)
    return twins >= len(text.strokes) + 2


def without_holes(texts: Sequence[Textbox], graph: PrimitiveGraph) -> list[Textbox]:
    """Noughts alone are also holes. They are text if they have the height and the pen of a number."""

    def looks(text: Textbox) -> tuple[float, float]:
        longest = max(text.strokes, key=lambda stroke: graph[stroke].length)
        return math.log(text.box.height), math.log(max(graph[longest].width, 1))

    numbers = [looks(t) for t in texts if t.strokes and t.is_read and re.search("[1-9]", t.string)]
    return [
        text
        for text in texts
        if not _is_a_circle(text, graph)
        if not _NOUGHTS.fullmatch(text.string)
        or (text.strokes and (np.abs(np.reshape(numbers, (-1, 2)) - looks(text)) < ALIKE).all(axis=1).any())
    ]


def _is_an_outline(text: Textbox, graph: PrimitiveGraph) -> bool:
    """A poor reading of strokes with hardly a loose end or a fork, as a row of holes or of teeth has."""
    is_apart = all(graph.contacts[n] <= {*text.strokes} for n in text.strokes)
    if _without_signs(text) > CHANCE_ROW or (len(text.string) == 1 and is_apart):
        return False
    plain = [n for n in text.strokes if len(graph.contacts[n]) <= 2 and graph.is_linked(n)]
    return sum(graph[n].length for n in plain) > 0.8 * sum(graph[n].length for n in text.strokes)


def _without_signs(text: Textbox) -> float:
    """The confidence in its letters and digits alone. Doubt about a foot mark is none that it is text."""
    own = re.sub(r"\W", "", text.string)
    return text.confidence * (1 + sum(odds for s, odds in text.alternatives if re.sub(r"\W", "", s) == own))


def _is_a_circle(text: Textbox, graph: PrimitiveGraph) -> bool:
    """A lone figure that is as round as a compass draws it."""
    if not text.strokes or len(text.string) > 1:
        return False
    points = np.vstack([graph[stroke].sample(text.box.height / 10) for stroke in text.strokes])
    radii = np.hypot(*(points - (points.min(axis=0) + points.max(axis=0)) / 2).T)
    return bool(radii.std() < OUT_OF_ROUND * radii.mean())
