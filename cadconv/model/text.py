"""Text as it was found and read."""

from __future__ import annotations

from dataclasses import dataclass

from cadconv.model.plane import Box


@dataclass(frozen=True, slots=True)
class Textbox:
    """A basic textbox: one row of one size. Stacked tolerances and limits are a textbox for each row."""

    box: Box
    """From the baseline to the top of the capitals, turned the way the text reads."""
    strokes: tuple[int, ...] = ()
    """Its primitives in the graph."""
    charboxes: tuple[Box, ...] = ()
    string: str = ""
    """The likeliest reading, as plain Unicode with `Ø` for the diameter sign."""
    confidence: float = 0.0
    is_read: bool = False
    """False where the reading is too doubtful to replace the strokes."""
    alternatives: tuple[tuple[str, float], ...] = ()
    """Other readings that the ink supports, each with its probability relative to `string`."""
