"""Read a sheet's rows on all cores. Each keeps its rival readings."""

from __future__ import annotations

import re
from collections import ChainMap
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from itertools import compress
from pathlib import Path
from threading import Lock
from typing import TypeVar

import cv2

from cadconv.core.axis import slant
from cadconv.core.plane import Box
from cadconv.core.scan import Scan
from cadconv.core.text import Textbox
from cadconv.networks.alphabet import FRACTION, IDEOGRAPH, is_ideograph, with_plain_fractions
from cadconv.networks.recognisers import GeneralRecogniser, lettering_frames, stock_model
from cadconv.raster.bands import meanwhile
from cadconv.text.chances import Chances, first, mean
from cadconv.text.decode import likeliest
from cadconv.text.effort import SETTLED, chances_of, may_want_an_opinion, upright, upright_ideographs
from cadconv.text.habits import with_habits
from cadconv.text.looks import Look, Looks
from cadconv.text.scripts import Scripts, scripts_in, spelt

Result = TypeVar("Result")

FAIRLY_SURE, SURE_IDEOGRAPHS = 0.4, 0.75
"""From these probabilities on a row bears witness to its script. A blotted fraction reads as an ideograph."""
READS_WELL, ACROSS = 0.8, 0.5
"""A marked row whose first look has this probability is not tried this many radians off its own way."""
MOST_RIVALS, LEAST_RIVAL = 8, 0.002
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
        return Looks(scan, first, lambda *row: self._loaded().frames(*row))

    @contextmanager
    def looking_ahead(self, scan: Scan, rows: Callable[[], Sequence[Textbox]]) -> Iterator[Looks]:
        """While the block keeps one core busy, another looks at `rows` that it is expected to `read`."""
        looks, expected = self.looks_at(scan), rows() if self.threads > 1 else ()
        with meanwhile(lambda: self._look_ahead(looks, expected)):
            try:
                yield looks
            finally:
                looks.are_needed = True

    def worth_reading(self, looks: Looks, texts: Sequence[Textbox]) -> list[Textbox]:
        """Without those that run across the strokes of a marked row that reads well its own way."""
        looks.are_needed = True
        row_of = {stroke: text for text in texts if text.likeness for stroke in text.strokes}

        def is_worth_it(text: Textbox) -> bool:
            row = None if text.likeness or not text.strokes else row_of.get(text.strokes[0])
            if not row or slant(text.box.angle, row.box.angle) < ACROSS or {*text.strokes} - {*row.strokes}:
                return True
            return upright(looks, row).chance < READS_WELL

        return list(compress(texts, self._each(lambda n: is_worth_it(texts[n]), range(len(texts)))))

    def read(self, looks: Looks, texts: Sequence[Textbox], scripts: Scripts | None = None) -> list[Reading]:
        """Without `scripts` the texts are taken to be the whole sheet's, and show its scripts."""
        order = sorted(range(len(texts)), key=lambda n: -texts[n].box.width)
        firsts = self._each(lambda n: upright(looks, texts[n]), order)
        if self._is_given:
            return [_reading(look.box, mean([likeliest(look.frames)]), Scripts()) for look in firsts]
        known = scripts or self._scripts(looks, firsts)
        if known.ideographs:
            firsts = self._each(lambda n: upright_ideographs(looks, firsts[n], texts[n]), order)
        rows = self._each(lambda n: chances_of(looks, firsts[n], texts[n].likeness, known), order)
        return [
            _reading(look.box, chances, known)
            for look, chances in zip(firsts, with_habits(rows), strict=True)
        ]

    def _loaded(self) -> GeneralRecogniser:
        with self._loading:
            self._general = self._general or GeneralRecogniser(stock_model())
        return self._general

    def _look_ahead(self, looks: Looks, texts: Sequence[Textbox]) -> None:
        """The longest first: short rows are mostly Python, which the other thread would have to wait for."""
        self._loaded()
        for text in sorted(texts, key=lambda text: -text.box.width / text.box.height):
            if looks.are_needed:
                return
            look = upright(looks, text)
            if not self._is_given and may_want_an_opinion(look, text.likeness):
                looks.opinion(look)

    def _each(self, work: Callable[[int], Result], order: Sequence[int]) -> list[Result]:
        """By rising number. Each thread takes the next when it is free, without a future for every row."""
        numbers = iter(order)
        with ThreadPoolExecutor(self.threads) as pool:
            shares = ChainMap(*pool.map(lambda _: {n: work(n) for n in numbers}, range(self.threads)))
        return [shares[n] for n in sorted(order)]

    def _scripts(self, looks: Looks, firsts: Sequence[Look]) -> Scripts:
        """Our own recogniser only suspects ideographs. The stock one must read them."""
        strings = [
            look.string for look in firsts if look.chance > FAIRLY_SURE and IDEOGRAPH not in look.string
        ]
        suspects = [look for look in firsts if IDEOGRAPH in look.string]
        suspects = sorted(suspects, key=lambda look: -look.chance * look.string.count(IDEOGRAPH))[:4]
        for look in self._each(lambda n: looks.opinion(suspects[n]), range(len(suspects))):
            ideographs = "".join(filter(is_ideograph, look.string))
            strings += [ideographs] * (look.chance > (SURE_IDEOGRAPHS if len(ideographs) > 1 else SETTLED))
        return scripts_in(strings)


@lru_cache(maxsize=20_000)
def _with_digits(string: str) -> str:
    """Among digits, what looks like a digit is one; and among capitals, a lone 0 is an O."""
    string = re.sub(r"(?<=[A-Z]{2})0(?![\d.,/])|(?<![\d.,/])0(?=[A-Z]{2})", "O", string)
    return _NUMBER.sub(
        lambda found: found[0].translate(_DIGITS) if re.search(r"\d|^\.[OI]{2}", found[0]) else found[0],
        string,
    )


def _reading(row: Box, chances: Chances, scripts: Scripts) -> Reading:
    best, chance = first(chances)
    if not best or not chance:
        return Reading(row)
    (string, _), *others = (
        (spelt(_with_digits(with_plain_fractions(s)), scripts), p) for s, p in chances.items()
    )
    chance += sum(p for other, p in others if other == string)
    rivals = [
        (s, round(p / chance, 4)) for s, p in others if s not in ("", string) and p >= LEAST_RIVAL * chance
    ]
    return Reading(row, string, min(chance, 1.0), tuple(rivals[:MOST_RIVALS]), bool(FRACTION.search(best)))
