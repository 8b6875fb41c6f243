"""The ways of finding text. Each is a module of this package with `find(graph, scan)`."""

from collections.abc import Callable
from dataclasses import replace
from importlib import import_module

from cadconv.core.axis import readable
from cadconv.core.scan import Scan
from cadconv.core.text import Textbox
from cadconv.errors import OptionError
from cadconv.graph import PrimitiveGraph
from cadconv.text.refine import fine_textbox

Finder = Callable[[PrimitiveGraph, Scan], list[Textbox]]
"""Proposes unread textboxes over free primitives, and claims nothing.

An angle may be out by half a turn. Proposals may share strokes: the one that reads best gets them.
"""

NAMES = ("vector", "regions", "erase", "hough", "voronoi")
AUTO = "vector"
"""No other finder adds enough to it to be worth its time."""


def propose(graph: PrimitiveGraph, scan: Scan, finder: str = "auto") -> list[Textbox]:
    """The unread textboxes that the named finder sees."""
    if finder != "auto" and finder not in NAMES:
        raise OptionError(f"there is no text finder {finder!r}: use auto, {', '.join(NAMES)}")
    find: Finder = import_module(f"{__name__}.{AUTO if finder == 'auto' else finder}").find
    texts = find(graph, scan)
    if finder in ("auto", "vector"):
        return texts
    return [
        replace(
            fine_textbox(text.strokes, graph, readable(text.box.angle)),
            likeness=graph.lettering_in(text.strokes),
        )
        for text in texts
        if text.strokes
    ]
