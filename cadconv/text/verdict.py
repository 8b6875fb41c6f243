"""Which proposals are text. The recogniser reads a hole as `O` and a dash as `I`, so shapes have a say."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cadconv.graph import PrimitiveGraph
from cadconv.model.plane import Box
from cadconv.model.primitives import Fill
from cadconv.model.scan import Scan
from cadconv.model.text import Textbox
from cadconv.text.reading import CLEAR, touches_graphics

FIGURES = set(
    "IlLTVvXxYOo01CcUuDJ|/\\-_+=<>^()[]{}.,:;'\"°~*·Ø□○△▽∠一二三十丨口日曰田回丁工T上下土王川八人入厂卜乙中"
)
"""Characters that lines, holes, ticks and frames are read as."""
SAME_SIZE = 0.15


def _tall(text: Textbox) -> list[Box]:
    return [box for box in text.charboxes if box.height > 0.55 * text.box.height]


def _ink(text: Textbox, graph: PrimitiveGraph) -> float:
    return sum(graph[i].length for i in text.strokes)


def _pen(text: Textbox, graph: PrimitiveGraph) -> float:
    wires = [graph[i] for i in text.strokes if not isinstance(graph[i], Fill)]
    return sum(w.width * w.length for w in wires) / max(sum(w.length for w in wires), 1e-9)


def _loose_share(text: Textbox, graph: PrimitiveGraph) -> float:
    own = set(text.strokes)
    return sum(own.issuperset(graph.contacts.adj[i]) for i in own) / max(len(own), 1)


def worth_reading(text: Textbox, graph: PrimitiveGraph, scan: Scan) -> bool:
    if not text.strokes or text.box.height < 0.3 * scan.char_height:
        return False
    if text.box.width < 1.3 * text.box.height:
        return text.box.height > 0.5 * scan.char_height and _ink(text, graph) > 1.15 * text.box.height
    return True


def looks_like_lettering(text: Textbox, graph: PrimitiveGraph) -> bool:
    """By shape alone: several characters in a row, of more ink than dashes have, mostly clear of lines."""
    tall = _tall(text)
    if len(tall) < 2 or _loose_share(text, graph) < 0.7:
        return False
    return _ink(text, graph) > 1.5 * sum(box.height for box in tall)


def _telling(string: str) -> int:
    """How many of its characters no plain figure resembles. A Chinese one counts twice."""
    return sum(1 + (ord(c) > 0x2E80) for c in string if c.isalnum() and c not in FIGURES)


def _is_sure(text: Textbox) -> bool:
    return text.confidence >= CLEAR and _telling(text.string) >= 2 and len(set(text.string)) > 1


def _is_text(text: Textbox, graph: PrimitiveGraph, heights: np.ndarray) -> bool:
    characters = [c for c in text.string if c.isalnum()]
    if not text.is_read or not characters:
        return False
    if _is_sure(text):
        return True
    usual = bool((np.abs(np.log(heights / text.box.height)) < SAME_SIZE).any())
    loose = not touches_graphics(text, graph)
    slender = _pen(text, graph) < 0.2 * text.box.height
    if _telling(text.string) >= 3:
        return usual or loose
    if _telling(text.string):
        return (
            slender
            and (usual + loose + (text.confidence >= CLEAR) >= 2)
            and (loose or text.confidence > 0.97 or len(characters) > 1)
        )
    tall = _tall(text)
    is_round = all(box.width > 0.88 * box.height for box in tall)
    if re.fullmatch(r"[0Oo\W]+", text.string) and is_round:
        return False
    if re.fullmatch(r"[\d.,]+", text.string) and not loose:
        return usual and text.confidence > 0.97 and len(characters) > 1
    return usual and loose and slender and text.confidence >= (CLEAR if len(characters) > 1 else 0.7)


def _standing(text: Textbox, graph: PrimitiveGraph) -> float:
    upright = 1.0 if abs(text.box.angle) < 0.1 else 0.9 if 0 < text.box.angle < 0.6 * math.pi else 0.85
    return (_ink(text, graph) * text.confidence * upright) if text.is_read else -1 / _ink(text, graph)


def select(texts: Sequence[Textbox], graph: PrimitiveGraph, scan: Scan) -> list[Textbox]:
    """The proposals that are text, read or not, with no stroke in two of them."""
    heights = np.array([scan.char_height, *(text.box.height for text in texts if _is_sure(text))])
    kept = []
    for text in texts:
        if _is_text(text, graph, heights):
            kept.append(text)
        elif looks_like_lettering(text, graph) and (not text.is_read or _telling(text.string)):
            kept.append(replace(text, is_read=False))
    taken: set[int] = set()
    chosen = []
    for text in sorted(kept, key=lambda text: -_standing(text, graph)):
        rest = tuple(i for i in text.strokes if i not in taken)
        if sum(graph[i].length for i in rest) > 0.8 * _ink(text, graph):
            chosen.append(replace(text, strokes=rest))
            taken.update(rest)
    return sorted(chosen, key=lambda text: (-round(text.box.origin[1]), text.box.origin[0]))
