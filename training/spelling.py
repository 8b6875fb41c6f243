"""Count runs of letters in the generator's word lists, and write the tables that `text/spelling.py` reads.

usage: python -m training.spelling
"""

from __future__ import annotations

import io
import subprocess
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cadconv.atomic import write_atomic
from cadconv.core.plane import Array
from cadconv.text.spelling import LETTERS, ORDER, SHORTEST_KNOWN, STEPS, TABLES, bits_of, numbered
from training.generator.wording import DICTIONARIES, words

SHARES = {
    "latin": {("en", False): 0.3, ("en", True): 0.5, ("eu", False): 0.03, ("eu", True): 0.17},
    "cyrillic": {("ru", False): 0.3, ("ru", True): 0.7},
}
"""Of each language's glossary and its ordinary words in a script's counts."""
WORDS, SMOOTHING = 100_000, 12.0
"""The counts are as of so many words, and a run that was seen this often counts as much as a shorter one."""


RUSSIAN = "/usr/share/hunspell/ru_RU"
BITS = 10_000_000
"""Of the dictionary. It then takes three strings in a hundred for words that are none."""


def dictionary() -> Array:
    """English and every form of Russian words, whose lists have permissive licences, and our glossaries."""
    forms = subprocess.run(["unmunch", f"{RUSSIAN}.dic", f"{RUSSIAN}.aff"], capture_output=True, check=True)
    english = Path(DICTIONARIES["en"][0]).read_text("utf8").split()
    lists = {
        "latin": [*filter(str.islower, english), *words("en", False), *words("eu", False)],
        "cyrillic": [*forms.stdout.decode().split(), *words("ru", False)],
    }
    bits = np.zeros(BITS, bool)
    for script, listed in lists.items():
        for word in (word for word in listed if word.isalpha() and len(word) >= SHORTEST_KNOWN):
            bits[bits_of(word, script, BITS)] = True
    return np.packbits(bits)


def table(script: str, shares: Mapping[tuple[str, bool], float]) -> Array:
    counts = np.zeros((len(LETTERS[script]),) * ORDER)
    for source, share in shares.items():
        places = [n for word in words(*source) for n in (*[0] * (ORDER - 1), *numbered(word, script), 0)]
        runs = sliding_window_view(np.array(places), ORDER)
        runs = runs[(runs[:, -2:] > 0).any(axis=1)]
        np.add.at(counts, tuple(runs.T), share * WORDS / len(words(*source)))
    chances = np.full(len(counts), 1 / len(counts))
    for dropped in reversed(range(ORDER)):
        seen = counts.sum(axis=tuple(range(dropped)))
        chances = (seen + SMOOTHING * chances) / (seen.sum(axis=-1, keepdims=True) + SMOOTHING)
    return np.rint(-STEPS * np.log(chances)).clip(0, 8 * STEPS).astype(np.uint8)


if __name__ == "__main__":
    tables = {script: table(script, shares) for script, shares in SHARES.items()}
    np.savez_compressed(packed := io.BytesIO(), allow_pickle=False, dictionary=dictionary(), **tables)
    write_atomic(TABLES, packed.getvalue(), force=True)
