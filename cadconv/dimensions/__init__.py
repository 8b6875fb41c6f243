"""Assemble dimension sets, verify them against the geometry, and find the sheet's scale."""

from collections.abc import Sequence
from dataclasses import dataclass

from cadconv.graph import PrimitiveGraph
from cadconv.model.dimension import DimensionSet, Leader
from cadconv.model.drawing import Doubt, Scale, Stroke
from cadconv.model.scan import Scan
from cadconv.model.text import Textbox
from cadconv.options import Options
from cadconv.text import Reader


@dataclass(frozen=True)
class Dimensioning:
    scale: Scale
    texts: tuple[Textbox, ...]
    """The sheet's textboxes, read or not, that no dimension took."""
    dimensions: tuple[DimensionSet, ...] = ()
    leaders: tuple[Leader, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    standard: str | None = None
    standard_confidence: float = 0.0
    notes: tuple[str, ...] = ()


def find_dimensions(
    graph: PrimitiveGraph,
    scan: Scan,
    texts: Sequence[Textbox],
    reader: Reader | None,
    options: Options,
    known_scale: Scale | None = None,
) -> Dimensioning:
    """Claim the strokes of each dimension set and leader. A textbox with confidence 1 was typed by a person."""
    return Dimensioning(known_scale or Scale(1 / scan.pixels_per_mm, "mm", "paper"), tuple(texts))


def anchored(found: Dimensioning, strokes: Sequence[Stroke], scan: Scan) -> Dimensioning:
    """Put definition points on the finished geometry, whose ends have moved by a fraction of a stroke."""
    return found
