"""Read rows. Each keeps its rival readings; one that is not clear at once is looked at in more ways."""

from __future__ import annotations

import re
from collections import ChainMap
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import compress
from pathlib import Path
from threading import Lock
from typing import TypeVar

import cv2

from cadconv.core.axis import is_readable, slant
from cadconv.core.plane import Box
from cadconv.core.scan import Scan
from cadconv.core.text import Textbox
from cadconv.networks.alphabet import FRACTION, IDEOGRAPH, is_ideograph, with_plain_fractions
from cadconv.networks.recognisers import GeneralRecogniser, lettering_frames, stock_model
from cadconv.raster.bands import meanwhile
from cadconv.text.chances import SHARED, Chances, combined, first, in_order, mean, of_views
from cadconv.text.decode import likeliest
from cadconv.text.habits import with_habits
from cadconv.text.looks import Look, Looks, by_length
from cadconv.text.scripts import Scripts, scripts_in, spelt, within
from cadconv.text.spelling import is_spelt_right

Result = TypeVar("Result")

AT_ONCE, SETTLED = 0.99, 0.93
"""From the first probability on a row is looked at once; from the second, by our own recogniser alone."""
OTHER_VIEWS = (1.15, 0.08, 0.05), (0.92, -0.05, 0.2)
"""Each a stretch, and by how many heights the box grows up and down, and at its ends."""
WORTH_A_LOOK, WORTH_AN_OPINION = 0.3, 0.7
"""What looks less like a row than the second gets no second opinion, and a second look only if it reads
with the first probability."""
HOPELESS = 0.08
"""What the segmenter has not marked is given up if its first look has less than this probability."""
BACKWARDS, MOST_BACKWARDS = 0.1, 0.7
"""The odds that a row reads from the top or the left of the sheet: at first, and at most once it is seen."""
FAIRLY_SURE, SURE_IDEOGRAPHS = 0.4, 0.75
"""From these probabilities on a row bears witness to its script. A blotted fraction reads as an ideograph."""
READS_WELL, ACROSS = 0.8, 0.5
"""A marked row whose first look has this probability is not tried this many radians off its own way."""
PROSE = 36
"""A row of so many characters that is settled at a glance is not worth the long time of another look."""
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

    def worth_reading(self, seen: Looks, texts: Sequence[Textbox]) -> list[Textbox]:
        """Without those that run across the strokes of a marked row that reads well its own way."""
        seen.are_needed = True
        row_of = {stroke: text for text in texts if text.likeness for stroke in text.strokes}

        def is_worth_it(text: Textbox) -> bool:
            row = None if text.likeness or not text.strokes else row_of.get(text.strokes[0])
            if not row or slant(text.box.angle, row.box.angle) < ACROSS or {*text.strokes} - {*row.strokes}:
                return True
            return _upright(seen, row).chance < READS_WELL

        return list(compress(texts, self._each(lambda n: is_worth_it(texts[n]), range(len(texts)))))

    def read(self, seen: Looks, texts: Sequence[Textbox], scripts: Scripts | None = None) -> list[Reading]:
        """Without `scripts` the texts are taken to be the whole sheet's, and show its scripts."""
        order = sorted(range(len(texts)), key=lambda n: -texts[n].box.width)
        firsts = self._each(lambda n: _upright(seen, texts[n]), order)
        if self._is_given:
            return [_reading(look.box, mean([likeliest(look.frames)]), Scripts()) for look in firsts]
        known = scripts or self._scripts(seen, firsts)
        if known.ideographs:
            firsts = self._each(lambda n: _upright_ideographs(seen, firsts[n], texts[n]), order)
        rows = self._each(lambda n: _chances(seen, firsts[n], texts[n].likeness, known), order)
        return [
            _reading(look.box, chances, known)
            for look, chances in zip(firsts, with_habits(rows), strict=True)
        ]

    def _loaded(self) -> GeneralRecogniser:
        with self._loading:
            self._general = self._general or GeneralRecogniser(stock_model())
        return self._general

    def _look_ahead(self, looks: Looks, texts: Sequence[Textbox]) -> None:
        """Only where a network runs long does this thread leave the interpreter to the other."""
        self._loaded()
        for text in sorted(texts, key=lambda text: -text.box.width / text.box.height):
            if looks.are_needed:
                return
            look = _upright(looks, text)
            chance, is_row = look.chance ** max(len(look.string) / 4, 1), text.likeness >= WORTH_AN_OPINION
            is_open = not (self._is_given or _is_plain(look.string, chance))
            if is_open and _wants_an_opinion(look.string, chance, is_row, Scripts()):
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


