"""How hard one row is looked at. One that is not clear at once is turned over, stretched, and shown to the
other recogniser."""

from __future__ import annotations

import re
from dataclasses import replace

from cadconv.core.axis import is_readable
from cadconv.core.text import Textbox
from cadconv.networks.alphabet import IDEOGRAPH, is_ideograph
from cadconv.networks.recognisers import lettering_frames
from cadconv.text.chances import SHARED, Chances, combined, first, in_order, mean, of_views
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


def upright(looks: Looks, text: Textbox) -> Look:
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


def upright_ideographs(looks: Looks, look: Look, text: Textbox) -> Look:
    """To our own recogniser they look alike either way up."""
    if text.facing == 1 or not _may_be_ideographs(look, text):
        return look
    usual, over = looks.opinion(look), replace(look, box=look.box.turned_over())
    can_lose = usual.chance < MOST_BACKWARDS and len(usual.string) > 1
    return over if can_lose and MOST_BACKWARDS * looks.opinion(over).chance > usual.chance else look


def chances_of(looks: Looks, look: Look, likeness: float, scripts: Scripts) -> Chances:
    """What a row may say, from its first `look` and as many more as it is worth."""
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


def may_want_an_opinion(look: Look, likeness: float) -> bool:
    """By the first look alone, whether `chances_of` will ask for one."""
    string, chance = look.string, look.chance ** max(len(look.string) / 4, 1)
    is_row = likeness >= WORTH_AN_OPINION
    return not _is_plain(string, chance) and _wants_an_opinion(string, chance, is_row, Scripts())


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
