"""Tolerance frames and surface marks as lines and type. The signs are drawn, since few fonts have them."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from cadconv.core.plane import Box, point
from cadconv.core.primitives import Arc, Fill, Polyline, Primitive
from cadconv.core.sheet import Requirement
from cadconv.core.text import Textbox

Chain = list[tuple[float, float]]
_ARROW: Chain = [(-0.3, -0.5), (0.3, 0.5), (0.0, 0.25), (0.22, 0.12), (0.3, 0.5)]
SIGNS: dict[str, tuple[list[Chain], list[tuple[float, float, float]]]] = {
    "⏤": ([[(-0.6, 0), (0.6, 0)]], []),
    "⏥": ([[(-0.65, -0.3), (0.3, -0.3), (0.65, 0.3), (-0.3, 0.3), (-0.65, -0.3)]], []),
    "○": ([], [(0, 0.5, 1)]),
    "⌭": ([[(-0.63, -0.5), (-0.06, 0.5)], [(0.06, -0.5), (0.63, 0.5)]], [(0, 0.3, 1)]),
    "⌒": ([], [(-0.3, 0.6, 0.5)]),
    "⌓": ([[(-0.6, -0.3), (0.6, -0.3)]], [(-0.3, 0.6, 0.5)]),
    "∠": ([[(0.55, -0.4), (-0.55, -0.4), (0.45, 0.4)]], []),
    "⊥": ([[(-0.5, -0.5), (0.5, -0.5)], [(0, -0.5), (0, 0.5)]], []),
    "∥": ([[(-0.5, -0.5), (0.05, 0.5)], [(-0.05, -0.5), (0.5, 0.5)]], []),
    "⌖": ([[(-0.55, 0), (0.55, 0)], [(0, -0.55), (0, 0.55)]], [(0, 0.35, 1)]),
    "◎": ([], [(0, 0.5, 1), (0, 0.3, 1)]),
    "⌯": ([[(-0.6, 0), (0.6, 0)], [(-0.35, 0.28), (0.35, 0.28)], [(-0.35, -0.28), (0.35, -0.28)]], []),
    "↗": ([_ARROW], []),
    "⌰": ([*([(x + shift, y) for x, y in _ARROW] for shift in (-0.3, 0.3)), [(-0.6, -0.5), (0, -0.5)]], []),
}
"""In letter heights about the sign's middle: chains of points, and arcs as centre's height, radius and
turns."""
MODIFIERS = {"Ⓜ": "M", "Ⓛ": "L"}


def drawn(requirement: Requirement, pen: float) -> tuple[list[Primitive], list[Textbox]]:
    """The lines and the texts that show a tolerance frame or a surface mark."""
    shapes: list[Primitive] = list(requirement.wires)
    texts = []
    if head := requirement.arrowhead:
        shapes.append(Fill((head.outline,)) if head.filled else Polyline(head.outline, pen))
    for row in requirement.rows:
        box, string = row.box, row.string
        if string in SIGNS:
            shapes += _sign(string, box, pen)
            continue
        if string[-1] in MODIFIERS:
            size = min(1.2 * box.height, box.width / 2)
            middle = point(np.array([box.width - size / 2, box.height / 2]) @ box.axes + box.origin)
            shapes.append(Arc(middle, size / 2, 0.0, math.tau, pen))
            letter = Box(middle, box.angle, 0, 0).grown(0.25 * size, 0.28 * size)
            texts.append(Textbox(letter, string=MODIFIERS[string[-1]]))
            box, string = replace(box, width=box.width - 1.15 * size), string[:-1].strip()
        texts += [Textbox(box, string=string)] if string else []
    return shapes, texts


def _sign(sign: str, box: Box, pen: float) -> list[Primitive]:
    chains, arcs = SIGNS[sign]
    axes = box.axes * box.height
    return [
        *(Polyline(tuple(map(point, np.array(chain) @ axes + box.centre)), pen) for chain in chains),
        *(
            Arc(point(rise * axes[1] + box.centre), radius * box.height, box.angle, turns * math.tau, pen)
            for rise, radius, turns in arcs
        ),
    ]
