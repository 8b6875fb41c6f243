"""Small signs that the recogniser loses or confuses, settled by the ink that it was shown.

token   one character of the likeliest reading, with the column where it was seen
"""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import cv2
import numpy as np

from cadconv.model.plane import Array
from cadconv.text.picture import Mark, Picture
from cadconv.text.reader import BLANK

OVERRULED = 0.1
"""The standing of the recogniser's own reading where the ink has overruled it."""
DOT = 0.3
"""The most that a full stop measures, in cap heights."""


@dataclass(frozen=True)
class Token:
    label: str
    column: float
    rivals: tuple[tuple[str, float], ...] = ()
    """Other labels, blank among them, each with its probability against this one."""


def checked(tokens: list[Token], picture: Picture) -> list[Token]:
    digits = _with_fours, _with_ones, _with_diameter_signs
    for check in (*digits, _with_colons, _with_points, _with_primes, _with_plus_minus):
        tokens = check(tokens, picture)
    return tokens


def spelt(tokens: list[Token]) -> str:
    return "".join(token.label for token in tokens)


def mark_under(token: Token, picture: Picture) -> Mark | None:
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
    count, _, stats, centres = cv2.connectedComponentsWithStats(paper, connectivity=4)
    if count != 4 or stats[2:, 4].min() < 0.5 * stats[2:, 4].max():
        return False
    across, down = centres[3] - centres[2]
    return bool(across * down >= 0 and abs(across) > 0.5 * abs(down))


def _overruled(token: Token, label: str) -> Token:
    rivals = [(other, odds * OVERRULED) for other, odds in token.rivals if other != label]
    return Token(label, token.column, ((token.label, OVERRULED), *rivals))


def _with_diameter_signs(tokens: list[Token], picture: Picture) -> list[Token]:
    """The recogniser mostly reads `Ø` as `0`. The sign stands before a number and has a stroke through it."""
    string, result = spelt(tokens), list(tokens)
    if len(string) != len(tokens):
        return result
    for match in re.finditer(r"(?<![\d.,])[^\s.,](?= ?(\d|\.\d))|^.$", string):
        token = tokens[match.start()]
        if token.label == "Ø" or (mark := mark_under(token, picture)) is None:
            continue
        ink = picture.ink_of(mark)
        is_ring = token.label in "0OoQD"
        if _is_struck_through(ink) if is_ring else len(tokens) > 1 and _has_holes_abreast(ink):
            if is_ring or token.label in "869Bpg$¢%" or any(label == "Ø" for label, _ in token.rivals):
                result[match.start()] = _overruled(token, "Ø")
        elif is_ring and (match[1] or "").isdigit():
            result[match.start()] = replace(token, rivals=(*token.rivals, ("Ø", OVERRULED)))
    return result


def _with_fours(tokens: list[Token], picture: Picture) -> list[Token]:
    """The open `4` of ISO lettering is read as `L`, but has its bar well above its foot."""
    result = list(tokens)
    for i, token in enumerate(tokens):
        if token.label == "L" and (mark := mark_under(token, picture)):
            widths = picture.ink_of(mark).sum(axis=1)
            bar = int(widths.argmax())
            if 0.55 < bar / len(widths) < 0.82 and widths[-3] < 0.45 * widths[bar]:
                result[i] = _overruled(token, "4")
    return result


def _with_ones(tokens: list[Token], picture: Picture) -> list[Token]:
    """A `1` with a long flag is read as `7`, but its stem is upright and at its right edge."""
    result = list(tokens)
    for i, token in enumerate(tokens):
        if token.label == "7" and (mark := mark_under(token, picture)):
            ink = picture.ink_of(mark)
            starts = ink[len(ink) // 2 : -1].argmax(axis=1)
            if np.ptp(starts) <= 1 and ink[-3, -3:].any() and ink[:2].any(axis=0).mean() < 0.7:
                result[i] = _overruled(token, "1")
    return result


def _with_colons(tokens: list[Token], picture: Picture) -> list[Token]:
    """A point between digits with a second one over it is a colon."""
    cap, result = picture.cap_height, list(tokens)
    dots = [mark for mark in picture.marks if 0.06 < mark.height < DOT and mark.right - mark.left < DOT * cap]
    for i, token in enumerate(tokens[1:-1], 1):
        if token.label in ".·" and tokens[i - 1].label.isdigit() and tokens[i + 1].label.isdigit():
            near = [dot for dot in dots if abs(dot.middle - token.column) < 0.4 * cap and dot.top < 0.85]
            if (
                len(near) == 2
                and abs(near[0].middle - near[1].middle)
                < 0.1 * cap
                < abs(near[0].top - near[1].top) * cap / 3
            ):
                result[i] = _overruled(token, ":")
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
    is_imperial = any(token.label in "'\"-" for token in tokens)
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
        lag = 0.25 * cap  # a narrow digit is seen a little after its ink
        before = [t for t in result if t.column < column + lag * t.label.isdigit() and t not in near]
        if (
            before
            and before[-1].label.isdigit()
            and column - before[-1].column < 1.2 * cap
            and len(ticks) < 3
        ):
            after = [t for t in result if t not in near and t not in before]
            if near or (is_imperial and not (after and after[0].label in "°*^")):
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
