"""A DIMENSION's text: `<>` with the overrides that print it as on the scan, or else the printed words.

AutoCAD formats each measurement by its dimension's own overrides. LibreCAD has one format for the whole
drawing. A text is live only where both then show the value that is on the paper.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from cadconv.core.dimension import DimensionSet
from cadconv.core.text import Textbox
from cadconv.dimensions.grammar import RAISED, Value, decimals_of, parse, tidy
from cadconv.export.text import escape_mtext, mtext_of

Variables = dict[str, Any]
"""Dimension style variables by their ezdxf names."""

DECIMAL, ARCHITECTURAL, FRACTIONAL = 2, 4, 5
NO_LEADING_ZERO, NO_TRAILING_ZEROS = 4, 8
MOST_PLACES = 6
NO_OWN_SIGN = "{}<>"
"""An empty prefix, which takes the place of the R or Ø that AutoCAD would add and LibreCAD would not."""
HAIR = 5e-7
"""In drawing units. Where a raised 5 follows the number, lengths are scaled to be at most so much short. CAD
then rounds 1.365 down to the 1.36 that stands before it."""


@dataclass(frozen=True)
class _Live:
    text: str
    variables: Variables
    value: Value
    """As far as `<>` shows it, which is without a raised digit."""
    measured: float
    """As a reader without overrides measures it."""

    def is_shown_by(self, sheet: Variables) -> bool:
        value, units = self.value, sheet.get("dimlunit")
        if value.is_angle:
            step = 60 ** -(sheet["dimadec"] / 2) if sheet["dimaunit"] else 10 ** -sheet["dimadec"]
        elif value.notation == "feet" and units != ARCHITECTURAL:
            return False
        else:
            step = (10 if units == DECIMAL else 2) ** -sheet["dimdec"]
        return abs(round(self.measured / step) * step - value.nominal) < 1e-7


def dimension_texts(
    dimensions: Sequence[DimensionSet], factor: float
) -> tuple[Variables, list[tuple[str, Variables]]]:
    """The sheet's number format, and each text with its own. `factor` is drawing units for a pixel."""
    views = Counter(each.figure.value_per_pixel for each in dimensions if each.figure.value_per_pixel)
    per_pixel = max(views, key=views.__getitem__, default=factor)
    per_pixel = factor if factor in views else per_pixel
    lengths = [each for each in dimensions if not each.figure.vertex]
    if any(RAISED[5] in each.text for each in lengths):
        per_pixel -= HAIR / max(each.figure.extent for each in lengths)
    lives = [_live(dimension, per_pixel) for dimension in dimensions]
    sheet = _sheet_format([live for live in lives if live]) | {"dimlfac": per_pixel / factor}
    return sheet, [
        (live.text, live.variables) if live and live.is_shown_by(sheet) else (_printed(each.figure.rows), {})
        for each, live in zip(dimensions, lives, strict=True)
    ]


def _sheet_format(lives: Sequence[_Live]) -> Variables:
    """The one that shows most values rightly, in the commonest notation and the fewest places."""
    sheet: Variables = {}
    for is_angle, (kind, places, zeros) in enumerate(
        [("dimlunit", "dimdec", "dimzin"), ("dimaunit", "dimadec", "dimazin")]
    ):
        own = [live for live in lives if live.value.is_angle == is_angle]
        if not own:
            continue
        usual = {
            name: Counter(live.variables[name] for live in own).most_common(1)[0][0]
            for name in (kind, places, zeros)
        }
        notations = dict.fromkeys([usual[kind], *(live.variables[kind] for live in own)])
        formats = [
            {kind: notation, places: count}
            for notation in notations
            for count in (usual[places], *range(0, MOST_PLACES + 1, 1 + (is_angle and notation)))
        ]
        best = max(formats, key=lambda each: sum(live.is_shown_by(each) for live in own))
        best[zeros] = next(live.variables[zeros] for live in own if live.variables[kind] == best[kind])
        if best[kind] == (0 if is_angle else DECIMAL):
            is_padded = any(live.variables[places] < best[places] for live in own)
            best[zeros] = usual[zeros] & NO_LEADING_ZERO | is_padded * (2 if is_angle else NO_TRAILING_ZEROS)
        sheet |= best
    if marks := Counter(live.variables["dimdsep"] for live in lives if "dimdsep" in live.variables):
        sheet["dimdsep"] = marks.most_common(1)[0][0]
    return sheet


