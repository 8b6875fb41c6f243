"""The general recogniser that comes with RapidOCR, and our quicker form of it, which is made on first use."""

from __future__ import annotations

import hashlib
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from cadconv.atomic import write_atomic
from cadconv.core.loops import cache_folder
from cadconv.errors import OptionError, OutputError
from cadconv.networks.runtime import HERE, load, session_of


def stock_model() -> Path:
    """The recogniser in RapidOCR's wheel, found without the cost of importing that package."""
    spec = find_spec("rapidocr")
    folders = spec.submodule_search_locations if spec else None
    models = sorted(path for folder in folders or () for path in Path(folder).glob("models/*_rec_*.onnx"))
    if not models:
        raise OptionError(
            "no text recogniser is installed: reinstall rapidocr, or use --ocr-model or --no-ocr"
        )
    return models[-1]


def stock_session() -> Any:
    """In whole numbers. That form is kept with the compiled loops, and made again if it does not load."""
    model = stock_model()
    kept = cache_folder() / f"{model.stem}-{_edition(model)}.onnx"
    with suppress(OptionError):
        return load(kept, "")
    from cadconv.networks.whole_numbers import in_whole_numbers

    load(model, "reinstall rapidocr")  # a damaged file is named
    rounded = in_whole_numbers(model)
    with suppress(OutputError, OSError):
        write_atomic(kept, rounded, force=True)
        for outdated in {*kept.parent.glob(f"{model.stem}-*.onnx")} - {kept}:
            outdated.unlink()
    return session_of(rounded)


def _edition(model: Path) -> str:
    """It changes with the model and with the way of rounding it."""
    recipe = (HERE / "whole_numbers.py").read_bytes()
    return hashlib.sha256(b"%d %b" % (model.stat().st_size, recipe)).hexdigest()[:12]
