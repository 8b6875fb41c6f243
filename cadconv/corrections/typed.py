"""Dimensions that a person has typed or drawn. Each is made on its own, so that no other changes."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from difflib import SequenceMatcher

import numpy as np

from cadconv.core.axis import Axis
from cadconv.core.dimension import DimensionSet, Figure
from cadconv.core.drawing import Stroke
from cadconv.core.plane import Box
from cadconv.core.text import Source, Textbox
from cadconv.dimensions import Dimensioning
from cadconv.dimensions.assemble import pairings_of
from cadconv.dimensions.figures import figure_of
from cadconv.dimensions.grammar import parse, tidy
from cadconv.dimensions.readings import Reading
from cadconv.dimensions.references import extension_lines
from cadconv.dimensions.results import Accepted, dimension_set
from cadconv.dimensions.scale import Ratio, find_ratios
from cadconv.dimensions.textboxes import LogicalTextbox
from cadconv.dimensions.units import guess_units
from cadconv.dimensions.verify import Verdict, against_scale
from cadconv.graph.sheet import Sheet
from cadconv.solve import anchored

ANGLE_ERROR = 2.5
"""In degrees."""
LIKE = 0.8
"""How much of a typed row a text on the sheet must share to be that row, misread."""
LETTER = 0.72
"""The width of one, in its heights."""
SHORTEST = 0.7
"""The share of that which lettering may be squeezed to."""
_FRACTION = re.compile(r"\d \d+/\d")
_STACK = re.compile(r"(.*?\S) ?([+-][\d.,]+|(?<= )0) ?/? ?([+-][\d.,]+|(?<= )0)(?: (.*))?")
_LIMITS = re.compile(r"(\D{0,2}[\d.,]+)[ /](\D?[\d.,]+)(?: (.*))?")


def typed_row(string: str, box: Box) -> Textbox:
    """A row as a person gave it. Its fractions are stacked where the box is too short for them in a line."""
    is_stacked = bool(_FRACTION.search(string)) and box.width < SHORTEST * LETTER * len(string) * box.height
    return Textbox(
        box, string=string, confidence=1.0, is_read=True, source=Source.TYPED, is_stacked=is_stacked
    )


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
    return guess_units(readings, texts, standard, None)[0] if given == "auto" else given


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
            return leaders.kind, anchored([(leaders.kind, figure)], strokes, sheet.scan)[0]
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
        rows.append(_over(rest[:end], row))
        rest = rest[end:].lstrip()
        pool.remove(row)
    if not rest and parse(" ".join(row.string for row in rows)) == parse(text):
        return tuple(rows)
    if len(words := text.split()) == len(old) > 1:
        return tuple(_over(word, row) for word, row in zip(words, old, strict=True))
    return laid_out(
        text, Box.around(np.vstack([row.box.corners for row in old]), old[0].box.angle), old[0].box.height
    )


def _over(string: str, old: Textbox) -> Textbox:
    row = typed_row(string, old.box)
    return replace(row, is_stacked=row.is_stacked or old.is_stacked)


def _likeness(typed: str, read: str) -> float:
    """A speck after a row is often read as a point."""
    typed, read = typed.replace(" ", ""), read.replace(" ", "")
    return 0.99 if typed == read.rstrip(".,") != read else SequenceMatcher(None, typed, read).ratio()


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
    widths = [max(LETTER * len(string) * size for string, _, size in column) + 0.3 for column in columns]
    axis, left, rows = Axis(place.centre, place.angle), 0.15 - sum(widths) / 2, []
    for column, width in zip(columns, widths, strict=True):
        for string, rise, size in column:
            origin = axis.at(left * height, (rise - 0.5) * height)
            rows.append(
                typed_row(
                    string, Box(origin, place.angle, LETTER * len(string) * size * height, size * height)
                )
            )
        left += width
    whole = typed_row(text, place)
    is_as_long = whole.is_stacked or SHORTEST < place.width / rows[0].box.width < 1 / SHORTEST
    return (whole,) if is_as_long and len(rows) == 1 and 0 < place.height < 1.3 * height else tuple(rows)
