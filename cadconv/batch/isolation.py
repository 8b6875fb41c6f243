"""Run a function in a child process, so that a crash or a hang costs that one call.

Each thread keeps one child for all its calls, so imports and the OCR model are loaded once. The thread may
belong to a local pool or to a Dask worker; the latter is a daemon, which `multiprocessing` denies children.
"""

from __future__ import annotations

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, TypeVar

from cadconv import machine
from cadconv.errors import CadconvError

Argument = TypeVar("Argument")
Result = TypeVar("Result")
Progress = Callable[[str], None]

ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")


class WorkerLost(Exception):
    """The child died or was stopped for taking too long. The message says which, and the fix."""


class Child:
    """A process of its own for risky work, so that a crash or a hang costs one page."""

    def __init__(self) -> None:
        # The child must import what its parent would, wherever that was found.
        environment = os.environ | ONE_THREAD | {"PYTHONPATH": os.pathsep.join(sys.path)}
        command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"]
        # In a session of its own, or on Windows a group, Ctrl-C reaches only the parent, which then ends it.
        self.process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self.overdue = False

    def call(self, function: Callable[..., Any], argument: object, timeout: float, progress: Progress) -> Any:
        assert self.process.stdin and self.process.stdout
        alarm = threading.Timer(timeout, self._expire)
        alarm.daemon = True
        alarm.start()
        stage = "starting"
        try:
            _send(self.process.stdin, (function, argument))
            while (message := pickle.load(self.process.stdout))[0] == "stage":
                progress(stage := message[1])
        except (EOFError, OSError, pickle.UnpicklingError):
            self.close()
            if self.overdue:
                raise WorkerLost(f"stopped after {timeout:g} s while {stage}; raise --timeout") from None
            raise WorkerLost(
                f"its worker died while {stage} ({_fate(self.process.returncode)});"
                " convert it alone, or with fewer --jobs if memory ran out"
            ) from None
        finally:
            alarm.cancel()
        if message[0] == "error":
            raise message[1]
        return message[1]

    def _expire(self) -> None:
        self.overdue = True
        self.process.kill()

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        for pipe in self.process.stdin, self.process.stdout:
            assert pipe
            with suppress(OSError):
                pipe.close()


_children: dict[int, Child] = {}
"""By the thread that each serves."""


def isolated(
    function: Callable[[Argument, Progress], Result],
    argument: Argument,
    timeout: float,
    progress: Progress = lambda stage: None,
) -> Result:
    """`function(argument, progress)` in this thread's child. Raises its `CadconvError`, or `WorkerLost`."""
    child = _children.get(threading.get_ident())
    if child is None or child.overdue or child.process.poll() is not None:
        child = _children[threading.get_ident()] = Child()
    return child.call(function, argument, timeout, progress)


def kill_children() -> None:
    """Calls that are under way raise `WorkerLost`."""
    for child in list(_children.values()):
        child.process.kill()


def close_children() -> None:
    """Once no call is under way."""
    while _children:
        _children.popitem()[1].close()


def serve() -> None:
    """The child's side."""
    machine.tune_memory()
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not get among the replies
    # On Windows a library that looks at standard input as it loads would wait for ever behind a read of it.
    requests = os.fdopen(os.dup(0), "rb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    calls: queue.SimpleQueue[tuple[Callable[..., Any], object]] = queue.SimpleQueue()

    def listen() -> None:
        calls.put(pickle.load(requests))

    def answer() -> None:
        function, argument = calls.get()
        try:
            _send(replies, ("result", function(argument, lambda stage: _send(replies, ("stage", stage)))))
        except CadconvError as error:
            _send(replies, ("error", error))

    # Listening during a call too, it sees at once that the parent is gone: no orphan writes on.
    threading.Thread(target=_until_orphaned, args=[listen], daemon=True).start()
    _until_orphaned(answer)


def _until_orphaned(step: Callable[[], None]) -> None:
    try:
        while True:
            step()
    except (EOFError, OSError):  # Windows reports a closed pipe as an invalid argument
        os._exit(0)
    except BaseException:
        traceback.print_exc()
        os._exit(1)


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _fate(status: int) -> str:
    return f"exit status {status}" if status >= 0 else signal.strsignal(-status) or f"signal {-status}"
