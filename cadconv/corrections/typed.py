"""Dimensions that a person has typed or drawn. Each is made on its own, so that no other changes."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from difflib import SequenceMatcher

import numpy as np

from cadconv.core.axis import Axis, bearing, slant
from cadconv.core.dimension import Arrowhead, DimensionSet, Figure
from cadconv.core.drawing import Stroke
from cadconv.core.plane import Box, Point, point
from cadconv.core.primitives import Arc, Bar
from cadconv.core.text import Source, Textbox
from cadconv.dimensions import Dimensioning
from cadconv.dimensions.anchoring import Geometry, anchor
from cadconv.dimensions.assemble import pairings_of
from cadconv.dimensions.figures import figure_of
from cadconv.dimensions.grammar import parse, tidy
from cadconv.dimensions.readings import Reading
from cadconv.dimensions.references import extension_lines
from cadconv.dimensions.results import Accepted, dimension_set
from cadconv.dimensions.scale import Ratio, find_ratios
from cadconv.dimensions.sheet import Sheet
from cadconv.dimensions.textboxes import LogicalTextbox
from cadconv.dimensions.units import guess_units
from cadconv.dimensions.verify import Verdict, against_scale

ANGLE_ERROR = 2.5
"""In degrees."""
ASKEW = 0.05
"""In radians."""
LIKE = 0.8
"""How much of a typed row a text on the sheet must share to be that row, misread."""
_STACK = re.compile(r"(.*?\S) ?([+-][\d.,]+|(?<= )0) ?/? ?([+-][\d.,]+|(?<= )0)(?: (.*))?")
_LIMITS = re.compile(r"(\D{0,2}[\d.,]+)[ /](\D?[\d.,]+)(?: (.*))?")


def typed_row(string: str, box: Box) -> Textbox:
    """A row as a person gave it."""
    return Textbox(box, string=string, confidence=1.0, is_read=True, source=Source.TYPED)


def checked(
    kind: str, figure: Figure, ratios: Sequence[Ratio], sheet: Sheet, is_basic: bool = False
) -> DimensionSet:
    """The dimension that the figure's rows spell, held against the scale of each view."""
    textbox = LogicalTextbox(figure.rows)
    strings = tuple(row.string for row in figure.rows)
    text = tidy(textbox.spelt(strings))
    reading = Reading(strings, text, parse(text), 1.0, 1.0)
    if kind == "angular":
        verdict = Verdict(
            reading, bool(reading.value and abs(reading.value.nominal - figure.extent) < ANGLE_ERROR)
        )
    else:
        verdict = against_scale(reading, figure.extent, ratios, sheet.pen)
    kind = "arc" if figure.radius else "linear" if kind == "aligned" else kind
    found = dimension_set(
        Accepted(kind, textbox, verdict, figure, 1.0, is_basic), next(iter(ratios), None), sheet
    )
    return replace(found, is_confirmed=found.status != "doubtful" or found.measured is None)


def scale_of(dimensions: Sequence[DimensionSet], sheet: Sheet) -> list[Ratio]:
    """Of each view, where enough of them agree."""
    lengths = [(d.nominal, d.figure.extent) for d in dimensions if d.nominal and d.kind != "angular"]
    return find_ratios([value for value, _ in lengths], [extent for _, extent in lengths], sheet.pen)


def units_of(
    dimensions: Sequence[DimensionSet], texts: Sequence[Textbox], standard: str | None, given: str
) -> str:
    """What finished dimensions are written in, unless the user has `given` it."""
    readings = [
        Reading((d.text,), d.text, parse(d.text), 1.0, 1.0) for d in dimensions if d.kind != "angular"
    ]
    return (
        guess_units(readings, [text.string for text in texts], standard, None)[0]
        if given == "auto"
        else given
    )


