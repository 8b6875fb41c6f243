"""Which scripts a sheet is lettered in, and how a reading is spelt in them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from cadconv.core.plane import Array
from cadconv.networks.alphabet import AS_CYRILLIC, CYRILLIC, LATIN_TWINS, is_ideograph
from cadconv.networks.recognisers import Frames

FEWEST_LETTERS, LEAST_SHARE = 4, 0.12
"""Of the letters in words that only one script has, so many and this share show that Cyrillic is in use."""
FEWEST_IDEOGRAPHS = 3
LOOKALIKES = "uи nп mт bв gд kк rг hн wш 3З 6б YУ ØФ Mм"
FORGIVEN = 0.85
"""The share of a letter's chance that goes to its look-alike in the sheet's own script."""

_WORD = re.compile(r"[^\W\d_]+")
ONLY_CYRILLIC = re.compile(f"[{CYRILLIC}]")
ONLY_LATIN = re.compile(f"(?![{LATIN_TWINS}Ø])[A-Za-zÀ-ÖÙ-öù-ž]")


@dataclass(frozen=True)
class Scripts:
    """Latin letters are on every drawing."""

    cyrillic: bool = False
    ideographs: bool = False


def scripts_in(strings: Iterable[str]) -> Scripts:
    """From readings that are fairly sure."""
    text = " ".join(strings)
    words = [word for word in _WORD.findall(text) if len(word) > 2]
    cyrillic = sum(len(ONLY_CYRILLIC.findall(word)) for word in words if not ONLY_LATIN.search(word))
    latin = sum(len(ONLY_LATIN.findall(word)) for word in words)
    return Scripts(
        cyrillic >= max(FEWEST_LETTERS, LEAST_SHARE * (cyrillic + latin)),
        sum(map(is_ideograph, text)) >= FEWEST_IDEOGRAPHS,
    )


def within(frames: Frames, scripts: Scripts) -> Frames:
    """Without the characters of other scripts, whose chances go to their look-alikes or are left as doubt.

    On a Cyrillic sheet most of the chance of a small Latin letter goes to its look-alike too.
    """
    kept, sources, targets = _shares(frames.labels, scripts)
    probabilities = frames.probabilities * kept
    probabilities[:, targets] += FORGIVEN * frames.probabilities[:, sources]
    return Frames(frames.labels, probabilities)


@lru_cache(maxsize=4)
def _shares(labels: tuple[str, ...], scripts: Scripts) -> tuple[Array, Array, Array]:
    """The share of its chance that each label keeps; the labels that have a look-alike, and those."""
    kept = np.array([not _is_foreign(label, scripts) for label in labels], np.float32)
    sources, targets = [], []
    for latin, cyrillic in map(tuple, LOOKALIKES.split()):
        source, target = (latin, cyrillic) if scripts.cyrillic else (cyrillic, latin)
        if source in labels and target in labels and (source.islower() or not scripts.cyrillic):
            sources.append(labels.index(source))
            targets.append(labels.index(target))
    kept[sources] *= 1 - FORGIVEN
    return kept, np.array(sources, np.intp), np.array(targets, np.intp)


@cache
def _is_foreign(label: str, scripts: Scripts) -> bool:
    if is_ideograph(label):
        return not scripts.ideographs
    return "\u0400" <= label <= "\u04ff" and not scripts.cyrillic


def spelt(string: str, scripts: Scripts) -> str:
    """Letters that both scripts draw alike are Cyrillic in Russian words, and Latin in codes such as
    `M12`."""
    if not scripts.cyrillic:
        return string
    is_russian = bool(ONLY_CYRILLIC.search(string))

    def word(found: re.Match[str]) -> str:
        token = found[0]
        is_code = bool(re.search(r"\d", token)) or (len(token) < 3 and not is_russian)
        is_latin = ONLY_LATIN.search(token) or (is_code and not ONLY_CYRILLIC.search(token))
        return token if is_latin else token.translate(AS_CYRILLIC)

    return re.sub(r"\w+", word, string)
