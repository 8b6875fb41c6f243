"""Threads that run the networks for the one that does all else.

Two threads that shared the rows evenly would both run Python, and keep waiting for each other.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from threading import Lock
from typing import Any, Generic, TypeVar

Result = TypeVar("Result")


class Task(Generic[Result]):
    """Done once, by the first thread that comes to it. One that fails is left for the next."""

    def __init__(self, work: Callable[[], Result]) -> None:
        self._work, self._doing = work, Lock()
        self._done: list[Result] = []

    @property
    def is_in_hand(self) -> bool:
        return self._doing.locked()

    def result(self) -> Result:
        with self._doing:
            self._done = self._done or [self._work()]
        return self._done[0]


class Crew:
    """Its helpers take tasks in the order that they are offered. When it is left as a context, those not
    begun fall to whoever asks for their results."""

    def __init__(self, helpers: int) -> None:
        self._helpers, self._pool = helpers, ThreadPoolExecutor(max(helpers, 1))
        self._offered: deque[Task[Any]] = deque()

    def __enter__(self) -> None:
        pass

    def __exit__(self, *failure: object) -> None:
        self._offered.clear()

    def offer(self, tasks: Sequence[Task[Any]]) -> None:
        self._offered.extend(tasks if self._helpers else ())
        for _ in range(min(self._helpers, len(tasks))):
            self._pool.submit(self._help, lambda: True)

    def result(self, task: Task[Result]) -> Result:
        """While a helper is at it, the caller does other tasks."""
        self._help(lambda: task.is_in_hand)
        return task.result()

    def _help(self, goes_on: Callable[[], bool]) -> None:
        while goes_on() and self._offered:
            with suppress(Exception):  # it recurs for the thread that needs the result
                if not (task := self._offered.popleft()).is_in_hand:
                    task.result()
