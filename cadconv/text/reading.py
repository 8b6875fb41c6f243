"""Read rows. Each keeps its rival readings; the one that is not clear at once is looked at in more ways."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TypeVar

import cv2
import numpy as np

from cadconv.model.plane import Box
from cadconv.model.scan import Scan
from cadconv.networks.alphabet import (
    DENOMINATORS,
    FRACTION,
    IDEOGRAPH,
    NUMERATORS,
    is_ideograph,
    with_plain_fractions,
)
from cadconv.networks.recognisers import Frames, GeneralRecogniser, lettering_frames, stock_model
from cadconv.text.decode import likeliest, probabilities
from cadconv.text.refine import is_readable
from cadconv.text.scripts import Scripts, scripts_in, spelt, within
from cadconv.text.spelling import odds

Item = TypeVar("Item")
Result = TypeVar("Result")
Chances = dict[str, float]
"""Strings with their probabilities, the likeliest first."""

AT_ONCE, SETTLED = 0.99, 0.9
"""From the first probability on a row is looked at once, and from the second the general recogniser is not
asked."""
OTHER_VIEWS = (1.15, 0.07, 0.0), (0.9, -0.06, 0.15)
"""Each a stretch, and by how many heights the box grows up and down, and at its ends."""
SAY, DEAF = 0.6, 0.003
"""The power with which the general recogniser's probability counts, and the least that it is taken to be."""
BACKWARDS = 0.03
"""The odds that a row reads from the top or the left of the sheet."""
UNSEEN_WORDS = 0.2
"""The odds, by their spelling, of readings that the search dropped against the best one."""
FAIRLY_SURE = 0.4
MOST_RIVALS, LEAST_RIVAL = 8, 0.002
_TWINS = str.maketrans("OIL×,", "011X.")
"""Doubt between characters that a pen draws alike is no doubt about the row."""
_NUMBER, _DIGITS = re.compile(r"(?<![^\W\d_Ø])[\dOoIil.,]+(?![^\W\d_])"), str.maketrans("OoIil", "00111")
_SHARED = re.compile(r"[ -~À-žØ°±×]*")
"""What both recognisers can read."""


@dataclass(frozen=True)
class Reading:
    box: Box
    """Turned the way that it reads."""
    string: str = ""
    probability: float = 0.0
    """As the recognisers see it, before calibration."""
    rivals: tuple[tuple[str, float], ...] = ()
    """Each with its odds against `string`."""
    is_stacked: bool = False
    """Whether it holds a stacked fraction."""
    is_general: bool = False
    """Whether only the general recogniser read it."""


