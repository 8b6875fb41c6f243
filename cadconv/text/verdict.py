"""Which proposals are text. The recogniser reads a hole as `O` and a dash as `I`, so shapes have a say."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cadconv.graph import PrimitiveGraph
from cadconv.model.plane import Array, Box, Point, grown
from cadconv.model.primitives import Arc, Bar, Fill, Primitive
from cadconv.model.scan import Scan
from cadconv.model.text import Textbox
from cadconv.text.charboxes import is_plain, pen_of
from cadconv.text.reading import CLEAR, loose_share

BLANK_FIGURES = set("IlOo0iL一二三十丨口囗曰回丁工上下土川八人入厂卜乙中匚又")
"""Characters that a dash, a hole, a corner or a frame is often read as."""
FIGURES = set("TVvXxYCcUuDJØ日田王山丰米")
"""Characters that graphics are now and then read as."""
CHINESE = re.compile("[\u3040-\u30ff\u3400-\u9fff]")
"""With the Japanese syllabaries. One alone, on a sheet with no word of them, is a misread figure."""
SAME_SIZE = 0.13
SAME_PEN = 0.25
"""Both as logarithms of a ratio."""
ENOUGH = 2.75
"""The evidence that makes a proposal text."""
COMPANY = 1.25
"""The evidence that other text nearby is worth."""
BOLDEST = 0.26
"""The widest pen that letters are made with, in their heights."""
LIGHTEST = 0.055
"""A finer pen is unusual for letters."""


def _tall(text: Textbox) -> list[Box]:
    return [box for box in text.charboxes if box.height > 0.55 * text.box.height]


def _ink(text: Textbox, graph: PrimitiveGraph) -> float:
    return sum(graph[i].length for i in text.strokes)


def style_of(text: Textbox, graph: PrimitiveGraph) -> Array:
    """The logarithms of its height and its pen."""
    return np.log([text.box.height, max(pen_of([graph[i] for i in text.strokes]), 0.1)])


def could_be_lettered_like(text: Textbox, styles: Array, graph: PrimitiveGraph) -> bool:
    """Whether it has about the height and the pen of some text that is sure, if there is any."""
    if not len(styles):
        return True
    is_alike = (np.abs(styles - style_of(text, graph)) < (2 * SAME_SIZE, 1.4 * SAME_PEN)).all(axis=1).any()
    return bool(is_alike) and (
        abs(text.box.angle) < 0.05 or len(_tall(text)) > 1 or not _is_tied(text, graph)
    )


def _contacts(text: Textbox, graph: PrimitiveGraph) -> int:
    return len({other for i in text.strokes for other in graph.contacts.adj[i]} - set(text.strokes))


def _has_flag(char: Box, scan: Scan) -> bool:
    """Whether a stem is broader near its top than below, as a `1` is whose flag has merged with it."""
    widths = scan.crop(char.grown(0.25 * char.height, 0), 20 / char.height).sum(axis=1, dtype=int)
    return bool(np.sort(widths[2:8])[-2] > 1.4 * np.median(widths[9:18]) > 0)


def worth_reading(text: Textbox, graph: PrimitiveGraph, scan: Scan) -> bool:
    height, strokes = text.box.height, [graph[i] for i in text.strokes]
    if not strokes or height < 0.3 * scan.char_height or pen_of(strokes) > BOLDEST * height:
        return False
    tall, contacts = _tall(text), _contacts(text, graph)
    if len(tall) > 1:
        is_straight = all(is_plain([stroke], stroke.length) for stroke in strokes)
        is_ruled = len(strokes) == len(tall) > 2
        is_dashes = is_straight and (is_ruled or _ink(text, graph) < 0.95 * sum(box.height for box in tall))
    else:
        is_hole = _is_rings(text, graph) and max(s.length for s in strokes) > 0.85 * _ink(text, graph)
        if is_hole or height < 0.45 * scan.char_height or (contacts > 4 and text.box.width < 1.2 * height):
            return False
        is_dashes = is_plain(strokes, height)
        if not is_dashes and _is_bend(strokes, height):
            return False
    are_stems = not contacts and all(char.width < 0.35 * char.height for char in tall)
    return not is_dashes or (are_stems and all(_has_flag(char, scan) for char in tall))


def _is_bend(strokes: list[Primitive], height: float) -> bool:
    """One arc, such as a fillet, that turns less than a `C` does."""
    marked = [stroke for stroke in strokes if stroke.length > 0.3 * height]
    return len(marked) == 1 and isinstance(marked[0], Arc) and marked[0].sweep < 0.8 * math.pi


def _is_tied(text: Textbox, graph: PrimitiveGraph) -> bool:
    """Whether its strokes end on graphics rather than on paper, as the small parts of a figure do."""
    own, free, tied = set(text.strokes), 0, 0
    for i in text.strokes:
        if isinstance(stroke := graph[i], Fill) or stroke.length < 0.2 * text.box.height:
            continue
        for end in (stroke.start, stroke.end):
            near = graph.near(grown((*end, *end), 1.5 * stroke.width))
            met = {
                j
                for j in near
                if j != i and _distance(end, graph.chords(j)) < stroke.width + graph[j].width / 2
            }
            tied += bool(met) and met.isdisjoint(own)
            free += not met
    return tied >= 2 * len(_tall(text)) and tied > free


def _is_ruled_like_graphics(text: Textbox, graph: PrimitiveGraph) -> bool:
    """Whether it is all square corners, in the pen of the lines that it touches."""
    strokes = [graph[i] for i in text.strokes]
    marked = [stroke for stroke in strokes if stroke.length > 0.25 * text.box.height]
    if not all(isinstance(s, Bar) and abs(math.sin(2 * (s.angle - text.box.angle))) < 0.15 for s in marked):
        return False
    touched = {other for i in text.strokes for other in graph.contacts.adj[i]} - set(text.strokes)
    return any(abs(graph[other].width / pen_of(strokes) - 1) < 0.15 for other in touched)


def _distance(at: Point, chords: Array) -> float:
    starts, ends = chords.transpose(1, 0, 2) - np.array(at)
    steps = ends - starts
    shares = np.clip(-(starts * steps).sum(axis=1) / ((steps**2).sum(axis=1) + 1e-9), 0, 1)
    return float(np.hypot(*(starts + shares[:, None] * steps).T).min())


def _is_rings(text: Textbox, graph: PrimitiveGraph) -> bool:
    """Holes or rivets."""
    rings = [arc for i in text.strokes if isinstance(arc := graph[i], Arc) and arc.sweep > 0.9 * math.tau]
    return sum(ring.length for ring in rings) > 0.7 * _ink(text, graph)


def looks_like_lettering(text: Textbox, graph: PrimitiveGraph) -> bool:
    """By shape alone: several characters in a row, of more ink than dashes have, mostly clear of lines."""
    tall = _tall(text)
    if len(tall) < 2 or loose_share(text, graph) < 0.8 or _is_rings(text, graph):
        return False
    height = text.box.height
    in_band = [
        box for box in tall if -0.4 * height < text.box.local(box.origin)[1] < 1.35 * height - box.height
    ]
    is_close_set = sum(box.width for box in text.charboxes) > 0.45 * text.box.width
    pen = pen_of([graph[i] for i in text.strokes])
    is_lettered = pen > LIGHTEST * height and _ink(text, graph) > 1.6 * sum(box.height for box in tall)
    return len(in_band) > 0.85 * len(tall) and is_close_set and is_lettered


def _telling(string: str) -> float:
    """How unlike graphics a string is. Graphics repeat themselves, so a repeated character counts less."""
    total = 1.5 * bool(re.search(r"\d[.,]\d", string))
    for character in sorted(set(filter(str.isalnum, string))):
        if character in BLANK_FIGURES:
            weight = 0.25
        elif character in FIGURES or "ぁ" <= character <= "ヿ":
            weight = 0.75
        elif character.isascii():
            weight = 1.0 if character.islower() or character in "17EFKQ" else 1.5
        else:
            weight = 1.5 if ord(character) > 0x2E80 else 0.5
        total += weight * (1 + 0.3 * (string.count(character) > 1))
    return total


def is_sure(text: Textbox) -> bool:
    return text.confidence >= CLEAR and _telling(text.string) >= 2.5


def settles(text: Textbox, graph: PrimitiveGraph) -> bool:
    """Whether a reading is so good that its rivals need not be read."""
    is_loose_character = _telling(text.string) >= 1 and not _contacts(text, graph) and not _oddness(text)
    return is_sure(text) or (text.confidence > 0.97 and is_loose_character)


def _oddness(text: Textbox) -> float:
    """What speaks against a reading. The recogniser knows a lone character even on its side."""
    string, box = text.string, text.box
    oddness = 0.5 * len(re.findall(r"[^\w\s.,:;'\"°±×+\-/()*%#&@=、。]", string))
    if re.fullmatch(r"[0Oo\W]+", string) and "0.0" not in string:
        oddness += 0.5 + any(char.width > 0.85 * char.height for char in _tall(text))
    if len(string) == 1:
        if abs(box.angle) > 0.05:
            oddness += 1.5 if not string.isascii() else 0.0 if string in "2345689" else 0.5
        oddness += 1.5 * (box.width < 0.14 * box.height)
    if len(string) == 1 or string.isdigit():
        oddness += box.width > (0.95 if string.isdigit() else 1.3) * len(string) * box.height
    return oddness


def evidence(text: Textbox, graph: PrimitiveGraph, styles: Array) -> float:
    """That a reading is text: from its characters, its certainty, its freedom and its likeness to others."""
    if is_sure(text):
        return math.inf
    contacts, is_short = _contacts(text, graph), len(text.string.replace(" ", "")) < 3
    touching = -0.25 if re.fullmatch("[A-Za-z]", text.string) else 0.25
    freedom = 1.0 if contacts == 0 else -0.75 if _is_tied(text, graph) else touching
    if contacts:  # some part of a figure always looks like a letter, or roughly like a word
        freedom -= 1.5 * (_is_ruled_like_graphics(text, graph) or (is_short and text.confidence < 0.75))
    freedom += 0.25 * (contacts == 0 and abs(text.box.angle) < 0.05 and text.string.isupper())
    style = style_of(text, graph)
    if style[1] - style[0] < math.log(LIGHTEST):
        freedom -= 1.0
    differences = np.abs(styles - style)
    differences = differences[differences.any(axis=1)]
    pens = differences[differences[:, 0] < SAME_SIZE * (1.5 if contacts else 1), 1]
    likeness = 0.0 if not len(pens) else 1.0 if pens.min() < SAME_PEN else 0.25
    certainty = (
        0.5 * sum(text.confidence >= level for level in (0.75, CLEAR + 0.05))
        - 0.25
        + 0.25 * (text.confidence > 0.995)
    )
    return min(_telling(text.string), 4.0) + freedom + certainty + likeness - _oddness(text)


def _has_company(text: Textbox, peers: list[Textbox], graph: PrimitiveGraph) -> bool:
    """Whether text of its size stands hard by, or two more lone characters line up with it, as on a frame."""
    box = text.box
    alike = [
        peer
        for peer in peers
        if abs(math.log(peer.box.height / box.height)) < 2 * SAME_SIZE
        and abs(peer.box.angle - box.angle) < 0.1
        and set(peer.strokes).isdisjoint(text.strokes)
    ]
    offsets = np.abs(np.reshape([p.box.centre for p in alike if len(p.string) == 1], (-1, 2)) - box.centre)
    if len(text.string) == 1 and (offsets < 0.3 * box.height).sum(axis=0).max() > 1:
        return True
    around = box.grown(2.5 * box.height, 1.3 * box.height)
    near = (peer for peer in alike if math.dist(peer.box.origin, box.origin) < peer.box.width + around.width)
    return not _contacts(text, graph) and any(around.contains(peer.box.corners).any() for peer in near)


def _standing(text: Textbox, graph: PrimitiveGraph) -> float:
    """The more ink a reading explains, and the surer it is, the better. What is unread comes last."""
    if not text.is_read:
        return -1 / _ink(text, graph)
    upright = 1.0 if abs(text.box.angle) < 0.1 else 0.9 if 0 < text.box.angle < 0.6 * math.pi else 0.85
    return (
        _ink(text, graph)
        * text.confidence ** (2 if len(text.string) < 7 else 1)
        * upright
        * 0.7 ** _oddness(text)
    )


def _disjoint(texts: list[Textbox], graph: PrimitiveGraph) -> list[Textbox]:
    taken: set[int] = set()
    chosen = []
    for text in texts:
        rest = tuple(i for i in text.strokes if i not in taken)
        if sum(graph[i].length for i in rest) > 0.85 * _ink(text, graph):
            chosen.append(replace(text, strokes=rest))
            taken.update(rest)
    return chosen


def _gainsays(text: Textbox, sure: Textbox) -> bool:
    """Whether a less certain reading takes a sure one's strokes in another direction."""
    return text.confidence < sure.confidence and abs(text.box.angle - sure.box.angle) > 0.5


