"""Load ONNX networks so that they give the same numbers however many threads use them."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from threading import Lock
from typing import Any

from cadconv.errors import OptionError

HERE = Path(__file__).parent
_OWN: dict[str, Any] = {}
_LOADING = Lock()


def load(path: Path, advice: str, left_out: Sequence[str] = (), *, is_for_tiles: bool = False) -> Any:
    """As `session_of`. `advice` ends the error for a file that is no model."""
    if not path.is_file():
        raise OptionError(f"{path}: no such file; {advice}")
    try:
        return session_of(path, left_out, is_for_tiles=is_for_tiles)
    except Exception as error:  # onnxruntime's errors share no narrower base
        raise OptionError(f"{path}: not an ONNX model; {advice}") from error


def session_of(model: Path | bytes, left_out: Sequence[str] = (), *, is_for_tiles: bool = False) -> Any:
    """Each run stays on its caller's thread. `left_out` names optimisations. One that `is_for_tiles` has
    large inputs, and keeps no memory for them."""
    import onnxruntime

    settings = onnxruntime.SessionOptions()
    settings.intra_op_num_threads = 1
    settings.log_severity_level = 4
    # An arena spares many small runs the system's allocator, and keeps the memory of the largest for good.
    settings.enable_cpu_mem_arena = not is_for_tiles
    settings.enable_mem_pattern = False  # few inputs have the same size
    return onnxruntime.InferenceSession(
        model, settings, providers=["CPUExecutionProvider"], disabled_optimizers=list(left_out)
    )


def own(name: str) -> Any:
    """One of the networks that come with cadconv. Reordering the channels for its one layer in floating point
    would cost a third of its time."""
    with _LOADING:
        if name not in _OWN:
            path, is_for_tiles = HERE / f"{name}.onnx", name == "segmenter"
            _OWN[name] = load(path, "reinstall cadconv", ["NchwcTransformer"], is_for_tiles=is_for_tiles)
    return _OWN[name]
