"""Characters lost in graphics at the end of a row, or between two parts of one, are tried on the reader."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cadconv.graph import PrimitiveGraph
from cadconv.model.plane import Box, grown, point
from cadconv.model.scan import Scan
from cadconv.model.text import Textbox
from cadconv.text.charboxes import is_plain, is_threaded, pen_of
from cadconv.text.links import linked
from cadconv.text.reader import Reader
from cadconv.text.reading import read_texts
from cadconv.text.refine import extents, fine_textbox, strokes_within
from cadconv.text.verdict import BLANK_FIGURES

REACH = 1.5
"""How far beyond a row's end a character is looked for, in heights."""
LETTER_GAP = 0.5
CONVINCING = 0.85
"""The confidence that a wider reading needs."""
PASSES = 3


def _beyond(
    text: Textbox, side: int, owners: dict[int, Textbox], graph: PrimitiveGraph
) -> tuple[list[int], Textbox | None]:
    """The strokes that carry on from one end of a row, and the text that they lead to, if any."""
    box, height = text.box, text.box.height
    start = box.width - 0.3 * height if side > 0 else -REACH * height
    origin = point(np.array([start, -0.3 * height]) @ box.axes + box.origin)
    zone = Box(origin, box.angle, (REACH + 0.3) * height, 1.6 * height)
    near = [i for i in strokes_within(zone, graph) if owners.get(i) is not text]
    if not near:
        return [], None
    local = (extents(near, graph, box.angle) - np.tile(box.axes @ box.origin, 2)) / height
    spans = local[:, [0, 2]] - box.width / height if side > 0 else -local[:, [2, 0]]
    widest = 1.4 * pen_of([graph[i] for i in text.strokes])
    strokes: list[int] = []
    reached = 0.0
    for (begin, end), number in sorted(zip(spans.tolist(), near, strict=True)):
        if begin > reached + LETTER_GAP * (1.6 if strokes else 1):
            break
        if number in owners:
            return strokes, owners[number]
        long = {i for i in graph.contacts.adj[number] if graph[i].length > 2 * height}
        if graph[number].width < widest and not is_threaded(number, long, graph):
            strokes.append(number)
            reached = max(reached, end)
    return strokes, None


def _wider(
    texts: list[Textbox], starts: list[Textbox], graph: PrimitiveGraph
) -> Iterator[tuple[Textbox, Textbox | None, Textbox]]:
    """A text, the one that it would take in, and the proposal."""
    owners = {i: text for text in texts for i in text.strokes}
    for text in starts:
        height = text.box.height
        for side in (1, -1):
            strokes, other = _beyond(text, side, owners, graph)
            if other:
                heights = text.box.local(other.box.corners)[:, 1] / height
                is_lesser = (len(other.string), other.strokes) < (len(text.string), text.strokes)
                if not (is_lesser and -0.35 < heights.min() < 0.25 and 0.75 < heights.max() < 1.35):
                    continue
            elif not strokes or not _may_carry_on(text, side, strokes, graph):
                continue
            whole = fine_textbox(
                [*text.strokes, *strokes, *(other.strokes if other else ())], graph, text.box.angle
            )
            along = text.box.local(whole.box.origin)[0]
            origin = point(along * text.box.axes[0] + text.box.origin)
            yield text, other, replace(whole, box=replace(text.box, origin=origin, width=whole.box.width))


def _may_carry_on(text: Textbox, side: int, strokes: list[int], graph: PrimitiveGraph) -> bool:
    """Whether the strokes have the size of a character, or of the second tick of an inch mark."""
    height = text.box.height
    size = np.ptp(extents(strokes, graph, text.box.angle)[:, [1, 3]]) / height
    if is_plain([graph[i] for i in strokes], height):
        return side > 0 and text.string.endswith("'") and bool(0.2 < size < 0.5)
    return bool(0.75 < size < 1.35)


