"""Give each leader set its logical textbox: the cheapest matches first, and no ink in two of them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from cadconv.dimensions.arrowheads import Head, is_like
from cadconv.dimensions.leaders import Span
from cadconv.dimensions.placement import FARTHEST_ASIDE, FARTHEST_BEYOND, Placement, place
from cadconv.dimensions.readings import DIGIT_ODDS, TWIN_ODDS, Reading, readings_of
from cadconv.dimensions.scale import Ratio
from cadconv.dimensions.sheet import bearing
from cadconv.dimensions.standard import breach
from cadconv.dimensions.textboxes import Label, is_typed
from cadconv.dimensions.verification import AGREES, Verdict, judge
from cadconv.model.dimension import Arrowhead
from cadconv.model.plane import Array, Box
from cadconv.model.primitives import Arc

DEAREST_MATCH = 1.9
"""In the unit of `placement`. Agreement with the measurement takes 2 off a match's cost."""
FURTHER_ROW, A_CHARACTER = -0.35, -0.1
"""The more of the lettering a match explains, the better."""
REREAD, ODD_HEADS = 0.15, 1.3
ODD_SIZE = 2.0
"""For text of e times, or an e-th of, the height that dimensions have on the sheet."""
LONGEST_NAME = 4
WIDEST_GAP = 20
"""In character heights."""
PLAIN = 0.9
"""With no scale to check against, only a pair of leaders with its text in the usual place is believed."""
LONE_DIGIT = 0.3
"""Almost any mark reads as some digit, so one that the finder passed over must be this likely."""
UNSURE = 1.2
"""For text that was read with no confidence at all."""


@dataclass(frozen=True)
class Habits:
    """How the sheet is dimensioned, as far as is known."""

    ratios: Sequence[Ratio]
    standard: str | None
    heads: Sequence[Arrowhead] = ()

    def has_like(self, head: Head) -> bool:
        return not self.heads or any(is_like(head.shape, usual) for usual in self.heads)


@dataclass(frozen=True, eq=False)
class Offer:
    """A logical textbox that lies where a leader set could have it."""

    span: Span
    label: Label
    placement: Placement
    readings: Sequence[Reading]
    is_reread: bool


@dataclass(frozen=True, eq=False)
class Match:
    span: Span
    label: Label
    placement: Placement
    verdict: Verdict
    cost: float


def offers_between(spans: Iterable[Span], labels: Sequence[Label], *, is_reread: bool = False) -> list[Offer]:
    labels = [
        label
        for label in labels
        if _may_be_a_name(label) or re.search(r"\d", label.spelt([r.string for r in label.rows]))
    ]
    if not labels:
        return []
    centres = np.array([label.box.centre for label in labels])
    sizes = np.array([(label.box.width + label.box.height) / 2 for label in labels])
    readings: dict[Label, list[Reading]] = {}
    offers = []
    for span in spans:
        if _is_hopeless(span):
            continue
        for label in (labels[i] for i in np.flatnonzero(_within_reach(span, centres, sizes)).tolist()):
            placement = place(label, span)
            if placement is None or span.cost + placement.cost > DEAREST_MATCH - AGREES + 0.5:
                continue
            if label not in readings:
                readings[label] = readings_of(label, span.sheet.scan)
            if readings[label][0].value or (len(label.parts) == 1 and _may_be_a_name(label)):
                offers.append(Offer(span, label, placement, readings[label], is_reread))
    return offers


def _is_hopeless(span: Span) -> bool:
    """Too much of its line is missing for any text to stand in the gap."""
    return not (span.is_callout or span.has_outside_heads) and span.lacks(WIDEST_GAP)


def _within_reach(span: Span, centres: Array, sizes: Array) -> Array:
    """A quick first test of which labels lie along the span's line or its guides."""
    height, line = span.sheet.height, span.line
    aside, beyond = sizes + FARTHEST_ASIDE * height, sizes + FARTHEST_BEYOND * height
    if isinstance(line, Arc):
        return np.array(np.abs(np.hypot(*(centres - line.centre).T) - line.radius) < aside)
    near = np.zeros(len(centres), bool)
    for start, end in [span.tips, *(leg for guide in span.guides for leg in pairwise(guide))]:
        x, y = Box(start, bearing(start, end), 0, 0).local(centres).T
        near |= (np.abs(y) < aside) & (x > -sizes) & (x < math.dist(start, end) + beyond)
    return near


def _may_be_a_name(label: Label) -> bool:
    """Tabulated parts have a letter for a value; and a person may type anything."""
    row = label.rows[0]
    return is_typed(row) or (row.is_read and len(row.string) <= LONGEST_NAME)


def assemble(offers: Iterable[Offer], habits: Habits, *, is_final: bool = False) -> list[Match]:
    """What cannot stand alone may vote on the scale, but in the end it must agree with it."""
    matches = [
        match
        for offer in offers
        if (match := _priced(offer, habits))
        and (match.verdict.agrees or not is_final or _stands_alone(offer, match.verdict))
    ]
    taken: set[object] = set()
    chosen = []
    for match in sorted(matches, key=lambda match: match.cost):
        needs = {*match.label.ink, *match.span.sides}
        if match.cost <= DEAREST_MATCH and not needs & taken:
            taken |= needs
            chosen.append(match)
    return chosen


def _stands_alone(offer: Offer, verdict: Verdict) -> bool:
    """Strokes that were only read because they lie by a dimension line may be anything but text."""
    nominal = offer.label.rows[0]
    is_telling = verdict.reading.value and verdict.ratio and sum(map(str.isdigit, nominal.string)) > 1
    if offer.is_reread and not is_telling:
        return False
    if verdict.ratio is None and not is_typed(nominal):
        is_plain = len(offer.span.heads) == 2 and offer.span.cost + offer.placement.cost < PLAIN
        return is_plain and nominal.is_read and not offer.span.is_guess and verdict.reading.odds >= TWIN_ODDS
    return nominal.is_read and not offer.span.is_guess and verdict.reading.odds > DIGIT_ODDS


def _priced(offer: Offer, habits: Habits) -> Match | None:
    span, label, nominal = offer.span, offer.label, offer.label.rows[0]
    verdict = judge(offer.readings, span, habits.ratios)
    if verdict is None:
        return None
    if (
        offer.is_reread
        and len(verdict.reading.text) == 1
        and verdict.reading.odds * nominal.confidence < LONE_DIGIT
    ):
        return None
    cost = span.cost + offer.placement.cost + breach(offer.placement, habits.standard) + verdict.cost
    cost += FURTHER_ROW * (len(label.parts) - 1) + REREAD * offer.is_reread
    cost += ODD_HEADS * (not any(map(habits.has_like, span.heads)))
    cost += A_CHARACTER * min(len(verdict.reading.text.replace(" ", "")) - len(verdict.reading.words), 8)
    if is_typed(nominal):
        cost -= max(verdict.cost, 0)
    else:
        cost += ODD_SIZE * max(abs(np.log(nominal.box.height / span.sheet.height)) - 0.2, 0)
        cost += UNSURE * (1 - min(row.confidence for row in label.rows))
    return Match(span, label, offer.placement, verdict, cost)
