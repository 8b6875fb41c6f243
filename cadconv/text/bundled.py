"""The recogniser that comes with RapidOCR, and its 8-bit form, which is made once and kept."""

from __future__ import annotations

import os
import zlib
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

import cv2

from cadconv.atomic import write_atomic
from cadconv.errors import OptionError, OutputError


def bundled_model() -> Path:
    """The recogniser in RapidOCR's wheel, found without the cost of importing that package."""
    spec = find_spec("rapidocr")
    folders = spec.submodule_search_locations if spec else None
    models = sorted(path for folder in folders or () for path in Path(folder).glob("models/*_rec_*.onnx"))
    if not models:
        raise OptionError(
            "no text recogniser is installed: reinstall rapidocr, or use --ocr-model or --no-ocr"
        )
    return models[-1]


def quick_model() -> bytes:
    """Making it takes a second. A kept one that is damaged, or that other code made, is not used."""
    source = bundled_model()
    recipe = Path(__file__).with_name("quantised.py").read_bytes()
    stamp = _checksum(recipe + f"{source.stat().st_size} {cv2.__version__}".encode()).hex()
    home = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    kept = Path(os.path.expanduser(home), "cadconv", f"{source.stem}-{stamp}.bin")
    with suppress(OSError):
        data = kept.read_bytes()
        if data[:4] == _checksum(data[4:]):
            return data[4:]
    from cadconv.text.quantised import quantised

    model = quantised(source)
    with suppress(OutputError):
        write_atomic(kept, _checksum(model) + model, force=True)
    return model


def _checksum(data: bytes) -> bytes:
    return zlib.crc32(data, 1).to_bytes(4)
