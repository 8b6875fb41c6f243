"""Read a sheet's rows on all cores. Each keeps its rival readings."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from threading import Lock

import cv2

from cadconv.core.axis import slant
from cadconv.core.plane import Box
from cadconv.core.scan import Scan
from cadconv.core.text import Textbox
from cadconv.networks.alphabet import FRACTION, IDEOGRAPH, is_ideograph, with_plain_fractions
from cadconv.networks.recognisers import GeneralRecogniser, lettering_frames
from cadconv.text.chances import Chances, first, mean
from cadconv.text.crew import Crew, Task
from cadconv.text.decode import likeliest
from cadconv.text.effort import (
    SETTLED,
    chances_of,
    first_looks,
    look_ahead,
    upright,
    upright_ideographs,
)
from cadconv.text.habits import with_habits
from cadconv.text.looks import Look, Looks
from cadconv.text.scripts import Scripts, scripts_in, spelt

FAIRLY_SURE, SURE_IDEOGRAPHS = 0.4, 0.75
"""From these probabilities on a row bears witness to its script. A blotted fraction reads as an ideograph."""
SAMPLE = 8
"""In heights: so much of a suspect is read before all of it."""
READS_WELL, ACROSS = 0.8, 0.5
"""A marked row whose first look has this probability is not tried this many radians off its own way."""
MOST_RIVALS, LEAST_RIVAL = 8, 0.002
_LONE_NOUGHT = re.compile(r"(?<=[A-Z]{2})0(?![\d.,/])|(?<![\d.,/])0(?=[A-Z]{2})")
_LIKE_DIGITS = frozenset("OoIil")
_NUMBER, _DIGITS = re.compile(r"(?<![^\W\d_Ø])[\dOoIil.,]+(?![^\W\d_])"), str.maketrans("OoIil", "00111")


@dataclass(frozen=True)
class Reading:
    """What a row says, and what else it may say."""

    box: Box
    """Turned the way that it reads."""
    string: str = ""
    probability: float = 0.0
    """As the recognisers see it, before calibration."""
    rivals: tuple[tuple[str, float], ...] = ()
    """Each with its odds against `string`."""
    is_stacked: bool = False
    """Whether it holds a stacked fraction."""


class Reader:
    """With a `model`, that alone reads. Else our own recogniser does, with the stock one to help it."""

    def __init__(self, model: Path | None = None, threads: int | None = None) -> None:
        self._general = GeneralRecogniser(Path(model)) if model else None
        self._is_given, self._loading = bool(model), Lock()
        self.threads = threads or cv2.getNumThreads()

    def looks_at(self, scan: Scan) -> Looks:
        first = self._loaded().frames if self._is_given else lettering_frames
        return Looks(scan, first, lambda *row: self._loaded().frames(*row), Crew(self.threads - 1))

    @contextmanager
    def looking_ahead(self, scan: Scan, rows: Callable[[], Sequence[Textbox]]) -> Iterator[Looks]:
        """While the block keeps one core busy, the others look at `rows` that it is expected to `read`. The
        longest come first: short rows are mostly Python, which the block would have to wait for."""
        looks = self.looks_at(scan)
        with looks.crew:
            looks.crew.offer([Task(self._loaded)])
            expected = rows() if self.threads > 1 else ()
            longest = sorted(expected, key=lambda text: -text.box.width / text.box.height)
            look_at = upright if self._is_given else look_ahead
            looks.crew.offer([Task(partial(look_at, looks, text)) for text in longest])
            yield looks

    def worth_reading(self, looks: Looks, texts: Sequence[Textbox]) -> list[Textbox]:
        """Without those that run across the strokes of a marked row that reads well its own way."""
        row_of = {stroke: text for text in texts if text.likeness for stroke in text.strokes}

        def is_worth_it(text: Textbox) -> bool:
            row = None if text.likeness or not text.strokes else row_of.get(text.strokes[0])
            if not row or slant(text.box.angle, row.box.angle) < ACROSS or {*text.strokes} - {*row.strokes}:
                return True
            return upright(looks, row).chance < READS_WELL

        return list(filter(is_worth_it, texts))

    def at_best(self, looks: Looks, texts: Sequence[Textbox]) -> list[Reading]:
        """By their first looks, with half of the doubt gone, as more looks may do."""
        return [
            Reading(look.box, look.string, (1 + look.chance) / 2, (), bool(FRACTION.search(look.string)))
            for look in first_looks(looks, texts)
        ]

    def read(self, looks: Looks, texts: Sequence[Textbox], scripts: Scripts | None = None) -> list[Reading]:
        """Without `scripts` the texts are taken to be the whole sheet's, and show its scripts."""
        firsts = first_looks(looks, texts)
        if self._is_given:
            return [_reading(look.box, mean([likeliest(look.frames)]), Scripts()) for look in firsts]
        known = scripts or self._scripts(looks, firsts)
        firsts = upright_ideographs(looks, firsts, texts) if known.ideographs else firsts
        rows = with_habits(chances_of(looks, firsts, texts, known))
        return [_reading(look.box, chances, known) for look, chances in zip(firsts, rows, strict=True)]

    def _loaded(self) -> GeneralRecogniser:
        with self._loading:
            self._general = self._general or GeneralRecogniser()
        return self._general

    def _scripts(self, looks: Looks, firsts: Sequence[Look]) -> Scripts:
        """Our own recogniser only suspects ideographs. The stock one must read them."""
        strings = [
            look.string for look in firsts if look.chance > FAIRLY_SURE and IDEOGRAPH not in look.string
        ]
        suspects = [look for look in firsts if IDEOGRAPH in look.string]
        suspects = sorted(suspects, key=lambda look: -look.chance * look.string.count(IDEOGRAPH))[:4]
        looks.crew.offer([looks.opinion_task(_sample_of(look)) for look in reversed(suspects)])
        suspects = [look for look in suspects if looks.opinion(_sample_of(look)).chance > FAIRLY_SURE]
        looks.crew.offer([*map(looks.opinion_task, reversed(suspects))])
        for look in map(looks.opinion, suspects):
            ideographs = "".join(filter(is_ideograph, look.string))
            strings += [ideographs] * (look.chance > (SURE_IDEOGRAPHS if len(ideographs) > 1 else SETTLED))
        return scripts_in(strings)


