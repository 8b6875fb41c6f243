"""Pair leader sets with logical textboxes, and choose the best set of pairings in which no ink is used
twice."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, pairwise
from operator import itemgetter

import numpy as np

from cadconv.core.plane import Array, Box
from cadconv.core.primitives import Arc
from cadconv.core.text import Textbox
from cadconv.dimensions import candidates as propose
from cadconv.dimensions.bare_lines import bare_callouts, bare_sets
from cadconv.dimensions.grammar import Value
from cadconv.dimensions.leaders import Features, LeaderSet
from cadconv.dimensions.packing import best_packing
from cadconv.dimensions.placement import FARTHEST_ASIDE, FARTHEST_BEYOND, placements
from cadconv.dimensions.readings import Reading, points_in, readings_of
from cadconv.dimensions.scale import find_ratios, without_lost_points, without_mingled_views
from cadconv.dimensions.score import (
    Candidate,
    Conventions,
    ScoredCandidate,
    looks_of,
    most_gain,
    scored,
    weighed,
)
from cadconv.dimensions.standard import decide
from cadconv.dimensions.terminators import Terminator, tips_of
from cadconv.dimensions.textboxes import LogicalTextbox, logical_textboxes
from cadconv.dimensions.verify import has_wide_tolerance, suits, verdicts
from cadconv.graph.sheet import Sheet

LEAST_SCORE = -2.5
"""A pairing is accepted from this logarithm of its odds on. It is low, because old paper scores lower than
the generated sheets, and because one that the measurement does not bear out is flagged anyway."""
LEAST_UNCHECKED, DIMENSIONED = -1.0, 3
"""A sheet with no scale may have no dimensions at all. Unless it has the second number of pairings with a
terminator and the first score, it keeps only those."""
LEAST_BORNE_OUT = -4.5
"""The same for one that the measurement bears out, and for a value that a person has typed."""
VOTER = -3.5
"""While the scale is not known, a pairing of this score may vote on it."""
RIVAL_VOTER = 0.04
"""So may a rival reading of these odds."""
EVEN = -1.0
"""On real paper a pairing of this score is as often right as wrong."""
FURTHER_ROW = 0.6
"""What a further row adds to a pairing's gain. Under 1, two dimensions outweigh one made of both texts."""
LONGEST_NAME = 2
"""Tabulated parts have a letter or two for a value."""


@dataclass(frozen=True)
class Assembly:
    """The pairings that were chosen, and all that they were chosen from."""

    accepted: list[ScoredCandidate]
    considered: list[ScoredCandidate]
    conventions: Conventions
    sets: Sequence[LeaderSet] = ()
    """All that the terminators make, with a text or without."""
    ends: Sequence[Terminator] = ()


class Textboxes:
    """Those of a sheet that could be a dimension's, with their readings."""

    def __init__(self, texts: Sequence[Textbox], sheet: Sheet) -> None:
        points = points_in(texts)
        every = ((textbox, readings_of(textbox, points)) for textbox in logical_textboxes(texts, sheet))
        self.readings = {box: found for box, found in every if found[0].value or _may_be_a_name(box)}
        self.all = list(self.readings)
        self._centres = np.array([textbox.box.centre for textbox in self.all]).reshape(-1, 2)
        self._sizes = np.array([(textbox.box.width + textbox.box.height) / 2 for textbox in self.all])
        self._holding: dict[Box, list[LogicalTextbox]] = defaultdict(list)
        for textbox in self.all:
            for row in textbox.ink:
                self._holding[row].append(textbox)
        self._looks = {each: looks_of(each, sheet) | self._left_out(each) for each in self.all}
        self._at_best = {t: weighed(looks) + most_gain(self.readings[t]) for t, looks in self._looks.items()}

    def holding(self, row: Textbox) -> list[LogicalTextbox]:
        return self._holding[row.box]

    def value(self, textbox: LogicalTextbox) -> Value | None:
        return self.readings[textbox][0].value

    def _left_out(self, textbox: LogicalTextbox) -> Features:
        """What the longer textboxes that hold this one, and make sense, have besides."""
        others = (other for other in self.holding(textbox.rows[0]) if textbox.ink < other.ink)
        longer = [other for other in others if self.readings[other][0].odds > RIVAL_VOTER]
        rows = max((len(other.parts) - len(textbox.parts) for other in longer), default=0)
        deviations = max(map(self._deviations, longer), default=0) > self._deviations(textbox)
        return {"rows_left": float(min(rows, 2)), "deviation_left": float(deviations)}

    def _deviations(self, textbox: LogicalTextbox) -> int:
        reading = self.readings[textbox][0]
        return len(re.findall(r"[+\-±] ?[\d.]", reading.text)) + _are_limits(reading)

    def paired(
        self, leaders: LeaderSet, among: Sequence[LogicalTextbox] | None = None
    ) -> Iterator[Candidate]:
        """Those that some reading and some scale could bring up to `LEAST_BORNE_OUT`."""
        least = LEAST_BORNE_OUT - weighed({"constant": 1.0, **leaders.features})
        if among is None:
            near = _within_reach(leaders, self._centres, self._sizes).nonzero()[0].tolist()
            among = [self.all[i] for i in near]
        for textbox in (textbox for textbox in among if self._may_have(leaders, textbox)):
            value, boxes = self.value(textbox), [textbox.box]
            if value and value.words:
                boxes = sorted({textbox.box, textbox.rows[0].box}, key=lambda box: box.height)
            options = [(weighed(each.features), each) for box in boxes for each in placements(box, leaders)]
            weight, best = max(options, key=itemgetter(0), default=(0.0, None))
            if best and weight + self._at_best[textbox] > least:
                yield Candidate(leaders, textbox, best, self.readings[textbox], self._looks[textbox])

    def _may_have(self, leaders: LeaderSet, textbox: LogicalTextbox) -> bool:
        """By what the text says, wherever it stands."""
        value = self.value(textbox)
        if leaders.is_callout and (not value or textbox.rows[0].is_tentative):
            return False
        if value and leaders.kind == "callout":
            return bool(_called_out(value))
        return any(suits(reading.value, leaders) for reading in self.readings[textbox])


