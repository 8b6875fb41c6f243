"""A DIMENSION's text: `<>` with the overrides that print it as on the scan, or else the printed words."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from cadconv.dimensions.grammar import Value, decimals_of, parse, tidy
from cadconv.export.text import escape_mtext, mtext_of
from cadconv.model.dimension import DimensionSet
from cadconv.model.text import Textbox

Variables = dict[str, Any]
"""Dimension style variables by their ezdxf names."""

DECIMAL, ARCHITECTURAL, FRACTIONAL = 2, 4, 5
OWN_SIGN = {"radius": "R", "diameter": "Ø"}
"""What CAD prints by itself before the measurement."""


def dimension_text(dimension: DimensionSet, factor: float) -> tuple[str, Variables]:
    """`factor` is drawing units for a pixel."""
    rows = dimension.figure.rows
    first, rest = tidy(rows[0].string), _further_rows(rows)
    value, printed = parse(dimension.text), mtext_of(replace(rows[0], string=first)) + rest
    if value is None or not _rounds_to_nominal(dimension, value) or value.place[1] > len(first):
        return printed, {}
    before, number, after = first[: value.place[0]], first[slice(*value.place)], first[value.place[1] :]
    sign = OWN_SIGN.get(dimension.kind, "")
    if not before.rstrip().endswith(sign) or value.notation == "limits" or dimension.figure.radius:
        return printed, {}
    before = before.rstrip().removesuffix(sign) if sign else before
    variables = number_format(value, number)
    if not value.is_angle and dimension.figure.value_per_pixel:
        variables["dimlfac"] = round(dimension.figure.value_per_pixel / factor, 9)
    return f"{escape_mtext(before)}<>{escape_mtext(after)}{rest}", variables


def number_format(value: Value, number: str) -> Variables:
    """The variables with which CAD writes a number the way that `number` is written."""
    if value.notation in ("feet", "fraction"):
        units = ARCHITECTURAL if value.notation == "feet" else FRACTIONAL
        return {"dimlunit": units, "dimdec": max(round(-math.log2(value.step)), 0), "dimzin": 3}
    if value.notation == "minutes":
        return {"dimaunit": 1, "dimadec": 2 if value.step > 1 / 100 else 4}
    separator = {"dimdsep": ord("," if "," in number else ".")} if decimals_of(number) else {}
    if value.is_angle:
        return {"dimadec": decimals_of(number)} | separator
    leading_zero = 4 if number.startswith(".") else 0
    return {"dimlunit": DECIMAL, "dimdec": decimals_of(number), "dimzin": leading_zero} | separator


def _rounds_to_nominal(dimension: DimensionSet, value: Value) -> bool:
    if dimension.measured is None or dimension.status == "doubtful":
        return False
    return abs(dimension.measured - value.nominal) < value.step / 2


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
    return bool(other.box.local(row.box.origin)[0] > other.box.width - other.box.height / 2)


def _stack(upper: Textbox, lower: Textbox, nominal: Textbox) -> str:
    top, bottom = (
        escape_mtext(row.string).translate({ord(c): "\\" + c for c in "/#;^"}) for row in (upper, lower)
    )
    return f"{{\\H{min(upper.box.height / nominal.box.height, 1):.2f}x;\\S{top}^ {bottom};}}"
