"""Split a row that was read as one into the basic textboxes that it holds."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from cadconv.graph import PrimitiveGraph
from cadconv.model.plane import point
from cadconv.model.primitives import Bar
from cadconv.model.text import Textbox
from cadconv.networks.alphabet import NUMERATORS, PLAIN_DIGITS
from cadconv.text.refine import extents, fine_textbox, refined


def basic_textboxes(text: Textbox, graph: PrimitiveGraph) -> list[Textbox]:
    return [part for piece in _cut_at_lines(text, graph) for part in _with_raised_digit_apart(piece, graph)]


def _cut_at_lines(text: Textbox, graph: PrimitiveGraph) -> list[Textbox]:
    """A reference or a table's rule that passes through a space between two numbers parts them."""
    box, string = text.box, text.string
    spaces = [
        n
        for n, char in enumerate(string)
        if char == " " and _is_number(string[:n]) and _is_number(string[n + 1 :])
    ]
    if not spaces or text.is_stacked or not text.strokes:
        return [text]
    middles = (extents(text.strokes, graph, box.angle)[:, ::2] - box.axes[0] @ box.origin).mean(axis=1)
    for bar in (graph[number] for number in graph.near(box.bounds)):
        if not isinstance(bar, Bar) or bar.length < 1.5 * box.height:
            continue
        (x, low), (other, high) = sorted(box.local([bar.start, bar.end]).tolist(), key=lambda end: end[1])
        space = min(spaces, key=lambda n: abs((n + 0.5) / len(string) * box.width - x))
        is_in_space = abs((space + 0.5) / len(string) * box.width - x) < 0.8 * box.height
        if (
            is_in_space
            and abs(other - x) < 0.1 * bar.length
            and low < box.height / 2 < high
            and middles.min() < x < middles.max()
        ):
            after = replace(box, origin=point(box.origin + x * box.axes[0]), width=box.width - x)
            halves = (
                (replace(box, width=x), string[:space], middles < x),
                (after, string[space + 1 :], middles >= x),
            )
            parts = [
                refined(
                    replace(
                        text,
                        box=half,
                        string=words,
                        strokes=tuple(np.compress(own, text.strokes).tolist()),
                        alternatives=(),
                    ),
                    graph,
                )
                for half, words, own in halves
            ]
            return [piece for part in parts for piece in _cut_at_lines(part, graph)]
    return [text]


def _is_number(string: str) -> bool:
    return any(map(str.isdigit, string)) and not any(map(str.isalpha, string.lstrip("RØ")))


def _with_raised_digit_apart(text: Textbox, graph: PrimitiveGraph) -> list[Textbox]:
    """A last digit that is raised, as in 36⁵, is a basic textbox of its own: CAD cannot write it in the
    row."""
    if not text.string.endswith(tuple(NUMERATORS)):
        return [text]
    box, digit = text.box, text.string[-1].translate(PLAIN_DIGITS)
    spans = (
        extents(text.strokes, graph, box.angle) - np.tile(box.axes @ box.origin, 2)
        if text.strokes
        else np.zeros((0, 4))
    )
    low = spans[:, 1] < 0.25 * box.height
    is_raised = ~low & (spans[:, [0, 2]].mean(axis=1) > spans[low, 2].max(initial=0) - 0.1 * box.height)
    if is_raised.all() or not is_raised.any():
        return [text]
    parts = (text.string[:-1], ~is_raised), (digit, is_raised)
    found = [
        (string, fine_textbox(np.compress(own, text.strokes).tolist(), graph, box.angle))
        for string, own in parts
    ]
    return [
        replace(
            text, string=string, box=fine.box, strokes=fine.strokes, charboxes=fine.charboxes, alternatives=()
        )
        for string, fine in found
    ]