def assemble(
    ends: Sequence[Terminator], texts: Sequence[Textbox], sheet: Sheet, standard: str | None
) -> Assembly:
    """Pairs of terminators show the sheet's conventions. Those sharpen the score, and size the other sets."""
    textboxes, given = Textboxes(texts, sheet), _conventions([], sheet, standard)
    if not textboxes.all:
        return Assembly([], [], given, (), ends)
    in_degrees = [t.box.centre for t in textboxes.all if (value := textboxes.value(t)) and value.is_angle]
    sets = [
        *propose.pairs(ends, sheet),
        *propose.callouts(ends, sheet),
        *propose.arc_lengths(ends, sheet),
        *propose.angles(ends, in_degrees, sheet),
    ]
    found = [candidate for leaders in sets for candidate in textboxes.paired(leaders)]
    voters = _chosen(_scored(found, given, VOTER), VOTER)
    conventions = _conventions(voters, sheet, standard, is_guess=True)
    options, bare, tips = _scored(found, conventions, VOTER), list[Candidate](), tips_of(ends)
    settled = {
        row
        for each in _chosen(options, 0.5)
        if each.verdict.agrees or not conventions.ratios
        for row in each.candidate.textbox.ink
    }
    for text in texts:
        wanting = [t for t in textboxes.holding(text) if t.rows[0] is text and textboxes.value(t)]
        if wanting and not text.is_tentative and text.box not in settled and text.box not in sheet.tabulated:
            values = [value for each in wanting if (value := textboxes.value(each))]
            lengths = [values[0].nominal / ratio.value_per_pixel for ratio in conventions.ratios[:1]]
            for leaders in (
                *bare_sets(text.box, ends, tips, sheet, lengths),
                *(bare_callouts(text.box, ends, sheet) if any(value.sign for value in values) else ()),
            ):
                bare += textboxes.paired(leaders, wanting)
    options += _scored(bare, conventions, VOTER)
    conventions = _conventions(_chosen(options, VOTER), sheet, standard)
    if not conventions.ratios and (first := _conventions(voters, sheet, standard)).ratios:
        conventions = first  # bare lines add noise
    considered = _scored(found + bare, replace(conventions, is_final=True))
    if not conventions.ratios:
        marked = [c for c in considered if any(end.is_marked for end in c.candidate.leaders.terminators)]
        if len(sure := _chosen(marked, LEAST_UNCHECKED)) < DIMENSIONED:
            return Assembly(sure, considered, conventions if sure else given, sets, ends)
    likely = [each for each in considered if each.score > LEAST_SCORE or _is_borne_out(each)]
    return Assembly(_chosen(likely, LEAST_BORNE_OUT), considered, conventions, sets, ends)


