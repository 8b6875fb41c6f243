"""How likely a reading is to be right, and what the user is told where that is not likely enough."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from cadconv.core.drawing import Doubt
from cadconv.core.primitives import Arc, Bar
from cadconv.core.text import Textbox
from cadconv.graph import PrimitiveGraph
from cadconv.networks.maps import logit, probability
from cadconv.text.reading import Reading

CALIBRATION = Path(__file__).with_name("calibration.json")
LEGIBLE = 0.2
"""Below this confidence, for every few characters, a text keeps its strokes; a lone one below twice this."""
CLEAR, CLEAR_WORDS = 0.9, 0.5
"""A text is a doubt if its numbers are less sure than the first, or all of it than the second. A misspelt
word shows, and a wrong number does not."""
UNFORESEEN = 0.12
"""Where all rivals have the same numbers, this share of the misreadings of generated sheets still has
others."""
CHANCE_ROW, CHANCE_CHARACTER = 0.5, 0.6
"""What does not look like a row is text only if it reads with this confidence, or somewhat less if it was
marked faintly."""
LIKE_TEXT = 0.8
"""What cannot be read is reported if it looks this much like a row. Anything else stays geometry."""


def features(reading: Reading, text: Textbox, graph: PrimitiveGraph) -> dict[str, float]:
    """What the confidence is calibrated on."""
    string, box, strokes = reading.string, reading.box, list(text.strokes)
    length, is_lone = len(string.replace(" ", "")), len(string) == 1
    lettering = graph.lettering_in(strokes) if strokes else 0.5
    is_round = any(isinstance(arc := graph[i], Arc) and arc.sweep > 5 for i in strokes)
    return {
        "constant": 1.0,
        "odds": logit(min(max(reading.probability, 1e-3), 0.999)),
        "length": math.log(max(length, 1)),
        "likeness": logit(min(max(text.likeness, 0.4), 0.99)),
        "lettering": logit(min(max(lettering, 0.1), 0.97)),
        "unmarked": float(not text.likeness),
        "unmarked_fraction": float(not text.likeness and reading.is_stacked),
        "unmarked_turned": float(
            not text.likeness and abs(math.sin(box.angle)) > 0.1 and not reading.is_stacked
        ),
        "lone_lettering": is_lone * logit(min(max(lettering, 0.1), 0.97)),
        "lone_attached": float(is_lone and any(graph.contacts[i].difference(strokes) for i in strokes)),
        "lone_ring": float(is_lone and is_round),
        "lone_stroke": float(is_lone and len(strokes) == 1 and isinstance(graph[strokes[0]], Bar)),
        "only_signs": float(not any(map(str.isalnum, string))),
        "no_strokes": float(not strokes),
        "loose_ink": float(bool(text.loose_ink)),
    }


@cache
def _weights() -> dict[str, float]:
    return dict(json.loads(CALIBRATION.read_text("utf8")))


def confidence(reading: Reading, text: Textbox, graph: PrimitiveGraph) -> float:
    """The calibrated probability that a reading is right."""
    if not reading.string:
        return 0.0
    score = sum(_weights()[name] * value for name, value in features(reading, text, graph).items())
    return min(float(probability(np.array(score))), 0.999)


def is_legible(string: str, sure: float) -> bool:
    """One wrong character spoils a number, but a sentence is still worth having."""
    return bool(sure ** min(4 / max(len(string), 1), 1) >= LEGIBLE * (1 + (len(string) == 1)))


def _is_clear(text: Textbox) -> bool:
    """Of the chance that it is misread, its rivals show how much is of its numbers."""
    numbers, rivals = _numbers_in(text.string), dict(text.alternatives)
    if text.confidence < CLEAR_WORDS or (len(text.string) > 2 and not numbers):
        return text.confidence >= CLEAR_WORDS
    differing = sum(odds for string, odds in rivals.items() if _numbers_in(string) != numbers)
    share = UNFORESEEN + (1 - UNFORESEEN) * (differing / sum(rivals.values()) if rivals else 1)
    return 1 - share * (1 - text.confidence) >= CLEAR


def _numbers_in(string: str) -> list[str]:
    """Each with the signs that bear on it."""
    return re.findall(r"[Ø±+\-R]?[.,]?\d+[°'\"/:]?", string.replace(" ", "_"))


def is_doubtful(text: Textbox) -> bool:
    """Whether a person should check a text that was read."""
    return not text.is_typed and (not _is_clear(text) or bool(text.loose_ink))


def reason_to_doubt(text: Textbox) -> str:
    """In words for the user."""
    if _is_clear(text):
        return "ink that was not read lies against it, such as a point, a sign or a 1"
    rival = f"; it may be {text.alternatives[0][0]}" if text.alternatives else ""
    return f"read with a confidence of {text.confidence:.2f}{rival}"


def text_doubts(texts: Sequence[Textbox]) -> list[Doubt]:
    """For the texts that were not read, or not clearly."""
    doubts = []
    for text in texts:
        if not text.is_read:
            reason = "could not be read with confidence; its strokes are on the UNREAD layer"
            doubts.append(Doubt("text", text.box, reason, 0.7, text.string))
        elif is_doubtful(text):
            severity = round(1 - min(text.confidence, CLEAR), 3)
            doubts.append(Doubt("text", text.box, reason_to_doubt(text), severity, text.string))
    return doubts