class Reader:
    """With a `model`, that alone reads. Else our own recogniser does, with the stock one to help it."""

    def __init__(self, model: Path | None = None, threads: int | None = None) -> None:
        self._given = GeneralRecogniser(Path(model)) if model else None
        self.threads = threads or cv2.getNumThreads()

    @cached_property
    def _stock(self) -> GeneralRecogniser:
        return GeneralRecogniser(stock_model())

    def read(
        self, scan: Scan, rows: Sequence[Box], facings: Sequence[float], scripts: Scripts | None = None
    ) -> list[Reading]:
        """`facings` tell how sure it is that each row is the right way up: with 1 it is not turned over.

        Without `scripts` the rows are taken to be the whole sheet's, and show its scripts.
        """
        firsts = self._each(lambda pair: self._upright(scan, *pair), list(zip(rows, facings, strict=True)))
        if self._given:
            return [_reading(box, likeliest(frames), Scripts(), is_general=True) for box, frames in firsts]
        known = scripts or self._scripts(scan, firsts)
        return self._each(lambda first: self._read(scan, *first, known), firsts)

    def _each(self, work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        with ThreadPoolExecutor(self.threads) as pool:
            return list(pool.map(work, items))

    def _upright(self, scan: Scan, row: Box, facing: float) -> tuple[Box, Frames]:
        look = self._given.frames if self._given else lettering_frames
        if facing == 1:
            return row, look(scan, row)
        usual, backwards = (row, row.turned_over()) if is_readable(row.angle) else (row.turned_over(), row)
        frames = look(scan, usual)
        chance = _best(frames)[1]
        against = BACKWARDS * ((1 + facing) / (1 - facing)) ** (0.5 if backwards is row else -0.5)
        if chance < against and _best(other := look(scan, backwards))[1] * min(against, 0.5) > chance:
            return backwards, other
        return usual, frames

    def _scripts(self, scan: Scan, firsts: Sequence[tuple[Box, Frames]]) -> Scripts:
        """Our own recogniser only suspects ideographs. The stock one must read them."""
        bests = [(box, *_best(frames)) for box, frames in firsts]
        strings = [string for _, string, chance in bests if chance > FAIRLY_SURE and IDEOGRAPH not in string]
        suspects = sorted(
            (best for best in bests if IDEOGRAPH in best[1]), key=lambda best: -best[1].count(IDEOGRAPH)
        )
        for box, _, _ in suspects[:4]:
            string, chance = _best(self._stock.frames(scan, box))
            strings += ["".join(filter(is_ideograph, string))] * (chance > FAIRLY_SURE)
        return scripts_in(strings)

    def _read(self, scan: Scan, row: Box, frames: Frames, scripts: Scripts) -> Reading:
        chances = _chances([frames], scripts)
        best, chance = next(iter(chances.items()))
        if chance < AT_ONCE and IDEOGRAPH not in best:
            others = [
                lettering_frames(scan, row.grown(ends * row.height, sides * row.height), stretch)
                for stretch, sides, ends in OTHER_VIEWS
            ]
            chances = _chances([frames, *others], scripts)
            best, chance = next(iter(chances.items()))
        is_russian = scripts.cyrillic and re.search(r"[^\W\d]{2}", best)
        if IDEOGRAPH in best or (
            len(best) > 1 and chance < SETTLED and _SHARED.fullmatch(best) and not is_russian
        ):
            general = within(self._stock.frames(scan, row), scripts)
            opinions = _chances([general], scripts)
            if IDEOGRAPH in best or any(map(is_ideograph, next(iter(opinions)))):
                return _reading(row, opinions, scripts, is_general=True)
            chances = _combined(chances, within(frames, scripts), opinions, general)
        return _reading(row, {s: p for s, p in chances.items() if IDEOGRAPH not in s}, scripts)


def _best(frames: Frames) -> tuple[str, float]:
    """The likeliest string that is not empty, and its probability for each few characters."""
    string, chance = next(((s, p) for s, p in likeliest(frames).items() if s.strip()), ("", 0.0))
    return string, chance ** (1 / max(len(string) / 4, 1))


def _fold(char: str) -> str:
    return char.upper()[:1].translate(_TWINS).strip()


def sense(string: str) -> str:
    """Readings that mean the same have one sense. Case and spaces don't count, but `1 1/2` is not `11/2`."""
    string = re.sub(r"(?<=\d) (?=\d)", "_", with_plain_fractions(string).replace("''", '"'))
    return "".join(map(_fold, re.sub(r"(?<=[^\W\d])\.(?!\d)|(?<=')-", "", string)))


def _chances(views: Sequence[Frames], scripts: Scripts) -> Chances:
    """The mean over views, with each sense under its likeliest spelling."""
    senses: dict[str, Chances] = defaultdict(lambda: defaultdict(float))
    for view in views:
        found = likeliest(within(view, scripts), lambda prefix: odds(prefix, scripts))
        weighed = {string: chance * odds(f"{string} ", scripts) for string, chance in found.items()}
        words = odds(f"{next(iter(found), '')} ", scripts)
        unseen = UNSEEN_WORDS if words != 1 else 1.0
        kept = sum(weighed.values()) + max(1 - sum(found.values()), 0) * words * unseen
        for string, chance in weighed.items():
            if not re.search(f"[{NUMERATORS}{DENOMINATORS}]", FRACTION.sub("", string)):  # half a fraction
                senses[sense(string)][" ".join(string.split())] += chance / kept / len(views)
    merged = {max(each, key=each.__getitem__): sum(each.values()) for each in senses.values()}
    return dict(sorted(merged.items(), key=lambda item: -item[1])) or {"": 0.0}


def _combined(own: Chances, own_frames: Frames, opinions: Chances, general: Frames) -> Chances:
    """Each recogniser scores the other's readings too."""
    known = set(map(sense, own))
    new = [s for s in list(opinions)[:3] if sense(s) not in known and _SHARED.fullmatch(s)]
    chances = np.array([*own.values(), *probabilities(own_frames, ["", *new], _fold)[1:]])
    joint = chances * (probabilities(general, [*own, *new], _fold) + DEAF) ** SAY
    total = joint.sum() + max(1 - chances.sum(), 0) * DEAF**SAY
    return dict(sorted(zip([*own, *new], (joint / total).tolist(), strict=True), key=lambda item: -item[1]))


def _with_digits(string: str) -> str:
    """Among digits, what looks like a digit is one."""
    return _NUMBER.sub(
        lambda found: found[0].translate(_DIGITS) if re.search(r"\d", found[0]) else found[0], string
    )


def _reading(row: Box, chances: Chances, scripts: Scripts, *, is_general: bool = False) -> Reading:
    best, chance = next(iter(chances.items()), ("", 0.0))
    if not best.strip() or not chance:
        return Reading(row)
    string, *others = (spelt(_with_digits(with_plain_fractions(each.strip())), scripts) for each in chances)
    rivals = [
        (other, round(p / chance, 4)) for other, p in zip(others, list(chances.values())[1:], strict=True)
    ]
    rivals = [(other, against) for other, against in rivals if other and against >= LEAST_RIVAL]
    reading = Reading(row, string, min(chance, 1.0), tuple(rivals[:MOST_RIVALS]), bool(FRACTION.search(best)))
    return replace(reading, is_general=is_general)