def pairings_of(
    text: Textbox, neighbours: Sequence[Textbox], assembly: Assembly, sheet: Sheet
) -> list[ScoredCandidate]:
    """For a text that a person has typed since the assembly, the best first. Nothing else is paired anew."""
    textboxes = Textboxes([text, *neighbours], sheet)
    wanting = [each for each in textboxes.holding(text) if textboxes.value(each)]
    if not wanting:
        return []
    ends, centre = assembly.ends, np.array([text.box.centre], float)
    size = np.array([text.box.width + text.box.height])
    sets = [leaders for leaders in assembly.sets if _within_reach(leaders, centre, size)[0]]
    sets += [*bare_sets(text.box, ends, tips_of(ends), sheet), *bare_callouts(text.box, ends, sheet)]
    sets += propose.angles(ends, [text.box.centre], sheet) if "°" in text.string else []
    found = [candidate for leaders in sets for candidate in textboxes.paired(leaders, wanting)]
    options = _scored(found, replace(assembly.conventions, is_final=True))
    return sorted((o for o in options if o.score > LEAST_BORNE_OUT), key=lambda option: -option.score)


def _is_borne_out(pairing: ScoredCandidate) -> bool:
    """A radius or a diameter on an arc that was not fitted agrees by construction; its own sign speaks for
    it. A lone digit agrees with some short line by chance."""
    leaders = pairing.candidate.leaders
    agrees = pairing.verdict.agrees or (leaders.is_callout and not leaders.is_measured)
    return agrees and len(pairing.verdict.reading.text) > 1 and _as_read(pairing) > LEAST_BORNE_OUT


def _are_limits(reading: Reading) -> bool:
    value = reading.value
    return bool(value and value.notation == "limits" and not has_wide_tolerance(value))


def _may_be_a_name(textbox: LogicalTextbox) -> bool:
    """A person may type anything."""
    row = textbox.rows[0]
    is_short = row.is_read and len(row.string) <= LONGEST_NAME and row.string[0].isalpha()
    return len(textbox.parts) == 1 and (row.is_typed or is_short)


def _within_reach(leaders: LeaderSet, centres: Array, sizes: Array) -> Array:
    """A quick first test of which texts lie along the line or its guides."""
    height, line = leaders.sheet.height, leaders.line
    aside, beyond = sizes + FARTHEST_ASIDE * height / 2, sizes + FARTHEST_BEYOND * height
    legs = [leg for guide in leaders.guides for leg in pairwise(guide)]
    legs += [] if isinstance(line, Arc) or leaders.is_callout else [leaders.tips]
    starts, ends = np.array(legs, float).view(complex).transpose(1, 0, 2)
    local = (centres.view(complex).T - starts) * np.exp(-1j * np.angle(ends - starts))
    is_abreast = (local.real > -sizes) & (local.real < np.abs(ends - starts) + beyond)
    near = np.asarray((is_abreast & (np.abs(local.imag) < aside)).any(axis=0))
    if isinstance(line, Arc):
        near |= np.abs(np.hypot(*(centres - line.centre).T) - line.radius) < aside
    return near


def _scored(
    candidates: Iterable[Candidate], conventions: Conventions, least: float = LEAST_BORNE_OUT
) -> list[ScoredCandidate]:
    """Each with its best reading, unless none could bring it up to the `least` score."""
    found = []
    for candidate in filter(None, (_with_size(candidate, conventions) for candidate in candidates)):
        may_agree = bool(conventions.ratios) or candidate.leaders.kind == "angular"
        if candidate.score + most_gain(candidate.readings, may_agree=may_agree) <= least:
            continue
        judged = verdicts(candidate.readings, candidate.leaders, conventions.ratios)
        unchecked = 0 if _must_agree(candidate, conventions) else 2
        options = [
            scored(candidate, verdict, conventions)
            for n, verdict in enumerate(judged if may_agree else islice(judged, unchecked))
            if verdict.agrees or n < unchecked
        ]
        found += [max(options, key=_as_read)] if options else []
    return found


def _must_agree(candidate: Candidate, conventions: Conventions) -> bool:
    """A text that looks like geometry, or a head that nothing shows on an arc, has only the measurement to
    speak for it."""
    leaders = candidate.leaders
    is_unseen = "off_radius" in leaders.features and not any(end.score for end in leaders.terminators)
    return candidate.textbox.rows[0].is_tentative or (is_unseen and bool(conventions.ratios))


def _as_read(option: ScoredCandidate) -> float:
    """The score is fitted to tell pairings apart, however they are read. Among readings the ink says more."""
    return option.score + math.log10(option.verdict.reading.odds)


def _called_out(value: Value) -> str | None:
    """What a single leader with this value points at."""
    if value.sign == "C" or any(re.fullmatch("×.*°", word) for word in value.modifiers):
        return "chamfer"
    return {"R": "radius", "Ø": "diameter"}.get(value.sign.lstrip("S"))


