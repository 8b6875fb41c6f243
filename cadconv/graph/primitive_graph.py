"""The primitives of one sheet: a graph of which touch, an index of where they lie, and an owner for each."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from enum import Enum, auto

import numpy as np

from cadconv.core.arrays import linked
from cadconv.core.index import Index
from cadconv.core.plane import Array, Bounds, grown
from cadconv.core.primitives import Fill, Primitive
from cadconv.core.segmentation import Segmentation
from cadconv.graph.contact import chords, touching_pairs
from cadconv.graph.evidence import evidence_on

LINKED = 2.5
"""In its widths, between the end of a wire and that of the next."""


class Owner(Enum):
    """Who has claimed a primitive."""

    TEXT = auto()
    UNREAD = auto()
    DIMENSION = auto()
    LEADER = auto()
    LINETYPE = auto()
    HATCH = auto()
    SYMBOL = auto()
    DIRT = auto()
    REPLACED = auto()
    """Other primitives stand in its place."""


class PrimitiveGraph:
    """Primitives are known by a number that never changes. What has no owner is exported as geometry."""

    def __init__(self, primitives: Sequence[Primitive]) -> None:
        self.primitives = list(primitives)
        self.evidence: Array = np.zeros((len(primitives), 3))
        """(n, 3): the probabilities that each primitive is lettering, a terminator and dirt."""
        self.bounds: Array = np.array([grown(p.bounds, p.width / 2) for p in primitives]).reshape(-1, 4)
        """(n, 4): the extent of each primitive's ink."""
        self.contacts: list[set[int]] = [set() for _ in primitives]
        """The primitives that each one touches."""
        self._connect(touching_pairs(primitives).tolist())
        self._owners: dict[int, Owner] = {}
        self._chords: dict[int, Array] = {}
        self._index = Index(self.bounds)

    def __len__(self) -> int:
        return len(self.primitives)

    def __getitem__(self, number: int) -> Primitive:
        return self.primitives[number]

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_index"}

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        self._index = Index(self.bounds)

    def copy(self) -> PrimitiveGraph:
        """A graph whose claims and additions leave this one as it is."""
        twin = object.__new__(PrimitiveGraph)
        own = {
            "primitives": [*self.primitives],
            "contacts": [*map(set.copy, self.contacts)],
            "_owners": {**self._owners},
            "_chords": {},
        }
        twin.__setstate__(self.__getstate__() | own)
        return twin

    def take_evidence(self, marks: Segmentation) -> None:
        """From the segmenter, which may finish after the graph is built."""
        self.evidence = evidence_on(self.primitives, marks)

    def is_linked(self, number: int) -> bool:
        """Whether it has no loose end, as in an outline: another wire ends at each, or it is closed."""
        shape = self[number]
        if isinstance(shape, Fill):
            return False
        others = [self[other] for other in self.contacts[number]]
        ends = [end for other in others if not isinstance(other, Fill) for end in (other.start, other.end)]
        return all(
            any(math.dist(end, other) < min(LINKED * shape.width, shape.length / 2) for other in [far, *ends])
            for end, far in ((shape.start, shape.end), (shape.end, shape.start))
        )

    def near(self, bounds: Bounds) -> list[int]:
        """In rising order, the primitives whose bounds meet these, whoever owns them."""
        owner, replaced = self._owners.get, Owner.REPLACED
        return [i for i in self._index.meeting(bounds) if owner(i) is not replaced]

    def chords(self, number: int) -> Array:
        """(n, 2, 2): straight pieces that follow the primitive."""
        if number not in self._chords:
            self._chords[number] = np.array(chords(self[number])).reshape(-1, 2, 2)
        return self._chords[number]

    def touching(self, number: int) -> list[int]:
        return sorted(self.contacts[number])

    def pieces(self, numbers: Sequence[int]) -> list[list[int]]:
        """These primitives, in the sets that touch."""
        contacts = self.contacts
        return linked(numbers, ((one, other) for one in numbers for other in contacts[one] if one < other))

    def owner(self, number: int) -> Owner | None:
        return self._owners.get(number)

    def owned_by(self, owner: Owner) -> list[int]:
        return sorted(number for number, its in self._owners.items() if its is owner)

    def free(self) -> list[int]:
        return [number for number in range(len(self)) if number not in self._owners]

    def claim(self, numbers: Iterable[int], owner: Owner) -> None:
        """Give the primitives to `owner`. Taking one from another owner needs `release` first."""
        for number in numbers:
            if self._owners.setdefault(number, owner) is not owner:
                raise ValueError(f"primitive {number} belongs to {self._owners[number].name}")

    def lettering_in(self, numbers: Sequence[int]) -> float:
        """The evidence of lettering on some primitives, as a mean over their length."""
        lengths = [self[number].length + 1e-9 for number in numbers]
        return float(self.evidence[list(numbers), 0] @ lengths) / sum(lengths)

    @contextmanager
    def reserved(self, numbers: Sequence[int], owner: Owner) -> Iterator[None]:
        """Keep free primitives from whatever the block claims."""
        self.claim(numbers, owner)
        yield
        self.release(numbers)

    def release(self, numbers: Iterable[int]) -> None:
        for number in numbers:
            self._owners.pop(number, None)

    def replace(self, numbers: Iterable[int], pieces: Sequence[Primitive]) -> list[int]:
        """Retire primitives in favour of free new ones, as when a wire is cut; returns the new numbers."""
        for number in numbers:
            self._owners[number] = Owner.REPLACED
            while self.contacts[number]:
                self.contacts[self.contacts[number].pop()].remove(number)
        return [self._add(piece) for piece in pieces]

    def _add(self, primitive: Primitive) -> int:
        number, bounds = len(self), grown(primitive.bounds, primitive.width / 2)
        others = self.near(grown(bounds, 1.0))
        pairs = touching_pairs([primitive, *(self[i] for i in others)], within=grown(bounds, 1.0))
        self.primitives.append(primitive)
        self.bounds = np.vstack([self.bounds, bounds])
        self.evidence = np.vstack([self.evidence, np.zeros(3)])
        self._index.add(bounds)
        self.contacts.append(set())
        self._connect((number, others[j - 1]) for i, j in pairs.tolist() if i == 0)
        return number

    def _connect(self, pairs: Iterable[Sequence[int]]) -> None:
        for one, other in pairs:
            self.contacts[one].add(other)
            self.contacts[other].add(one)
