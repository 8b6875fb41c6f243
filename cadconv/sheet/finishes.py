"""Surface marks (ISO 1302, GOST 2.309 and ANSI B46.1): a tick with one long leg, and its roughness value."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from cadconv.core.axis import Axis, readable, slant, turn
from cadconv.core.index import Index
from cadconv.core.plane import Box, grown, point
from cadconv.core.primitives import Bar
from cadconv.core.segmentation import MarkedTerminator
from cadconv.core.sheet import Requirement
from cadconv.core.text import Textbox
from cadconv.graph.sheet import Sheet
from cadconv.text import read_as
from cadconv.text.chances import first, in_order

PREFERRED = {1, 1.25, 1.6, 2, 2.5, 3.2, 4, 5, 6.3, 8}
"""Roughness values are these times a power of ten."""
UNUSUAL, NO_VALUE = 0.02, 0.3
"""The odds of any other value, and of a reading that is no value."""
_VALUE = re.compile(r"[^\w.,]?(?:(R[azq]) ?|(N)(?=\d))?(\d{1,3}(?:[.,]\d{1,3})?|\.\d{1,2})[^\w.,°\"']?")
LEANS = np.radians(np.arange(16, 50, 3))
"""Of a leg from the mark's axis."""
SQUARE = 0.06
"""In radians: a mark that is turned by less was meant to stand straight."""
LEGS = 0.6, 1.15, 5.0
"""In character heights: the shorter leg at least, and the longer one at least and at most."""
LEAST_CHANCE, BARE = 0.2, 0.7
"""A value needs the first probability, and a mark without one the second score."""


def find_finishes(texts: Sequence[Textbox], sheet: Sheet) -> list[Requirement]:
    """The segmenter may take the tick for an open arrowhead. Its legs and its value tell them apart."""
    marked = sorted(sheet.scan.marks.terminators, key=lambda end: (end.kind != "finish", -end.score))
    return _marks([*((end, sheet) for end in marked), *_by_their_values(texts, sheet)], texts)


def _by_their_values(texts: Sequence[Textbox], sheet: Sheet) -> Iterator[tuple[MarkedTerminator, Sheet]]:
    """The mark for all other surfaces is drawn too large for the segmenter. Its long leg leads to its Ra."""
    for text in (text for text in texts if re.match(r"R[azq] ?\d", text.string)):
        box = text.box
        corner = box.at(0, 1.2 * box.height)
        for number in sheet.graph.near(grown((*corner, *corner), box.height)):
            if (
                isinstance(leg := sheet.graph[number], Bar)
                and slant(leg.angle, box.angle + math.pi / 3) < 0.2
            ):
                tip = max(leg.start, leg.end, key=lambda end: math.dist(end, corner))
                end = MarkedTerminator("finish", tip, box.angle - math.pi / 2, box.height, text.confidence)
                yield end, replace(sheet, height=box.height)


def _marks(ends: Sequence[tuple[MarkedTerminator, Sheet]], texts: Sequence[Textbox]) -> list[Requirement]:
    index = Index([text.box.bounds for text in texts])
    found: list[Requirement] = []
    for end, sheet in ends:
        if end.kind not in ("finish", "open") or not (legs := _legs(end, sheet)):
            continue
        if any(math.dist(end.tip, other.wires[0].start) < sheet.height / 2 for other in found):
            continue
        near = [texts[n] for n in index.meeting(grown((*end.tip, *end.tip), 3.5 * sheet.height))]
        value = _value(
            end, legs, [t for t in near if not any(f.box.holds(t.box.centre) for f in found)], sheet
        )
        if value or _is_plain(end):
            rows = (value,) if value else ()
            wires = (*legs, *_closing(legs, sheet), *_shelf(legs[1], end, sheet))
            points = [
                *(at for wire in wires for at in (wire.start, wire.end)),
                *(at for row in rows for at in row.box.corners),
            ]
            sure = value.confidence if value else end.score
            box = Box.around(points, value.box.angle if value else 0.0)
            found.append(Requirement(kind="finish", confidence=sure, box=box, rows=rows, wires=wires))
    return found


def _legs(end: MarkedTerminator, sheet: Sheet) -> tuple[Bar, Bar] | None:
    """The short one and the long one: the longest rays of ink from a point about where the tip is marked."""
    height, step = sheet.height, max(sheet.pen / 2, sheet.height / 16)
    shifts = np.mgrid[-2:3, -2:3].reshape(2, -1).T
    tips = end.tip + 0.1 * height * shifts[np.argsort(np.hypot(*shifts.T), kind="stable")]
    angles = end.angle + math.pi + np.outer((-1, 1), LEANS)
    rays = (
        np.stack([np.cos(angles), np.sin(angles)], axis=-1)[:, :, None]
        * np.arange(0, 1.1 * LEGS[2] * height, step)[:, None]
    )
    is_blank = sheet.scan.sample(tips[:, None, None, None] + rays) < 0.4
    is_blank[..., -2:] = True
    reaches = (is_blank[..., 1:] & is_blank[..., :-1]).argmax(axis=-1) * step
    best = int(reaches.max(axis=2).prod(axis=1).argmax())
    tip, lengths = point(tips[best]), reaches[best].max(axis=1)
    ways = np.average(angles, axis=1, weights=reaches[best] >= lengths[:, None] - step)
    if abs(askew := math.remainder(ways.mean(), math.pi / 2)) < SQUARE:
        ways -= askew
    legs = [
        Bar(tip, Axis(tip, way).at(size - sheet.pen / 2), sheet.pen)
        for way, size in np.c_[ways, lengths].tolist()
    ]
    short, long = sorted(_on_their_bars(legs, sheet), key=lambda bar: bar.length)
    is_a_tick = long.length > 1.25 * short.length and turn(short.angle, long.angle) > math.radians(44)
    fits = short.length > LEGS[0] * height and LEGS[1] < long.length / height < LEGS[2]
    return (short, long) if fits and (is_a_tick or end.kind == "finish") else None


