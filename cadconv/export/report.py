"""The JSON report. docs/output.md describes each key."""

from __future__ import annotations

import json
import math
from collections import Counter
from typing import Any

import numpy as np

from cadconv.core.drawing import Drawing
from cadconv.core.plane import Array, Box, corners_of, transform
from cadconv.core.sheet import FIELDS, Requirement
from cadconv.export.backdrop import has_perspective
from cadconv.export.dimensions_data import dimension_record

FORMAT_VERSION = 1
Record = dict[str, Any]


def report_bytes(drawing: Drawing) -> bytes:
    """UTF-8, with a line for each text, dimension and doubt."""
    lines = []
    for key, value in report(drawing).items():
        is_table = isinstance(value, list) and value and not isinstance(value[0], list)
        body = "[\n  " + ",\n  ".join(map(_json, value)) + "\n ]" if is_table else _json(value)
        lines.append(f' "{key}": {body}')
    # A file name need not be valid Unicode; its stray bytes become JSON's own \udcXX.
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode("utf-8", "backslashreplace")


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, default=lambda number: number.item())


def report(drawing: Drawing) -> Record:
    """The report, as the values that JSON holds."""
    scale = drawing.scale
    decimals = max(0, 2 - math.floor(math.log10(scale.factor)))

    def places(points: Any) -> list[Any]:
        return list((np.round(np.asarray(points) * scale.factor, decimals) + 0.0).tolist())

    def corners(box: Box) -> list[Any]:
        return places(box.corners)

    def requirements(kind: str) -> list[Record]:
        return [
            {
                "text": each.text,
                "confidence": round(each.confidence, 3),
                "box": corners(each.box),
                "tip": tip_of(each),
            }
            for each in drawing.requirements
            if each.kind == kind
        ]

    def tip_of(each: Requirement) -> list[Any] | None:
        tip = each.tip
        return places(tip) if tip else None

    matrix = drawing.input_to_model / drawing.input_to_model[2, 2]
    strokes = Counter(str(stroke.layer) for stroke in drawing.strokes)
    return {
        "format_version": FORMAT_VERSION,
        "source": drawing.page.source,
        "page": drawing.page.number,
        "units": scale.units,
        "scale": {"basis": scale.basis, "agreeing": scale.agreeing},
        "standard": drawing.standard,
        "standard_confidence": round(drawing.standard_confidence, 3),
        "pixel_to_model": _nearest_affine(matrix, drawing).tolist(),
        "pixel_to_model_perspective": matrix.tolist() if has_perspective(matrix) else None,
        "counts": {
            "strokes": dict(sorted(strokes.items())),
            "hatches": len(drawing.hatches),
            "symbols": sum(len(symbol.places) for symbol in drawing.symbols),
            "texts": len(drawing.texts),
            "dimensions": len(drawing.dimensions),
            "leaders": len(drawing.leaders),
            "doubts": len(drawing.doubts),
        },
        "notes": list(drawing.notes),
        "doubts": [
            {
                "kind": doubt.kind,
                "severity": round(doubt.severity, 3),
                "reading": doubt.reading,
                "measured": doubt.measured,
                "reason": doubt.reason,
                "box": corners(doubt.box),
            }
            for doubt in sorted(drawing.doubts, key=lambda doubt: -doubt.severity)
        ],
        "dimensions": [dimension_record(d) | {"box": corners(d.box)} for d in drawing.dimensions],
        "leaders": [{"text": leader.text, "points": places(leader.points)} for leader in drawing.leaders],
        "frames": requirements("frame"),
        "datums": requirements("datum"),
        "finishes": requirements("finish"),
        "title_block": title_record(drawing),
        "tables": [{"kind": t.kind, "rows": t.rows, "box": corners(t.box)} for t in drawing.tables],
        "texts": [
            {
                "text": text.string,
                "confidence": round(text.confidence, 3),
                "box": corners(text.box),
                "charboxes": [corners(charbox) for charbox in text.charboxes],
            }
            for text in drawing.texts
        ],
    }


def title_record(drawing: Drawing) -> dict[str, str | None] | None:
    """The title block's fields by name, if there is one."""
    block = drawing.title_block
    return {name: block.text(name) for name in FIELDS} if block else None


def _nearest_affine(matrix: Array, drawing: Drawing) -> Array:
    """2x3: the matrix itself, or the best fit to it over the sheet where it holds a perspective."""
    if not has_perspective(matrix):
        return matrix[:2]
    pixels = transform(np.linalg.inv(drawing.scan.input_to_image), corners_of(drawing.scan.darkness))
    return np.linalg.lstsq(np.column_stack([pixels, np.ones(4)]), transform(matrix, pixels))[0].T