def figure_for(
    text: Textbox,
    neighbours: Sequence[Textbox],
    found: Dimensioning,
    strokes: Sequence[Stroke],
    taken: Sequence[Figure],
) -> tuple[str, Figure] | None:
    """The kind and the figure of the dimension that the ink makes of a typed text, if it makes one."""
    sheet = found.sheet
    for each in pairings_of(text, neighbours, found.assembly, sheet):
        leaders = each.candidate.leaders
        ends = np.reshape([figure.tips for figure in taken], (-1, 2, 2))
        if not any(
            (np.abs(ends - leaders.tips[::way]).max(axis=(1, 2)) < sheet.height / 2).any() for way in (1, -1)
        ):
            figure = figure_of(each, extension_lines([leaders], sheet), ())
            return leaders.kind, anchor(figure, leaders.kind, Geometry(strokes, sheet.scan))
    return None


def rows_for(text: str, old: Sequence[Textbox], spare: Sequence[Textbox]) -> tuple[Textbox, ...]:
    """Rows that spell the text: those on the sheet if they do, else new ones in place of the `old`."""
    rest, rows, pool = text.strip(), [], [*old, *spare]
    while rest and pool:
        ends = [n for n in range(1, len(rest) + 1) if rest[n - 1] != " "]
        likeness, end, row = max(
            ((_likeness(rest[:n], row.string), n, row) for n in ends for row in pool), key=lambda t: t[0]
        )
        if likeness < LIKE:
            break
        if likeness < 1:  # the rest of its last word is this row's too
            end += len(rest[end:].partition(" ")[0])
        rows.append(typed_row(rest[:end], row.box))
        rest = rest[end:].lstrip()
        pool.remove(row)
    if not rest and parse(" ".join(row.string for row in rows)) == parse(text) is not None:
        return tuple(rows)
    if len(words := text.split()) == len(old) > 1:
        return tuple(typed_row(word, row.box) for word, row in zip(words, old, strict=True))
    return laid_out(
        text, Box.around(np.vstack([row.box.corners for row in old]), old[0].box.angle), old[0].box.height
    )


def _likeness(one: str, other: str) -> float:
    return SequenceMatcher(None, one.replace(" ", ""), other.replace(" ", "")).ratio()


def laid_out(text: str, place: Box, height: float) -> tuple[Textbox, ...]:
    """About the middle of a place, with limits and deviations stacked."""
    value, stack, limits = parse(text), _STACK.fullmatch(text), _LIMITS.fullmatch(text)
    columns: list[list[tuple[str, float, float]]] = [[(text, 0.0, 1.0)]]  # each row's rise and size
    if value and limits and value.notation == "limits":
        columns = [[(limits[1], 0.7, 1.0), (limits[2], -0.7, 1.0)], [(limits[3], 0.0, 1.0)]]
    elif value and stack and value.upper is not None:
        columns = [
            [(stack[1], 0.0, 1.0)],
            [(stack[2], 0.6, 0.7), (stack[3], -0.3, 0.7)],
            [(stack[4], 0.0, 1.0)],
        ]
    columns = [column for column in columns if column[0][0]]
    widths = [max(0.72 * len(string) * size for string, _, size in column) + 0.3 for column in columns]
    axis, left, rows = Axis(place.centre, place.angle), 0.15 - sum(widths) / 2, []
    for column, width in zip(columns, widths, strict=True):
        for string, rise, size in column:
            origin = axis.at(left * height, (rise - 0.5) * height)
            rows.append(
                typed_row(string, Box(origin, place.angle, 0.72 * len(string) * size * height, size * height))
            )
        left += width
    is_as_long = (
        len(rows) == 1
        and abs(math.log(rows[0].box.width / place.width)) < 0.35
        and place.height < 1.3 * height
    )
    return (typed_row(text, place),) if is_as_long else tuple(rows)


