"""Give each leader set its logical textbox: the cheapest matches first, and no ink in two of them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from cadconv.dimensions.leaders import Span
from cadconv.dimensions.placement import FARTHEST_BEYOND, Placement, place
from cadconv.dimensions.readings import Reading, readings_of
from cadconv.dimensions.scale import Ratio
from cadconv.dimensions.sheet import around
from cadconv.dimensions.standard import breach
from cadconv.dimensions.textboxes import Label, is_typed
from cadconv.dimensions.verification import Verdict, judge

DEAREST_MATCH = 2.2
"""In the unit of `placement`. Agreement with the measurement takes 2 off a match's cost."""
FURTHER_ROW = -0.45
ODD_SIZE = 2.0
"""For text of e times, or an e-th of, the height that dimensions have on the sheet."""
UNSURE = 1.2
"""For text that was read with no confidence at all."""


@dataclass(frozen=True, eq=False)
class Offer:
    """A logical textbox that lies where a leader set could have it."""

    span: Span
    label: Label
    placement: Placement
    readings: Sequence[Reading]


@dataclass(frozen=True, eq=False)
class Match:
    span: Span
    label: Label
    placement: Placement
    verdict: Verdict
    cost: float


def offers_between(spans: Iterable[Span], labels: Sequence[Label]) -> list[Offer]:
    if not labels:
        return []
    bounds = np.array([label.box.bounds for label in labels])
    readings: dict[Label, list[Reading]] = {}
    offers = []
    for span in spans:
        reach = [*(at for guide in span.guides for at in guide), span.line.bounds[:2], span.line.bounds[2:]]
        window = around(*reach, margin=FARTHEST_BEYOND * span.sheet.height)
        near = (bounds[:, :2] < window[2:]).all(axis=1) & (bounds[:, 2:] > window[:2]).all(axis=1)
        for label in (labels[i] for i in np.flatnonzero(near).tolist()):
            placement = place(label, span)
            if placement is None or span.cost + placement.cost > 2 * DEAREST_MATCH:
                continue
            if label not in readings:
                readings[label] = readings_of(label, span.sheet.scan)
            if readings[label][0].value or (len(label.parts) == 1 and _may_be_a_name(label)):
                offers.append(Offer(span, label, placement, readings[label]))
    return offers


def _may_be_a_name(label: Label) -> bool:
    """Tabulated parts have a letter for a value; and a person may type anything."""
    row = label.rows[0]
    return is_typed(row) or (row.is_read and len(row.string) <= 12)


def assemble(
    offers: Iterable[Offer], ratios: Sequence[Ratio], standard: str | None, *, is_final: bool = False
) -> list[Match]:
    """A guess, or text too unclear to stand alone, may vote on the scale but must end up agreeing."""
    matches = [match for offer in offers if (match := _priced(offer, ratios, standard))]
    if is_final:
        matches = [
            m for m in matches if m.verdict.agrees or (m.label.rows[0].is_read and not m.span.is_guess)
        ]
    taken: set[object] = set()
    chosen = []
    for match in sorted(matches, key=lambda match: match.cost):
        needs = {*match.label.ink, *match.span.sides}
        if match.cost <= DEAREST_MATCH and not needs & taken:
            taken |= needs
            chosen.append(match)
    return chosen


def _priced(offer: Offer, ratios: Sequence[Ratio], standard: str | None) -> Match | None:
    span, label = offer.span, offer.label
    verdict = judge(offer.readings, span, ratios)
    nominal = label.rows[0]
    if verdict is None:
        return None
    cost = span.cost + offer.placement.cost + breach(offer.placement, standard) + verdict.cost
    cost += FURTHER_ROW * (len(label.parts) - 1)
    if is_typed(nominal):
        cost -= max(verdict.cost, 0)
    else:
        cost += ODD_SIZE * max(abs(np.log(nominal.box.height / span.sheet.height)) - 0.2, 0)
        cost += UNSURE * (1 - nominal.confidence)
    return Match(span, label, offer.placement, verdict, cost)
