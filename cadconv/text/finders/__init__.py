"""The ways of finding text. Each is a module of this package with `find(graph, scan)`."""

from collections.abc import Callable
from importlib import import_module

from cadconv.errors import OptionError
from cadconv.graph import PrimitiveGraph
from cadconv.model.scan import Scan
from cadconv.model.text import Textbox

Finder = Callable[[PrimitiveGraph, Scan], list[Textbox]]
"""Proposes unread textboxes over free primitives, and claims nothing.

An angle may be out by half a turn. Proposals may share strokes: the one that reads best gets them.
"""

NAMES = ("vector", "regions", "erase", "hough", "voronoi")
AUTO = ("vector",)
"""The finders that are worth their time on every sheet."""


def propose(graph: PrimitiveGraph, scan: Scan, finder: str = "auto") -> list[Textbox]:
    if finder != "auto" and finder not in NAMES:
        raise OptionError(f"there is no text finder {finder!r}: use auto, {', '.join(NAMES)}")
    finders: list[Finder] = [
        import_module(f"{__name__}.{name}").find for name in (AUTO if finder == "auto" else (finder,))
    ]
    return [text for find in finders for text in find(graph, scan)]
