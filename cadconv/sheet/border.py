"""The border that frames a drawing: the innermost long line at each edge that few lines cross.

The title block hangs on it, or zone marks surround it, or it holds all dimensions. A rectangular part has
none of these signs: it is measured from outside.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from cadconv.core.plane import Array, Bounds
from cadconv.core.text import Textbox

LEAST_SIDE, LEAST_INK = 0.5, 0.7
"""A side spans the first share of the page, and is drawn for the second share of the way between its
corners."""
MARGIN = 0.24
"""The share of the page, at each edge, in which a side may lie."""
STRAYS = 0.1
"""The share of the texts that may stand in the margin."""
MOST_CROSSINGS, FILM_EDGE = 4, 0.14
"""A line that more rules run across is the part's, such as its axis, unless they are within this share of
the page's edge."""
ZONE_MARKS, HELD = 5, 3
"""Without a title block, so many zone marks round it or dimensions in it show a border."""


def find_border(
    rules: Array, page: Bounds, block: Bounds | None, texts: Sequence[Textbox], measured: Array, height: float
) -> Bounds | None:
    """Its inner line; a side that is off the scan lies at infinity. `measured` (n, 2) are the dimensions'
    places."""
    sides = []
    for side in range(4):
        axis, way = side % 2, 1 if side < 2 else -1
        inner = way * page[side] + MARGIN * (page[axis + 2] - page[axis])
        if block:
            inner = min(inner, way * block[side] + 1.5 * height)
        if len(measured) and block:
            inner = min(inner, float(np.quantile(way * measured[:, axis], 0.03)))
        lines = [line for line in _long_lines(rules, axis, page, height) if way * line[0] < inner]
        lines = [line for line in lines if _crossings(rules, axis, line[0], page, height) <= MOST_CROSSINGS]
        longest = max((length for _, length in lines), default=0)
        places = [way * place for place, length in lines if length > LEAST_INK * longest]
        sides.append(way * max(places, default=-math.inf))
    low, high = np.array(sides[:2]), np.array(sides[2:])
    if block:
        is_attached = (np.abs(np.subtract(block, sides)) < 3 * height).any()
        return (sides[0], sides[1], sides[2], sides[3]) if is_attached else None
    words = np.reshape([text.box.centre for text in texts if len(text.string) > 2], (-1, 2))
    if ((words < low) | (words > high)).any(axis=1).sum() > STRAYS * len(words):
        return None
    is_held = ((measured > low) & (measured < high)).all(axis=1)
    marks = np.reshape([text.box.centre for text in texts if len(text.string) == 1], (-1, 2))
    beyond = np.maximum(low - marks, marks - high).max(axis=1)
    has_signs = is_held.sum() >= HELD or ((beyond > 0) & (beyond < 4 * height)).sum() >= ZONE_MARKS
    return (
        (sides[0], sides[1], sides[2], sides[3])
        if np.isfinite(sides).all() and is_held.all() and has_signs
        else None
    )


def _crossings(rules: Array, axis: int, place: float, page: Bounds, height: float) -> int:
    """The edges of the film, which run past both ends of a border, do not count."""
    spans, beside = rules[:, :, axis], rules[:, 0, 1 - axis]
    share = (beside - page[1 - axis]) / (page[3 - axis] - page[1 - axis])
    is_across = (spans.min(axis=1) < place - height) & (spans.max(axis=1) > place + height)
    return int((is_across & (np.minimum(share, 1 - share) > FILM_EDGE)).sum())


def _long_lines(rules: Array, axis: int, page: Bounds, height: float) -> list[tuple[float, float]]:
    """Where lines that run across the axis stand on it, and their length, with the pieces of a worn one
    together."""
    lengths = np.abs(rules[:, 1, 1 - axis] - rules[:, 0, 1 - axis])
    places, lines = rules[:, :, axis].mean(axis=1), []
    is_left = lengths > np.maximum(np.abs(rules[:, 1, axis] - rules[:, 0, axis]), height)
    for number in np.argsort(-lengths, kind="stable")[:400]:
        if is_left[number]:
            own = is_left & (np.abs(places - places[number]) < 0.5 * height)
            is_left &= ~own
            spans = np.sort(rules[own, :, 1 - axis], axis=1)
            spans = spans[np.argsort(spans[:, 0])]
            reached = np.maximum.accumulate(spans[:, 1])
            length = float((reached - np.maximum(spans[:, 0], [-np.inf, *reached[:-1]])).clip(0).sum())
            if length > LEAST_SIDE * (page[3 - axis] - page[1 - axis]):
                lines.append((float(places[number]), length))
    return lines
