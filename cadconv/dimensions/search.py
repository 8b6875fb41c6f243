"""From arrowheads and textboxes to matched dimension sets, the sheet's standard and its scales."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cadconv.dimensions.arrowheads import Head, usual_heads
from cadconv.dimensions.assembly import Habits, Match, Offer, assemble, offers_between
from cadconv.dimensions.guesses import guessed_spans
from cadconv.dimensions.leaders import arc_pairs, callouts, leader_pairs
from cadconv.dimensions.rereading import ROW_HEIGHT, read_again
from cadconv.dimensions.scale import find_ratios
from cadconv.dimensions.sheet import Sheet
from cadconv.dimensions.standard import decide
from cadconv.dimensions.textboxes import Label, logical_textboxes
from cadconv.model.text import Textbox
from cadconv.text import Reader

VOTER = 2.0
"""The most that a match's leaders and placement may cost for it to vote on the scale."""
MOST_TRIES = 20
"""Leader sets that are read again on a sheet that shows no scale, and may well have no dimensions."""
WIDEST_LABEL = 10
"""Between the middles of rows of one logical textbox, in character heights."""


@dataclass(frozen=True)
class Search:
    matches: list[Match]
    habits: Habits
    confidence: float


def search(
    heads: Sequence[Head], texts: Sequence[Textbox], sheet: Sheet, reader: Reader | None, standard: str | None
) -> Search:
    """Placement alone gives a first assembly. Its scale, standard and arrowheads sharpen the next, and
    show which leader sets to read again and which texts to find a leader set for."""
    labels = logical_textboxes(texts, sheet)
    in_degrees = [label.box.centre for label in labels if len(label.parts) == 1 and _may_be_angle(label)]
    spans = [*leader_pairs(heads, sheet), *callouts(heads, sheet), *arc_pairs(heads, in_degrees, sheet)]
    offers = offers_between(spans, labels)
    found = _settled(offers, Habits([], standard), sheet, standard)
    if reader:
        spans = [span for span in spans if any(map(found.habits.has_like, span.heads))]
        if not found.habits.ratios:
            spans = sorted((s for s in spans if not s.is_callout), key=lambda span: span.cost)[:MOST_TRIES]
        centres = np.array([text.box.centre for text in texts]).reshape(-1, 2)
        for span, rows in read_again(spans, found.matches, texts, sheet, reader).items():
            distances = np.abs(centres[:, None] - [row.box.centre for row in rows]).max(axis=2).min(axis=1)
            near = [texts[i] for i in np.flatnonzero(distances < WIDEST_LABEL * sheet.height).tolist()]
            fresh = logical_textboxes([*near, *rows], sheet, only_with=rows)
            offers += offers_between([span], fresh, is_reread=True)
        found = _settled(offers, found.habits, sheet, standard)
    if found.habits.ratios:
        sure = {ink for match in found.matches if match.verdict.agrees for ink in match.label.ink}
        usual = [head for head in heads if found.habits.has_like(head)]
        for label in labels:
            if sure.isdisjoint(label.ink) and _is_digit_sized(label, sheet):
                guesses = list(guessed_spans(label, usual, found.habits.ratios[0], sheet))
                offers += offers_between(guesses, [label]) if guesses else []
    return _summed_up(assemble(offers, found.habits, is_final=True), sheet, standard)


def _is_digit_sized(label: Label, sheet: Sheet) -> bool:
    nominal = label.rows[0]
    return ROW_HEIGHT[0] < nominal.box.height / sheet.height < ROW_HEIGHT[1] and any(
        map(str.isdigit, nominal.string[:4])
    )


def _may_be_angle(label: Label) -> bool:
    row = label.rows[0]
    return any("°" in string for string, _ in [(row.string, 1.0), *row.alternatives])


def _settled(offers: Sequence[Offer], habits: Habits, sheet: Sheet, standard: str | None) -> Search:
    habits = _summed_up(assemble(offers, habits), sheet, standard).habits
    return _summed_up(assemble(offers, habits), sheet, standard)


def _summed_up(matches: list[Match], sheet: Sheet, standard: str | None) -> Search:
    lengths = [
        (value.nominal, match.span.extent)
        for match in matches
        if (value := match.verdict.reading.value)
        and not value.is_angle
        and match.span.cost + match.placement.cost < VOTER
    ]
    is_building = 2 * sum(not match.span.heads[0].shape.points_somewhere for match in matches) > len(matches)
    values, extents = [value for value, _ in lengths], [extent for _, extent in lengths]
    ratios = find_ratios(values, extents, sheet.pen, is_building=is_building)
    decided, confidence = (standard, 1.0) if standard else decide(match.placement for match in matches)
    shapes = [head.shape for match in matches if match.verdict.agrees for head in match.span.heads]
    return Search(matches, Habits(ratios, decided, usual_heads(shapes)), confidence)
