"""The list of a sheet's dimensions, and the inspection list, which has all its other requirements too."""

from __future__ import annotations

import re
from pathlib import Path

from cadconv.atomic import write_atomic
from cadconv.core.dimension import DimensionSet
from cadconv.core.drawing import Drawing
from cadconv.core.sheet import CHARACTERISTICS, Requirement
from cadconv.export.balloons import items
from cadconv.export.dimensions_data import DECIMALS, dimension_record
from cadconv.export.tables import csv_bytes

COLUMNS = (
    *("source", "page", "number", "kind", "text", "nominal", "upper", "lower", "minimum", "maximum"),
    *("modifiers", "measured", "status", "reason", "x", "y"),
)
INSPECTION_COLUMNS = (*COLUMNS[:10], "tolerance_from", "datums", *COLUMNS[10:])

Row = dict[str, object]


def save_dimensions(drawing: Drawing, path: Path | str, *, force: bool = False) -> None:
    """Write a row for each dimension, with only the tolerances that are written on it."""
    rows = (
        _placed(drawing, d, n) | _limited(d, d.upper, d.lower) for n, d in enumerate(drawing.dimensions, 1)
    )
    write_atomic(Path(path), csv_bytes(COLUMNS, rows), force=force)


def save_inspection(drawing: Drawing, path: Path | str, *, force: bool = False) -> None:
    """Write a row for each dimension, tolerance frame and surface mark, numbered as their balloons are."""
    rows = (
        _placed(drawing, item, number)
        | (_sized(item) if isinstance(item, DimensionSet) else _required(item, drawing))
        for number, item in enumerate(items(drawing), 1)
    )
    write_atomic(Path(path), csv_bytes(INSPECTION_COLUMNS, rows), force=force)


def _placed(drawing: Drawing, item: DimensionSet | Requirement, number: int) -> Row:
    x, y = (round(at * drawing.scale.factor, DECIMALS) for at in item.box.centre)
    return {"source": drawing.page.source, "page": drawing.page.number, "number": number, "x": x, "y": y}


def _limited(dimension: DimensionSet, upper: float | None, lower: float | None) -> Row:
    row: Row = dimension_record(dimension) | {"modifiers": " ".join(dimension.modifiers)}
    for limit, name, deviation in ("minimum", "lower", lower), ("maximum", "upper", upper):
        if dimension.nominal is not None and deviation is not None:
            row |= {
                name: round(deviation, DECIMALS) + 0.0,
                limit: round(dimension.nominal + deviation, DECIMALS),
            }
    return row


def _sized(dimension: DimensionSet) -> Row:
    if dimension.general is not None:
        return _limited(dimension, dimension.general, -dimension.general) | {"tolerance_from": "general"}
    is_own = dimension.upper is not None or dimension.lower is not None
    return _limited(dimension, dimension.upper, dimension.lower) | {"tolerance_from": "own" * is_own}


def _required(requirement: Requirement, drawing: Drawing) -> Row:
    cells = [row.string for row in requirement.rows]
    value = re.search(r"\d*[.,]?\d+", requirement.text)
    reason = next((doubt.reason for doubt in drawing.doubts if doubt.box == requirement.box), "")
    return {
        "kind": CHARACTERISTICS.get(cells[0], "tolerance") if requirement.kind == "frame" else "surface",
        "text": requirement.text,
        "maximum": float(value[0].replace(",", "."))
        if value and not requirement.text.startswith("N")
        else None,
        "tolerance_from": "own",
        "datums": " ".join(cell for cell in cells[1:] if not re.search(r"\d", cell)),
        "modifiers": " ".join(dict.fromkeys(re.findall("[ØⓂⓁ]", requirement.text.replace("DIA", "Ø")))),
        "status": "doubtful" if reason else "read",
        "reason": reason,
    }
