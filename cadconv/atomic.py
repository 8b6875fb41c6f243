"""The one way in which cadconv writes a file: whole, or not at all."""

from __future__ import annotations

import contextlib
import os
import secrets
from pathlib import Path

from cadconv.errors import OutputError, writing


def check_not_input(path: Path, source: Path) -> None:
    """Raise `OutputError` if `path` is the scan itself, under any name."""
    if os.path.exists(path) and os.path.exists(source) and os.path.samefile(path, source):
        raise OutputError(f"{path}: is the input, which is never overwritten; choose another name")


def check_replaceable(path: Path, *, force: bool) -> None:
    """Raise `OutputError` if writing to `path` would destroy something that the user has not given up."""
    if not os.path.exists(path):
        return
    if not os.path.isfile(path):
        raise OutputError(f"{path}: is a folder or a device, not a file. Choose another name.")
    if not force:
        raise OutputError(f"{path}: already exists. Use --force to replace it, or choose another name.")


def write_atomic(path: Path, data: bytes, *, force: bool = False) -> None:
    """Write beside `path`, making its folder if need be, then rename: no reader sees a part of `data`."""
    check_replaceable(path, force=force)
    target = Path(os.path.realpath(path))
    partial = target.with_name(f".cadconv-{secrets.token_hex(6)}.part")
    try:
        with writing(path):
            target.parent.mkdir(parents=True, exist_ok=True)
            with partial.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            os.replace(partial, target)
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()
