"""Render a PDF page at the resolution of the scan on it."""

from __future__ import annotations

import ctypes
import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Lock

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from cadconv.core.plane import Array
from cadconv.core.scan import Page
from cadconv.errors import InputError
from cadconv.raster.images import BAND_PIXELS, grey_of_colour
from cadconv.raster.limits import MOST_WORKING_PIXELS, check_size
from cadconv.raster.pdf_entries import Entries, entries_of

POINTS_PER_INCH = 72
VECTOR_DPI = 400
"""For a page that holds no scan."""
LEAST_SCAN_SHARE = 0.1
"""Images that cover less of the page are logos and stamps on a vector drawing."""
MANY_PATHS = 20
"""With so many strokes on top of a picture, the strokes are the drawing."""
FINEST_LINE = 0.5
"""In points: the 0.18 mm pen. A plotted hairline is drawn with it."""

PDFIUM_LOCK = Lock()
"""PDFium is not thread-safe."""


def count_pages(path: Path, enough: int) -> int:
    """The number of pages, or `enough` where there are more."""
    with _opened(path) as document:
        return min(len(document), enough)


def count_pixels(path: Path, number: int) -> int:
    """The size at which a page would be rendered."""
    with _opened(path) as document:
        page = document[number - 1]
        return math.prod(_size(page, _zoom(page, entries_of(document, number), str(path))[0]))


def read(path: Path, number: int) -> Page:
    """Render one page at the resolution of what it holds."""
    with _opened(path) as document:
        page = document[number - 1]
        entries = entries_of(document, number)
        zoom, is_colour = _zoom(page, entries, str(path))
        columns, rows = _size(page, zoom)
        check_size(str(path), columns, rows)
        _snap_images(page, columns, rows)
        _widen_hairlines(page, FINEST_LINE / entries.user_unit)
        grey = _render(page, columns, rows, is_colour)
    return Page(str(path), number, grey, zoom * POINTS_PER_INCH / entries.user_unit)


@contextmanager
def _opened(path: Path) -> Iterator[pdfium.PdfDocument]:
    try:
        with PDFIUM_LOCK, path.open("rb") as file, pdfium.PdfDocument(file) as document:
            yield document
    except pdfium.PdfiumError as error:
        if error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY):
            raise InputError(
                f"{path}: the PDF is password-protected; save a copy without the password"
            ) from None
        raise InputError(f"{path}: the PDF is damaged or cut short; copy or scan it again") from error


def _size(page: pdfium.PdfPage, zoom: float) -> tuple[int, int]:
    width, height = page.get_size()
    return max(round(width * zoom), 1), max(round(height * zoom), 1)


def _zoom(page: pdfium.PdfPage, entries: Entries, name: str) -> tuple[float, bool]:
    """The pixels for a unit of the page at which to render it, and whether it may be in colour."""
    page_area, zooms, areas, is_colour, paths = math.prod(page.get_size()), [], [], False, 0
    for item in page.get_objects():
        if item.type != raw.FPDF_PAGEOBJ_IMAGE:
            paths += item.type == raw.FPDF_PAGEOBJ_PATH
            continue
        columns, rows = size = item.get_px_size()
        columns, rows = map(max, size, entries.masks.get(size, size))
        check_size(name, columns, rows)
        matrix = _to_page(item)
        across, down = math.hypot(matrix.a, matrix.b), math.hypot(matrix.c, matrix.d)
        if across > 0 and down > 0 and columns * rows > 1:
            zooms.append(max(columns / across, rows / down))
            areas.append(across * down)
            is_colour |= not {"CCITTFaxDecode", "JBIG2Decode"} & set(item.get_filters())
    plotted = min(
        VECTOR_DPI / POINTS_PER_INCH * entries.user_unit, math.sqrt(MOST_WORKING_PIXELS / page_area)
    )
    if sum(areas) < LEAST_SCAN_SHARE * page_area:
        return plotted, True
    # Compressors split a scan into a coarse background and a fine mask: take the finest that counts.
    finest_first = np.argsort(zooms)[::-1]
    covered = np.cumsum(np.array(areas)[finest_first])
    scanned = zooms[finest_first[np.searchsorted(covered, LEAST_SCAN_SHARE * covered[-1])]]
    return plotted if paths >= MANY_PATHS and scanned < plotted / 2 else scanned, is_colour or paths > 0


def _to_page(item: pdfium.PdfObject) -> pdfium.PdfMatrix:
    matrix, container = item.get_matrix(), item.container
    while container is not None:
        matrix, container = matrix.multiply(container.get_matrix()), container.container
    return matrix


def _widen_hairlines(page: pdfium.PdfPage, finest: float) -> None:
    """In memory. A line of no width is as thin as the device can draw, which would be one ragged pixel."""
    width = ctypes.c_float()
    for item in page.get_objects([raw.FPDF_PAGEOBJ_PATH]):
        matrix = _to_page(item)
        zoom = math.sqrt(abs(matrix.a * matrix.d - matrix.b * matrix.c))
        if zoom and raw.FPDFPageObj_GetStrokeWidth(item, width) and width.value * zoom < finest:
            raw.FPDFPageObj_SetStrokeWidth(item, finest / zoom)


def _snap_images(page: pdfium.PdfPage, columns: int, rows: int) -> None:
    """Moves each upright image, in memory, just inside the nearest pixel boundaries.

    PDFium rounds an image's place outwards, which would stretch each strip by a pixel and blur it.
    """
    low, high = np.reshape(page.get_bbox(), (2, 2))
    pitch = (high - low) / ((rows, columns) if page.get_rotation() % 180 else (columns, rows))
    for item in page.get_objects([raw.FPDF_PAGEOBJ_IMAGE], max_depth=1):
        a, b, c, d, *origin = item.get_matrix().get()
        if b or c or not (a and d):
            continue
        span, native = np.array([a, d]) / pitch, item.get_px_size()
        start = (origin - low) / pitch
        whole = np.where(
            np.abs(np.abs(span) - native) < 1, np.sign(span) * native, np.rint(start + span) - np.rint(start)
        )
        if whole.all():
            inset = np.sign(span) * 0.02
            (a, d), (e, f) = (whole - 2 * inset) * pitch, (np.rint(start) + inset) * pitch + low
            item.set_matrix(pdfium.PdfMatrix(a, 0, 0, d, e, f))


def _render(page: pdfium.PdfPage, columns: int, rows: int, is_colour: bool) -> Array:
    """Renders to exactly this size, which copies a scan's pixels one for one."""
    kind = raw.FPDFBitmap_BGR if is_colour else raw.FPDFBitmap_Gray
    bitmap = pdfium.PdfBitmap.new_native(columns, rows, kind)
    bitmap.fill_rect((255, 255, 255, 255), 0, 0, columns, rows)
    raw.FPDF_RenderPageBitmap(bitmap, page, 0, 0, columns, rows, 0, raw.FPDF_ANNOT)
    pixels = bitmap.to_numpy()
    if not is_colour:
        return pixels.reshape(rows, columns).copy()
    step = max(BAND_PIXELS // columns, 1)
    return np.vstack([grey_of_colour(pixels[top : top + step, :, ::-1]) for top in range(0, rows, step)])