def _sample_of(look: Look) -> Look:
    """Of a long row, enough from its first ideograph on to show if it is only a blot."""
    box, length = look.box, SAMPLE * look.box.height
    if box.width <= length:
        return look
    start = min(box.width * look.string.index(IDEOGRAPH) / len(look.string), box.width - length)
    return replace(look, box=replace(box, origin=box.at(start, 0), width=length))


def _with_digits(string: str) -> str:
    """Among digits, what looks like a digit is one; and among capitals, a lone 0 is an O."""
    string = _LONE_NOUGHT.sub("O", string) if "0" in string else string
    if _LIKE_DIGITS.isdisjoint(string):
        return string
    return _NUMBER.sub(
        lambda found: found[0].translate(_DIGITS) if re.search(r"\d|^\.[OI]{2}", found[0]) else found[0],
        string,
    )


def _reading(row: Box, chances: Chances, scripts: Scripts) -> Reading:
    best, chance = first(chances)
    if not best or not chance:
        return Reading(row)
    (string, _), *others = [
        (spelt(_with_digits(with_plain_fractions(s)), scripts), p) for s, p in chances.items()
    ]
    chance += sum(p for other, p in others if other == string)
    rivals = [
        (s, round(p / chance, 4)) for s, p in others if s not in ("", string) and p >= LEAST_RIVAL * chance
    ]
    return Reading(row, string, min(chance, 1.0), tuple(rivals[:MOST_RIVALS]), bool(FRACTION.search(best)))