def _on_their_bars(legs: list[Bar], sheet: Sheet) -> list[Bar]:
    """A ray keeps to a leg only roughly. Where both legs were traced as bars, those have the true course."""
    traced = []
    for leg in legs:
        course = Box(leg.start, leg.angle, leg.length, 0)
        bars = [
            bar
            for number in sheet.graph.near(leg.bounds)
            if isinstance(bar := sheet.graph[number], Bar)
            and bar.length > leg.length / 2
            and np.abs(course.local([bar.start, bar.end])[:, 1]).max() < 2 * sheet.pen
        ]
        if not bars:
            return legs
        bar = max(bars, key=lambda bar: bar.length)
        traced.append(Axis.through(*sorted((bar.start, bar.end), key=lambda end: course.local(end)[0])))
    if (along := traced[0].meets(traced[1])) is None:
        return legs
    tip = traced[0].at(along)
    return [Bar(tip, axis.foot(leg.end), sheet.pen) for axis, leg in zip(traced, legs, strict=True)]


def _closing(legs: tuple[Bar, Bar], sheet: Sheet) -> list[Bar]:
    """The bar across the tick, which says that material must be removed."""
    short, long = legs
    bar = Bar(short.end, Axis(long.start, long.angle).at(short.length), sheet.pen)
    if abs(askew := math.remainder(bar.angle, math.pi / 2)) < SQUARE:
        across = Axis(short.end, bar.angle - askew)
        bar = replace(bar, end=across.at(across.meets(Axis(long.start, long.angle)) or bar.length))
    return [bar] if sheet.inked_along(Axis(bar.start, bar.angle), 0, bar.length).mean() > 0.9 else []


def _shelf(leg: Bar, end: MarkedTerminator, sheet: Sheet) -> list[Bar]:
    aside = math.copysign(math.pi / 2, math.remainder(leg.angle - end.angle, math.tau))
    square = round((end.angle + aside) / (math.pi / 2)) * math.pi / 2
    axis = Axis(leg.end, square if abs(square - end.angle - aside) < 0.2 else end.angle + aside)
    length = sheet.reach(axis, 9 * sheet.height)
    return [Bar(leg.end, axis.at(length), sheet.pen)] if sheet.height < length < 9 * sheet.height else []


def _spelt(string: str) -> str | None:
    """Without what the legs were read as."""
    found = _VALUE.fullmatch(re.sub(r"^[KVX<>]|[VX<>]$", "", string))
    if not found or re.match(r"0\d|0$", found[3]):
        return None
    return f"{found[1]} {found[3]}" if found[1] else f"{found[2] or ''}{found[3]}"


def _odds(value: str) -> float:
    if value.startswith("N"):  # a grade
        return 1.0 if re.fullmatch(r"N(1[0-2]|[1-9])", value) else UNUSUAL
    number = float(value.split()[-1].replace(",", ".")) or 1.1
    return 1.0 if round(number / 10 ** math.floor(math.log10(number)), 3) in PREFERRED else UNUSUAL


def _is_plain(end: MarkedTerminator) -> bool:
    """Whether it is a surface mark whatever stands by it. The level marks of building plans are much
    alike."""
    return end.kind == "finish" and end.score > BARE


def _is_usual(value: str) -> bool:
    return len(value) > 1 and _odds(value) == 1 and not re.search(r"[.,]\d*0$", value)


def _value(
    end: MarkedTerminator, legs: tuple[Bar, Bar], texts: Sequence[Textbox], sheet: Sheet
) -> Textbox | None:
    """The text over the tick or under its shelf; where none was found, what the ink there reads as."""
    axis, (short, long) = Axis(end.tip, end.angle + math.pi), legs
    way, options = math.copysign(1, axis.local(long.end)[1]), []
    for text in texts:
        up, aside = axis.local(text.box.centre)
        is_over = abs(aside) < 0.6 * text.box.width + 0.7 * text.box.height and way * aside < text.box.height
        is_under_shelf = text.string.startswith("R") and 0 < way * aside < text.box.width + long.length
        if 0.3 * short.length < up < short.length + 1.2 * max(text.box.height, text.box.width) and (
            is_over or is_under_shelf
        ):
            options.append(text)
    if not options and end.kind == "finish":
        middle = axis.at(0.87 * short.length + 0.7 * sheet.height, -0.3 * way * sheet.height)
        for angle in dict.fromkeys([0.0, readable(round(end.angle / math.pi * 2 + 1) * math.pi / 2)]):
            options.append(Textbox(Box(middle, angle, 0, 0).grown(0.9 * sheet.height, 0.45 * sheet.height)))
    read = [_reread(text, sheet) for text in options]
    return max(
        (
            text
            for text in read
            if text.confidence > LEAST_CHANCE and (_is_usual(text.string) or _is_plain(end))
        ),
        key=lambda text: text.confidence,
        default=None,
    )


def _reread(text: Textbox, sheet: Sheet) -> Textbox:
    chances = read_as(sheet.scan, text.box, _spelt, text)
    weighed = in_order({value: chance * _odds(value) for value, chance in chances.items() if value})
    value, chance = first(weighed)
    sure = chance / (sum(weighed.values()) + UNUSUAL + NO_VALUE * max(1 - sum(chances.values()), 0))
    return replace(text, string=value, confidence=sure, is_read=True, alternatives=())