def length_between(first: Point, second: Point, place: Point, bars: Sequence[Bar], sheet: Sheet) -> Figure:
    """Level, plumb or aligned: along the line that is drawn by its text at `place`, else as CAD would
    choose."""
    height, options, along = sheet.height, [], bearing(first, second) % math.pi
    is_slanted = min(slant(along, 0.0), slant(along, math.pi / 2)) > ASKEW
    for angle in (0.0, math.pi / 2, along)[: 2 + is_slanted]:
        axis = Axis(place, angle)
        (low, one), (high, other) = sorted(map(axis.local, (first, second)))
        if high - low < max(sheet.pen, min(0.05 * math.dist(first, second), height / 3)):
            continue  # the points are in line but for the unsteadiness of a hand
        if max(abs(one), abs(other)) < height / 2:  # the points are its tips
            options.append((angle % (math.pi / 2), Axis(axis.at(0, (one + other) / 2), angle)))
        is_between = min(one, other) + height < 0 < max(one, other) - height
        options.append((3 * height + max(low, -high, 0) + height * is_between + angle % (math.pi / 2), axis))
        for bar in (bar for bar in bars if slant(bar.angle, angle) < ASKEW):
            (start, aside), (stop, _) = sorted(map(axis.local, (bar.start, bar.end)))
            is_edge = min(abs(aside - one), abs(aside - other)) < sheet.pen
            if (
                abs(aside) < 1.6 * height
                and min(abs(start - low), abs(stop - high)) < 2 * height
                and not is_edge
            ):
                options.append((abs(aside), Axis(axis.at(0, aside), angle)))
    line = min(options, key=lambda option: option[0], default=(0, Axis(place, 0.0)))[1]
    first, second = sorted((first, second), key=lambda at: line.local(at)[0])
    tips = line.foot(first), line.foot(second)
    return _with_arrows(Figure(tips=tips, origins=(first, second), angle=line.angle), place, sheet)


def size_of_circle(centre: Point, radius: float, is_radius: bool, place: Point, sheet: Sheet) -> Figure:
    """On the line from the centre to its text."""
    axis = Axis.through(centre, place)
    tips = axis.at(0.0 if is_radius else -radius), axis.at(radius)
    figure = _with_arrows(Figure(tips=tips, origins=tips, angle=axis.angle), place, sheet)
    return replace(figure, arrowheads=figure.arrowheads[is_radius:])


def angle_between(legs: Sequence[tuple[Bar, Point]], place: Point, sheet: Sheet) -> Figure | None:
    """Between two lines, each with a point on the side that is meant, on the arc through its text."""
    one, other = (Axis(bar.start, bar.angle) for bar, _ in legs)
    if (along := one.meets(other)) is None:
        return None
    vertex, origins = one.at(along), [axis.foot(at) for axis, (_, at) in zip((one, other), legs, strict=True)]
    if (bearing(vertex, origins[1]) - bearing(vertex, origins[0])) % math.tau > math.pi:
        origins.reverse()
    (start, stop), radius = (bearing(vertex, at) for at in origins), math.dist(vertex, place)
    arc = Arc(vertex, radius, start % math.tau, (stop - start) % math.tau, sheet.pen)
    heads = tuple(
        head_at(tip, way, sheet)
        for tip, way in ((arc.start, start - math.pi / 2), (arc.end, stop + math.pi / 2))
    )
    return Figure(
        tips=(arc.start, arc.end),
        origins=(origins[0], origins[1]),
        vertex=vertex,
        wires=(arc,),
        arrowheads=heads,
    )


def head_at(tip: Point, angle: float, sheet: Sheet) -> Arrowhead:
    return Arrowhead(tip, angle, sheet.height, sheet.height / 3)


def _with_arrows(figure: Figure, place: Point, sheet: Sheet) -> Figure:
    line, height = Axis(figure.tips[0], figure.angle), sheet.height
    is_cramped = figure.extent < 2.5 * height
    stub, at = 1.8 * height * is_cramped, line.local(place)[0]
    wires = [
        Bar(line.at(min(-stub, at + height)), line.at(max(figure.extent + stub, at - height)), sheet.pen)
    ]
    extended = [
        math.dist(origin, tip) > height / 2 for origin, tip in zip(figure.origins, figure.tips, strict=True)
    ]
    for origin, tip in (
        pair
        for pair, flag in zip(zip(figure.origins, figure.tips, strict=True), extended, strict=True)
        if flag
    ):
        wires.append(
            Bar(origin, point(Axis.through(origin, tip).at(math.dist(origin, tip) + height / 2)), sheet.pen)
        )
    heads = (
        head_at(tip, figure.angle + math.pi * (end == is_cramped), sheet)
        for end, tip in enumerate(figure.tips)
    )
    return replace(figure, wires=tuple(wires), arrowheads=tuple(heads), extended=(extended[0], extended[1]))
