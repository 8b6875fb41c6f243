"""The inspection list: a row of a CSV file for each dimension."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable
from pathlib import Path

from cadconv.atomic import write_atomic
from cadconv.export.dimensions_data import DECIMALS, dimension_record
from cadconv.export.text import printable
from cadconv.model.drawing import Drawing

COLUMNS = (
    *("source", "page", "number", "kind", "text", "nominal", "upper", "lower", "minimum", "maximum"),
    *("modifiers", "measured", "status", "reason", "x", "y"),
)
FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def save_inspection(drawings: Iterable[Drawing], path: Path | str, *, force: bool = False) -> None:
    """UTF-8 with the byte order mark without which Excel garbles `Ø`."""
    stream = io.StringIO()
    writer = csv.DictWriter(stream, COLUMNS, extrasaction="ignore", quoting=csv.QUOTE_NONNUMERIC)
    writer.writeheader()
    for drawing in drawings:
        writer.writerows({key: _cell(value) for key, value in row.items()} for row in _rows(drawing))
    write_atomic(Path(path), stream.getvalue().encode("utf-8-sig"), force=force)


def _rows(drawing: Drawing) -> Iterable[dict[str, object]]:
    for number, dimension in enumerate(drawing.dimensions, 1):
        row = dimension_record(dimension)
        row |= {"source": drawing.page.source, "page": drawing.page.number, "number": number}
        row["modifiers"] = " ".join(dimension.modifiers)
        row["x"], row["y"] = (round(at * drawing.scale.factor, DECIMALS) for at in dimension.box.centre)
        for limit, deviation in (("minimum", dimension.lower), ("maximum", dimension.upper)):
            if dimension.nominal is not None and deviation is not None:
                row[limit] = round(dimension.nominal + deviation, DECIMALS)
        yield row


def _cell(value: object) -> object:
    """A spreadsheet runs a text that starts like a formula, unless an apostrophe comes first."""
    if not isinstance(value, str):
        return value
    text = printable(value)
    return "'" + text if text.lstrip().startswith(FORMULA_STARTS) else text
