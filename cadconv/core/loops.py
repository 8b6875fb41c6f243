"""The loops that numba compiles. They let other threads run, and are kept on disk."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba import njit
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.runtime import rtsys


class _Unrefreshed:
    """numba's target, which would import all that a compiler needs even to load a loop from disk. That is a
    twentieth of a usual conversion. Compiling refreshes the target itself."""

    def __init__(self, target: Any) -> None:
        self._target = target

    def __getattr__(self, name: str) -> Any:
        return getattr(self._target, name)

    def refresh(self) -> None:
        rtsys.initialize(self._target)


class _Stored(CompileResultCacheImpl):  # type: ignore[misc]
    def reduce(self, loop: Any) -> tuple[Any, ...]:
        """Without its last part, the globals of all that it calls. Only code that handles Python's objects
        needs those, and loading them would import much of the compiler after all."""
        return *super().reduce(loop)[:-1], ()


class _Cache(FunctionCache):  # type: ignore[misc]
    _impl_class = _Stored

    def load_overload(self, signature: Any, target: Any) -> Any:
        return super().load_overload(signature, _Unrefreshed(target))


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """A decorator. The options are those of `numba.njit`."""

    def decorate(function: Callable[..., Any]) -> Any:
        loop = njit(nogil=True, **options)(function)
        loop._cache = _Cache(function)
        return loop

    return decorate


def in_place(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """As `compiled`, for a loop that neither makes nor returns an array. It then counts no references to
    those that it is given, which would take three times as long as sampling a pixel."""
    return compiled(_nrt=False, **options)


def cache_folder() -> Path:
    """Where numba keeps these loops: one that can be written, and that lasts if any does."""
    return Path(_Cache(compiled).cache_path)
