"""From the recogniser's probabilities to a string, its confidence and its alternatives."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from cadconv.model.plane import Box
from cadconv.text.picture import Mark, Picture
from cadconv.text.reader import BLANK, Frames
from cadconv.text.signs import Token, checked, mark_under, spelt

TWINS = ("0OoØ", "1Il|", "xX×", ".,", "'\"", "cC", "sS", "vV", "wW", "zZ", "uU", "pP", "kK")
"""Characters that size, context or the ink tell apart: doubt between them is no doubt about the row."""
_TWIN_OF = {twin: twins[0] for twins in TWINS for twin in twins} | {" ": BLANK}
_WITHOUT_DUST = str.maketrans("ȦḂĊḊĖĠİȮŻċėġż", "ABCDEGIOZcegz")
FULL_HEIGHT = re.compile(r"[A-PR-Z0-9bdhkl]")
"""Characters that reach from the baseline to the cap height."""
LEAST_RIVAL = 0.002
"""A reading less likely than this, against the best, is no alternative."""
MOST_ALTERNATIVES = 8
UNREAD_MARK = 0.35
"""The factor on the probability for each character-sized mark that no character accounts for."""
OUT_OF_LINE = 0.8
"""The factor on the confidence of a short row whose characters are not level."""


@dataclass(frozen=True)
class Reading:
    string: str
    confidence: float
    alternatives: tuple[tuple[str, float], ...] = ()
    box: Box | None = None
    """Baseline to cap height, where the string has characters that show them."""


def decode(frames: Frames, picture: Picture) -> Reading:
    tokens = _likeliest_path(frames, picture.darkness.shape[1] / len(frames.probabilities))
    printed = [token for token in tokens if token.label != " "]
    if not printed:
        return Reading("", 0.0)
    probability = _probability(frames, [token.label for token in printed])
    probability *= UNREAD_MARK ** _unread_marks(printed, picture)
    tokens = checked(tokens, picture)
    string = tidied(spelt(tokens))
    # One doubtful character spoils a number, but hardly a sentence.
    confidence = min(probability ** (1 / math.sqrt(len(printed))), 0.999)
    under = (mark_under(token, picture) for token in tokens if FULL_HEIGHT.fullmatch(token.label))
    capitals = [mark for mark in under if mark]
    if len(string) < 3 and max(string, default="") > "\u2e80" and _is_narrow(picture, len(string)):
        confidence /= 2
    if _has_small_capitals(tokens, picture) or (string.isascii() and _has_two_rows(picture)):
        confidence /= 3
    signs = [mark for token in tokens if token.label == "Ø" and (mark := mark_under(token, picture))]
    if len(printed) < 8 and _are_out_of_line(capitals, signs):
        confidence *= OUT_OF_LINE
    return Reading(string, confidence, _alternatives(tokens, string), _lettered_box(capitals, picture))


def _is_narrow(picture: Picture, count: int) -> bool:
    """Too narrow for one or two characters of which one is Chinese."""
    marks = picture.marks
    ink = picture.box(marks[0].left, max(mark.right for mark in marks), 0, 1) if marks else picture.frame
    return ink.width < (0.66 if count == 1 else 1.55) * ink.height


def _has_small_capitals(tokens: list[Token], picture: Picture) -> bool:
    """Small Cyrillic letters are read as the Latin capitals that they are small copies of."""
    marks = [mark_under(token, picture) for token in tokens if token.label in "BHKMT"]
    tops = [mark.top for mark in marks if mark and abs(mark.bottom) < 0.12]
    if len(tops) < 2 or not any(token.label.islower() for token in tokens):
        return False
    return sum(top < 0.82 * max(mark.top for mark in picture.marks if mark.height > 0.5) for top in tops) > 1


def _has_two_rows(picture: Picture) -> bool:
    """Of two rows of small characters, the recogniser reads one and says nothing of the other."""
    small = [mark for mark in picture.marks if 0.25 < mark.height < 0.55]
    upper, lower = [m for m in small if m.bottom > 0.45], [m for m in small if m.top < 0.55]
    return sum(any(over.left < under.middle < over.right for over in upper) for under in lower) > 1


def _are_out_of_line(capitals: list[Mark], diameter_signs: list[Mark]) -> bool:
    """Digits and capitals of one row are level at top and bottom; a diameter sign only at its middle."""
    if not capitals:
        return False
    middles = [(mark.bottom + mark.top) / 2 for mark in capitals + diameter_signs]
    spread = np.ptp([(mark.bottom, mark.top) for mark in capitals], axis=0).sum()
    return bool(spread > 0.27 or np.ptp(middles) > 0.24)


def _likeliest_path(frames: Frames, columns_per_slice: float) -> list[Token]:
    tokens, start = [], 0
    for best, run in groupby(frames.probabilities.argmax(axis=1).tolist()):
        count = len(list(run))
        if frames.labels[best] != BLANK:
            slices = frames.probabilities[start : start + count]
            surest = slices[slices[:, best].argmax()]
            odds = surest / surest[best]
            rivals = [
                (frames.labels[i], float(odds[i])) for i in np.flatnonzero(odds > LEAST_RIVAL) if i != best
            ]
            tokens.append(Token(frames.labels[best], (start + count / 2) * columns_per_slice, tuple(rivals)))
        start += count
    return tokens


def _probability(frames: Frames, labels: list[str]) -> float:
    """Of all paths that spell these labels or their twins, by the forward pass of CTC."""
    classes = np.array([_TWIN_OF.get(label, label) for label in frames.labels])
    states = np.array([BLANK, *(s for label in labels for s in (_TWIN_OF.get(label, label), BLANK))])
    emitted = frames.probabilities.astype(float) @ (classes[:, None] == states)
    may_skip = np.array([False, False, *(states[2:] != states[:-2])])
    may_skip[3::2] = [a != b for a, b in pairwise(labels)]
    forward = np.zeros(len(states) + 2)
    forward[2] = 1.0
    for step in emitted:
        forward[2:] = (forward[2:] + forward[1:-1] + forward[:-2] * may_skip) * step
    return min(float(forward[-2:].sum()), 1.0)


def _unread_marks(tokens: list[Token], picture: Picture) -> int:
    """The recogniser passes over what its alphabet lacks, and is sure of the rest."""
    cap, columns = picture.cap_height, np.array([token.column for token in tokens])
    reach = np.array([0.8 if ord(token.label[0]) > 0x2E80 else 0.45 for token in tokens]) * cap
    count = 0
    for mark in picture.marks:
        if mark.height > 0.5:
            parts = max(round((mark.right - mark.left) / cap), 1)
            middles = mark.left + (np.arange(parts) + 0.5) * (mark.right - mark.left) / parts
            slack = reach + (0.2 * cap if parts > 1 else 0)
            count += int((np.abs(middles[:, None] - columns) > slack).all(axis=1).sum())
    return count


def tidied(string: str) -> str:
    """Settle twins by their neighbours, as a reader of drawings would."""
    string = re.sub(r"\s+", " ", re.sub("['\"]{2,}", '"', string)).strip()
    string = re.sub(r"(?<=[0-9A-Z])一", "-", string.replace("℃", "°C"))
    string = string.translate(_WITHOUT_DUST)
    if not re.search("[\u3400-\u9fff]", string):
        string = re.sub(r"(?<=\d)。", "°", string)
    string = re.sub(r"(?<=\d)Ø(?! ?[\d.])", "0", string)
    string = re.sub(r"^[-/]+(?=\d+' ?-)", "", string)  # the stub or the tick of a dimension line
    if re.fullmatch(r"[RMØ±+\-]? ?[\dOoIl|.,]+[°\"']?", string) and re.search(r"\d", string):
        string = string.translate(str.maketrans("OoIl|", "00111"))
    return string.upper() if re.fullmatch("[cosuvwxzpk]", string) else string


def _alternatives(tokens: list[Token], string: str) -> tuple[tuple[str, float], ...]:
    labels = [token.label for token in tokens]
    changes = [(odds, i, label) for i, token in enumerate(tokens) for label, odds in token.rivals]
    found: dict[str, float] = {}
    for odds, i, label in sorted(changes, reverse=True)[: MOST_ALTERNATIVES + 2]:
        other = tidied("".join([*labels[:i], label, *labels[i + 1 :]]))
        if other and other.replace(" ", "") != string.replace(" ", ""):
            found.setdefault(other, round(odds, 4))
    return tuple(found.items())[:MOST_ALTERNATIVES]


def _lettered_box(marks: list[Mark], picture: Picture) -> Box | None:
    if not marks:
        return None
    bottom, top = np.median([(mark.bottom, mark.top) for mark in marks], axis=0).tolist()
    return picture.box(picture.marks[0].left, max(mark.right for mark in picture.marks), bottom, top)