def select(texts: Sequence[Textbox], graph: PrimitiveGraph) -> list[Textbox]:
    """The proposals that are text, read or not, with no stroke in two of them."""
    sure = [text for text in texts if settles(text, graph)]
    styles = np.array([style_of(text, graph) for text in sure]).reshape(-1, 2)
    # A figure that repeats must not vouch for itself.
    lone = np.array([text.string if len(text.string) == 1 else "" for text in sure], str)
    has_chinese = any(len(CHINESE.findall(text.string)) > 1 for text in sure)
    lying = {i: text for text in sure if is_sure(text) for i in text.strokes}
    texts = [text for text in texts if not any(_gainsays(text, lying[i]) for i in text.strokes if i in lying)]
    if not has_chinese:
        texts = [replace(text, is_read=False) if CHINESE.search(text.string) else text for text in texts]
    weights = [
        evidence(text, graph, styles[lone != text.string]) if text.is_read and _telling(text.string) else 0
        for text in texts
    ]
    peers = [text for text, weight in zip(texts, weights, strict=True) if weight >= ENOUGH]
    kept = []
    for text, weight in zip(texts, weights, strict=True):
        if weight >= ENOUGH or (weight >= ENOUGH - COMPANY and _has_company(text, peers, graph)):
            kept.append(text)
        elif looks_like_lettering(text, graph) and (not text.is_read or _telling(text.string) > 1):
            kept.append(replace(text, is_read=False))
    kept.sort(key=lambda text: -_standing(text, graph))
    read = {i for text in _disjoint(kept, graph) if text.is_read for i in text.strokes}
    wholes = [text for text in kept if _is_unread_but_for_scraps(text, read, graph)]
    return _disjoint(wholes + kept, graph)


def select_by_shape(texts: Sequence[Textbox], graph: PrimitiveGraph, scan: Scan) -> list[Textbox]:
    """Without a reader: what looks like lettering, and loose characters of the sheet's usual height."""

    def is_usual(text: Textbox) -> bool:
        is_of_size = abs(math.log(text.box.height / scan.char_height)) < 2 * SAME_SIZE
        is_upright = all(char.width < 0.9 * char.height for char in _tall(text))
        return is_of_size and is_upright and not _contacts(text, graph) and not _is_rings(text, graph)

    return _disjoint([text for text in texts if looks_like_lettering(text, graph) or is_usual(text)], graph)


def _is_unread_but_for_scraps(text: Textbox, read: set[int], graph: PrimitiveGraph) -> bool:
    """A row in a script that the model lacks has letters that pass for Latin ones: it stays whole."""
    if text.is_read or len(_tall(text)) < 4:
        return False
    return sum(graph[i].length for i in text.strokes if i in read) < 0.7 * _ink(text, graph)
