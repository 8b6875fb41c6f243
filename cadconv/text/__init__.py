"""Find textboxes and read them."""

from collections.abc import Callable, Sequence
from pathlib import Path

from cadconv.graph import PrimitiveGraph
from cadconv.model.drawing import Doubt
from cadconv.model.plane import Box
from cadconv.model.scan import Scan
from cadconv.model.text import Textbox

Finder = Callable[[PrimitiveGraph, Scan], list[Textbox]]
"""Proposes unread textboxes over free primitives, and claims nothing. An angle may be out by half a turn."""


class Reader:
    """The recogniser. Making one loads the model."""

    def __init__(self, model: Path | None = None, threads: int | None = None) -> None: ...


def find_texts(
    graph: PrimitiveGraph, scan: Scan, reader: Reader | None, finder: str = "auto"
) -> list[Textbox]:
    """Find and read the sheet's text. Strokes go to `Owner.TEXT` where read, else to `Owner.UNREAD`."""
    return []


def read_boxes(boxes: Sequence[Box], graph: PrimitiveGraph, scan: Scan, reader: Reader) -> list[Textbox]:
    """Read one row in each box, turned as given, with crossing graphics erased. Nothing is claimed."""
    return [Textbox(box) for box in boxes]


def quarter_turns(texts: Sequence[Textbox]) -> int:
    """How many anticlockwise quarter turns of the sheet would make it upright."""
    return 0


def text_doubts(texts: Sequence[Textbox]) -> list[Doubt]:
    return []
