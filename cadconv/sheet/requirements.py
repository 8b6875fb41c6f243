"""Tolerance frames and surface marks take their ink: their lettering before dimensions can, and their lines
after."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from cadconv.core.dimension import Arrowhead
from cadconv.core.drawing import Doubt
from cadconv.core.plane import Point, grown
from cadconv.core.primitives import Bar
from cadconv.core.scan import Scan
from cadconv.core.sheet import Requirement
from cadconv.core.text import Textbox
from cadconv.graph import Owner, PrimitiveGraph
from cadconv.graph.claims import claim_ink
from cadconv.graph.extents import strokes_within
from cadconv.graph.sheet import Sheet
from cadconv.networks.maps import ARROWHEADS
from cadconv.sheet.finishes import find_finishes
from cadconv.sheet.frames import find_frames
from cadconv.text import Reader, without_strokes
from cadconv.text.doubt import CLEAR

LETTERING = None, Owner.TEXT, Owner.UNREAD
MOST_BENDS = 2


def find_requirements(
    graph: PrimitiveGraph, scan: Scan, texts: Sequence[Textbox], reader: Reader | None
) -> tuple[list[Requirement], list[Textbox]]:
    """Returns them, and the texts that are left."""
    if not reader:
        return [], list(texts)
    found = find_frames(texts, scan)
    outside = [text for text in texts if not any(each.box.holds(text.box.centre) for each in found)]
    found += find_finishes(outside, Sheet(graph, scan, scan.char_height))
    left = list(texts)
    for each in found:
        for box in (
            [row.box.grown(0.2 * row.box.height, 0.3 * row.box.height) for row in each.rows]
            if each.kind == "finish"
            else [each.box]
        ):
            strokes = {*strokes_within(box, graph, LETTERING), *(n for row in each.rows for n in row.strokes)}
            middles = ((n, graph.bounds[n].reshape(2, 2).mean(axis=0)) for n in graph.near(box.bounds))
            strokes |= {n for n, at in middles if graph.owner(n) in LETTERING[1:] and box.holds(at)}
            strokes = {number for number in strokes if graph.owner(number) in LETTERING}
            left = without_strokes(left, strokes, box, graph, scan, reader)
            left = [text for text in left if text.strokes or not box.holds(text.box.centre)]
            graph.claim(strokes, Owner.SYMBOL)
    return sorted(found, key=lambda each: (-round(each.box.centre[1]), each.box.centre[0])), left


def with_their_lines(
    found: Sequence[Requirement], graph: PrimitiveGraph, scan: Scan, texts: Sequence[Textbox]
) -> tuple[Requirement, ...]:
    """Each with its leader, where the dimensions have left it one."""
    sheet, spared = Sheet(graph, scan, scan.char_height), {n for text in texts for n in text.strokes}
    done = []
    for each in found:
        pen = max(
            (graph[n].width for n in graph.near(each.box.bounds) if _draws(graph, n, each)),
            default=scan.stroke_width,
        )
        each = replace(each, wires=tuple(replace(wire, width=pen) for wire in each.wires))
        claim_ink(each.wires, Owner.SYMBOL, spared, sheet)
        if each.kind == "frame" and (leader := _leader(each, sheet)):
            claim_ink([*leader[0], leader[1]], Owner.SYMBOL, spared, sheet)
            each = replace(each, wires=(*each.wires, *leader[0]), arrowhead=leader[1])
        done.append(each)
    return tuple(done)


def _draws(graph: PrimitiveGraph, number: int, found: Requirement) -> bool:
    bar = graph[number]
    is_within = isinstance(bar, Bar) and all(
        found.box.holds(at, 2 * bar.width) for at in (bar.start, bar.end)
    )
    return bool(is_within and graph.owner(number) is None and bar.length > 4 * bar.width)


def _leader(frame: Requirement, sheet: Sheet) -> tuple[list[Bar], Arrowhead] | None:
    """Free bars that run end to end from the frame to an arrowhead."""
    graph, play = sheet.graph, 0.4 * sheet.height

    def leaving(bounds: tuple[float, float, float, float]) -> list[Bar]:
        bars = [
            bar for n in graph.near(bounds) if graph.owner(n) is None and isinstance(bar := graph[n], Bar)
        ]
        return [*bars, *(Bar(bar.end, bar.start, bar.width) for bar in bars)]

    chains = [
        [bar]
        for bar in leaving(grown(frame.box.bounds, play))
        if frame.box.holds(bar.start, play) and not frame.box.holds(bar.end, play)
    ]
    for _ in range(MOST_BENDS + 1):
        for chain in chains:
            if head := _head_on(chain[-1], sheet):
                return [*chain[:-1], replace(chain[-1], end=head.tip)], head
        chains = [
            [*chain, replace(bar, start=chain[-1].end)]
            for chain in chains
            for bar in leaving(grown((*chain[-1].end, *chain[-1].end), play))
            if _is_near(bar.start, chain[-1].end, play) and not _is_near(bar.end, chain[-1].start, play)
        ]
    return None


def _is_near(one: Point, other: Point, reach: float) -> bool:
    return math.dist(one, other) < reach


def _head_on(bar: Bar, sheet: Sheet) -> Arrowhead | None:
    for end in sheet.scan.marks.terminators:
        if (
            end.kind in ARROWHEADS
            and _is_near(end.tip, bar.end, 1.3 * end.length)
            and math.cos(end.angle - bar.angle) > 0.95
        ):
            return Arrowhead(end.tip, bar.angle, end.length, end.length / 3, end.kind)
    return None


def requirement_doubts(found: Sequence[Requirement]) -> list[Doubt]:
    """For the frames and marks that were not read clearly."""
    return [
        Doubt(
            "finish" if each.kind == "finish" else "frame",
            each.box,
            f"read with a confidence of {each.confidence:.2f}",
            round(1 - each.confidence, 3),
            each.text,
        )
        for each in found
        if each.confidence < CLEAR
    ]