def _printed(rows: tuple[Textbox, ...]) -> str:
    return mtext_of(replace(rows[0], string=tidy(rows[0].string))) + _further_rows(rows)


def _live(dimension: DimensionSet, per_pixel: float) -> _Live | None:
    """None where AutoCAD could not compute what the paper says."""
    figure, value = dimension.figure, parse(re.sub(f"[{RAISED}]", "", dimension.text))
    rows = figure.rows
    if value and len(rows) > 1 and value.place[0] > len(rows[0].string):
        # Its sign was read as a row of its own.
        rows = (replace(rows[1], string=f"{rows[0].string} {rows[1].string}"), *rows[2:])
    first, rest = tidy(rows[0].string), _further_rows(rows)
    if value is None or dimension.measured is None or figure.radius or value.place[1] > len(first):
        return None
    measured = figure.extent * (1 if figure.vertex else per_pixel)
    before, number, after = first[: value.place[0]], first[slice(*value.place)], first[value.place[1] :]
    variables, after = number_format(value, number), escape_mtext(after) + rest
    if abs(measured - value.nominal) >= (2 * HAIR if value.notation == "limits" else value.step / 2):
        return None
    if value.notation == "limits":
        if not re.fullmatch(
            rf"[\d.,]+[ /~-]+[ØR]? ?[\d.,]+ ?{re.escape(value.words)}", _from(dimension, value)
        ):
            return None
        variables |= {"dimlim": 1, "dimtp": value.upper, "dimtm": value.upper}
        variables |= {"dimtdec": variables["dimdec"], "dimtzin": variables["dimzin"]}
        # LibreCAD shows the mean, and ignores heights: there this gives the limits, and elsewhere a speck.
        after = f"{{\\H0.001x; ±{value.upper:g}}} {escape_mtext(value.words)}".rstrip()
    if dimension.kind in ("radius", "diameter"):
        variables["dimpost"] = NO_OWN_SIGN
    return _Live(f"{escape_mtext(before)}<>{after}", variables, value, measured)


def _from(dimension: DimensionSet, value: Value) -> str:
    """Its text from the number on."""
    return tidy(dimension.text)[value.place[0] :]


def number_format(value: Value, number: str) -> Variables:
    """The variables with which CAD writes a number the way that `number` is written."""
    if value.notation in ("feet", "fraction"):
        units = ARCHITECTURAL if value.notation == "feet" else FRACTIONAL
        return {"dimlunit": units, "dimdec": max(round(-math.log2(value.step)), 0), "dimzin": 3}
    if value.notation == "minutes":
        return {"dimaunit": 1, "dimadec": 2 if value.step > 1 / 100 else 4, "dimazin": 0}
    separator = {"dimdsep": ord("," if "," in number else ".")} if decimals_of(number) else {}
    if value.is_angle:
        return {"dimaunit": 0, "dimadec": decimals_of(number), "dimazin": 0} | separator
    leading_zero = NO_LEADING_ZERO if number.startswith(".") else 0
    return {"dimlunit": DECIMAL, "dimdec": round(-math.log10(value.step)), "dimzin": leading_zero} | separator


def _further_rows(rows: tuple[Textbox, ...]) -> str:
    """What follows the first row: beside it, stacked beside it, or under it."""
    text, waiting = "", list(rows[1:])
    while waiting:
        row = waiting.pop(0)
        if not _is_beside(row, rows[0]):
            text += "\\P" + mtext_of(row)
        elif waiting and _is_beside(waiting[0], rows[0]) and not _is_beside(waiting[0], row):
            text += _stack(row, waiting.pop(0), rows[0])
        else:
            text += " " + mtext_of(row)
    return text


def _is_beside(row: Textbox, other: Textbox) -> bool:
    return bool(other.box.place_of(row.box.origin)[0] > other.box.width - other.box.height / 2)


def _stack(upper: Textbox, lower: Textbox, nominal: Textbox) -> str:
    top, bottom = (
        escape_mtext(row.string).translate({ord(c): "\\" + c for c in "/#;^"}) for row in (upper, lower)
    )
    return f"{{\\H{min(upper.box.height / nominal.box.height, 1):.2f}x;\\S{top}^ {bottom};}}"
