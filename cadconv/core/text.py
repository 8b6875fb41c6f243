"""Text as it was found and read."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto

from cadconv.core.plane import Box


class Source(Enum):
    """Where a text's string comes from."""

    READ = auto()
    TYPED = auto()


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
    """The probability that `string` is right."""
    is_read: bool = False
    """False where the reading is too doubtful to replace the strokes."""
    alternatives: tuple[tuple[str, float], ...] = ()
    """Other readings that the ink supports, each with its probability relative to `string`."""
    source: Source = Source.READ
    likeness: float = 0.0
    """How much it looks like a row of lettering, from 0 to 1."""
    facing: float = 0.0
    """How sure it is, before it is read, that it is not upside down."""
    is_stacked: bool = False
    """Whether its fractions are stacked."""
    loose_ink: frozenset[int] = frozenset()
    """The strokes of lettering that lie against it, and that no text accounts for."""
    is_tentative: bool = False
    """Whether it is too like geometry to be text, unless a measurement bears it out. It owns no strokes."""

    @property
    def is_typed(self) -> bool:
        return self.source is Source.TYPED
