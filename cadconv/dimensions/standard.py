"""ISO or ANSI, from where textboxes sit on their leaders."""

from __future__ import annotations

from collections.abc import Iterable

from cadconv.core.axis import slant
from cadconv.dimensions.placement import PARALLEL, Placement

LEVEL_LINE_VOTE, SHOULDER_VOTE = 0.15, 0.5
"""On a level line both standards have level text, and offices swap the gap for the line beneath freely.
ISO allows a shoulder too, though ANSI has nothing else."""
UNDECIDED = 0.5
"""Votes that either standard starts with, so that few dimensions give little confidence."""


def vote(placement: Placement) -> tuple[str, float]:
    """The standard that a placement speaks for, and how strongly."""
    if slant(placement.angle, 0.0) < PARALLEL:
        return "ANSI" if placement.mode == "gap" else "ISO", LEVEL_LINE_VOTE
    if placement.is_aligned:
        return "ISO", 1.0
    return "ANSI", SHOULDER_VOTE if len(placement.guide) > 2 else 1.0


def decide(placements: Iterable[Placement]) -> tuple[str | None, float]:
    """The standard and the confidence in it, from 0.5 to 1; None and 0 without a placement."""
    votes = {"ISO": UNDECIDED, "ANSI": UNDECIDED}
    for standard, weight in map(vote, placements):
        votes[standard] += weight
    if sum(votes.values()) == 2 * UNDECIDED:
        return None, 0.0
    standard = max(votes, key=lambda name: votes[name])
    return standard, votes[standard] / sum(votes.values())


def breach(placement: Placement, standard: str | None) -> float:
    """How much a placement belongs to the other standard, from 0 to 1."""
    name, weight = vote(placement)
    return 0.0 if standard in (None, name) else weight
