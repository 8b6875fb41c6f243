"""All that the command says. It goes to stderr, with a live line of progress only on a terminal."""

from __future__ import annotations

import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from time import monotonic
from typing import TYPE_CHECKING

from cadconv.compiling import COMPILING

if TYPE_CHECKING:
    from rich.progress import Progress

    from cadconv.batch.run import Tally

LOG_SECONDS = 30
"""Between two lines of a batch's progress where stderr is a file or a pipe."""


def one_line(message: object) -> str:
    """A file's name can hold line breaks, terminal codes and bytes that are not text: show their escapes."""
    unsafe = ("Cc", "Cf", "Cs", "Zl", "Zp")
    return "".join(ascii(c)[1:-1] if unicodedata.category(c) in unsafe else c for c in str(message))


def say(message: object) -> None:
    """Print one line to standard error."""
    with suppress(OSError):  # a closed pipe or a full log is no reason to lose the work
        print(one_line(message), file=sys.stderr, flush=True)


def complain(error: object) -> None:
    """Print an error under the command's name."""
    say(f"cadconv: {error}")


class Console:
    """Shows a single file's stages, or a batch's tally."""

    def __init__(self, bar: Progress | None, quiet: bool) -> None:
        self._bar, self._quiet = bar, quiet
        self._task = bar.add_task("starting", total=None) if bar else None
        self._noted: set[str] = set()
        self._logged = monotonic()
        self.subject: str | None = None
        """The page whose stages are shown."""

    def tell(self, message: object) -> None:
        if not self._quiet:
            say(message)

    def note(self, message: str) -> None:
        """Said once, however many workers have it to say."""
        if message not in self._noted:
            self._noted.add(message)
            self.tell(f"cadconv: {message}")

    def stage(self, name: str) -> None:
        if name == COMPILING:
            self.note(name)
        elif self._bar and self._task is not None and self.subject:
            self._bar.update(self._task, description=one_line(f"{self.subject}: {name}"))

    def failure(self, error: Exception) -> None:
        complain(error)

    def tally(self, tally: Tally) -> None:
        ended = tally.converted + tally.unchanged + tally.failed
        text = f"{ended:,} of {tally.total:,} pages" + (f", {tally.failed:,} failed" if tally.failed else "")
        if self._bar and self._task is not None:
            self._bar.update(self._task, description=text, completed=ended, total=tally.total)
        elif monotonic() > self._logged + LOG_SECONDS:
            self._logged = monotonic()
            self.tell(text)


@contextmanager
def showing(*, quiet: bool, is_batch: bool = False) -> Iterator[Console]:
    """A console for the block, with a progress display where a terminal shows it."""
    if quiet or not sys.stderr.isatty():
        yield Console(None, quiet)
        return
    from rich import console, progress

    text = progress.TextColumn("{task.description}", markup=False)
    columns = [progress.SpinnerColumn(), text, progress.TimeElapsedColumn()]
    if is_batch:
        columns += [progress.BarColumn(), progress.TimeRemainingColumn()]
    terminal = console.Console(stderr=True, soft_wrap=True)
    with progress.Progress(*columns, console=terminal, transient=True, refresh_per_second=5) as bar:
        yield Console(bar, quiet)
