"""Which proposals are text. The recogniser reads a hole as `O` and a dash as `I`, so shapes have a say."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cadconv.graph import PrimitiveGraph
from cadconv.model.plane import Array, Box
from cadconv.model.scan import Scan
from cadconv.model.text import Textbox
from cadconv.text.charboxes import is_plain, pen_of
from cadconv.text.reading import CLEAR, loose_share

BLANK_FIGURES = set("IlOo0iL一二三十丨口囗曰回丁工上下土川八人入厂卜乙中匚")
"""Characters that a dash, a hole, a corner or a frame is often read as."""
FIGURES = set("TVvXxYCcUuDJ17Ø日田王山丰")
"""Characters that graphics are now and then read as."""
SAME_SIZE = 0.13
SAME_PEN = 0.25
"""Both as logarithms of a ratio."""
ENOUGH = 3.0
"""The evidence that makes a proposal text."""
BOLDEST = 0.26
"""The widest pen that letters are made with, in their heights."""


def _tall(text: Textbox) -> list[Box]:
    return [box for box in text.charboxes if box.height > 0.55 * text.box.height]


def _ink(text: Textbox, graph: PrimitiveGraph) -> float:
    return sum(graph[i].length for i in text.strokes)


def _style(text: Textbox, graph: PrimitiveGraph) -> Array:
    return np.log([text.box.height, max(pen_of([graph[i] for i in text.strokes]), 0.1)])


def _contacts(text: Textbox, graph: PrimitiveGraph) -> int:
    return len({other for i in text.strokes for other in graph.contacts.adj[i]} - set(text.strokes))


def worth_reading(text: Textbox, graph: PrimitiveGraph, scan: Scan) -> bool:
    height, strokes = text.box.height, [graph[i] for i in text.strokes]
    if not strokes or height < 0.3 * scan.char_height or pen_of(strokes) > BOLDEST * height:
        return False
    tall = _tall(text)
    if len(tall) > 1:
        return _ink(text, graph) > 0.95 * sum(box.height for box in tall)
    return height > 0.45 * scan.char_height and not is_plain(strokes, height) and _contacts(text, graph) <= 4


def looks_like_lettering(text: Textbox, graph: PrimitiveGraph) -> bool:
    """By shape alone: several characters in a row, of more ink than dashes have, mostly clear of lines."""
    tall = _tall(text)
    if len(tall) < 2 or loose_share(text, graph) < 0.8:
        return False
    return _ink(text, graph) > 1.6 * sum(box.height for box in tall)


def _telling(string: str) -> float:
    """How unlike graphics a string is. Graphics repeat themselves, so a repeated character counts less."""
    total = 0.0
    for character in sorted(set(filter(str.isalnum, string))):
        if character in BLANK_FIGURES:
            weight = 0.25
        elif character in FIGURES or "ぁ" <= character <= "ヿ":
            weight = 0.75
        elif character.isascii():
            weight = 1.0 if character.islower() else 1.5
        else:
            weight = 1.5 if ord(character) > 0x2E80 else 0.5
        total += weight * (1 + 0.3 * (string.count(character) > 1))
    return total


def is_sure(text: Textbox) -> bool:
    return text.confidence >= CLEAR and _telling(text.string) >= 2.5


def settles(text: Textbox, graph: PrimitiveGraph) -> bool:
    """Whether a reading is so good that its rivals need not be read."""
    is_loose_character = _telling(text.string) >= 1.5 and not _contacts(text, graph)
    return is_sure(text) or (text.confidence > 0.98 and is_loose_character)


def evidence(text: Textbox, graph: PrimitiveGraph, styles: Array) -> float:
    """For a reading being text, from its characters, its certainty, its freedom and its likeness to others."""
    differences = np.abs(styles - _style(text, graph))
    in_style = bool(((differences < (SAME_SIZE, SAME_PEN)).all(axis=1) & differences.any(axis=1)).any())
    contacts = _contacts(text, graph) / max(len(_tall(text)), 1)
    freedom = 1.0 if contacts == 0 else 0.25 if contacts <= 1 else 0.0 if contacts <= 2 else -0.5
    certainty = 0.5 * sum(text.confidence >= level for level in (0.75, CLEAR + 0.05)) - 0.25
    oddness = 0.5 * len(re.findall(r"[^\w\s.,:;'\"°±×+\-/()*%#&@=、。]", text.string))
    if re.fullmatch(r"[0Oo\W]+", text.string):
        oddness += 0.5 + any(box.width > 0.85 * box.height for box in _tall(text))
    if len(text.string) == 1:
        oddness += 0.5 * (abs(text.box.angle) > 0.05) * (not text.string.isdigit() or text.string in "017")
        oddness += 1.0 * (text.box.width > 1.25 * text.box.height)
    return min(_telling(text.string), 4.0) + freedom + certainty + 1.0 * in_style - oddness


def _standing(text: Textbox, graph: PrimitiveGraph) -> float:
    """What is read goes before what is not, and the more ink a reading explains, and the surer, the better."""
    if not text.is_read:
        return -1 / _ink(text, graph)
    upright = 1.0 if abs(text.box.angle) < 0.1 else 0.9 if 0 < text.box.angle < 0.6 * math.pi else 0.85
    return _ink(text, graph) * text.confidence * upright


def select(texts: Sequence[Textbox], graph: PrimitiveGraph, scan: Scan) -> list[Textbox]:
    """The proposals that are text, read or not, with no stroke in two of them."""
    styles = np.array([_style(text, graph) for text in texts if settles(text, graph)]).reshape(-1, 2)
    kept = []
    for text in texts:
        if text.is_read and _telling(text.string) and evidence(text, graph, styles) >= ENOUGH:
            kept.append(text)
        elif looks_like_lettering(text, graph) and (not text.is_read or _telling(text.string) > 1):
            kept.append(replace(text, is_read=False))
    taken: set[int] = set()
    chosen = []
    for text in sorted(kept, key=lambda text: -_standing(text, graph)):
        rest = tuple(i for i in text.strokes if i not in taken)
        if sum(graph[i].length for i in rest) > 0.85 * _ink(text, graph):
            chosen.append(replace(text, strokes=rest))
            taken.update(rest)
    return sorted(chosen, key=lambda text: (-round(text.box.origin[1]), text.box.origin[0]))
