"""Turn measured strokes into the geometry that a drafter meant."""

from collections.abc import Sequence

from cadconv.model.drawing import Stroke
from cadconv.model.scan import Scan


def square_up(strokes: Sequence[Stroke], scan: Scan) -> list[Stroke]:
    return list(strokes)
