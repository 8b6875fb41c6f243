"""Read images and PDFs, find the ink, measure the sheet."""

from cadconv.raster.dust import is_dusty, remove_dirt
from cadconv.raster.ink import find_ink
from cadconv.raster.pages import page_pixels, parse_pages, read_page, select_pages
from cadconv.raster.solids import outlined

__all__ = [
    "find_ink",
    "is_dusty",
    "outlined",
    "page_pixels",
    "parse_pages",
    "read_page",
    "remove_dirt",
    "select_pages",
]
