"""Where a batch's pages run: on this machine's cores, or on a Dask cluster."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from threading import Thread
from time import monotonic
from typing import Any

from cadconv import machine
from cadconv.batch.isolation import Progress, WorkerLost, close_children, isolated, kill_children
from cadconv.errors import CadconvError, ClusterError, OptionError

WORKER_BYTES = 400 << 20
"""What a worker holds before it is given a page: libraries, compiled code and the OCR model."""
BYTES_PER_PIXEL = 9
"""What a page adds at its peak."""
TASKS_PER_THREAD = 2
"""On a cluster one task runs while the next one travels."""
CONNECT_SECONDS = 10
RECOUNT_SECONDS = 2


@dataclass(frozen=True)
class Workers:
    """Where a batch's pages are converted: in local processes, or on a cluster."""

    submit: Callable[[Callable[..., Any], Any], Future[Any]]
    """Starts `function(argument, progress)` in a process of its own."""
    room: Callable[[], int]
    """How many calls may be in flight just now."""
    most_pixels: float = math.inf
    """Of the pages in flight together. A page with more runs alone."""


@contextmanager
def local(jobs: int | None, timeout: float, progress: Progress) -> Iterator[Workers]:
    """`jobs` single-threaded workers, or fewer where the cores or the memory would not hold so many."""
    memory, cores = machine.free_memory(), machine.cores()
    count = max(min(jobs or cores, cores, memory // (2 * WORKER_BYTES)), 1)
    threads = ThreadPoolExecutor(count)
    try:
        yield Workers(
            partial(threads.submit, isolated, timeout=timeout, progress=progress),
            room=lambda: count,
            most_pixels=(memory - count * WORKER_BYTES) / BYTES_PER_PIXEL,
        )
    finally:
        closing = Thread(target=threads.shutdown, kwargs={"cancel_futures": True})
        closing.start()
        while closing.is_alive():  # a thread may be starting its child just now
            kill_children()
            closing.join(0.05)
        close_children()


@contextmanager
def cluster(address: str, timeout: float) -> Iterator[Workers]:
    """A worker for each thread of the cluster, which may grow and shrink during the run."""
    try:
        from distributed import Client
    except ImportError:
        raise OptionError("--scheduler needs Dask: install cadconv with its extra, as '.[cluster]'") from None
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except ValueError:
        raise OptionError(f"{address}: not a scheduler's address; write it like tcp://host:8786") from None
    except OSError:
        raise ClusterError(f"{address}: no scheduler answers; check the address, or start it") from None
    executor = client.get_executor(pure=False)
    threads, counted = 0, -math.inf

    def room() -> int:
        nonlocal threads, counted
        if monotonic() > counted + RECOUNT_SECONDS or not threads:
            try:
                threads, counted = sum(client.nthreads().values()), monotonic()
            except Exception as error:  # a lost connection has many types, by the moment at which it is lost
                raise lost from error
        return TASKS_PER_THREAD * threads

    def submit(function: Callable[..., Any], argument: Any) -> Future[Any]:
        try:
            return executor.submit(isolated, function, argument, timeout)
        except Exception as error:
            raise lost from error

    lost = ClusterError(f"{address}: lost the scheduler; start it, then resume with the same command")
    with client:
        yield Workers(submit, room)


def result_of(future: Future[Any], source: Path) -> Any:
    """What a call returned. However it failed, that leaves as a `CadconvError`."""
    try:
        return future.result()
    except CadconvError:
        raise
    except WorkerLost as error:
        raise CadconvError(f"{source}: {error}") from None
    except CancelledError:
        raise ClusterError(
            "the scheduler dropped the work; check it, then resume with the same command"
        ) from None
    except Exception as error:  # Dask gives up on a task that has been on several workers as they died
        raise CadconvError(f"{source}: no worker could run it ({error}); see the workers' logs") from error
