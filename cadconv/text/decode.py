"""From the recogniser's probabilities to a string, checked against the ink that it was shown.

token   one character of the likeliest path through the slices, with the column where it was seen
"""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import cv2
import numpy as np

from cadconv.model.plane import Array, Box
from cadconv.text.picture import Mark, Picture
from cadconv.text.reader import BLANK, Frames

TWINS = ("0OoØ", "1Il|", "xX×", ".,", "'\"", "cC", "sS", "vV", "wW", "zZ", "uU", "pP", "kK")
"""Characters that size, context or the ink tell apart: doubt between them is no doubt about the row."""
_TWIN_OF = {twin: twins[0] for twins in TWINS for twin in twins} | {" ": BLANK}
FULL_HEIGHT = re.compile(r"[A-PR-Z0-9bdhkl]")
"""Characters that reach from the baseline to the cap height."""
LEAST_RIVAL = 0.002
"""A reading less likely than this, against the best, is no alternative."""
MOST_ALTERNATIVES = 8
OVERRULED = 0.1
"""The standing of the recogniser's own reading where the ink has overruled it."""
UNREAD_MARK = 0.35
"""The factor on the probability for each character-sized mark that no character accounts for."""
OUT_OF_LINE = 0.8
"""The factor on the confidence of a short row whose characters are not level."""
DOT = 0.3
"""The most that a full stop measures, in cap heights."""


@dataclass(frozen=True)
class Token:
    label: str
    column: float
    rivals: tuple[tuple[str, float], ...] = ()
    """Other labels, blank among them, each with its probability against this one."""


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
    for check in (_with_diameter_signs, _with_points, _with_primes, _with_plus_minus):
        tokens = check(tokens, picture)
    string = tidied(_spelt(tokens))
    # One doubtful character spoils a number, but hardly a sentence.
    confidence = min(probability ** (1 / math.sqrt(len(printed))), 0.999)
    under = (_mark_under(token, picture) for token in tokens if FULL_HEIGHT.fullmatch(token.label))
    capitals = [mark for mark in under if mark]
    if len(string) == 1 and ord(string) > 0x2E80 and _is_narrow(picture):
        confidence /= 2
    if _has_small_capitals(tokens, picture):
        confidence /= 3
    if len(printed) < 8 and _are_out_of_line(capitals):
        confidence *= OUT_OF_LINE
    return Reading(string, confidence, _alternatives(tokens, string), _lettered_box(capitals, picture))


def _is_narrow(picture: Picture) -> bool:
    """Too narrow to be a Chinese character."""
    marks = picture.marks
    ink = picture.box(marks[0].left, max(mark.right for mark in marks), 0, 1) if marks else picture.frame
    return ink.width < 0.66 * ink.height


def _has_small_capitals(tokens: list[Token], picture: Picture) -> bool:
    """Small Cyrillic letters are read as the Latin capitals that they are small copies of."""
    marks = [_mark_under(token, picture) for token in tokens if token.label in "BHKMT"]
    tops = [mark.top for mark in marks if mark and abs(mark.bottom) < 0.12]
    if len(tops) < 2 or not any(token.label.islower() for token in tokens):
        return False
    return sum(top < 0.82 * max(mark.top for mark in picture.marks if mark.height > 0.5) for top in tops) > 1


def _are_out_of_line(capitals: list[Mark]) -> bool:
    """Digits and capitals of one row stand on one line and are of one height."""
    return (
        len(capitals) > 1
        and float(np.ptp([(mark.bottom, mark.top) for mark in capitals], axis=0).sum()) > 0.27
    )


def _spelt(tokens: list[Token]) -> str:
    return "".join(token.label for token in tokens)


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


def _mark_under(token: Token, picture: Picture) -> Mark | None:
    tall = [mark for mark in picture.marks if mark.height > 0.5]
    nearest = min(tall, key=lambda mark: abs(mark.middle - token.column), default=None)
    if nearest is None or abs(nearest.middle - token.column) > 0.45 * picture.cap_height:
        return None
    return nearest if nearest.right - nearest.left < 1.3 * picture.cap_height else None


