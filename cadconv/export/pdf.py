"""A drawing as a vector PDF the size of its paper, and that PDF as pixels."""

from __future__ import annotations

import io
from collections.abc import Iterable
from importlib.resources import files
from itertools import groupby

import numpy as np
import pypdfium2 as pdfium
from reportlab.lib.colors import HexColor
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from cadconv.core.drawing import Drawing
from cadconv.core.plane import Array
from cadconv.export.backdrop import Backdrop, fade, sheet_bounds, warp
from cadconv.export.layers import LOOKS
from cadconv.export.marks import Label, Marks, Path, marks_of
from cadconv.export.text import CAP_HEIGHT, is_wide
from cadconv.raster.pdf import PDFIUM_LOCK

POINTS_PER_MM = 72 / 25.4
LARGEST_PAGE = 14400
"""In points; viewers refuse more."""

LATIN_FONT, CHINESE_FONT = "Lettering", "STSong-Light"
"""The first is embedded. The second would take megabytes, and PDF viewers bring it with them."""

pdfmetrics.registerFont(TTFont(LATIN_FONT, str(files("cadconv.export") / "fonts" / "lettering.ttf")))
pdfmetrics.registerFont(UnicodeCIDFont(CHINESE_FONT))


def pdf_bytes(drawing: Drawing, *, join: bool = False) -> bytes:
    """The drawing as a PDF of one page."""
    left, bottom, right, top = sheet_bounds(drawing)
    zoom = min(POINTS_PER_MM / drawing.scan.pixels_per_mm, LARGEST_PAGE / max(right - left, top - bottom))
    return _document(drawing, zoom, join=join, coloured=False)


def preview_pixels(drawing: Drawing, zoom: float) -> Array:
    """BGR, with `zoom` pixels for each of the sheet's: the layers in colour over the faded scan."""
    with PDFIUM_LOCK, pdfium.PdfDocument(_document(drawing, zoom, join=False, coloured=True)) as document:
        drawn = document[0].render().to_numpy()[..., :3].copy()
    left, _, _, top = sheet_bounds(drawing)
    backdrop = Backdrop.of(drawing).reduced(zoom)
    to_picture = np.array([[zoom, 0, -left * zoom], [0, -zoom, top * zoom], [0, 0, 1]]) @ backdrop.to_sheet
    scan = warp(fade(backdrop.grey), to_picture, (drawn.shape[1], drawn.shape[0]))
    return np.minimum(drawn, scan[..., None])


def _document(drawing: Drawing, zoom: float, *, join: bool, coloured: bool) -> bytes:
    left, bottom, right, top = sheet_bounds(drawing)
    width, height = (right - left) * zoom, (top - bottom) * zoom
    if coloured:  # a pixel for each point, and no fraction of one
        width, height = max(round(width), 1), max(round(height), 1)
    file = io.BytesIO()
    canvas = Canvas(
        file, (width, height), invariant=True, initialFontName=LATIN_FONT, pageCompression=not coloured
    )
    canvas.setCreator("cadconv")
    canvas.addLiteral(f"{zoom:.9f} 0 0 {zoom:.9f} {-left * zoom:.4f} {height - top * zoom:.4f} cm 1 J 1 j")
    for layer, marks in marks_of(drawing, join=join).items():
        colour = HexColor(LOOKS[layer].colour if coloured else "#000000")
        canvas.setStrokeColor(colour)
        canvas.setFillColor(colour)
        _draw(canvas, marks, thinning=0.5 if coloured else 1.0)
    canvas.showPage()
    canvas.save()
    return file.getvalue()


def _draw(canvas: Canvas, marks: Marks, thinning: float) -> None:
    for pen, paths in marks.strokes.items():
        canvas.setLineWidth(pen.width * thinning)
        canvas.setDash(list(pen.dashes))
        canvas.addLiteral("\n".join(f"{_operators([path])} S" for path in paths))
    for rings in marks.fills:
        canvas.addLiteral(f"{_operators(rings)} f*")
    for label in marks.labels:
        _write(canvas, label)


def _operators(paths: Iterable[Path]) -> str:
    words = []
    for path in paths:
        first, *rest = (f"{x:.2f} {y:.2f}" for x, y in path.points)
        step, operator = (3, "c") if path.curved else (1, "l")
        words += [
            first,
            "m",
            *(f"{' '.join(rest[i : i + step])} {operator}" for i in range(0, len(rest), step)),
        ]
        words += ["h"] if path.closed else []
    return " ".join(words)


def _font_for(char: str) -> str:
    return CHINESE_FONT if is_wide(char) else LATIN_FONT


def _write(canvas: Canvas, label: Label) -> None:
    box, size = label.box, label.box.height / CAP_HEIGHT
    runs = [(font, "".join(chars)) for font, chars in groupby(label.string, _font_for)]
    natural = sum(pdfmetrics.stringWidth(string, font, size) for font, string in runs)
    along, up = box.axes
    text = canvas.beginText()
    text.setTextTransform(*(along * box.width / (natural or box.width)), *up, *box.origin)
    for font, string in runs:
        text.setFont(font, size)
        text.textOut(string)
    canvas.drawText(text)
