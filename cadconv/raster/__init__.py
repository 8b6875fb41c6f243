"""Read images and PDFs, find the ink, measure the sheet."""

from cadconv.raster.ink import find_ink
from cadconv.raster.pages import page_pixels, parse_pages, read_page, select_pages
from cadconv.raster.solids import outlined

__all__ = [
    "find_ink",
    "outlined",
    "page_pixels",
    "parse_pages",
    "read_page",
    "select_pages",
]
