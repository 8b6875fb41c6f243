"""From arrowheads and textboxes to matched dimension sets, the sheet's standard and its scales."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from cadconv.dimensions.arrowheads import Head
from cadconv.dimensions.assembly import Match, Offer, assemble, offers_between
from cadconv.dimensions.guesses import guessed_spans
from cadconv.dimensions.leaders import arc_pairs, callouts, leader_pairs
from cadconv.dimensions.rereading import read_again
from cadconv.dimensions.scale import Ratio, find_ratios
from cadconv.dimensions.sheet import Sheet
from cadconv.dimensions.standard import decide
from cadconv.dimensions.textboxes import Label, logical_textboxes
from cadconv.model.text import Textbox
from cadconv.text import Reader


@dataclass(frozen=True)
class Search:
    matches: list[Match]
    ratios: list[Ratio]
    standard: str | None
    confidence: float


def search(
    heads: Sequence[Head], texts: Sequence[Textbox], sheet: Sheet, reader: Reader | None, standard: str | None
) -> Search:
    """Placement alone gives a first assembly. Its scale and standard then sharpen the second, and show
    which leader sets to read again and which texts to find a leader set for."""
    labels = logical_textboxes(texts, sheet)
    in_degrees = [label.box.centre for label in labels if len(label.parts) == 1 and _may_be_angle(label)]
    spans = [*leader_pairs(heads, sheet), *callouts(heads, sheet), *arc_pairs(heads, in_degrees, sheet)]
    offers = offers_between(spans, labels)
    found = _settled(offers, _settled(offers, None, sheet, standard), sheet, standard)
    if reader:
        again = read_again(spans, found.matches, texts, sheet, reader)
        fresh = logical_textboxes([*texts, *again], sheet, only_with=again)
        labels = [*labels, *fresh]
        offers += offers_between(spans, fresh)
        found = _settled(offers, _settled(offers, found, sheet, standard), sheet, standard)
    if found.ratios:
        sure = {ink for match in found.matches if match.verdict.agrees for ink in match.label.ink}
        for label in labels:
            if sure.isdisjoint(label.ink):
                offers += offers_between(guessed_spans(label, heads, found.ratios[0], sheet), [label])
    matches = assemble(offers, found.ratios, found.standard, is_final=True)
    return _summed_up(matches, sheet, standard)


def _may_be_angle(label: Label) -> bool:
    row = label.rows[0]
    return any("°" in string for string, _ in [(row.string, 1.0), *row.alternatives])


def _settled(offers: Sequence[Offer], before: Search | None, sheet: Sheet, standard: str | None) -> Search:
    matches = assemble(offers, before.ratios if before else [], before.standard if before else standard)
    return _summed_up(matches, sheet, standard)


def _summed_up(matches: list[Match], sheet: Sheet, standard: str | None) -> Search:
    lengths = [
        (value.nominal, match.span.extent)
        for match in matches
        if (value := match.verdict.reading.value) and not value.is_angle
    ]
    ratios = find_ratios([value for value, _ in lengths], [extent for _, extent in lengths], sheet.pen)
    decided = (standard, 1.0) if standard else decide(match.placement for match in matches)
    return Search(matches, ratios, *decided)
