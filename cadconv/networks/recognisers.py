"""The recognisers: the picture of a row in, the probabilities of characters along it out."""

from __future__ import annotations

import math
import unicodedata
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cadconv.core.plane import Array, Box
from cadconv.core.scan import Scan
from cadconv.errors import OptionError
from cadconv.networks.alphabet import ALPHABET, IDEOGRAPH
from cadconv.networks.crop import GENERAL_ROWS, as_colour, columns_for, crop, frame_of
from cadconv.networks.runtime import load, own
from cadconv.networks.stock import stock_session

BLANK = ""
"""What a recogniser says between characters."""
MARGINS, AROUND_LETTERS = (0.25, 0.27), (0.2, 0.37)
"""Of its picture, at the ends and above and below, in the row's heights: as a rule, and for a row whose
letters have been counted. With less at the ends it would not see a 1 that the row has missed."""
FEWEST_LETTERS, LETTER_WIDTH = 4, 0.32
"""From the first number on, each letter gets the second share of the picture's height for its width. Time
follows the width, and it reads narrow letters as well as broad ones."""
NARROWEST, FOR_IDEOGRAPHS, WIDEST = 0.45, 0.72, 0.85
"""The shares of its true width that the picture is squeezed to."""
LEAST_PEAK = 3e-4
"""A character that is nowhere in a row this likely is dropped; a general alphabet has thousands."""
SPELLINGS = {
    "Ø": "Øø⌀∅φΦϕ⊘",
    "°": "°º˚",
    "-": "-−–—―‐",
    "'": "'′’‘´`",
    '"': '"″“”',
    "×": "×✕╳",
    "~": "~∼〜",
    **{latin: latin + greek for latin, greek in zip("ABEZHIKMNOPTYXo", "ΑΒΕΖΗΙΚΜΝΟΡΤΥΧο", strict=True)},
}
"""Characters that a pen draws alike share their probability, under the spelling that drawings use."""
_SPELLING_OF = {variant: plain for plain, variants in SPELLINGS.items() for variant in variants}
_OWN_LABELS = BLANK, *ALPHABET


@dataclass(frozen=True, eq=False)
class Frames:
    """What a recogniser sees in equal slices of a picture, from left to right."""

    labels: tuple[str, ...]
    """The first is `BLANK`."""
    probabilities: Array
    """(slices, labels)."""


def lettering_frames(scan: Scan, row: Box, stretch: float = 1.0) -> Frames:
    """By our own recogniser of drawing lettering."""
    frame = frame_of(row)
    picture = crop(scan.lettering, scan.sheet_to_image, frame, columns_for(frame, stretch))
    logs = own("recogniser").run(None, {"darkness": picture[None, None].astype(np.float32) / 255})[0][0]
    return Frames(_OWN_LABELS, np.exp(logs))


def plain(character: str) -> str:
    """The spelling of a character that drawings use."""
    if character in _SPELLING_OF:
        return _SPELLING_OF[character]
    is_wide_form = "！" <= character <= "～" or character.isspace()
    return unicodedata.normalize("NFKC", character) if is_wide_form else character


def _view(row: Box, guess: str) -> tuple[Box, float]:
    """What the general recogniser is shown of a row, and that picture's width over its height. A guess may
    have one sign for many ideographs, so it tells nothing of their number."""
    is_counted = len(guess) >= FEWEST_LETTERS and IDEOGRAPH not in guess
    frame = row.grown(*np.multiply(AROUND_LETTERS if is_counted else MARGINS, row.height))
    length = frame.width / frame.height
    if is_counted:
        return frame, min(max(LETTER_WIDTH * (len(guess) + 1), NARROWEST * length), WIDEST * length)
    return frame, length * (FOR_IDEOGRAPHS if IDEOGRAPH in guess else WIDEST)


class GeneralRecogniser:
    """A PP-OCR model. The stock one knows Chinese, Japanese and print, and no fractions or Cyrillic."""

    def __init__(self, path: Path | None = None) -> None:
        """Without a `path` it is the stock one."""
        advice = "give --ocr-model a PP-OCR recognition model in ONNX form, with its alphabet in the metadata"
        slower = ["MatmulTransposeFusion"]  # for the last layer, in floating point
        self._session = load(path, advice, slower) if path else stock_session()
        picture, result = self._session.get_inputs()[0], self._session.get_outputs()[0]
        alphabet = self._session.get_modelmeta().custom_metadata_map.get("character", "").rstrip("\n")
        labels = [BLANK, *alphabet.split("\n"), " "]
        fits = len(picture.shape) == 4 and len(result.shape) == 3
        if not (alphabet and fits) or (isinstance(result.shape[2], int) and result.shape[2] > len(labels)):
            raise OptionError(f"{path}: not a text recogniser; {advice}")
        self._input, self._labels = picture.name, labels
        self._rows: int = picture.shape[2] if isinstance(picture.shape[2], int) else GENERAL_ROWS

    def frames(self, scan: Scan, row: Box, guess: str = "") -> Frames:
        """`guess` is our own recogniser's reading."""
        frame, length = _view(row, guess)
        columns = math.ceil(length * self._rows / 8) * 8
        picture = crop(scan.lettering, scan.sheet_to_image, frame, max(columns, 16), self._rows)
        output = self._session.run(None, {self._input: as_colour(picture)})[0][0]
        kept = np.union1d(np.flatnonzero(output.max(axis=0) > LEAST_PEAK), [0])
        spellings = np.array([plain(self._labels[n]) for n in kept.tolist()])
        order = np.argsort(spellings, kind="stable")
        labels, starts = np.unique(spellings[order], return_index=True)
        return Frames(tuple(labels.tolist()), np.add.reduceat(output[:, kept[order]], starts, axis=1))