def _with_size(candidate: Candidate, conventions: Conventions) -> Candidate | None:
    """A callout on an arc that was not fitted takes its size from its text, and one on a chamfer from
    that."""
    value = candidate.readings[0].value
    if candidate.leaders.kind != "callout" or not value:
        return candidate
    if (kind := _called_out(value)) == "chamfer":
        chamfer = propose.on_chamfer(candidate.leaders)
        return replace(candidate, leaders=chamfer) if chamfer else None
    is_unseen = kind == "diameter" and candidate.leaders.features["implied_head"]  # a fillet may be too small
    if is_unseen or not (value.nominal and kind):
        return None
    if candidate.leaders.sheet.is_freehand:
        return replace(candidate, leaders=propose.on_its_arc(candidate.leaders, kind))
    if not conventions.ratios:
        return None
    length = value.nominal / conventions.ratios[0].value_per_pixel
    if length > 2 * max(candidate.leaders.sheet.scan.darkness.shape):
        return None
    return replace(candidate, leaders=propose.sized(candidate.leaders, kind, length))


def _unbeaten(options: Sequence[ScoredCandidate]) -> list[ScoredCandidate]:
    """Without those that take more rows than a better pairing of the same leaders and first row."""
    inks: dict[object, list[frozenset[Box]]] = defaultdict(list)
    kept = []
    for option in sorted(options, key=lambda option: -option.score):
        textbox = option.candidate.textbox
        better = inks[option.candidate.leaders, textbox.rows[0].box]
        if not any(ink <= textbox.ink for ink in better):
            better.append(textbox.ink)
            kept.append(option)
    return kept


def _chosen(options: Sequence[ScoredCandidate], least: float) -> list[ScoredCandidate]:
    options = _unbeaten([option for option in options if option.score > least])

    return [options[n] for n in best_packing([*map(_needs, options)], [*map(_gain, options)])]


def _needs(option: ScoredCandidate) -> set[object]:
    leaders, cell = option.candidate.leaders, option.candidate.leaders.sheet.height / 2
    place = tuple(round(at / cell) for tip in leaders.tips for at in tip)
    return {*option.candidate.textbox.ink, *leaders.sides, place}


def _gain(option: ScoredCandidate) -> float:
    """Its chance of being right. So two likely ones outweigh one that excludes both, and two unlikely ones do
    not."""
    textbox = option.candidate.textbox
    rows = len(textbox.parts) - (textbox.is_ruled_off and not _are_limits(option.verdict.reading))
    return (1 + FURTHER_ROW * (rows - 1)) / (1 + math.exp(EVEN - option.score))


def _votes(option: ScoredCandidate) -> list[float]:
    """The lengths that it may say: as it was read, and as its likely rivals do unless that agrees."""
    own, is_unfitted = option.verdict.reading, option.features.get("unfitted_arc")
    if is_unfitted or (option.score <= LEAST_SCORE and option.features["missing_terminators"] < 2):
        return []
    rivals = [r for r in option.candidate.readings if r.odds >= RIVAL_VOTER and r is not own]
    values = (reading.value for reading in [own, *([] if option.verdict.agrees else rivals)])
    return [value.nominal for value in values if value and not value.is_angle]


def _conventions(
    accepted: Sequence[ScoredCandidate], sheet: Sheet, standard: str | None, *, is_guess: bool = False
) -> Conventions:
    votes = ((value, each.candidate.leaders) for each in accepted for value in _votes(each))
    table = np.reshape([(value, leaders.extent, *leaders.bounds) for value, leaders in votes], (-1, 6))
    ends = [end for each in accepted for end in each.candidate.leaders.terminators]
    is_building = 2 * sum(not end.shape.points_somewhere for end in ends) > len(ends)
    values, extents, lengths = table[:, 0], table[:, 1], len(set(table[:, 1].tolist()))
    rivals = len(table) - lengths
    ratios = find_ratios(
        values, extents, sheet.pen, is_building=is_building, rivals=rivals, is_guess=is_guess
    )
    if sheet.is_freehand:
        ratios = without_mingled_views(ratios, values, extents, table[:, 2:], sheet.pen)
    if not is_building:
        ratios = without_lost_points(ratios, values, extents, table[:, 2:], sheet.pen)
    sure = [each.candidate.placement for each in accepted if each.score > LEAST_SCORE]
    decided, confidence = (standard, 1.0) if standard else decide(sure)
    to_scale = min(sum(ratio.agreeing for ratio in ratios) / (lengths + 1), 1.0)
    return Conventions(ratios, decided, confidence, to_scale)
