"""How much a reading looks like words, by the frequencies of runs of four letters in each script, and by a
dictionary.

It only tips the balance between readings that the ink supports, and leaves well-formed numbers and short
codes alone.
"""

from __future__ import annotations

import math
import re
import struct
import unicodedata
from functools import cache, lru_cache
from hashlib import blake2b
from pathlib import Path

import numpy as np

from cadconv.core.plane import Array
from cadconv.networks.alphabet import AS_CYRILLIC, FRACTION, PLAIN_DIGITS
from cadconv.text.decode import Steering
from cadconv.text.scripts import ONLY_CYRILLIC, ONLY_LATIN, Scripts

TABLES = Path(__file__).with_name("spelling.npz")
LETTERS = {"latin": " abcdefghijklmnopqrstuvwxyz", "cyrillic": " абвгдежзийклмнопрстуфхцчшщъыьэюя"}
ORDER, STEPS = 4, 4
"""A table gives a letter's probability after the three before it, in so many steps to a unit of the
logarithm."""
USUAL = 1 / 12
"""A letter of this probability neither gains nor costs."""
SAY = 0.5
"""The power with which spelling counts beside the ink."""
GAINS = 0.25, 1.3
"""The least and the most odds that one letter gives a prefix in a search."""
LONGEST_ABBREVIATION = 4
"""So few capitals are often no word, and spelling has half its say."""
KNOWN, SHORTEST_KNOWN = 50.0, 4
"""The odds of a word that is in the dictionary, if it has so many letters."""
PROBES = 5
"""The dictionary is a Bloom filter, in which each word sets this many bits."""
MIXED_SCRIPTS, LATIN_WORD, MIXED_CASE, DIGIT_WITHIN = 0.002, 0.05, 0.1, 0.2
"""The odds of a word with letters of both scripts, of one in small Latin letters on a Cyrillic sheet, of a
capital after a small letter, and of a lone digit against a word's small letters."""
BARE_ZERO, ODD_FRACTION = 0.1, 0.01
"""The odds of a number that starts with a 0 and no point, and of a stacked fraction that no rule has."""
_BARE_ZERO = re.compile(r"(?:(?<![\w.,/:-])|(?<=\d[xX]))0\d")
_MIXED_CASE = re.compile("[a-zа-я]{2}[A-ZА-Я]")
_LATIN_PLACES = bytes(max(LETTERS["latin"].find(chr(code)), 0) for code in range(256))
_WORD = re.compile(r"[^\W\d_Ø⁰¹²³⁴-⁹₀-₉\u2e80-\uffff]{2,}")
_DIGIT_WITHIN = re.compile(r"[a-wа-я]{2}\d[^\W\d]|(?<![\d.,])\d[a-lа-я][a-wа-я]{2}")


@cache
def _tables() -> dict[str, Array]:
    with np.load(TABLES) as stored:
        return dict(stored)


@cache
def _table(name: str) -> bytes:
    return _tables()[name].tobytes()


def numbered(word: str, script: str) -> bytes:
    """Its letters' places in `LETTERS`, without case or accents."""
    if word.isascii() and script == "latin":
        return word.lower().encode().translate(_LATIN_PLACES).replace(b"\0", b"")
    if script == "latin":
        plain = unicodedata.normalize("NFD", word.lower().replace("ß", "ss"))
    else:
        plain = word.translate(AS_CYRILLIC).lower().replace("ё", "е")
    return bytes(place for char in plain if (place := LETTERS[script].find(char)) > 0)


def bits_of(word: str, script: str, size: int) -> list[int]:
    """Those that stand for it in a dictionary of so many."""
    digest = blake2b(numbered(word, script), digest_size=4 * PROBES, person=script.encode()).digest()
    return [number % size for number in struct.unpack(f">{PROBES}I", digest)]


def _is_known(word: str, script: str) -> bool:
    packed = _table("dictionary")
    return all(packed[bit >> 3] >> (7 - bit % 8) & 1 for bit in bits_of(word, script, 8 * len(packed)))


def _likeness(word: str, script: str, is_whole: bool) -> float:
    places, table, letters = numbered(word, script) + bytes(is_whole), _table(script), len(LETTERS[script])
    run = steps = 0
    for place in places:
        run = (run * letters + place) % len(table)
        steps += table[run]
    count = len(places)
    return min(max(-steps / STEPS - count * math.log(USUAL), -2 - 0.8 * count), 0.3 * count)


@lru_cache(maxsize=50_000)
def _word_odds(word: str, has_cyrillic: bool, is_whole: bool) -> float:
    is_latin, is_cyrillic = bool(ONLY_LATIN.search(word)), bool(ONLY_CYRILLIC.search(word))
    result = MIXED_CASE if _MIXED_CASE.search(word) else 1.0
    if is_latin and is_cyrillic:
        return result * MIXED_SCRIPTS * math.exp(-0.3 * len(word))
    if is_latin and has_cyrillic and (len(word) > 2 or not word.isupper()):
        result *= LATIN_WORD ** (0.5 if word.isupper() else 1)
    script = "cyrillic" if has_cyrillic and not is_latin else "latin"
    result *= KNOWN if len(word) >= SHORTEST_KNOWN and _is_known(word, script) else 1
    say = SAY / 2 if word.isupper() and len(word) <= LONGEST_ABBREVIATION else SAY
    return result * math.exp(say * _likeness(word, script, is_whole)) if len(word) > 2 else result


def odds(string: str, scripts: Scripts) -> float:
    """Against a string without words."""
    if " " not in string:
        return _token_odds(string, scripts.cyrillic)
    return math.prod([_token_odds(token, scripts.cyrillic) for token in string.split()])


@lru_cache(maxsize=4)
def steering(labels: tuple[str, ...], scripts: Scripts) -> Steering:
    """Only the letters' frequencies in the sheet's script, which is enough to keep words in the beam."""
    script = "cyrillic" if scripts.cyrillic else "latin"
    return Steering(np.array([_place(label, script) for label in labels], np.int64), _gains(script))


@cache
def _place(label: str, script: str) -> int:
    return (numbered(label, script) or b"\0")[0]


@cache
def _gains(script: str) -> Array:
    by_step = np.clip((np.exp(-np.arange(256) / STEPS) / USUAL) ** SAY, *GAINS).astype(np.float32)
    gains = by_step[_tables()[script]].reshape(-1, len(LETTERS[script]))
    gains[0] = 1  # before any letter
    return gains


@lru_cache(maxsize=50_000)
def _token_odds(token: str, has_cyrillic: bool) -> float:
    result = DIGIT_WITHIN ** len(_DIGIT_WITHIN.findall(token)) * BARE_ZERO ** len(_BARE_ZERO.findall(token))
    for fraction in FRACTION.finditer(token):
        over, under = (int(part.translate(PLAIN_DIGITS)) for part in fraction.groups())
        result *= 1 if over < under and over % 2 and under in (2, 3, 4, 8, 16, 32, 64) else ODD_FRACTION
    for word in _WORD.finditer(token):
        is_cut_short = token.startswith(".", word.end())
        result *= _word_odds(word[0], has_cyrillic, not is_cut_short)
    return result


def is_spelt_right(string: str) -> bool:
    """Whether it is all Latin words of the dictionary, and short ones."""
    words = [word for word in _WORD.findall(string) if len(word) >= SHORTEST_KNOWN]
    return bool(words) and not re.search(r"\d", string) and all(_is_known(word, "latin") for word in words)
