"""The sheet as data: border, title block, tables, tolerance frames and surface marks; and its dirt."""

from cadconv.sheet.dirt import claim_dirt
from cadconv.sheet.layout import Layout, find_layout, with_layout
from cadconv.sheet.requirements import find_requirements, requirement_doubts, with_their_lines
from cadconv.sheet.tolerances import with_general_tolerances

__all__ = [
    "Layout",
    "claim_dirt",
    "find_layout",
    "find_requirements",
    "requirement_doubts",
    "with_general_tolerances",
    "with_layout",
    "with_their_lines",
]
