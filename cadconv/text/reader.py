"""A PP-OCR recogniser on onnxruntime: pictures of rows in, probabilities of characters out."""

from __future__ import annotations

import unicodedata
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from cadconv.errors import OptionError
from cadconv.model.plane import Array
from cadconv.text.bundled import bundled_model, quick_model

BLANK = ""
"""What the recogniser says between characters."""
USUAL_HEIGHT = 48
"""Rows of the input, for a model that does not fix them."""
LEAST_PEAK = 2e-4
"""A character that is nowhere in a row this likely is dropped; the alphabet has thousands."""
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


@dataclass(frozen=True, eq=False)
class Frames:
    """What the recogniser sees in equal slices of a picture, from left to right."""

    labels: tuple[str, ...]
    probabilities: Array
    """(slices, labels)."""


def plain(character: str) -> str:
    if character in _SPELLING_OF:
        return _SPELLING_OF[character]
    is_wide_form = "！" <= character <= "～" or character.isspace()
    return unicodedata.normalize("NFKC", character) if is_wide_form else character


class Reader:
    """The recogniser. Making one loads the model."""

    def __init__(self, model: Path | None = None, threads: int | None = None) -> None:
        import onnxruntime

        path = Path(model) if model else bundled_model()
        advice = "give --ocr-model a PP-OCR recognition model in ONNX form, with its alphabet in the metadata"
        if not path.is_file():
            raise OptionError(f"{path}: no such file; {advice}")
        settings = onnxruntime.SessionOptions()
        settings.intra_op_num_threads = 1
        settings.log_severity_level = 4
        network = path if model else quick_model()
        try:
            self._session = onnxruntime.InferenceSession(
                network, settings, providers=["CPUExecutionProvider"]
            )
        except Exception as error:  # onnxruntime's errors share no narrower base
            raise OptionError(f"{path}: not an ONNX model; {advice}") from error
        picture, result = self._session.get_inputs()[0], self._session.get_outputs()[0]
        alphabet = self._session.get_modelmeta().custom_metadata_map.get("character", "").rstrip("\n")
        labels = [BLANK, *map(plain, alphabet.split("\n")), " "]
        fits = len(picture.shape) == 4 and len(result.shape) == 3
        if not (alphabet and fits) or (isinstance(result.shape[2], int) and result.shape[2] > len(labels)):
            raise OptionError(f"{path}: not a text recogniser; {advice}")
        self._input = picture.name
        self._labels, self._label_of = np.unique(labels, return_inverse=True)
        self._always = [0, *(i for i, label in enumerate(labels) if label in ("Ø", "°", "."))]
        self.threads = threads or cv2.getNumThreads()
        """How many pictures may be read at once."""
        self.height: int = picture.shape[2] if isinstance(picture.shape[2], int) else USUAL_HEIGHT
        """The rows that a picture must have."""

    def recognise(self, picture: Array) -> Frames:
        """The picture is uint8 darkness. It runs alone on the caller's thread, so results never vary."""
        brightness = 1 - picture.astype(np.float32) / 127.5
        output = self._session.run(None, {self._input: np.stack([brightness] * 3)[None]})[0][0]
        peaks = output.max(axis=0)
        is_kept = peaks > LEAST_PEAK
        is_kept[self._always] = True
        columns = np.flatnonzero(is_kept)
        columns = columns[np.argsort(self._label_of[columns], kind="stable")]
        labels, starts = np.unique(self._label_of[columns], return_index=True)
        return Frames(
            tuple(self._labels[labels].tolist()), np.add.reduceat(output[:, columns], starts, axis=1)
        )
