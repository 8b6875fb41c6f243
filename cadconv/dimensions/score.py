"""The one score of a pairing of leaders, text and reading: the logarithm of the odds that it is right.

It is a weighted sum of features. The weights are fitted on generated sheets by `training/calibrate.py`.
"""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from operator import mul
from pathlib import Path

from cadconv.dimensions.leaders import Features, LeaderSet
from cadconv.dimensions.placement import Placement
from cadconv.dimensions.readings import Reading
from cadconv.dimensions.scale import Ratio
from cadconv.dimensions.standard import breach
from cadconv.dimensions.textboxes import LogicalTextbox
from cadconv.dimensions.verify import Verdict, has_wide_tolerance
from cadconv.graph.sheet import Sheet

WEIGHTS = Path(__file__).with_name("weights.json")
MOST_TO_SCALE = 0.95
"""However true a sheet is, some of its values are misread."""


@dataclass(frozen=True)
class Conventions:
    """How the sheet is dimensioned, as far as is known."""

    ratios: Sequence[Ratio] = ()
    standard: str | None = None
    standard_confidence: float = 0.0
    to_scale: float = 0.0
    """The share of its lengths that agree with a scale."""
    is_final: bool = False
    """Whether a scale has been looked for. Until then nothing is held against a pairing for lack of one."""


@dataclass(frozen=True, eq=False)
class Candidate:
    """A logical textbox that lies where a leader set could have it."""

    leaders: LeaderSet
    textbox: LogicalTextbox
    placement: Placement
    readings: Sequence[Reading]
    looks: Features
    """Of the textbox, wherever it belongs and however it is read."""

    @cached_property
    def features(self) -> Features:
        """Those that hold however it is read, and whatever the scale."""
        return {"constant": 1.0, **self.leaders.features, **self.placement.features, **self.looks}

    @cached_property
    def score(self) -> float:
        return weighed(self.features)


@dataclass(frozen=True, eq=False)
class ScoredCandidate:
    """A candidate under one of its readings."""

    candidate: Candidate
    verdict: Verdict
    score: float
    more: Features = field(repr=False)
    """What that adds to the candidate's features."""

    @property
    def features(self) -> Features:
        own = self.candidate.features
        return own | {name: own.get(name, 0.0) + value for name, value in self.more.items()}


@cache
def weights() -> dict[str, float]:
    """By the names of the features."""
    return dict(json.loads(WEIGHTS.read_text("utf8")))


def weighed(features: Features) -> float:
    """The part of a score that these features make."""
    return sum(map(mul, map(weights().__getitem__, features), features.values()))


def scored(candidate: Candidate, verdict: Verdict, conventions: Conventions) -> ScoredCandidate:
    """Gather a pairing's features and weigh them."""
    more = _of_reading(candidate, verdict.reading) | _of_measurement(candidate, verdict, conventions)
    more["other_standard"] = breach(candidate.placement, conventions.standard)
    return ScoredCandidate(candidate, verdict, candidate.score + weighed(more), more)


def most_gain(readings: Sequence[Reading], *, may_agree: bool = True) -> float:
    """The most that one of these readings and a scale can add to a candidate's score."""
    is_lone = any(len(reading.text) == 1 for reading in readings)
    return max(weights()["agrees"], 0) * may_agree + max(weights()["lone_character"], 0) * is_lone


def looks_of(textbox: LogicalTextbox, sheet: Sheet) -> Features:
    """What speaks against a textbox's being any dimension's."""
    nominal = textbox.rows[0]
    features = {"further_rows": len(textbox.parts) - 1.0, "in_a_table": float(nominal.box in sheet.tabulated)}
    if nominal.is_typed:
        return features
    return features | {
        "unsure_reading": 1 - nominal.confidence,
        "odd_size": max(abs(math.log(nominal.box.height / sheet.height)) - 0.15, 0),
    }


def _of_reading(candidate: Candidate, reading: Reading) -> Features:
    textbox, leaders, value = candidate.textbox, candidate.leaders, reading.value
    nominal = textbox.rows[0]
    is_round = leaders.kind in ("radius", "diameter", "callout")
    features = {
        "no_value": float(value is None and not nominal.is_typed),
        "ruled_off": float(textbox.is_ruled_off and not (value and value.notation == "limits")),
        "words": math.log1p(len(reading.words)) * bool(value),
        "wide_tolerance": float(bool(value and has_wide_tolerance(value))),
        "unsigned_round": float(is_round and not (value and value.sign)),
        "radius_between_lines": float(not is_round and bool(value and "R" in value.sign)),
    }
    if nominal.is_typed:
        return features
    return features | {
        "rival_reading": -math.log10(reading.odds),
        "lone_character": float(len(reading.text) == 1),
    }


def _of_measurement(candidate: Candidate, verdict: Verdict, conventions: Conventions) -> Features:
    leaders = candidate.leaders
    implied = leaders.features.get("implied_head", 0.0)
    if verdict.agrees:
        is_detail = bool(verdict.ratio and verdict.ratio is not conventions.ratios[0])
        is_supposed = implied and "unfitted_arc" in leaders.features  # it was made to agree, head and arc
        return {
            "agrees": verdict.sharpness * (not is_supposed),
            "miss": verdict.miss or 0.0,
            "in_a_detail": float(is_detail),
        }
    unchecked = {
        "unchecked_bare_line": leaders.features["missing_terminators"] + implied,
        "unchecked_dots": float(
            conventions.is_final and all(end.shape.style in ("dot", "circle") for end in leaders.terminators)
        ),
    }
    if verdict.miss is None:
        return unchecked
    return unchecked | {
        "implied_head": -implied * conventions.to_scale,  # only its value spoke for it
        "disagrees": -math.log(1 - min(conventions.to_scale, MOST_TO_SCALE)),
    }
