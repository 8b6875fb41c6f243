"""Ink to bars, arcs, polylines and fills; later, what no recogniser claims to exact geometry."""

from cadconv.vectorize.level import turn_sheet
from cadconv.vectorize.square import square_up
from cadconv.vectorize.wires import vectorize

__all__ = ["square_up", "turn_sheet", "vectorize"]
