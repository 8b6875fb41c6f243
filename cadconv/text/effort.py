"""How hard a row is looked at. One that is not clear at once is turned over, stretched, and shown to the
other recogniser."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from cadconv.core.axis import is_readable
from cadconv.core.plane import Box
from cadconv.core.scan import Scan
from cadconv.core.text import Textbox
from cadconv.networks.alphabet import IDEOGRAPH, is_ideograph
from cadconv.networks.recognisers import Frames, lettering_frames
from cadconv.text.chances import SHARED, Chances, combined, first, in_order, mean, of_views
from cadconv.text.crew import Task
from cadconv.text.looks import Look, Looks, by_length
from cadconv.text.scripts import Scripts, within
from cadconv.text.spelling import is_spelt_right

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
PROSE = 36
"""A row of so many characters that is settled at a glance is not worth the long time of another look."""


def first_looks(looks: Looks, texts: Sequence[Textbox]) -> list[Look]:
    """Each turned the way that it reads."""
    order = _longest_first(texts)
    with looks.crew:
        looks.crew.offer([looks.first_task(_usual_way(texts[n])) for n in order])
        found = {n: upright(looks, texts[n]) for n in reversed(order)}
    return [found[n] for n in range(len(texts))]


def upright_ideographs(looks: Looks, firsts: Sequence[Look], texts: Sequence[Textbox]) -> list[Look]:
    """To our own recogniser they look alike either way up."""
    rows = list(zip(firsts, texts, strict=True))
    with looks.crew:
        looks.crew.offer(
            [looks.opinion_task(look) for look, text in rows if _may_be_ideographs(look, text)][::-1]
        )
        return [_by_opinion(looks, look, text) for look, text in rows]


def chances_of(
    looks: Looks, firsts: Sequence[Look], texts: Sequence[Textbox], scripts: Scripts
) -> list[Chances]:
    """What each row may say."""
    studies = {n: _Study(looks, firsts[n], texts[n].likeness, scripts) for n in _longest_first(texts)}
    with looks.crew:
        looks.crew.offer([view for study in studies.values() for view in study.glance()])
        for study in reversed(studies.values()):
            study.look_again()
        found = {n: study.chances() for n, study in studies.items()}
    return [found[n] for n in range(len(texts))]


def _longest_first(texts: Sequence[Textbox]) -> list[int]:
    """As the crew takes them. This thread starts from the other end: short rows are mostly Python."""
    return sorted(range(len(texts)), key=lambda n: -texts[n].box.width)


def _usual_way(text: Textbox) -> Box:
    return text.box if text.facing == 1 or is_readable(text.box.angle) else text.box.turned_over()


def upright(looks: Looks, text: Textbox) -> Look:
    """A text whose `facing` is 1 is not turned over."""
    row, look = text.box, looks.first(_usual_way(text))
    if text.facing == 1:
        return look
    backwards = row.turned_over() if is_readable(row.angle) else row
    seen = ((1 + text.facing) / (1 - text.facing)) ** (0.5 if backwards is row else 0)
    against = min(BACKWARDS * seen, MOST_BACKWARDS * (2 if len(look.string) > 2 else 1))
    if look.chance**2 >= against or not text.likeness or _may_be_ideographs(look, text):
        return look
    other = looks.first(backwards)
    return other if against * other.chance**2 > look.chance**2 else look


def _by_opinion(looks: Looks, look: Look, text: Textbox) -> Look:
    if text.facing == 1 or not _may_be_ideographs(look, text):
        return look
    usual, over = looks.opinion(look), replace(look, box=look.box.turned_over())
    can_lose = usual.chance < MOST_BACKWARDS and len(usual.string) > 1
    return over if can_lose and MOST_BACKWARDS * looks.opinion(over).chance > usual.chance else look


class _Study:
    """What a row may say, from its first `look` and as many more as it is worth.

    It goes in three steps, and between them the crew may take the looks that the next one needs.
    """

    def __init__(self, looks: Looks, look: Look, likeness: float, scripts: Scripts) -> None:
        self._looks, self._look, self._likeness, self._scripts = looks, look, likeness, scripts
        self._others: list[Task[Frames]] = []
        self._chances, self._is_open = in_order({}), False

    def glance(self) -> list[Task[Frames]]:
        """Returns the other views that it wants."""
        look, scripts, is_row = self._look, self._scripts, self._likeness >= WORTH_AN_OPINION
        promise = look.chance ** (1 if is_row or len(look.string) > 1 else 2)  # any scrap reads as one sign
        has_ideographs = IDEOGRAPH in look.string and scripts.ideographs
        if not self._likeness and promise < HOPELESS and not has_ideographs:
            return []
        self._chances = mean([self._looks.spelt(look, scripts)])
        best, chance = first(self._chances)
        if _is_plain(best, chance) or (_is_mostly_ideographs(look.string) and not scripts.ideographs):
            return []
        if chance < AT_ONCE and IDEOGRAPH not in best and (is_row or promise > WORTH_A_LOOK):
            self._others = [Task(partial(_view, self._looks.scan, look.box, *each)) for each in OTHER_VIEWS]
        self._is_open = True
        self._ask(best, _at_best(chance) if self._others else chance)
        return self._others

    def look_again(self) -> None:
        if self._others:
            others = of_views([*map(self._looks.crew.result, self._others)], self._scripts)
            self._others, self._chances = [], mean([self._looks.spelt(self._look, self._scripts), *others])
            self._ask(*first(self._chances))

    def chances(self) -> Chances:
        look, scripts, chances = self._look, self._scripts, self._chances
        best, chance = first(chances)
        if not self._is_open:
            return chances
        if self._wants_an_opinion(best, chance):
            general = within(self._looks.opinion(look).frames, scripts)
            opinions = mean(of_views([general], scripts))
            if IDEOGRAPH in best or any(map(is_ideograph, first(opinions)[0])):
                return opinions
            if SHARED.fullmatch(best):
                chances = combined(chances, within(look.frames, scripts), opinions, general)
        return in_order({string: chance for string, chance in chances.items() if IDEOGRAPH not in string})

    def _ask(self, string: str, chance: float) -> None:
        if self._wants_an_opinion(string, chance):
            self._looks.crew.offer([self._looks.opinion_task(self._look)])

    def _wants_an_opinion(self, string: str, chance: float) -> bool:
        is_wanted = _wants_an_opinion(string, chance, self._likeness >= WORTH_AN_OPINION, self._scripts)
        return is_wanted and bool(self._likeness or IDEOGRAPH in self._look.string)


def _view(scan: Scan, row: Box, stretch: float, sides: float, ends: float) -> Frames:
    return lettering_frames(scan, row.grown(ends * row.height, sides * row.height), stretch)


def _at_best(chance: float) -> float:
    """The mean with the other views, if those are certain."""
    return (chance + len(OTHER_VIEWS)) / (1 + len(OTHER_VIEWS))


def look_ahead(looks: Looks, text: Textbox) -> None:
    """Take the first look, and the opinion if it is sure to be wanted on a sheet in Latin letters."""
    look, is_row = upright(looks, text), text.likeness >= WORTH_AN_OPINION
    if IDEOGRAPH in look.string:  # it may be a blot, so it comes after all the others
        looks.crew.offer([looks.opinion_task(look)])
    elif _wants_an_opinion(look.string, 0.0, is_row, Scripts()):
        best, chance = first(mean([looks.spelt(look, Scripts())]))
        if not _is_plain(best, chance) and _wants_an_opinion(best, _at_best(chance), is_row, Scripts()):
            looks.opinion(look)


def _is_plain(string: str, chance: float) -> bool:
    """Whether it is prose or known words, and settled at a glance."""
    is_words = len(string) >= PROSE or (string.isupper() and is_spelt_right(string))
    return is_words and by_length(string, chance) > SETTLED and IDEOGRAPH not in string


def _is_mostly_ideographs(string: str) -> bool:
    """On a sheet that has none, it is print that has run into blots, which neither recogniser reads."""
    return string.count(IDEOGRAPH) > max(len(string) / 2, 2)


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