def _is_better(wider: Textbox, text: Textbox, other: Textbox | None) -> bool:
    old, new = text.string.replace(" ", ""), wider.string.replace(" ", "")
    if wider.confidence < CONVINCING:
        return False
    if other:
        return len(new) >= len(old) + len(other.string.replace(" ", "")) * other.is_read and (
            old[1:] in new or old[:-1] in new
        )
    if old.endswith("'") and new == f'{old[:-1]}"':
        return True
    added = new.replace(old, "", 1)
    is_character = (
        added.isalnum() and added not in "KEQ" and (added == "0" or not BLANK_FIGURES.intersection(added))
    )
    return old in new and len(added) == 1 and is_character


def _follows(text: Textbox, other: Textbox) -> bool:
    """Whether `other` carries on a row of small letters, which ascenders and descenders cut into pieces."""
    box, height = text.box, max(text.box.height, other.box.height)
    if abs(box.angle - other.box.angle) > 0.15 or not (text.is_read and other.is_read):
        return False
    if (
        not any(c.islower() for c in text.string + other.string)
        or min(box.height, other.box.height) < 0.45 * height
    ):
        return False
    (left, bottom), (right, top) = np.sort(box.local(other.box.corners), axis=0)[[0, -1]].tolist()
    overlap = min(top, box.height) - max(bottom, 0)
    is_level = overlap > 0.7 * min(box.height, other.box.height)
    return is_level and right > box.width and -0.6 * height < left - box.width < 0.8 * height and left > 0


def _sentences(texts: list[Textbox], graph: PrimitiveGraph) -> Iterator[list[Textbox]]:
    owners = {i: n for n, text in enumerate(texts) for i in text.strokes}
    links: dict[int, list[int]] = {n: [] for n in range(len(texts))}
    for n, text in enumerate(texts):
        x, y = text.box.corners[1:3].mean(axis=0)
        near = {owners[i] for i in graph.near(grown((x, y, x, y), 1.3 * text.box.height)) if i in owners}
        for m in sorted(near - {n}):
            if _follows(text, texts[m]):
                links[n].append(m)
                links[m].append(n)
    return ([texts[n] for n in chain] for chain in linked(links, links) if len(chain) > 1)


def rejoined(texts: list[Textbox], graph: PrimitiveGraph, scan: Scan, reader: Reader) -> list[Textbox]:
    """The pieces of a row in small letters become one text, if that reads as well as they do."""
    chains, wholes = list(_sentences(texts, graph)), []
    for chain in chains:
        angle = max(chain, key=lambda text: text.box.width).box.angle
        whole = fine_textbox([i for text in chain for i in text.strokes], graph, angle)
        tallest = max(char.height for char in whole.charboxes)
        wholes.append(replace(whole, box=replace(whole.box, height=max(whole.box.height, 0.85 * tallest))))
    readings = read_texts(wholes, graph, scan, reader, either_way=False)
    kept = [
        whole
        for whole, chain in zip(readings, chains, strict=True)
        if whole.is_read and whole.confidence > 0.75 * min(text.confidence for text in chain)
    ]
    taken = {i for whole in kept for i in whole.strokes}
    return [text for text in texts if taken.isdisjoint(text.strokes)] + kept


def widened(texts: list[Textbox], graph: PrimitiveGraph, scan: Scan, reader: Reader) -> list[Textbox]:
    """A text beside strokes that may be a character, but did not read as one, becomes a doubt."""
    starts = [text for text in texts if text.is_read and text.strokes]
    for _ in range(PASSES):
        trials = list(_wider(texts, starts, graph))
        readings = read_texts([wider for _, _, wider in trials], graph, scan, reader, either_way=False)
        starts = []
        taken: set[int] = set()
        for (text, other, _), wider in zip(trials, readings, strict=True):
            if taken.isdisjoint(wider.strokes) and _is_better(wider, text, other):
                taken.update(wider.strokes)
                starts.append(wider)
        cut_short = {text.strokes for text, other, _ in trials if not other}
        texts = [
            replace(text, confidence=min(text.confidence, CONVINCING)) if text.strokes in cut_short else text
            for text in texts
            if taken.isdisjoint(text.strokes)
        ] + starts
    return texts
