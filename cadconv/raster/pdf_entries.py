"""What a PDF page states and PDFium does not tell: its unit of length, and the sizes of its images' masks."""

from __future__ import annotations

import io
from dataclasses import dataclass, field
from typing import Any

import pypdfium2 as pdfium
from pypdf import PdfReader
from pypdf.errors import PyPdfError

Size = tuple[int, int]
DEEPEST_FORM = 15


@dataclass(frozen=True)
class Entries:
    """What a page's dictionary says of its size that pdfium does not pass on."""

    user_unit: float = 1.0
    """In points. Plots longer than 200 inches need a larger one."""
    masks: dict[Size, Size] = field(default_factory=dict)
    """For the size of an image, that of the finest mask through which one of that size is painted."""


def entries_of(document: pdfium.PdfDocument, number: int) -> Entries:
    """They are read from PDFium's copy of the one page, which is repaired and decrypted."""
    with pdfium.PdfDocument.new() as single:
        single.import_pages(document, [number - 1])
        single.save(copy := io.BytesIO())
    try:
        page = PdfReader(copy).pages[0]
        masks: dict[Size, Size] = {}
        _find_masks(page, masks, set(), DEEPEST_FORM)
        unit = float(page.user_unit)
    except (PyPdfError, TypeError, ValueError, LookupError, AttributeError):
        return Entries()  # a viewer passes over entries of the wrong type too
    return Entries(unit if 0 < unit <= 75_000 else 1.0, masks)


def _find_masks(holder: Any, masks: dict[Size, Size], seen: set[int], depth: int) -> None:
    resources = holder["/Resources"] if "/Resources" in holder else {}  # noqa: SIM401 (`get` leaves references)
    for reference in resources["/XObject"].values() if "/XObject" in resources else ():
        item = reference.get_object()
        if id(item) in seen:
            continue
        seen.add(id(item))
        if item.get("/Subtype") == "/Form" and depth:
            _find_masks(item, masks, seen, depth - 1)
        for mask in (item[key] for key in ("/Mask", "/SMask") if key in item):
            if isinstance(mask, dict):  # a list masks by colour
                masks[_size(item)] = max(_size(mask), masks.get(_size(item), (0, 0)))


def _size(image: Any) -> Size:
    return int(image["/Width"]), int(image["/Height"])
