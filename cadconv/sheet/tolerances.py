"""The general tolerances: what a sheet says of dimensions that have none of their own."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace

from cadconv.core.dimension import DimensionSet
from cadconv.core.drawing import MILLIMETRES, Drawing
from cadconv.core.sheet import Entry
from cadconv.core.text import Textbox
from cadconv.dimensions.grammar import decimals_of, number_of, parse
from cadconv.sheet.cells import in_reading_order
from cadconv.sheet.title_block import entry_of

SIZES = 3, 6, 30, 120, 400, 1000, 2000, 4000
CLASSES = {
    "f": (0.05, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, None),
    "m": (0.1, 0.1, 0.2, 0.3, 0.5, 0.8, 1.2, 2.0),
    "c": (0.2, 0.3, 0.5, 0.8, 1.2, 2.0, 3.0, 4.0),
    "v": (None, 0.5, 1.0, 1.5, 2.5, 4.0, 6.0, 8.0),
}
"""ISO 2768-1 for lengths from 0.5 mm up to each of `SIZES`. GB/T 1804 and GOST 30893.1 have the same."""

_STANDARD = re.compile(
    r"(?:[I1]S[O0] ?2768|GB/?T ?1804|Г[ОO][СC][ТT] ?30893)(?:[-.:]\d+)*(?: ?-? ?([fmcv])[HKL]?\b)?", re.I
)
_OTHER_STANDARD = re.compile(r"DIN ?7168|[HН]1[2-4][;,] ?h1[2-4]")
_HEADING = re.compile(r"OTHERWISE|TOLERANC|TOLERANZ|DECIMALS|FRACTIONS", re.I)
_DEVIATION = re.compile(
    r"(?:\.?(X{1,4})|(\d) ?PL\w*\.?)?[ =:]*± ?(\d+/\d+|\d*[.,]\d+|\d+(?=°))(°(?: ?\d+')?)?", re.I
)
NEAR = 8
"""In its own heights: how far under a heading its tolerances stand."""


def general_tolerances(texts: Sequence[Textbox]) -> Entry | None:
    """The note that gives tolerances to dimensions without any, if there is one."""
    named = [text for text in texts if _STANDARD.search(text.string) or _OTHER_STANDARD.search(text.string)]
    headings = [text.box for text in texts if _HEADING.search(text.string)]
    listed = [
        text
        for text in texts
        if "±" in text.string
        and _DEVIATION.search(text.string)
        and not parse(text.string)
        and any(box.grown(NEAR * box.height, NEAR * box.height).holds(text.box.centre) for box in headings)
    ]
    rows = named[:1] or in_reading_order(listed)
    return entry_of(rows) if rows else None


def with_general_tolerances(drawing: Drawing) -> Drawing:
    """Its dimensions know what the general tolerances allow them. A sheet may state those in a note."""
    block, units = drawing.title_block, drawing.scale.units
    entry = block.entries.get("tolerances") if block else general_tolerances(drawing.texts)
    if not entry:
        return drawing
    dimensions = (replace(d, general=general_deviation(d, entry.text, units)) for d in drawing.dimensions)
    return replace(drawing, dimensions=tuple(dimensions))


def general_deviation(dimension: DimensionSet, tolerances: str, units: str) -> float | None:
    """How far it may be off either way, by the text of the general tolerances; None where they do not say."""
    value = parse(dimension.text)
    is_exempt = {"BASIC", "REF", "MAX", "MIN"} & set(dimension.modifiers) or any(
        re.fullmatch(r"[A-Za-z]{1,2}\d.*", m) for m in dimension.modifiers
    )
    if not value or value.upper is not None or value.sign == "M" or is_exempt:
        return None
    if found := _STANDARD.search(tolerances):
        size = value.nominal * MILLIMETRES[units]
        if not found[1] or value.is_angle or not 0.5 <= size <= SIZES[-1]:
            return None
        allowed = CLASSES[found[1].lower()][bisect_left(SIZES, size)]
        return allowed and allowed / MILLIMETRES[units]
    places, options = decimals_of(dimension.text[slice(*value.place)]), []
    for crosses, count, number, degrees in _DEVIATION.findall(tolerances):
        if value.is_angle or degrees:
            options += [number_of(number + degrees)] if value.is_angle and degrees else []
        elif "/" in number:
            over, under = map(int, number.split("/"))
            options += [over / under] if value.notation in ("fraction", "feet") and under else []
        elif value.notation == "decimal" and (len(crosses) or int(count or places)) == places:
            options.append(number_of(number))
    return options[0] if len(set(options)) == 1 else None
