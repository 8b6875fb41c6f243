"""Read images and PDFs, find the ink, measure the sheet."""

from cadconv.raster.ink import find_ink
from cadconv.raster.pages import page_pixels, parse_pages, read_page, select_pages

__all__ = ["find_ink", "page_pixels", "parse_pages", "read_page", "select_pages"]
