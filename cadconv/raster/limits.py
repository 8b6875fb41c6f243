"""How much cadconv takes. Each limit is above what archives hold."""

from cadconv.errors import LimitError

MOST_PIXELS = 800_000_000
"""A0 at 600 dpi has 558 million."""
LONGEST_SIDE = 200_000
MOST_PAGES = 10_000
MOST_WORKING_PIXELS = 200_000_000
"""No page is enlarged beyond this."""


def check_size(name: str, width: int, height: int) -> None:
    """Raise `LimitError` for a page that is too large to decode."""
    if width * height > MOST_PIXELS or max(width, height) > LONGEST_SIDE:
        raise LimitError(
            f"{name}: {width} x {height} pixels is more than the limit of {MOST_PIXELS // 10**6} megapixels"
            f" and {LONGEST_SIDE} a side; scan at a lower resolution or cut the sheet up"
        )


def check_page_count(name: str, count: int) -> None:
    """Raise `LimitError` for a file with too many pages."""
    if count > MOST_PAGES:
        raise LimitError(f"{name}: it has more than the limit of {MOST_PAGES} pages; split the file")
