"""The probability that a chosen dimension's rows are read right, once the measurement has been heard.

A value that agrees may still lack a sign, or have a wrong tolerance or last digit. The weights of what speaks
for and against that are fitted on generated sheets by `training/calibrate.py`.
"""

from __future__ import annotations

import json
import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from statistics import fmean, median

from cadconv.dimensions.leaders import Features
from cadconv.dimensions.readings import LOST_POINT
from cadconv.dimensions.scale import SKETCHED, Ratio
from cadconv.dimensions.score import Conventions, ScoredCandidate
from cadconv.dimensions.verify import ANGLE_ERROR, TELLING, Verdict, against_scale, verdicts
from cadconv.graph.sheet import Sheet
from cadconv.networks.maps import logit

WEIGHTS = Path(__file__).with_name("sureness.json")
MOST_TWINS = 4
UNSEEN_AGREEMENT = 0.2
"""The share of misreadings, of those that the recogniser did not think of, that would agree as well."""
SUREST = 0.997
BEST_SCORE = 3.0
OUT_OF_SCALE, ROUGHLY_TO_SCALE = 0.5, 0.85
"""A sketch's lengths stray by up to the first share; so many of them stray no further."""
_POINT = re.compile(r"[.,/]\d")


def heard(chosen: Verdict, rivals: Sequence[Verdict], to_scale: float, twins: int = 0) -> float:
    """By Bayes's rule alone, from the readings and what the measurement says of each.

    A rival in the tolerance, or in a last digit that is too fine to measure, agrees as well and stays a
    doubt. `twins` are the other dimensions that say the same and agree: a drafter repeats few sizes.
    """
    gain = 1 + min(to_scale, 0.9) / (1 - min(to_scale, 0.9)) * TELLING**chosen.sharpness / 2 * chosen.agrees
    others = [rival for rival in rivals if rival.reading.text != chosen.reading.text]
    unseen = max(1 - chosen.reading.probability - sum(rival.reading.probability for rival in others), 0)
    against = sum(rival.reading.probability * (gain if rival.agrees else 1) for rival in others)
    against += unseen * (1 + UNSEEN_AGREEMENT * (gain - 1))
    own = chosen.reading.probability * gain * (1 + min(twins, MOST_TWINS) if chosen.agrees else 1)
    return own / max(own + against, 1e-9)


class Witnesses:
    """A sheet's chosen dimensions. How they are written, and how well they read, bears on each of them."""

    def __init__(self, chosen: Sequence[ScoredCandidate], conventions: Conventions) -> None:
        texts, count = [each.verdict.reading.text for each in chosen], max(len(chosen), 1)
        self._conventions = conventions
        self._agreeing = Counter(each.verdict.reading.text for each in chosen if each.verdict.agrees)
        self._notations = Counter(_notation(each.verdict) for each in chosen)
        self._marked = Counter(_notation(each.verdict) for each in chosen if '"' in each.verdict.reading.text)
        self._pointed = sum(bool(re.search(r"[.,]\d", text)) for text in texts) / count
        self._legibility = fmean([_odds(each.candidate.textbox.rows[0].confidence) for each in chosen] or [0])

    def sureness(self, chosen: ScoredCandidate) -> float:
        """A reading that the ink hardly shows gains nothing from the sheet's reading well: the ink may be
        right, and the length not to scale. Nor does that settle between two values that both agree."""
        if not chosen.verdict.agrees or chosen.verdict.reading.odds <= LOST_POINT:
            return self._heard(chosen, self._rivals(chosen))
        score = sum(_weights()[name] * value for name, value in self.features(chosen).items())
        own = chosen.verdict.reading
        others = (r.reading for r in self._rivals(chosen) if r.agrees and _size(r) != _size(chosen.verdict))
        return 1 / (1 + max(math.exp(-score), sum(other.odds for other in others) / own.odds))

    def features(self, chosen: ScoredCandidate) -> Features:
        """Of one that agrees."""
        verdict, leaders, rows = chosen.verdict, chosen.candidate.leaders, chosen.candidate.textbox.rows
        reading, rivals = verdict.reading, self._rivals(chosen)
        assert reading.value is not None
        is_length = not reading.value.is_angle
        as_good = sum(r.reading.odds for r in rivals if r.agrees and r.reading.text != reading.text)
        marked = self._marked[_notation(verdict)] / self._notations[_notation(verdict)]
        error = verdict.ratio.error(leaders.extent, leaders.sheet.pen) if verdict.ratio else ANGLE_ERROR
        return {
            "constant": 1.0,
            "heard": _odds(self._heard(chosen, rivals)),
            "reading": _odds(reading.probability),
            "likeness": _odds(max(min(row.likeness for row in rows), 0.3)),
            "agreeing_rivals": math.log1p(10 * as_good / reading.odds),
            "too_fine_to_measure": min(max(math.log(error / reading.value.step), 0), 3),
            "pairing": min(chosen.score, BEST_SCORE),
            "lacks_the_mark": marked * ('"' not in reading.text),
            "lacks_the_point": self._pointed * (is_length and not _POINT.search(reading.text)),
            "sheet_legibility": self._legibility,
        }

    def _heard(self, chosen: ScoredCandidate, rivals: Sequence[Verdict]) -> float:
        twins = self._agreeing[chosen.verdict.reading.text] - 1
        return heard(chosen.verdict, rivals, self._conventions.to_scale, twins)

    def _rivals(self, chosen: ScoredCandidate) -> list[Verdict]:
        """An arc that was not fitted has the size that was read, and so refutes no other reading."""
        leaders = chosen.candidate.leaders
        found = verdicts(chosen.candidate.readings, leaders, self._conventions.ratios)
        return [each._replace(agrees=True) if "unfitted_arc" in leaders.features else each for each in found]


def sureness_of(chosen: Sequence[ScoredCandidate], conventions: Conventions, sheet: Sheet) -> list[float]:
    """Of each. The lengths of a sketch are heard too, as a very coarse measurement."""
    is_true = conventions.to_scale > 0.6 and conventions.ratios[0].spread < SKETCHED / 2
    lengths = {
        n: value.nominal / each.candidate.leaders.extent
        for n, each in enumerate(chosen)
        if sheet.is_freehand and (value := each.verdict.reading.value) and not value.is_angle
    }
    if lengths and not is_true:
        rough, chosen = [Ratio(median(lengths.values()), OUT_OF_SCALE, 0)], list(chosen)
        conventions = replace(conventions, ratios=rough, to_scale=ROUGHLY_TO_SCALE)
        for n in lengths:
            each = chosen[n]
            verdict = against_scale(each.verdict.reading, each.candidate.leaders.extent, rough, sheet.pen)
            chosen[n] = replace(each, verdict=verdict)
    witnesses = Witnesses(chosen, conventions)
    return [witnesses.sureness(each) for each in chosen]


def _size(verdict: Verdict) -> tuple[object, ...]:
    value = verdict.reading.value
    return (value.sign, value.nominal, value.upper, value.lower) if value else ()


def _notation(verdict: Verdict) -> str:
    """A drafter may give fractions their inch mark, and decimals none."""
    return verdict.reading.value.notation if verdict.reading.value else ""


@cache
def _weights() -> dict[str, float]:
    return dict(json.loads(WEIGHTS.read_text("utf8")))


def _odds(probability: float) -> float:
    """Their logarithm."""
    return logit(min(max(probability, 1 - SUREST), SUREST))
