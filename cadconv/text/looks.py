"""What the recognisers see in a sheet's rows, before its habits have their say."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from cadconv.core.plane import Box
from cadconv.core.scan import Scan
from cadconv.networks.recognisers import Frames
from cadconv.text.chances import Chances, of_views
from cadconv.text.crew import Crew, Task
from cadconv.text.decode import likeliest
from cadconv.text.scripts import Scripts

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
    """Those at one sheet's rows. Each is kept, so it may be taken before it is needed, by any thread."""

    def __init__(
        self,
        scan: Scan,
        first: Callable[[Scan, Box], Frames],
        second: Callable[[Scan, Box, str], Frames],
        crew: Crew,
    ) -> None:
        """The `second` recogniser is told what the `first` has read."""
        self.scan, self._first, self._second, self.crew = scan, first, second, crew
        self._firsts: dict[Box, Task[Look]] = {}
        self._opinions: dict[tuple[Box, str], Task[Look]] = {}
        self._spelt: dict[tuple[Frames, Scripts], Chances] = {}

    def first(self, row: Box) -> Look:
        return self.crew.result(self.first_task(row))

    def opinion(self, look: Look) -> Look:
        return self.crew.result(self.opinion_task(look))

    def spelt(self, look: Look, scripts: Scripts) -> Chances:
        """What a first look may say, with spelling and stock phrases heard."""
        if (key := (look.frames, scripts)) not in self._spelt:
            (self._spelt[key],) = of_views([look.frames], scripts)
        return self._spelt[key]

    def first_task(self, row: Box) -> Task[Look]:
        scan, frames = self.scan, self._first
        return self._firsts.setdefault(row, Task(lambda: _look(row, frames(scan, row))))

    def opinion_task(self, look: Look) -> Task[Look]:
        scan, frames, key = self.scan, self._second, (look.box, look.string)
        return self._opinions.setdefault(key, Task(lambda: _look(look.box, frames(scan, *key))))


def by_length(string: str, chance: float) -> float:
    """For every four characters, so that long and short rows compare."""
    return float(chance ** (1 / max(len(string) / 4, 1)))


def _look(box: Box, frames: Frames) -> Look:
    string, chance = next(
        ((s, p) for s, p in likeliest(frames, width=GLANCE).items() if s.strip()), ("", 0.0)
    )
    return Look(box, frames, string, by_length(string, chance))