def _is_struck_through(ink: Array) -> bool:
    """Whether a ring has ink at its very centre."""
    rows, columns = ink.shape
    return bool(ink[(rows - 1) // 2 - 1 : rows // 2 + 2, (columns - 1) // 2 : columns // 2 + 1].mean() > 0.4)


def _has_holes_abreast(ink: Array) -> bool:
    """The two holes of a slashed ring lie upper left and lower right; those of an 8 do not."""
    paper = np.pad(~ink, 1, constant_values=True).view(np.uint8)
    count, _, _, centres = cv2.connectedComponentsWithStats(paper, connectivity=4)
    if count != 4:
        return False
    across, down = centres[3] - centres[2]
    return bool(across * down >= 0 and abs(across) > 0.5 * abs(down))


def _overruled(token: Token, label: str) -> Token:
    rivals = [(other, odds * OVERRULED) for other, odds in token.rivals if other != label]
    return Token(label, token.column, ((token.label, OVERRULED), *rivals))


def _with_diameter_signs(tokens: list[Token], picture: Picture) -> list[Token]:
    """The recogniser mostly reads `Ø` as `0`. The sign stands before a number and has a stroke through it."""
    string, result = _spelt(tokens), list(tokens)
    if len(string) != len(tokens):
        return result
    for match in re.finditer(r"(?<![\d.,])[^\s.,](?= ?(\d|\.\d))|^.$", string):
        token = tokens[match.start()]
        if token.label == "Ø" or (mark := _mark_under(token, picture)) is None:
            continue
        ink = picture.ink_of(mark)
        is_ring = token.label in "0OoQD"
        if _has_holes_abreast(ink) if not is_ring else _is_struck_through(ink):
            if is_ring or token.label in "869Bpg$¢%" or any(label == "Ø" for label, _ in token.rivals):
                result[match.start()] = _overruled(token, "Ø")
        elif is_ring and (match[1] or "").isdigit():
            result[match.start()] = replace(token, rivals=(*token.rivals, ("Ø", OVERRULED)))
    return result


def _with_points(tokens: list[Token], picture: Picture) -> list[Token]:
    """Restore a decimal point that is on the paper but was not read, and tell a point from a comma."""
    cap, result = picture.cap_height, list(tokens)
    for mark in picture.marks:
        width = (mark.right - mark.left) / cap
        if not (
            0.06 < width < DOT and -0.35 < mark.bottom < 0.1 and 0 < mark.top < DOT and mark.height > 0.06
        ):
            continue
        label = "," if mark.height > 1.6 * width and mark.bottom < -0.08 else "."
        before = [i for i, token in enumerate(result) if token.column < mark.middle and token.label != " "]
        after = [i for i, token in enumerate(result) if token.column >= mark.middle and token.label != " "]
        beside = [result[i] for i in before[-1:] + after[:1]]
        if points := [token for token in beside if token.label in ".,"]:
            if label == ",":
                result[result.index(points[0])] = replace(points[0], label=label)
        elif (
            after
            and all(t.label.isdigit() and abs(t.column - mark.middle) < cap for t in beside)
            and _stands_clear(mark, picture)
        ):
            first = before[-1] + 1 if before else 0
            result[first : after[0]] = [Token(label, mark.middle, ((BLANK, OVERRULED),))]
    return result


def _stands_clear(dot: Mark, picture: Picture, columns: int = 1) -> bool:
    """A point or a prime has a place of its own in the row, unlike dust and broken strokes."""
    tall = [mark for mark in picture.marks if mark.height > 0.5]
    return all(max(mark.left - dot.right, dot.left - mark.right) >= columns for mark in tall)


def _with_primes(tokens: list[Token], picture: Picture) -> list[Token]:
    """Feet or inches: count the ticks that follow a digit."""
    cap, result = picture.cap_height, list(tokens)
    groups: list[list[Mark]] = []
    for mark in picture.marks:
        if (
            mark.bottom > 0.45
            and mark.top > 0.85
            and mark.height > max(0.2, 1.25 * (mark.right - mark.left) / cap)
        ):
            if not _stands_clear(mark, picture, 0):
                continue
            if groups and mark.left - groups[-1][-1].right < 0.4 * cap:
                groups[-1].append(mark)
            else:
                groups.append([mark])
    for ticks in groups:
        column, label = (ticks[0].left + ticks[-1].right) / 2, "'" if len(ticks) == 1 else '"'
        near = [t for t in result if t.label in "'\"" and abs(t.column - column) < 0.6 * cap]
        before = [t for t in result if t.column < column and t not in near]
        if (
            before
            and before[-1].label.isdigit()
            and column - before[-1].column < 1.2 * cap
            and len(ticks) < 3
        ):
            after = [t for t in result[len(before) :] if t not in near]
            if near or not (after and after[0].label in "°*^"):
                result = [*before, Token(label, column), *after]
    return result


def _with_plus_minus(tokens: list[Token], picture: Picture) -> list[Token]:
    """A plus with a bar of its own beneath it is `±`."""
    cap, result = picture.cap_height, list(tokens)
    for i, token in enumerate(tokens):
        if (
            token.label in ("+", "士", "土")
            and i + 1 < len(tokens)
            and re.match(r"[\d. ]", tokens[i + 1].label)
        ):
            marks = [
                m
                for m in picture.marks
                if m.right - m.left > 0.35 * cap and abs(m.middle - token.column) < 0.35 * cap
            ]
            if token.label != "+" or any(_ends_in_a_bar(picture.ink_of(m)) and m.top < 1.1 for m in marks):
                result[i] = _overruled(token, "±")
    return result


def _ends_in_a_bar(ink: Array) -> bool:
    return bool(ink[-3:].any(axis=0).mean() > 0.8)


def tidied(string: str) -> str:
    """Settle twins by their neighbours, as a reader of drawings would."""
    string = re.sub(r"\s+", " ", re.sub("['\"]{2,}", '"', string)).strip()
    string = re.sub(r"(?<=[0-9A-Z])一", "-", string.replace("℃", "°C"))
    string = string.translate(str.maketrans("ȦḂĊḊĖĠİȮŻċėġż", "ABCDEGIOZcegz"))  # dust, more often than not
    if not re.search("[\u3400-\u9fff]", string):
        string = re.sub(r"(?<=\d)。", "°", string)
    string = re.sub(r"(?<=\d)Ø(?! ?[\d.])", "0", string)
    if re.fullmatch(r"[RMØ±+\-]? ?[\dOoIl|.,]+[°\"']?", string) and re.search(r"\d", string):
        string = string.translate(str.maketrans("OoIl|", "00111"))
    return string.upper() if re.fullmatch("[cosuvwxzpk]", string) else string


def _alternatives(tokens: list[Token], string: str) -> tuple[tuple[str, float], ...]:
    labels = [token.label for token in tokens]
    changes = [(odds, i, label) for i, token in enumerate(tokens) for label, odds in token.rivals]
    found: dict[str, float] = {}
    for odds, i, label in sorted(changes, reverse=True)[: 2 * MOST_ALTERNATIVES]:
        other = tidied("".join([*labels[:i], label, *labels[i + 1 :]]))
        if other and other.replace(" ", "") != string.replace(" ", ""):
            found.setdefault(other, round(odds, 4))
    return tuple(found.items())[:MOST_ALTERNATIVES]


def _lettered_box(marks: list[Mark], picture: Picture) -> Box | None:
    if not marks:
        return None
    bottom, top = np.median([(mark.bottom, mark.top) for mark in marks], axis=0).tolist()
    return picture.box(picture.marks[0].left, max(mark.right for mark in picture.marks), bottom, top)
