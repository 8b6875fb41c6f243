"""Ink to bars, arcs, polylines and fills."""

from cadconv.vectorize.level import turn_sheet
from cadconv.vectorize.wires import vectorize

__all__ = ["turn_sheet", "vectorize"]
