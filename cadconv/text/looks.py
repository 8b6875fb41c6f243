"""What the recognisers see in a sheet's rows, before spelling and habits have their say."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from cadconv.core.plane import Box
from cadconv.core.scan import Scan
from cadconv.networks.recognisers import Frames
from cadconv.text.decode import likeliest

GLANCE = 4
"""The width of a search that only wants the best string."""


@dataclass(frozen=True)
class Look:
    """At one row, by one recogniser."""

    box: Box
    frames: Frames
    string: str
    """The likeliest that is not empty."""
    chance: float
    """For every four characters."""


class Looks:
    """Those at one sheet's rows. Each is kept, so it may be taken before it is needed."""

    def __init__(
        self, scan: Scan, first: Callable[[Scan, Box], Frames], second: Callable[[Scan, Box, str], Frames]
    ) -> None:
        """The `second` recogniser is told what the `first` has read."""
        self.scan, self._first, self._second = scan, first, second
        self._taken: dict[Box | tuple[Box, str], Look] = {}
        self.are_needed = False
        """Whether reading has begun, which ends looking ahead."""

    def first(self, row: Box) -> Look:
        if row not in self._taken:
            self._taken[row] = _look(row, self._first(self.scan, row))
        return self._taken[row]

    def opinion(self, look: Look) -> Look:
        if (key := (look.box, look.string)) not in self._taken:
            self._taken[key] = _look(look.box, self._second(self.scan, *key))
        return self._taken[key]


def by_length(string: str, chance: float) -> float:
    """For every four characters, so that long and short rows compare."""
    return float(chance ** (1 / max(len(string) / 4, 1)))


def _look(box: Box, frames: Frames) -> Look:
    string, chance = next(
        ((s, p) for s, p in likeliest(frames, width=GLANCE).items() if s.strip()), ("", 0.0)
    )
    return Look(box, frames, string, by_length(string, chance))
