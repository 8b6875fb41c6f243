"""The cores and memory that this process may use. In a container they are less than the machine has."""

import ctypes
import gc
import math
import os
import re
import sys
from contextlib import suppress
from importlib.util import LazyLoader, find_spec, module_from_spec
from pathlib import Path

ASSUMED_MEMORY = 8 << 30
"""Bytes, on a system that does not tell."""
ALLOCATIONS_PER_COLLECTION = 2_000_000
M_TRIM_THRESHOLD, M_MMAP_THRESHOLD, M_ARENA_MAX = -1, -3, -8
"""As glibc's malloc.h numbers them."""
LARGEST_REUSED, MOST_SPARE = 32 << 20, 128 << 20
"""Bytes: of a block that comes from the heap, and at the heap's end before that is given back."""


def cores(root: Path = Path("/")) -> int:
    """How many cores this process may use."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    group = root / "sys/fs/cgroup"
    version_1 = _numbers(group / "cpu/cpu.cfs_quota_us") + _numbers(group / "cpu/cpu.cfs_period_us")
    for quota in _numbers(group / "cpu.max"), version_1:
        if len(quota) == 2 and min(quota) > 0:
            count = min(count, math.ceil(quota[0] / quota[1]))
    return count


def free_memory(root: Path = Path("/")) -> int:
    """Bytes that can be taken without swapping or meeting a container's limit."""
    free = ASSUMED_MEMORY
    with suppress(AttributeError, ValueError, OSError):
        free = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    if available := re.search(r"MemAvailable:\s*(\d+) kB", _text(root / "proc/meminfo")):
        free = int(available[1]) << 10
    group = root / "sys/fs/cgroup"
    return min([free, *_numbers(group / "memory.max"), *_numbers(group / "memory/memory.limit_in_bytes")])


def tune_memory() -> None:
    """For a process of our own.

    At the usual rate, looking for cycles is a tenth of a conversion. And glibc gives each thread a heap of
    its own, which keeps what that thread has freed: a fifth of the peak. It also gives back every layer of a
    network as soon as that is freed, to fault it in again for the next row.
    """
    gc.set_threshold(ALLOCATIONS_PER_COLLECTION)
    _tell_glibc("mallopt", M_ARENA_MAX, 1)
    _tell_glibc("mallopt", M_MMAP_THRESHOLD, LARGEST_REUSED)
    _tell_glibc("mallopt", M_TRIM_THRESHOLD, MOST_SPARE)


def put_off_idle_imports() -> None:
    """For a process of our own. scipy imports every part of numpy, with these that nothing here uses."""
    import numpy

    for name in "numpy.f2py", "numpy.testing":
        if name not in sys.modules and (spec := find_spec(name)) and spec.loader:
            spec.loader = LazyLoader(spec.loader)
            sys.modules[name] = vars(numpy)[name.removeprefix("numpy.")] = module_from_spec(spec)
            spec.loader.exec_module(sys.modules[name])


def _tell_glibc(function: str, *arguments: int) -> None:
    if sys.platform == "linux":
        with suppress(AttributeError):
            getattr(ctypes.CDLL(None), function)(*arguments)


def _numbers(path: Path) -> list[int]:
    return [int(number) for number in re.findall(r"-?\d+", _text(path))]


def _text(path: Path) -> str:
    try:
        return path.read_text()
    except OSError:
        return ""
