"""Arrowheads, ticks, dots and open circles."""

from __future__ import annotations

import math

import numpy as np

from cadconv.core.plane import Array, Box, point
from training.generator.fonts import spline
from training.generator.sheet import Sheet, TrueTerminator, arc

KINDS = {"notched": "filled", "curved": "open", "closed": "hollow"}
"""What the segmenter calls the heads that it does not tell apart."""
POINTED = "filled", "open", "closed", "notched", "curved"


def terminate(sheet: Sheet, tip: Array, angle: float, head: str = "", length: float = 0.0) -> None:
    style, chance = sheet.style, sheet.chance
    head, wobble = head or style.head, style.hand.wobble
    length = (length or style.head_length) * (1 + 0.12 * wobble * chance.gauss(0, 1))
    left, right = (length * style.head_width / 2 * (1 + 0.2 * wobble * chance.gauss(0, 1)) for _ in "lr")
    axes = Box((0, 0), angle + 0.05 * wobble * chance.gauss(0, 1), 0, 0).axes
    barbs = np.array([(-length, left), (0, 0), (-length * (1 + 0.1 * wobble * chance.gauss(0, 1)), -right)])
    pen, is_filled = style.thin, head in ("filled", "notched", "dot")
    if head in ("dot", "circle"):
        length = max(0.2 + 0.2 * length, (2.6 if is_filled else 4) * pen)
        outline = arc((0, 0), length / 2)
    elif head == "tick":
        length = 0.3 + 0.5 * length
        outline, pen = np.array([(-1, -1), (1, 1)]) * length / 2, style.thick
        axes = Box((0, 0), angle % math.pi, 0, 0).axes
    elif head == "curved":
        bows = [spline(np.array([end, end * (0.55, 0.3), (0, 0)])) for end in barbs[::2]]
        outline, is_filled = np.vstack([bows[0], bows[1][::-1]]), False
    else:
        closing = {"notched": [(-0.7 * length, 0), barbs[0]], "open": []}.get(head, [barbs[0]])
        outline = np.vstack([barbs, *closing])
    if is_filled:
        sheet.fill(outline @ axes + tip, "terminator")
    if not is_filled or (head != "dot" and style.hand.habit % 3):
        sheet.line(outline @ axes + tip, pen, layer="terminator")
    sheet.terminators.append(TrueTerminator(KINDS.get(head, head), point(tip), angle, length))


def arrow(sheet: Sheet, tip: Array, angle: float) -> None:
    """A head that points, also on a sheet of ticks."""
    terminate(sheet, tip, angle, sheet.style.head if sheet.style.head in POINTED else "filled")
