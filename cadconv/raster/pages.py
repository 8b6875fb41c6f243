"""Choose a file's pages and read one."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path
from types import ModuleType

from cadconv.core.plane import Array
from cadconv.core.scan import Page
from cadconv.errors import InputError, OptionError
from cadconv.raster import images
from cadconv.raster.limits import MOST_PAGES, check_page_count

_PART = re.compile(r"\s*([0-9]{1,9})\s*(?:(-)\s*([0-9]{1,9})?\s*)?")
PDF_HEADER_WITHIN = 1024
"""Readers accept this many bytes before a PDF's header."""


def parse_pages(pages: str) -> list[tuple[int, int | None]]:
    """The first and last page of each part of a range such as `1,3-5,8-`; None stands for the end."""
    spans = []
    for part in pages.split(","):
        match = _PART.fullmatch(part)
        first = int(match[1]) if match else 0
        last = first if not (match and match[2]) else int(match[3]) if match[3] else None
        if first < 1 or (last is not None and last < first):
            raise OptionError(f"{pages!r} is not a page range; count from 1 and write it like 1,3-5 or 2-")
        spans.append((first, last))
    return spans


def select_pages(path: Path, pages: str | None = None) -> list[int]:
    """The numbers, from 1, of the file's pages that a range such as `1,3-5` names; all for None."""
    spans = parse_pages("1-" if pages is None else pages)
    count = _format_of(path).count_pages(path, MOST_PAGES + 1)
    check_page_count(str(path), count)
    chosen: set[int] = set()
    for first, last in spans:
        _check_page(path, last or first, count)
        chosen.update(range(first, (last or count) + 1))
    return sorted(chosen)


def page_pixels(path: Path, number: int) -> int:
    """About how many pixels `read_page` would give, without decoding any."""
    return int(_format_of(path).count_pixels(path, number))


def read_page(source: Path | Array, number: int = 1, *, dpi: float | None = None) -> Page:
    """A page of a file, or an array (rows, columns) or (rows, columns, RGB or RGBA), as upright grey.

    `dpi` replaces the file's resolution along x.
    """
    if isinstance(source, Path):
        reader = _format_of(source)
        _check_page(source, number, reader.count_pages(source, number if number > 0 else MOST_PAGES))
        page = reader.read(source, number)
    else:
        page = images.from_array(source)
    if dpi is None:
        return page
    enlargement = float(abs(page.input_to_grey[:2, 0]).sum())
    return replace(page, dpi=dpi * enlargement, dpi_is_given=True)


def _check_page(path: Path, number: int, count: int) -> None:
    if not 1 <= number <= count:
        has = "only one page" if count == 1 else f"pages 1-{count}"
        raise InputError(f"{path}: there is no page {number}; the file has {has}, so choose another")


def _format_of(path: Path) -> ModuleType:
    """The module that reads the file, going by its content: extensions are often wrong."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: this is not a file; name an image or a PDF")
        with path.open("rb") as file:
            head = file.read(PDF_HEADER_WITHIN)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; check the name and the folder") from None
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}); check its name and permissions"
        ) from None
    if not head:
        raise InputError(f"{path}: the file is empty; copy or scan it again")
    if b"%PDF-" in head and not head.startswith(images.SIGNATURES):
        from cadconv.raster import pdf  # loading PDFium takes time that images need not pay

        return pdf
    return images
