"""A drawing as SVG, at the size that it has in the DXF."""

from __future__ import annotations

import base64
import math
from collections.abc import Iterable, Iterator
from html import escape

import cv2
import numpy as np

from cadconv.core.drawing import MILLIMETRES, Drawing
from cadconv.export.backdrop import Backdrop, fade, sheet_bounds
from cadconv.export.layers import LOOKS
from cadconv.export.marks import Label, Marks, Path, marks_of
from cadconv.export.text import CAP_HEIGHT


def path_data(paths: Iterable[Path]) -> str:
    """The `d` of an SVG path, in the sheet frame."""
    parts = []
    for path in paths:
        first, *rest = (f"{x:.2f} {y:.2f}" for x, y in path.points)
        parts.append(f"M{first}{'C' if path.curved else 'L'}{' '.join(rest)}{'Z' if path.closed else ''}")
    return "".join(parts)


def svg_bytes(drawing: Drawing, *, join: bool = False, backdrop: Backdrop | None = None) -> bytes:
    """In black or, over a `backdrop`, coloured by layer."""
    left, bottom, right, top = sheet_bounds(drawing)
    width, height = right - left, top - bottom
    mm = (
        1 / drawing.scan.pixels_per_mm
        if backdrop
        else drawing.scale.factor * MILLIMETRES[drawing.scale.units]
    )
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f'width="{width * mm:.4f}mm" height="{height * mm:.4f}mm" '
        f'viewBox="{left:.2f} {-top:.2f} {width:.2f} {height:.2f}">',
        '<g transform="scale(1 -1)" fill-rule="evenodd" stroke-linecap="round" stroke-linejoin="round" '
        'font-family="Arial, Helvetica, sans-serif">',
    ]
    if backdrop:
        lines.append(_image(backdrop))
    for layer, marks in marks_of(drawing, join=join).items():
        colour = LOOKS[layer].colour if backdrop else "#000"
        lines += [f'<g id="{layer}" fill="{colour}">', *_elements(marks, colour), "</g>"]
    return "\n".join([*lines, "</g>", "</svg>", ""]).encode()


def _image(backdrop: Backdrop) -> str:
    rows, columns = backdrop.grey.shape
    matrix = " ".join(f"{value:.6f}" for value in np.ravel(backdrop.to_sheet[:2].T))
    jpeg = cv2.imencode(".jpg", fade(backdrop.grey), [cv2.IMWRITE_JPEG_QUALITY, 80])[1]
    return (
        f'<image id="SCAN" width="{columns}" height="{rows}" transform="matrix({matrix})" '
        f'xlink:href="data:image/jpeg;base64,{base64.b64encode(jpeg.tobytes()).decode()}"/>'
    )


def _elements(marks: Marks, colour: str) -> Iterator[str]:
    for pen, paths in marks.strokes.items():
        dashes = f' stroke-dasharray="{" ".join(f"{d:.2f}" for d in pen.dashes)}"' if pen.dashes else ""
        yield f'<g fill="none" stroke="{colour}" stroke-width="{pen.width:g}"{dashes}>'
        yield from (f'<path d="{path_data([path])}"/>' for path in paths)
        yield "</g>"
    yield from (f'<path d="{path_data(rings)}"/>' for rings in marks.fills)
    yield from map(_text, marks.labels)


def _text(label: Label) -> str:
    box = label.box
    place = f"translate({box.origin[0]:.2f} {box.origin[1]:.2f}) rotate({math.degrees(box.angle):.2f})"
    return (
        f'<text transform="{place} scale(1 -1)" font-size="{box.height / CAP_HEIGHT:.2f}" '
        f'textLength="{box.width:.2f}" lengthAdjust="spacingAndGlyphs">{escape(label.string)}</text>'
    )
