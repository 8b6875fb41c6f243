"""What can go wrong, and the exit code that the command gives for it."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum
from pathlib import Path


class ExitCode(IntEnum):
    """What the command exits with."""

    OK = 0
    INTERNAL = 1
    USAGE = 2
    BAD_INPUT = 3
    TOO_LARGE = 4
    NO_DRAWING = 5
    CANNOT_WRITE = 6
    SOME_FAILED = 7
    ALL_FAILED = 8
    NO_CLUSTER = 9
    INTERRUPTED = 130


class CadconvError(Exception):
    """Its message is one line that names the file, the cause and the fix."""

    exit_code = ExitCode.INTERNAL


class OptionError(CadconvError, ValueError):
    """An option has a value that cannot be used."""

    exit_code = ExitCode.USAGE


class InputError(CadconvError):
    """A file is missing, broken, locked or lacks the page asked for."""

    exit_code = ExitCode.BAD_INPUT


class LimitError(CadconvError):
    """The input has more pixels, pages or primitives than cadconv takes."""

    exit_code = ExitCode.TOO_LARGE


class NoDrawingError(CadconvError):
    """The page is blank, or holds a photograph or noise."""

    exit_code = ExitCode.NO_DRAWING


class OutputError(CadconvError):
    """A result cannot be written, or would replace a file."""

    exit_code = ExitCode.CANNOT_WRITE


class ClusterError(CadconvError):
    """The scheduler of a batch cannot be reached."""

    exit_code = ExitCode.NO_CLUSTER


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """An `OSError` within it leaves as the `OutputError` for `path`."""
    try:
        yield
    except OSError as error:
        cause, fix = error.strerror, "choose a folder that you can write to"
        if error.errno in (errno.EEXIST, errno.ENOTDIR):
            cause = "a file stands where its folder should be"
        elif error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            fix = "free some space, or write to another disk"
        elif error.errno == errno.ENAMETOOLONG:
            fix = "choose a shorter name"
        elif getattr(error, "winerror", None) in (5, 32):
            fix = "close it in the program that has it open, or choose another name"
        raise OutputError(f"{path}: cannot be written ({cause}); {fix}") from error
