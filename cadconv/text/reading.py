"""Read rows. Each keeps its rival readings; one that is not clear at once is looked at in more ways."""

from __future__ import annotations

import re
from collections import ChainMap
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TypeVar

import cv2

from cadconv.core.axis import is_readable
from cadconv.core.plane import Box
from cadconv.core.scan import Scan
from cadconv.core.text import Textbox
from cadconv.networks.alphabet import FRACTION, IDEOGRAPH, is_ideograph, with_plain_fractions
from cadconv.networks.recognisers import Frames, GeneralRecogniser, lettering_frames, stock_model
from cadconv.text.chances import SHARED, Chances, combined, first, in_order, mean, of_views
from cadconv.text.decode import likeliest
from cadconv.text.habits import with_habits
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
PROSE = 36
"""A row of so many characters that is settled at a glance is not worth the long time of another look."""
GLANCE = 4
"""The width of a search that only wants the best string."""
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


@dataclass(frozen=True)
class Look:
    """The first look at a row, the way up that it reads best."""

    box: Box
    frames: Frames
    string: str
    """The likeliest that is not empty."""
    chance: float
    """For every four characters."""
    general: Look | None = None
    """What the stock recogniser sees, where it has been asked already."""


class Reader:
    """With a `model`, that alone reads. Else our own recogniser does, with the stock one to help it."""

    def __init__(self, model: Path | None = None, threads: int | None = None) -> None:
        self._given = GeneralRecogniser(Path(model)) if model else None
        self.threads = threads or cv2.getNumThreads()

    def load(self) -> GeneralRecogniser:
        """The model that is slow to load, which another thread may do while rows are looked for."""
        return self._given or self._stock

    @cached_property
    def _stock(self) -> GeneralRecogniser:
        return GeneralRecogniser(stock_model())

    def read(self, scan: Scan, texts: Sequence[Textbox], scripts: Scripts | None = None) -> list[Reading]:
        """Without `scripts` the texts are taken to be the whole sheet's, and show its scripts."""
        longest_first = sorted(range(len(texts)), key=lambda n: -texts[n].box.width)
        looks = self._each(lambda n: self._upright(scan, texts[n]), longest_first)
        if self._given:
            return [_reading(look.box, mean([likeliest(look.frames)]), Scripts()) for look in looks]
        if not scripts:
            looks = self._with_suspects_read(scan, looks)
        known = scripts or _scripts(looks)
        if known.ideographs:
            looks = self._each(lambda n: self._upright_ideographs(scan, looks[n], texts[n]), longest_first)
        rows = self._each(lambda n: self._chances(scan, looks[n], texts[n].likeness, known), longest_first)
        return [
            _reading(look.box, chances, known) for look, chances in zip(looks, with_habits(rows), strict=True)
        ]

    def _each(self, work: Callable[[int], Result], order: Sequence[int]) -> list[Result]:
        """By rising number. Each thread takes the next when it is free, without a future for every row."""
        numbers = iter(order)
        with ThreadPoolExecutor(self.threads) as pool:
            shares = ChainMap(*pool.map(lambda _: {n: work(n) for n in numbers}, range(self.threads)))
        return [shares[n] for n in sorted(order)]

    def _upright(self, scan: Scan, text: Textbox) -> Look:
        """A text whose `facing` is 1 is not turned over."""
        recognise, row = self._given.frames if self._given else lettering_frames, text.box
        if text.facing == 1:
            return _look(row, recognise(scan, row))
        usual, backwards = (row, row.turned_over()) if is_readable(row.angle) else (row.turned_over(), row)
        look = _look(usual, recognise(scan, usual))
        seen = ((1 + text.facing) / (1 - text.facing)) ** (0.5 if backwards is row else 0)
        against = min(BACKWARDS * seen, MOST_BACKWARDS * (2 if len(look.string) > 2 else 1))
        if look.chance**2 >= against or not text.likeness or _may_be_ideographs(look, text):
            return look
        other = _look(backwards, recognise(scan, backwards))
        return other if against * other.chance**2 > look.chance**2 else look

    def _upright_ideographs(self, scan: Scan, look: Look, text: Textbox) -> Look:
        """To our own recogniser they look alike either way up."""
        if text.facing == 1 or not _may_be_ideographs(look, text):
            return look
        usual = self._opinion(scan, look)
        if usual.chance < MOST_BACKWARDS and len(usual.string) > 1:  # else the other way up cannot win
            over = self._opinion(scan, replace(look, box=look.box.turned_over(), general=None))
            usual = over if MOST_BACKWARDS * over.chance > usual.chance else usual
        return replace(look, box=usual.box, general=usual)

    def _with_suspects_read(self, scan: Scan, looks: Sequence[Look]) -> list[Look]:
        """Our own recogniser only suspects ideographs. The stock one must read them."""
        suspects = [n for n, look in enumerate(looks) if IDEOGRAPH in look.string]
        suspects = sorted(suspects, key=lambda n: -looks[n].chance * looks[n].string.count(IDEOGRAPH))[:4]
        return self._each(
            lambda n: replace(looks[n], general=self._opinion(scan, looks[n])) if n in suspects else looks[n],
            range(len(looks)),
        )

    def _opinion(self, scan: Scan, look: Look) -> Look:
        return look.general or _look(look.box, self._stock.frames(scan, look.box, look.string))

    def _chances(self, scan: Scan, look: Look, likeness: float, scripts: Scripts) -> Chances:
        is_row = likeness >= WORTH_AN_OPINION
        promise = look.chance ** (1 if is_row or len(look.string) > 1 else 2)  # any scrap reads as one sign
        if not likeness and promise < HOPELESS and (IDEOGRAPH not in look.string or not scripts.ideographs):
            return in_order({})
        row, views = look.box, of_views([look.frames], scripts)
        best, chance = first(chances := mean(views))
        is_plain = len(best) >= PROSE or (best.isupper() and is_spelt_right(best))
        if is_plain and _by_length(best, chance) > SETTLED and IDEOGRAPH not in best:
            return chances
        if chance < AT_ONCE and IDEOGRAPH not in best and (is_row or promise > WORTH_A_LOOK):
            others = [
                lettering_frames(scan, row.grown(ends * row.height, sides * row.height), stretch)
                for stretch, sides, ends in OTHER_VIEWS
            ]
            best, chance = first(chances := mean(views + of_views(others, scripts)))
        if _wants_an_opinion(best, chance, is_row, scripts) and (likeness or IDEOGRAPH in look.string):
            general = within(self._opinion(scan, look).frames, scripts)
            opinions = mean(of_views([general], scripts))
            if IDEOGRAPH in best or any(map(is_ideograph, first(opinions)[0])):
                return opinions
            if SHARED.fullmatch(best):
                chances = combined(chances, within(look.frames, scripts), opinions, general)
        return in_order({string: chance for string, chance in chances.items() if IDEOGRAPH not in string})


def _scripts(looks: Sequence[Look]) -> Scripts:
    strings = [look.string for look in looks if look.chance > FAIRLY_SURE and IDEOGRAPH not in look.string]
    for look in filter(None, (look.general for look in looks)):
        ideographs = "".join(filter(is_ideograph, look.string))
        strings += [ideographs] * (look.chance > (SURE_IDEOGRAPHS if len(ideographs) > 1 else SETTLED))
    return scripts_in(strings)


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


def _by_length(string: str, chance: float) -> float:
    """For every four characters, so that long and short rows compare."""
    return float(chance ** (1 / max(len(string) / 4, 1)))


def _look(box: Box, frames: Frames) -> Look:
    string, chance = next(
        ((s, p) for s, p in likeliest(frames, width=GLANCE).items() if s.strip()), ("", 0.0)
    )
    return Look(box, frames, string, _by_length(string, chance))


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
