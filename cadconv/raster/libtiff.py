"""Catch the complaints of Pillow's libtiff, which prints them on stderr and often carries on."""

from __future__ import annotations

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock

from PIL import Image

_Handler = ctypes.CFUNCTYPE(None, ctypes.c_char_p, ctypes.c_char_p, ctypes.c_void_p)
_ONE_AT_A_TIME = Lock()
"""The handler belongs to the whole process."""


@contextmanager
def complaints() -> Iterator[set[bytes]]:
    """Gives the names of the libtiff functions that have complained so far.

    It stays empty where Pillow is built so that libtiff cannot be reached, as on Windows.
    """
    heard: set[bytes] = set()
    try:
        set_handler = ctypes.CDLL(Image.core.__file__).TIFFSetErrorHandler
    except (AttributeError, OSError):
        set_handler = None
    if set_handler is None:
        yield heard
        return
    set_handler.argtypes, set_handler.restype = [ctypes.c_void_p], ctypes.c_void_p
    handler = _Handler(lambda function, _format, _arguments: heard.add(function or b""))
    with _ONE_AT_A_TIME:
        earlier = set_handler(handler)
        try:
            yield heard
        finally:
            set_handler(earlier)