def _upright(looks: Looks, text: Textbox) -> Look:
    """A text whose `facing` is 1 is not turned over."""
    row = text.box
    if text.facing == 1:
        return looks.first(row)
    usual, backwards = (row, row.turned_over()) if is_readable(row.angle) else (row.turned_over(), row)
    look = looks.first(usual)
    seen = ((1 + text.facing) / (1 - text.facing)) ** (0.5 if backwards is row else 0)
    against = min(BACKWARDS * seen, MOST_BACKWARDS * (2 if len(look.string) > 2 else 1))
    if look.chance**2 >= against or not text.likeness or _may_be_ideographs(look, text):
        return look
    other = looks.first(backwards)
    return other if against * other.chance**2 > look.chance**2 else look


def _upright_ideographs(looks: Looks, look: Look, text: Textbox) -> Look:
    """To our own recogniser they look alike either way up."""
    if text.facing == 1 or not _may_be_ideographs(look, text):
        return look
    usual, over = looks.opinion(look), replace(look, box=look.box.turned_over())
    can_lose = usual.chance < MOST_BACKWARDS and len(usual.string) > 1
    return over if can_lose and MOST_BACKWARDS * looks.opinion(over).chance > usual.chance else look


def _chances(looks: Looks, look: Look, likeness: float, scripts: Scripts) -> Chances:
    is_row = likeness >= WORTH_AN_OPINION
    promise = look.chance ** (1 if is_row or len(look.string) > 1 else 2)  # any scrap reads as one sign
    if not likeness and promise < HOPELESS and (IDEOGRAPH not in look.string or not scripts.ideographs):
        return in_order({})
    row, views = look.box, of_views([look.frames], scripts)
    best, chance = first(chances := mean(views))
    if _is_plain(best, chance):
        return chances
    if chance < AT_ONCE and IDEOGRAPH not in best and (is_row or promise > WORTH_A_LOOK):
        others = [
            lettering_frames(looks.scan, row.grown(ends * row.height, sides * row.height), stretch)
            for stretch, sides, ends in OTHER_VIEWS
        ]
        best, chance = first(chances := mean(views + of_views(others, scripts)))
    if _wants_an_opinion(best, chance, is_row, scripts) and (likeness or IDEOGRAPH in look.string):
        general = within(looks.opinion(look).frames, scripts)
        opinions = mean(of_views([general], scripts))
        if IDEOGRAPH in best or any(map(is_ideograph, first(opinions)[0])):
            return opinions
        if SHARED.fullmatch(best):
            chances = combined(chances, within(look.frames, scripts), opinions, general)
    return in_order({string: chance for string, chance in chances.items() if IDEOGRAPH not in string})


def _is_plain(string: str, chance: float) -> bool:
    """Whether it is prose or known words, and settled at a glance."""
    is_words = len(string) >= PROSE or (string.isupper() and is_spelt_right(string))
    return is_words and by_length(string, chance) > SETTLED and IDEOGRAPH not in string


def _may_be_ideographs(look: Look, text: Textbox) -> bool:
    return IDEOGRAPH in look.string and bool(text.likeness) and look.chance > WORTH_A_LOOK


def _wants_an_opinion(string: str, chance: float, is_row: bool, scripts: Scripts) -> bool:
    """The stock recogniser knows ideographs, and knows words and their case from real print."""
    if IDEOGRAPH in string or (scripts.ideographs and string and chance < SETTLED):
        return True
    has_word = re.search(r"[^\W\d]{2}", string)
    if not is_row or len(string) < 2 or not SHARED.fullmatch(string) or (has_word and scripts.cyrillic):
        return False
    return chance < SETTLED or bool(has_word and not string.isupper())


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
